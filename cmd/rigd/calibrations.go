package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/store"
)

func (a *app) calibrationsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "calibrations",
		Short: "List this bench's calibrations, oldest first",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			all := []record.Calibration{}
			s, err := a.existingStore()
			if err == nil {
				all, err = s.Calibrations(cmd.Context())
			}
			if err != nil && !errors.Is(err, store.ErrNoStore) {
				return err
			}
			return a.print(all, func(w io.Writer) {
				rows := [][]string{{"ID", "RIG", "CHANNEL", "DATE", "DUE", "POINTS", "WORST RESIDUAL", "BY", "CERTIFICATE"}}
				for _, c := range all {
					rows = append(rows, []string{c.ID, c.Rig, c.Channel, c.Date.Format(time.DateOnly), c.Due.Format(time.DateOnly),
						strconv.Itoa(len(c.Points)), a.style.Unit(c.Channel, c.Unit).Digits(3).Text(c.Worst.Value), c.By, c.Summary()})
				}
				printTable(w, rows)
			})
		},
	}
}

func (a *app) printCalibration(w io.Writer, c *record.Calibration) {
	unit := a.style.Unit(c.Channel, c.Unit)
	rows := [][]string{{unit.Heading("REFERENCE"), "RAW", unit.Heading("RESIDUAL")}}
	for _, p := range c.Points {
		rows = append(rows, []string{unit.Digits(7).Number(p.Reference), units.Format(p.Raw, 8), fmt.Sprintf("%+.4f", unit.Value(p.Residual))})
	}
	printTable(w, rows)
	fmt.Fprintf(w, "%s in %s = %s\nThe largest residual is %s.\n", c.Channel, c.Unit, record.Formula(c.Polynomial), unit.Digits(3).Text(c.Worst.Value))
}

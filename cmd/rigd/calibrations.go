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

func printCalibration(w io.Writer, c *record.Calibration) {
	rows := [][]string{{"REFERENCE (" + c.Unit + ")", "RAW", "RESIDUAL (" + c.Unit + ")"}}
	for _, p := range c.Points {
		rows = append(rows, []string{units.Format(p.Reference, 7), units.Format(p.Raw, 8), fmt.Sprintf("%+.4f", p.Residual)})
	}
	printTable(w, rows)
	fmt.Fprintf(w, "%s in %s = %s\nThe largest residual is %s %s.\n", c.Channel, c.Unit, record.Formula(c.Polynomial), units.Format(c.Worst.Value, 3), c.Unit)
}

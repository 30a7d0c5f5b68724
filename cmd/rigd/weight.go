package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/units"
	"rigd/daq"
)

func (a *app) weightCommand() *cobra.Command {
	var weight daq.Weight
	cmd := &cobra.Command{
		Use:   "weight RIG WEIGHT",
		Short: "Enter a weight hung on a beam rig that has no load cell",
		Example: `  rigd weight beam 200 g
  rigd weight beam 9.81 N --total`,
		Args: cobra.RangeArgs(2, 3),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if weight.Weight, err = units.Parse(strings.Join(args[1:], " ")); err != nil {
				return usageError{err}
			}
			var total units.Quantity
			if err := a.call(cmd.Context(), weight, &total, "rigs", args[0], "weight"); err != nil {
				return err
			}
			return a.print(total, func(w io.Writer) { fmt.Fprintf(w, "%s now carries %s.\n", args[0], a.exact("load", total)) })
		},
	}
	cmd.Flags().BoolVar(&weight.Total, "total", false, "this is all that hangs, not one more weight")
	return cmd
}

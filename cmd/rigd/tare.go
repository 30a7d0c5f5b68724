package main

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"rigd/analysis/units"
)

func (a *app) tareCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "tare RIG [CHANNEL...]",
		Short: "Take the present force and displacement as zero",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var tares map[string]units.Quantity
			if err := a.call(cmd.Context(), map[string][]string{"channels": args[1:]}, &tares, "rigs", args[0], "tare"); err != nil {
				return err
			}
			return a.print(tares, func(w io.Writer) {
				for _, name := range slices.Sorted(maps.Keys(tares)) {
					fmt.Fprintf(w, "%s is zeroed; its tare is %s.\n", name, a.exact(name, tares[name]))
				}
			})
		},
	}
}

package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/daq/record"
)

func (a *app) stopCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "stop RIG",
		Short: "End the run in progress, if any, and disarm the rig",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var stopped struct {
				Run *record.Run `json:"run"`
			}
			if err := a.call(cmd.Context(), struct{}{}, &stopped, "rigs", args[0], "stop"); err != nil {
				return err
			}
			return a.print(stopped, func(w io.Writer) {
				if stopped.Run != nil {
					fmt.Fprintf(w, "Ended run %s: %s\n", stopped.Run.ID, a.verdict(stopped.Run))
				}
				fmt.Fprintf(w, "%s is idle.\n", args[0])
			})
		},
	}
}

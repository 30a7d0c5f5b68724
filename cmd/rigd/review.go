package main

import (
	"context"
	"fmt"
	"io"
	"os/user"

	"github.com/spf13/cobra"

	"rigd/daq/record"
)

func (a *app) excludeCommand() *cobra.Command {
	cmd := a.auditCommand("exclude RUN --reason TEXT", "Leave a run out of its series' statistics", a.service.Exclude)
	cobra.CheckErr(cmd.MarkFlagRequired("reason"))
	return cmd
}

func (a *app) includeCommand() *cobra.Command {
	return a.auditCommand("include RUN", "Take a run into its series' statistics", a.service.Include)
}

func (a *app) auditCommand(use, short string, do func(ctx context.Context, id, reason, by string) (record.Run, error)) *cobra.Command {
	var reason, by string
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := do(cmd.Context(), args[0], reason, by)
			if err != nil {
				return err
			}
			return a.print(run, func(w io.Writer) {
				state := "left out of"
				if run.Included {
					state = "included in"
				}
				fmt.Fprintf(w, "Run %s is %s %s.\n", run.ID, state, run.Series)
				if !run.Included && run.Reason != reason {
					fmt.Fprintf(w, "The reason: %s\n", printable(run.Reason))
				}
			})
		},
	}
	cmd.Flags().StringVar(&reason, "reason", "", "why, for the audit trail")
	byFlag(cmd, &by)
	return cmd
}

func (a *app) noteCommand() *cobra.Command {
	var by string
	cmd := &cobra.Command{
		Use:   "note RUN TEXT",
		Short: "Add a remark to a run's audit trail",
		Args:  cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := a.service.Note(cmd.Context(), args[0], args[1], by)
			if err != nil {
				return err
			}
			return a.print(run, func(w io.Writer) { fmt.Fprintf(w, "Noted on run %s.\n", run.ID) })
		},
	}
	byFlag(cmd, &by)
	return cmd
}

func byFlag(cmd *cobra.Command, by *string) {
	cmd.Flags().StringVar(by, "by", userName(), "who makes the change, for the audit trail")
}

func userName() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return ""
}

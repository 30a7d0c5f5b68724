package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/user"

	"github.com/spf13/cobra"

	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

func (a *app) excludeCommand() *cobra.Command {
	cmd := a.auditCommand("exclude RUN --reason TEXT", "Leave a run out of its series' statistics", review.Exclude)
	cobra.CheckErr(cmd.MarkFlagRequired("reason"))
	return cmd
}

func (a *app) includeCommand() *cobra.Command {
	return a.auditCommand("include RUN", "Take a run into its series' statistics", review.Include)
}

func (a *app) auditCommand(use, short string, do func(ctx context.Context, s *store.Store, id, reason, by string) (record.Run, error)) *cobra.Command {
	var reason, by string
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := a.changeRun(cmd.Context(), args[0], func(s *store.Store, id string) (record.Run, error) {
				return do(cmd.Context(), s, id, reason, by)
			})
			if err != nil {
				return err
			}
			return a.print(run, func(w io.Writer) {
				state := "left out of"
				if run.Included {
					state = "included in"
				}
				fmt.Fprintf(w, "Run %s is %s %s.\n", run.ID, state, run.Series)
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
			run, err := a.changeRun(cmd.Context(), args[0], func(s *store.Store, id string) (record.Run, error) {
				return review.Note(cmd.Context(), s, id, args[1], by)
			})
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

// changeRun changes a run of this bench, and passes the change on to InfluxDB.
func (a *app) changeRun(ctx context.Context, id string, do func(s *store.Store, id string) (record.Run, error)) (record.Run, error) {
	source, err := a.source()
	if err != nil {
		return record.Run{}, err
	}
	run, err := source.Run(ctx, id)
	if err != nil {
		return run, err
	}
	bench := run.Bench
	s, err := a.existingStore()
	if err == nil {
		id = run.ID
		run, err = do(s, id)
	}
	if errors.Is(err, store.ErrNoStore) || errors.Is(err, record.ErrNotFound) {
		return run, fmt.Errorf("run %s belongs to the bench %q, which keeps its audit trail; change it there, or on that bench's page", id, bench)
	}
	if err == nil {
		a.changed(ctx)
	}
	return run, err
}

// Package review makes the changes to a stored run: concluding it, and the
// audited exclusions, inclusions, notes and amendments. None touches a sample.
package review

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"rigd/daq/record"
	"rigd/daq/store"
)

// ErrRefused marks an error that is the request's fault and not the store's.
var ErrRefused = errors.New("refused")

type refusal struct{ error }

func (r refusal) Unwrap() []error { return []error{ErrRefused, r.error} }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

const (
	actionExclude = "exclude"
	actionInclude = "include"
	longestText   = 2000
)

// Exclude leaves a run out of its series' statistics.
func Exclude(ctx context.Context, s *store.Store, id, reason, by string) (record.Run, error) {
	if strings.TrimSpace(reason) == "" {
		return record.Run{}, refuse("an exclusion needs a reason, such as \"jaw break\"")
	}
	return audited(ctx, s, id, record.Change{Action: actionExclude, Text: reason, By: by}, nil)
}

// Include takes a run into its series' statistics, whatever its flags.
func Include(ctx context.Context, s *store.Store, id, reason, by string) (record.Run, error) {
	return audited(ctx, s, id, record.Change{Action: actionInclude, Text: reason, By: by}, func(run *record.Run) error {
		switch {
		case run.State != record.Ended:
			return refuse("run %s is still recording; include it once it has ended", run.ID)
		case len(run.Results) == 0:
			return refuse("run %s has no results to include", run.ID)
		}
		return nil
	})
}

// Note adds a remark to a run's audit trail.
func Note(ctx context.Context, s *store.Store, id, text, by string) (record.Run, error) {
	if strings.TrimSpace(text) == "" {
		return record.Run{}, refuse("the note is empty")
	}
	return audited(ctx, s, id, record.Change{Action: "note", Text: text, By: by}, nil)
}

func audited(ctx context.Context, s *store.Store, id string, change record.Change, edit func(*record.Run) error) (record.Run, error) {
	if text := change.Text + change.By; utf8.RuneCountInString(text) > longestText || !utf8.ValidString(text) {
		return record.Run{}, refuse("a reason or note must be UTF-8 text of at most %d characters", longestText)
	}
	run, err := s.Run(ctx, id)
	if err != nil {
		return run, err
	}
	change.Time = time.Now().UTC().Truncate(time.Second)
	return update(ctx, s, run.ID, func(run *record.Run) error {
		if edit != nil {
			if err := edit(run); err != nil {
				return err
			}
		}
		run.Audit = append(run.Audit, change)
		return nil
	})
}

// update changes a run, and then lets a person's last word on its inclusion
// stand over whatever the procedure made of it.
func update(ctx context.Context, s *store.Store, id string, edit func(*record.Run) error) (out record.Run, err error) {
	err = s.Write(ctx, func(tx *store.Tx) error {
		out, err = tx.Update(id, func(run *record.Run) error {
			if err := edit(run); err != nil {
				return err
			}
			for _, change := range slices.Backward(run.Audit) {
				switch change.Action {
				case actionExclude:
					run.Included, run.Reason = false, change.Text
					return nil
				case actionInclude:
					run.Included, run.Reason = true, ""
					return nil
				}
			}
			return nil
		})
		return err
	})
	return out, err
}

// CheckSeries refuses to put a test into a series of another kind of test.
func CheckSeries(ctx context.Context, s *store.Store, series, test string) error {
	first, err := s.Runs(ctx, record.Query{Series: series, Limit: 1})
	if err == nil && len(first) > 0 && first[0].Test != test {
		return refuse("the series %q holds %s tests, and this is a %s test; choose another name", series, first[0].Test, test)
	}
	return err
}

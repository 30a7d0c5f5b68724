// Package review makes the changes to a stored run: concluding it, and the
// audited exclusions, inclusions, notes and amendments. None touches a sample.
package review

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"rigd/daq/archive"
	"rigd/daq/record"
	"rigd/daq/store"
)

// ErrRefused marks an error that is the request's fault and not the store's.
var ErrRefused = errors.New("refused")

type refusal struct{ error }

func (r refusal) Unwrap() []error { return []error{ErrRefused, r.error} }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// longestText keeps a trail readable, and a run's record small.
const longestText = 2000

// A Reviewer changes the runs of a whole lab, whichever bench recorded them.
type Reviewer struct {
	runs    *archive.Archive
	samples record.Source
}

// In returns a reviewer of an archive's runs. Changes are kept in the archive's store.
func In(a *archive.Archive) Reviewer { return Reviewer{a, a} }

func inStore(s *store.Store) Reviewer { return In(archive.New(s, nil)) }

// Exclude is Reviewer.Exclude for a run of one store.
func Exclude(ctx context.Context, s *store.Store, id, reason, by string) (record.Run, error) {
	return inStore(s).Exclude(ctx, id, reason, by)
}

// Include is Reviewer.Include for a run of one store.
func Include(ctx context.Context, s *store.Store, id, reason, by string) (record.Run, error) {
	return inStore(s).Include(ctx, id, reason, by)
}

// Note is Reviewer.Note for a run of one store.
func Note(ctx context.Context, s *store.Store, id, text, by string) (record.Run, error) {
	return inStore(s).Note(ctx, id, text, by)
}

// Exclude leaves a run out of its series' statistics.
func (r Reviewer) Exclude(ctx context.Context, id, reason, by string) (record.Run, error) {
	if strings.TrimSpace(reason) == "" {
		return record.Run{}, refuse("an exclusion needs a reason, such as \"jaw break\"")
	}
	return r.audited(ctx, id, record.Change{Action: record.ActionExclude, Text: reason, By: by}, nil)
}

// Include takes a run into its series' statistics, whatever its flags.
func (r Reviewer) Include(ctx context.Context, id, reason, by string) (record.Run, error) {
	return r.audited(ctx, id, record.Change{Action: record.ActionInclude, Text: reason, By: by}, func(run *record.Run) error {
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
func (r Reviewer) Note(ctx context.Context, id, text, by string) (record.Run, error) {
	if strings.TrimSpace(text) == "" {
		return record.Run{}, refuse("the note is empty")
	}
	return r.audited(ctx, id, record.Change{Action: "note", Text: text, By: by}, nil)
}

func (r Reviewer) audited(ctx context.Context, id string, change record.Change, edit func(*record.Run) error) (record.Run, error) {
	if text := change.Text + change.By; utf8.RuneCountInString(text) > longestText || !utf8.ValidString(text) {
		return record.Run{}, refuse("a reason or note must be UTF-8 text of at most %d characters", longestText)
	}
	run, err := r.runs.Stored(ctx, id)
	if err != nil {
		return run, err
	}
	change.Time = time.Now().UTC().Truncate(time.Second)
	return r.runs.Update(ctx, run.ID, func(run *record.Run) error {
		if edit != nil {
			if err := edit(run); err != nil {
				return err
			}
		}
		run.Audit = append(run.Audit, change)
		return nil
	})
}

// update changes a run of the store. A person's last word on its inclusion holds
// over whatever the procedure made of it.
func update(ctx context.Context, s *store.Store, id string, edit func(*record.Run) error) (record.Run, error) {
	return archive.New(s, nil).Update(ctx, id, edit)
}

// CheckSeries refuses to put a test into a series of another kind of test.
func CheckSeries(ctx context.Context, s *store.Store, series, test string) error {
	return checkSeries(ctx, s, series, test)
}

func checkSeries(ctx context.Context, s record.Source, series, test string) error {
	first, err := s.Runs(ctx, record.Query{Series: series, Limit: 1})
	if err == nil && len(first) > 0 && first[0].Test != test {
		return refuse("the series %q holds %s tests, and this is a %s test; choose another name", series, first[0].Test, test)
	}
	return err
}

package influx

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"rigd/daq/record"
	"rigd/daq/store"
)

// A Comparison is the outcome of comparing a store with InfluxDB.
type Comparison struct {
	Runs        int          `json:"runs"`
	Samples     int64        `json:"samples"`
	Entries     int          `json:"entries"`
	Differences []Difference `json:"differences"`
	// Resent lists the runs that differed and were sent again.
	Resent []string `json:"resent"`
}

// A Difference says how InfluxDB's copy of a run differs from the store's. Run may
// also be the id of an entry.
type Difference struct {
	Run      string   `json:"run"`
	Problems []string `json:"problems"`
}

// Verify compares every run of the store with InfluxDB, sample by sample, and
// every entry. With resend, it sends what waits, what was set aside and what differs, and reports
// the differences that remain. It never deletes a sample from InfluxDB.
// progress, if not nil, is told how many of the runs are done.
func (f *Forwarder) Verify(ctx context.Context, resend bool, progress func(done int)) (Comparison, error) {
	refused, err := f.store.RefusedRuns(ctx)
	if err == nil && resend {
		if err = f.markForResending(ctx, refused); err == nil {
			err = f.Drain(ctx)
		}
	}
	if err != nil {
		return Comparison{}, err
	}
	ids, err := f.store.RunIDs(ctx)
	if err != nil {
		return Comparison{}, err
	}
	f.offerEntries(ctx)
	c, err := f.compareAll(ctx, ids, progress)
	if err == nil {
		err = f.compareEntries(ctx, &c)
	}
	if err != nil || !resend {
		return c, err
	}
	var differing, runs []string
	for _, d := range c.Differences {
		if differing = append(differing, d.Run); slices.Contains(ids, d.Run) {
			runs = append(runs, d.Run)
		}
	}
	if err := f.resend(ctx, runs, differing); err != nil {
		return c, err
	}
	again, err := f.compareAll(ctx, runs, nil)
	if err == nil && len(differing) > len(runs) {
		err = f.compareEntries(ctx, &again)
	}
	c.Differences, c.Resent = again.Differences, append(append(c.Resent, refused...), differing...)
	slices.Sort(c.Resent)
	c.Resent = slices.Compact(c.Resent)
	return c, err
}

func (f *Forwarder) compareAll(ctx context.Context, ids []string, progress func(done int)) (Comparison, error) {
	c := Comparison{Differences: []Difference{}, Resent: []string{}}
	for i, id := range ids {
		u, problems, samples, err := f.compareRun(ctx, id)
		if err != nil {
			return c, err
		}
		if len(problems) > 0 {
			c.Differences = append(c.Differences, Difference{id, stillWaiting(u, problems)})
		}
		c.Runs, c.Samples = c.Runs+1, c.Samples+samples
		if progress != nil {
			progress(i + 1)
		}
	}
	return c, nil
}

// compareRun is compare for a run as it is now, with the changes of other
// computers taken in. What is wrong with that one run
// is among the problems; the error is what keeps any run from being compared.
func (f *Forwarder) compareRun(ctx context.Context, id string) (u store.Unsent, problems []string, samples int64, err error) {
	var held []*history
	var changed bool
	if u, err = f.store.Unsent(ctx, id); err == nil {
		held, err = f.server.histories(ctx, runRef(&u.Run))
	}
	if err == nil {
		changed, err = f.server.takeIn(ctx, f.store, &u.Run, held[0])
	}
	if err == nil && changed {
		u, err = f.store.Unsent(ctx, id)
	}
	if err == nil {
		problems, samples, err = f.compare(ctx, &u, held[0])
	}
	switch {
	case errors.Is(err, store.ErrDamaged):
		return u, []string{damagedInStore}, 0, nil
	case errors.Is(err, errForeignSample):
		return u, []string{err.Error()}, 0, nil
	case isNoDatabase(err) && f.server.major() != 2:
		return u, []string{"it is missing, with its whole database"}, 0, nil
	}
	return u, problems, samples, err
}

// compareEntries adds to a comparison the store's entries.
func (f *Forwarder) compareEntries(ctx context.Context, c *Comparison) error {
	all, err := f.store.Entries(ctx, record.EntryQuery{NoBody: true})
	if err != nil {
		return err
	}
	for _, e := range all {
		own, err := f.store.Entries(ctx, record.EntryQuery{ID: e.ID})
		var held *record.Entry
		if err == nil {
			held, err = f.server.entry(ctx, ref{e.ID, e.Time.UnixNano()})
		}
		switch c.Entries++; {
		case errors.Is(err, store.ErrDamaged):
			c.Differences = append(c.Differences, Difference{e.ID, []string{damagedInStore}})
		case err != nil && !isNoDatabase(err):
			return err
		case held == nil || !bytes.Equal(held.Body, own[0].Body):
			c.Differences = append(c.Differences, Difference{e.ID, []string{fmt.Sprintf("this entry (%s %s) is missing", e.Kind, e.Key)}})
		}
	}
	return nil
}

const damagedInStore = "it is damaged in the store, and cannot be compared"

// resend sends these runs and entries again. runs are those of them that are runs.
func (f *Forwarder) resend(ctx context.Context, runs, ids []string) error {
	for _, id := range runs {
		u, err := f.store.Unsent(ctx, id)
		if err == nil && u.Run.Pruned {
			err = f.exclusively(ctx, func() error { return f.rewriteValues(ctx, &u.Run) })
		}
		if err != nil {
			return err
		}
	}
	if err := f.markForResending(ctx, ids); err != nil {
		return err
	}
	return f.Drain(ctx)
}

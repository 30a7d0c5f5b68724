package influx

import (
	"context"
	"errors"
	"slices"

	"rigd/daq/store"
)

// A Comparison is the outcome of comparing a store with InfluxDB.
type Comparison struct {
	Runs        int          `json:"runs"`
	Samples     int64        `json:"samples"`
	Differences []Difference `json:"differences"`
	// Resent lists the runs that differed and were sent again.
	Resent []string `json:"resent"`
}

// A Difference says how InfluxDB's copy of a run differs from the store's.
type Difference struct {
	Run      string   `json:"run"`
	Problems []string `json:"problems"`
}

// Verify compares every run of the store with InfluxDB, sample by sample. With
// resend, it sends what waits, what was set aside and what differs, and reports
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
	c, err := f.compareAll(ctx, ids, progress)
	if err != nil || !resend {
		return c, err
	}
	var differing []string
	for _, d := range c.Differences {
		differing = append(differing, d.Run)
	}
	if err := f.resend(ctx, differing); err != nil {
		return c, err
	}
	again, err := f.compareAll(ctx, differing, nil)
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

// compareRun is compare for a run as it is now. What is wrong with that one run
// is among the problems; the error is what keeps any run from being compared.
func (f *Forwarder) compareRun(ctx context.Context, id string) (u store.Unsent, problems []string, samples int64, err error) {
	if u, err = f.store.Unsent(ctx, id); err == nil {
		problems, samples, err = f.compare(ctx, &u)
	}
	switch {
	case errors.Is(err, store.ErrDamaged):
		return u, []string{"it is damaged in the store, and cannot be compared"}, 0, nil
	case errors.Is(err, errForeignSample):
		return u, []string{err.Error()}, 0, nil
	case isNoDatabase(err):
		return u, []string{"it is missing, with its whole database"}, 0, nil
	}
	return u, problems, samples, err
}

func (f *Forwarder) resend(ctx context.Context, ids []string) error {
	for _, id := range ids {
		u, err := f.store.Unsent(ctx, id)
		if err == nil && u.Run.Pruned {
			err = f.exclusively(ctx, func() error { return f.rewriteValues(ctx, &u) })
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

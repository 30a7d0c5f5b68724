package archive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// Run returns the run with that id, or the only one whose id ends that way.
func (a *Archive) Run(ctx context.Context, id string) (record.Run, error) {
	run, err := a.Stored(ctx, id)
	if err != nil || run.File == nil || a.mirror == nil {
		return run, err
	}
	runs, err := a.Runs(ctx, record.Query{Series: run.Series})
	if i := slices.IndexFunc(runs, func(r record.Run) bool { return r.ID == run.ID }); i >= 0 {
		return runs[i], nil
	}
	if errors.Is(err, record.ErrUnreadable) {
		err = nil // that is another run
	}
	return run, err
}

// takeInTime bounds the wait for InfluxDB when the run is in the store. A person
// at the bench is waiting, and a change that is missed now is merged later.
const takeInTime = 2 * time.Second

// Stored is Run without the mark on a specimen that two benches have. A change starts from it.
func (a *Archive) Stored(ctx context.Context, id string) (run record.Run, err error) {
	err = fmt.Errorf("%w: %q; no runs are stored in this data folder", record.ErrNotFound, id)
	if a.local != nil {
		run, err = a.local.Run(ctx, id)
	}
	switch {
	case err == nil && a.mirror != nil:
		err = a.ask(ctx, "", func() ([]string, error) {
			ctx, cancel := context.WithTimeoutCause(ctx, takeInTime, errors.New("it is slow to answer"))
			defer cancel()
			return a.lastIncomplete(), a.mirror.TakeIn(ctx, &run)
		})
		if err != nil {
			return run, err
		}
		return a.local.Run(ctx, run.ID)
	case a.remote == nil || !errors.Is(err, record.ErrNotFound):
		return run, err
	}
	began := time.Now()
	run, err = a.remote.Run(ctx, id)
	if a.mirror == nil || a.local == nil || ctx.Err() != nil || !isOutage(err) {
		return run, err
	}
	cached, missing := a.mirror.Cache().Run(ctx, id)
	if missing != nil {
		return run, err
	}
	a.note(ctx, began, "", nil, err)
	return cached, nil
}

// Update changes a run of any bench through record.Run.Edit, and returns it. id is
// that of a run which Stored has returned. The change is kept in this computer's
// store, and a forwarder sends it from there.
func (a *Archive) Update(ctx context.Context, id string, edit func(*record.Run) error) (run record.Run, err error) {
	err = fmt.Errorf("%w: %q is not in this computer's store", record.ErrNotFound, id)
	if a.local != nil {
		err = a.local.Write(ctx, func(tx *store.Tx) (err error) {
			run, err = tx.Update(id, edit)
			return err
		})
	}
	if a.mirror != nil && errors.Is(err, record.ErrNotFound) {
		return a.mirror.Update(ctx, id, edit)
	}
	return run, err
}

// Samples gives access to a run's samples: the store's where it has them.
func (a *Archive) Samples(ctx context.Context, run *record.Run) record.Samples {
	if a.remote == nil {
		return a.local.Samples(ctx, run) // the run can only have come from there
	}
	if a.local != nil && !run.Pruned {
		if _, err := a.local.Run(ctx, run.ID); !errors.Is(err, record.ErrNotFound) {
			return a.local.Samples(ctx, run)
		}
	}
	return a.remote.Samples(ctx, run)
}

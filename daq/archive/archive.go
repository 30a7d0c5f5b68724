// Package archive joins a bench's own store with the runs that other benches
// have forwarded to InfluxDB, so that one series can span a lab.
package archive

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// retryAfter spares each query of a page or command its own wait for a server that is down.
const retryAfter = 5 * time.Second

// An Archive is a record.Source over both places. Where a run is in both, the
// store's copy counts, since InfluxDB may be behind it.
type Archive struct {
	local  *store.Store
	remote record.Source

	mu       sync.Mutex
	failure  error
	failedAt time.Time
	known    map[string][]record.Run // other benches' runs, by series, as last read
}

// New joins a store and InfluxDB. Either may be nil.
func New(local *store.Store, remote record.Source) *Archive {
	return &Archive{local: local, remote: remote, known: map[string][]record.Run{}}
}

// Warnings says why the last answer may lack other benches' runs. Whoever shows
// a list or a design value from the archive must show these with it.
func (a *Archive) Warnings() []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.failure == nil {
		return nil
	}
	return []string{fmt.Sprintf("InfluxDB could not be read, so runs of other benches may be missing: %v", a.failure)}
}

// Runs returns the runs that match, oldest first. Where InfluxDB fails and there
// is a store, it returns the store's runs, and Warnings says so.
func (a *Archive) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	switch {
	case a.remote == nil && a.local == nil:
		return []record.Run{}, nil
	case a.remote == nil:
		return a.local.Runs(ctx, q)
	case a.local == nil:
		return a.remote.Runs(ctx, q)
	}
	upToPage := q
	if upToPage.Offset = 0; q.Limit > 0 {
		upToPage.Limit += max(q.Offset, 0)
	}
	own, err := a.local.Runs(ctx, upToPage)
	if err != nil {
		return nil, err
	}
	others, err := a.others(ctx, upToPage)
	if err != nil {
		return nil, err
	}
	return q.Page(append(own, others...)), nil
}

// others returns the matching runs that only InfluxDB has.
func (a *Archive) others(ctx context.Context, q record.Query) ([]record.Run, error) {
	runs, ok := a.ask(ctx, q)
	if !ok {
		return nil, ctx.Err()
	}
	full, stale := q.Limit > 0 && len(runs) >= q.Limit, false
	var others []record.Run
	for _, run := range runs {
		own, err := a.local.Run(ctx, run.ID)
		switch {
		case errors.Is(err, record.ErrNotFound):
			others = append(others, run)
		case err != nil:
			return nil, err
		case !q.Matches(&own):
			stale = true
		}
	}
	if full && stale { // an outdated copy took a place on the page
		q.Limit = 0
		return a.others(ctx, q)
	}
	if q.Series != "" && reflect.DeepEqual(q, record.Query{Series: q.Series}) {
		a.remember(q.Series, others)
	}
	return others, nil
}

func (a *Archive) ask(ctx context.Context, q record.Query) (runs []record.Run, ok bool) {
	a.mu.Lock()
	down := a.failure != nil && time.Since(a.failedAt) < retryAfter
	a.mu.Unlock()
	if down {
		return nil, false
	}
	runs, err := a.remote.Runs(ctx, q)
	if ctx.Err() == nil {
		a.mu.Lock()
		a.failure, a.failedAt = err, time.Now()
		a.mu.Unlock()
	}
	return runs, err == nil
}

func (a *Archive) remember(series string, others []record.Run) {
	const most = 64
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.known) >= most {
		clear(a.known)
	}
	a.known[series] = others
}

// AtHand returns a series without waiting for the network: the store's runs as
// they are now, and other benches' as Runs last read them.
func (a *Archive) AtHand(ctx context.Context, series string) ([]record.Run, error) {
	var runs []record.Run
	if a.local != nil {
		var err error
		if runs, err = a.local.Runs(ctx, record.Query{Series: series}); err != nil {
			return nil, err
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return record.Query{}.Page(append(runs, a.known[series]...)), nil
}

// BySeries yields the runs of each series, in the order of their names. It holds
// the store's runs in memory one series at a time.
func (a *Archive) BySeries(ctx context.Context) iter.Seq2[[]record.Run, error] {
	return func(yield func([]record.Run, error) bool) {
		var names []string
		var others []record.Run
		var err error
		switch {
		case a.local != nil:
			if names, err = a.local.SeriesNames(ctx); err == nil && a.remote != nil {
				others, err = a.others(ctx, record.Query{})
			}
		case a.remote != nil:
			others, err = a.remote.Runs(ctx, record.Query{})
		}
		if err != nil {
			yield(nil, err)
			return
		}
		groups := map[string][]record.Run{}
		for _, run := range others {
			groups[run.Series] = append(groups[run.Series], run)
		}
		for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(names, maps.Keys(groups))))) {
			var own []record.Run
			if a.local != nil {
				own, err = a.local.Runs(ctx, record.Query{Series: name})
			}
			if !yield(record.Query{}.Page(append(own, groups[name]...)), err) || err != nil {
				return
			}
		}
	}
}

// Run returns the run with that id, or the only one whose id ends that way.
func (a *Archive) Run(ctx context.Context, id string) (record.Run, error) {
	if a.local != nil {
		if run, err := a.local.Run(ctx, id); a.remote == nil || !errors.Is(err, record.ErrNotFound) {
			return run, err
		}
	}
	if a.remote == nil {
		return record.Run{}, fmt.Errorf("%w: %q; no runs are stored in this data folder", record.ErrNotFound, id)
	}
	return a.remote.Run(ctx, id)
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

// Package archive joins a bench's own store with what other computers have
// forwarded to InfluxDB, so that one series can span a lab.
package archive

import (
	"context"
	"slices"
	"sync"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// An Archive is a record.Source over both places. Where a run is in both, the
// store's copy counts, once it has taken in the changes that others made to it.
type Archive struct {
	local  *store.Store
	remote record.Source
	mirror mirror // remote, if it is one

	mu         sync.Mutex
	outage     error
	outageAt   time.Time
	incomplete []string          // the mirror's last warnings
	unreadable map[string]string // by series, the warning of its last reading
	following  bool
	known      map[string][]record.Run // without a mirror: other benches' runs, by series, as last read
}

// A mirror is a source that keeps what it has read. influx.Mirror describes the methods.
type mirror interface {
	Cache() *store.Cache
	Refresh(ctx context.Context, series string) (warnings []string, err error)
	Follow(ctx context.Context, report func(warnings []string, err error))
	TakeIn(ctx context.Context, run *record.Run) error
	Update(ctx context.Context, id string, edit func(*record.Run) error) (record.Run, error)
}

// New joins a store and InfluxDB. Either may be nil. remote should be an
// *influx.Mirror: any other source gives only runs, and is read anew for each query.
func New(local *store.Store, remote record.Source) *Archive {
	a := &Archive{local: local, remote: remote, unreadable: map[string]string{}, known: map[string][]record.Run{}}
	a.mirror, _ = remote.(mirror)
	return a
}

// Runs returns the runs that match, oldest first. Where InfluxDB fails and there
// is a store, it returns what is at hand, and Warnings says so.
func (a *Archive) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	switch {
	case a.remote == nil && a.local == nil:
		return []record.Run{}, nil
	case a.remote == nil:
		return a.local.Runs(ctx, q)
	}
	if err := a.refresh(ctx, q.Series); err != nil {
		return nil, err
	}
	if q.Series != "" {
		runs, err := a.series(ctx, q.Series)
		return q.Page(matching(q, runs)), err
	}
	runs, err := a.joined(ctx, q)
	if err != nil || a.mirror == nil {
		return runs, err
	}
	return a.withoutRepeats(ctx, q, runs)
}

func matching(q record.Query, runs []record.Run) []record.Run {
	return slices.DeleteFunc(runs, func(r record.Run) bool { return !q.Matches(&r) })
}

// firstPages returns the query for all the pages up to the end of q's.
func firstPages(q record.Query) record.Query {
	if q.Limit > 0 {
		q.Limit += max(q.Offset, 0)
	}
	q.Offset = 0
	return q
}

// joined returns the runs of both places that match, as they are stored.
func (a *Archive) joined(ctx context.Context, q record.Query) ([]record.Run, error) {
	runs := []record.Run{}
	var err error
	if a.local != nil {
		if runs, err = a.local.Runs(ctx, firstPages(q)); err != nil {
			return nil, err
		}
	}
	others, err := a.others(ctx, firstPages(q))
	if err != nil {
		return nil, err
	}
	return q.Page(append(runs, others...)), nil
}

// others returns the matching runs that the store does not have.
func (a *Archive) others(ctx context.Context, q record.Query) (runs []record.Run, err error) {
	switch {
	case a.mirror != nil:
		runs, err = a.mirror.Cache().Runs(ctx, q)
	case a.remote != nil:
		err = a.ask(ctx, q.Series, func() (warnings []string, err error) {
			runs, err = a.remote.Runs(ctx, q)
			if err == nil && q.Series != "" {
				a.mu.Lock()
				defer a.mu.Unlock()
				a.known[q.Series] = slices.Clone(runs)
			}
			return nil, err
		})
	}
	if err != nil {
		return nil, err
	}
	found := len(runs)
	if runs, err = a.notInStore(ctx, runs); err == nil && q.Limit > 0 && found >= q.Limit && len(runs) < found {
		q.Limit = 0 // copies of the store's runs took places on the page
		return a.others(ctx, q)
	}
	return runs, err
}

func (a *Archive) notInStore(ctx context.Context, runs []record.Run) (others []record.Run, err error) {
	if a.local == nil {
		return runs, nil
	}
	for _, run := range runs {
		own, err := a.local.RunStamps(ctx, run.ID)
		if err != nil {
			return nil, err
		}
		if len(own) == 0 {
			others = append(others, run)
		}
	}
	return others, nil
}

// Entries returns the entries of every computer that match, oldest first. Where
// InfluxDB fails and there is a store, it returns those at hand, and Warnings says
// so. To add one, use store.Tx.AddEntry.
func (a *Archive) Entries(ctx context.Context, q record.EntryQuery) ([]record.Entry, error) {
	if err := a.refresh(ctx, ""); err != nil {
		return nil, err
	}
	return a.EntriesAtHand(ctx, q)
}

// EntriesAtHand is Entries without waiting for the network.
func (a *Archive) EntriesAtHand(ctx context.Context, q record.EntryQuery) ([]record.Entry, error) {
	all := []record.Entry{}
	for _, s := range a.stores() {
		entries, err := s.Entries(ctx, q)
		if err != nil {
			return nil, err
		}
		all = append(all, entries...)
	}
	return record.SortEntries(all), nil
}

// stores returns the store and the cache, where there are such.
func (a *Archive) stores() (all []*store.Store) {
	if a.local != nil {
		all = append(all, a.local)
	}
	if a.mirror != nil {
		all = append(all, a.mirror.Cache().Store)
	}
	return all
}

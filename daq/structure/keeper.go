package structure

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/daq/study"
)

// A Keeper gives the present answers of a lab's structures, and keeps each new one.
// It reads only what the archive has at hand. Its methods are safe for concurrent use.
type Keeper struct {
	archive *archive.Archive
	store   func() (*store.Store, error)
	changed func()

	writing sync.Mutex // held while a revision gets its number
	syncing sync.Mutex

	mu     sync.Mutex
	byName map[string]*followed
	// start is set while Follow runs, and gives a structure its goroutine.
	start func(*followed)
}

// New returns a keeper. It calls store only when it has something to keep, and changed after that.
func New(source *archive.Archive, store func() (*store.Store, error), changed func()) *Keeper {
	return &Keeper{archive: source, store: store, changed: changed, byName: map[string]*followed{}}
}

// A followed is the newest revision of a structure, and what is known of it.
type followed struct {
	revision Revision
	study    *config.Study // nil if fault is set
	fault    error
	series   []string

	// working is held while an answer is worked out, and detailing while its details are.
	working, detailing turn
	// due asks Follow for the answer, and wanted for the details.
	due, wanted chan struct{}

	// The keeper's mu guards the rest.
	stop     context.CancelFunc
	recent   []Answer // the newest is the present one
	details  details
	dataHash string // of the data of the present answer
	pending  bool   // the data have changed since the newest answer
}

// A turn is a lock for which the wait can be given up.
type turn chan struct{}

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t turn) give() { <-t }

func newFollowed(r Revision) *followed {
	f := &followed{revision: r, series: []string{}, working: make(turn, 1), detailing: make(turn, 1), pending: !r.Retired}
	f.due, f.wanted = make(chan struct{}, 1), make(chan struct{}, 1)
	if f.study, f.fault = r.parse(); f.fault != nil {
		f.study = nil
		return f
	}
	for _, v := range slices.Concat(f.study.Variables, f.study.Loads) {
		for _, d := range v.Data {
			if d.Series != "" && !slices.Contains(f.series, d.Series) {
				f.series = append(f.series, d.Series)
			}
		}
	}
	return f
}

// sync takes up new revisions, and returns every structure in the order of their names.
func (k *Keeper) sync(ctx context.Context) ([]*followed, error) {
	k.syncing.Lock()
	defer k.syncing.Unlock()
	revisions, err := k.revisions(ctx, "")
	if err != nil {
		return nil, err
	}
	newest := map[string]Revision{}
	for _, r := range revisions {
		newest[r.Name] = r
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	for name, f := range k.byName {
		if newest[name].ID != f.revision.ID {
			if delete(k.byName, name); f.stop != nil {
				f.stop()
			}
		}
	}
	var all []*followed
	for _, name := range slices.Sorted(maps.Keys(newest)) {
		if k.byName[name] == nil {
			k.byName[name] = newFollowed(newest[name])
		}
		f := k.byName[name]
		if k.start != nil && f.stop == nil && !f.revision.Retired {
			k.start(f)
		}
		all = append(all, f)
	}
	return all, nil
}

func (k *Keeper) find(ctx context.Context, name string) (*followed, error) {
	all, err := k.sync(ctx)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, f := range all {
		if names = append(names, f.revision.Name); f.revision.Name == name {
			return f, nil
		}
	}
	hint := spelling.Suggest(name, names)
	if len(names) == 0 {
		hint = `; "rigd structure add" keeps one`
	}
	return nil, fmt.Errorf("%w %q%s", ErrNotFound, name, hint)
}

func (k *Keeper) read(ctx context.Context, s *config.Study, files study.Snapshot) (study.Snapshot, error) {
	read := map[string][]record.Run{} // so that all variables see one state of a series
	return study.ReadSeries(s, files, func(series string) (runs []record.Run, err error) {
		if _, ok := read[series]; !ok {
			read[series], err = k.archive.AtHand(ctx, series)
		}
		return read[series], err
	})
}

package influx

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/store"
)

// A Mirror keeps a cache of what other computers have forwarded, and brings their
// changes into this computer's store. Give it to archive.New, which is the way to
// use it. It may be used from many goroutines, and beside mirrors in other processes.
type Mirror struct {
	reader    *Reader
	server    *server
	local     *store.Store // nil at a desk that has made no change
	forwarder *Forwarder   // nil without a store
	cache     *store.Cache
	// temporary says that the cache is removed on closing, or moved to keepAt if it has grown large.
	temporary bool
	keepAt    string
	smallLab  int

	following atomic.Bool
	turn      chan struct{} // held during a refresh, and guards tallies
	tallies   tallyMemo
	updating  sync.Mutex
}

var _ record.Source = (*Mirror)(nil)

// cacheFolder is the name of the cache's folder in a data folder.
const cacheFolder = "influx-cache"

// OpenMirror opens the cache, and does not contact the server. local may be nil:
// the cache of a large lab is then kept in the user's own cache folder.
func OpenMirror(c config.Influx, local *store.Store, bench string) (*Mirror, error) {
	reader, err := NewReader(c)
	if err != nil {
		return nil, err
	}
	reader.Warn = func(string) {} // Refresh tells of unreadable points
	m := &Mirror{reader: reader, server: reader.server, local: local, smallLab: smallLab, turn: make(chan struct{}, 1)}
	var parent string
	if local != nil {
		if m.forwarder, err = NewForwarder(c, local, nil); err != nil {
			return nil, err
		}
		m.forwarder.Bench = bench
		m.cache, _ = store.OpenCache(filepath.Join(local.Dir(), cacheFolder)) // a temporary one will do
	} else if parent = userCacheFolder(); parent != "" {
		sum := sha256.Sum256(fmt.Append(nil, m.server.target()))
		m.keepAt = filepath.Join(parent, fmt.Sprintf("influx-%x", sum[:8]))
		m.cache, _ = openExistingCache(m.keepAt)
	}
	if m.cache != nil {
		return m, nil
	}
	dir, err := os.MkdirTemp(parent, "rigd-influx-")
	if err == nil {
		m.temporary = true
		m.cache, err = store.OpenCache(dir)
	}
	if err != nil {
		return nil, fmt.Errorf("making a cache for what InfluxDB holds: %w", err)
	}
	return m, nil
}

// userCacheFolder returns rigd's folder among the user's caches, or "" if there can be none.
func userCacheFolder() string {
	root, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	dir := filepath.Join(root, "rigd")
	_ = os.Mkdir(root, 0o700) // never the home folder itself
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, os.ErrExist) {
		return ""
	}
	return dir
}

func openExistingCache(dir string) (*store.Cache, error) {
	if _, err := os.Stat(dir); err != nil {
		return nil, err
	}
	return store.OpenCache(dir)
}

// Close closes the cache and the connections to the server. The store stays open.
func (m *Mirror) Close() error {
	var last scanState
	_ = m.cache.State(context.Background(), scanStateName, &last) // without it the cache is not worth keeping
	err := errors.Join(m.cache.Close(), m.reader.Close())
	if m.forwarder != nil {
		err = errors.Join(err, m.forwarder.Close())
	}
	if !m.temporary || m.keepAt != "" && last.Runs > m.smallLab && os.Rename(m.cache.Dir(), m.keepAt) == nil {
		return err
	}
	return errors.Join(err, os.RemoveAll(m.cache.Dir()))
}

// Cache returns the other computers' runs and entries, as they were last read.
func (m *Mirror) Cache() *store.Cache { return m.cache }

// Runs refreshes the cache, and returns the other benches' runs that match.
func (m *Mirror) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	if _, err := m.Refresh(ctx, q.Series); err != nil {
		return nil, err
	}
	return m.cache.Runs(ctx, q)
}

// Run reads another bench's run from InfluxDB, by its id or the end of that.
func (m *Mirror) Run(ctx context.Context, id string) (record.Run, error) {
	began := time.Now()
	var h *history
	known, err := m.cache.Run(ctx, id)
	if err == nil && known.ID == id {
		var held []*history
		held, err = m.server.histories(ctx, runRef(&known)) // its time spares the server a search
		h = held[0]
	} else {
		h, err = m.server.find(ctx, id, m.reader.Warn)
	}
	if err != nil {
		return record.Run{}, err
	}
	if len(h.points) == 0 {
		return record.Run{}, m.server.notFound(id)
	}
	run, err := h.run()
	if err != nil {
		return record.Run{}, m.server.unreadable(h, err)
	}
	if _, err := m.absorbSome(ctx, began, []*history{h}); err != nil {
		return record.Run{}, err
	}
	return m.cache.Run(ctx, run.ID)
}

// Samples streams a run's raw samples from InfluxDB.
func (m *Mirror) Samples(ctx context.Context, run *record.Run) record.Samples {
	return m.reader.Samples(ctx, run)
}

// TakeIn brings into the store the changes that other computers made to one of its runs.
func (m *Mirror) TakeIn(ctx context.Context, run *record.Run) error {
	held, err := m.server.histories(ctx, runRef(run))
	if err == nil {
		_, err = m.server.takeIn(ctx, m.local, run, held[0])
	}
	return err
}

// Update changes another bench's run as the cache has it, through record.Run.Edit.
// The changes are kept in this computer's store as entries, and forwarded from there.
func (m *Mirror) Update(ctx context.Context, id string, edit func(*record.Run) error) (record.Run, error) {
	if m.local == nil {
		return record.Run{}, fmt.Errorf("%w, and a change is kept in a data folder until InfluxDB has it", store.ErrNoStore)
	}
	m.updating.Lock()
	defer m.updating.Unlock()
	run, err := m.cache.Run(ctx, id)
	if err != nil {
		return run, err
	}
	before := slices.Clone(run.Audit)
	if err := run.Edit(edit); err != nil {
		return record.Run{}, err
	}
	err = m.local.Write(ctx, func(tx *store.Tx) (err error) {
		for _, c := range run.Audit {
			if !hasChange(before, c.ID) {
				err = errors.Join(err, tx.AddEntry(changeEntry(&run, c, m.forwarder.Bench)))
			}
		}
		return err
	})
	if err != nil {
		return record.Run{}, err
	}
	return run, m.cache.Put(ctx, time.Now(), []store.Reading{{ID: run.ID, Digest: "changed here", Run: &run}})
}

func hasChange(trail []record.Change, id string) bool {
	return slices.ContainsFunc(trail, func(c record.Change) bool { return c.ID == id })
}

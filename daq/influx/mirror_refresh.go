package influx

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"time"

	"rigd/daq/store"
)

// A mirror learns what is new from notices. It also scans, which is to read every
// run, since a bench with store format 1 writes no notices, and people can delete points.
const (
	// smallLab is the number of runs up to which every refresh scans. That takes
	// about a tenth of a second.
	smallLab = 200
	// A larger lab is scanned again after this many times as long as the last scan
	// took: 5% of the time while runs from store format 1 are there, and else 0.5%.
	pauseWithFormat1, pauseWithout = 20, 200
	// shortestPause spares the server where a scan takes no time.
	shortestPause = 5 * time.Second
	// followEvery is the time between a daemon's looks for notices.
	followEvery = time.Second
	// Past mostNotices new notices or mostNews runs in them, a scan is as quick.
	mostNotices, mostNews = 1000, 3000
)

// A noticeState says how far the cache has followed the notices.
type noticeState struct {
	// Read holds the times of the latest notices, newest first.
	Read []int64 `json:"read"`
	// Revision is that of the store. A lower one means that a backup was restored.
	Revision int64 `json:"revision"`
}

// A scanState says what the last scan found.
type scanState struct {
	Target     target         `json:"target"`
	At         time.Time      `json:"at"`
	Took       time.Duration  `json:"took"`
	Runs       int            `json:"runs"`
	Format1    bool           `json:"format_1"` // some run's bench writes no notices
	Unreadable unreadableRuns `json:"unreadable"`
	Short      []string       `json:"short"` // the benches of which something was missing
}

const noticeStateName, scanStateName = "notices", "scan"

func (s *scanState) isDue() bool {
	pause := pauseWithout * s.Took
	if s.Format1 {
		pause = pauseWithFormat1 * s.Took
	}
	age := time.Since(s.At)
	return age < 0 || age > max(pause, shortestPause)
}

// Refresh brings the cache, and the store's runs, up to date. The warnings say what
// InfluxDB lacks. If series is not empty, a run of it that cannot be read is an error.
func (m *Mirror) Refresh(ctx context.Context, series string) (warnings []string, err error) {
	if warnings, err = m.refresh(ctx, series, false); err == nil && m.forwarder != nil && !m.following.Load() {
		warnings = append(warnings, m.forwarder.offerEntries(ctx)...)
	}
	return warnings, err
}

// Follow refreshes until ctx ends, and reports each outcome. Meanwhile it makes the
// long scans, so that Refresh seldom has to.
func (m *Mirror) Follow(ctx context.Context, report func(warnings []string, err error)) {
	m.following.Store(true)
	defer m.following.Store(false)
	for ; ctx.Err() == nil; sleep(ctx, followEvery) {
		warnings, err := m.refresh(ctx, "", true)
		var last scanState
		if err == nil && m.cache.State(ctx, scanStateName, &last) == nil && last.isDue() {
			err = m.scan(ctx, &last)
		}
		if ctx.Err() == nil {
			report(warnings, err)
		}
	}
}

func (m *Mirror) refresh(ctx context.Context, series string, background bool) ([]string, error) {
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var state noticeState
	var last scanState
	err := errors.Join(m.cache.State(ctx, noticeStateName, &state), m.cache.State(ctx, scanStateName, &last))
	// What is expected is read before what is there, so that no run is missed for being new.
	keeper, expected := m.cache.Store, roster{}
	var revision int64
	if m.local != nil && err == nil {
		keeper = m.local
		revision, err = m.local.Revision(ctx)
	}
	if err != nil {
		return nil, err
	}
	if err := keeper.State(ctx, rosterName, &expected); err != nil {
		return nil, err
	}

	mustScan := last.Target != m.server.target() || revision < state.Revision ||
		!background && last.Runs <= m.smallLab || !m.following.Load() && last.isDue()
	var notices []notice
	if !mustScan {
		if notices, mustScan, err = m.catchUp(ctx, state.Read); err != nil {
			return nil, err
		}
	}
	if mustScan {
		if notices, err = m.noticesBeforeScan(ctx); err == nil {
			err = m.scan(ctx, &last)
		}
	} else if series != "" && last.Format1 && !m.following.Load() {
		err = m.readSeries(ctx, series, &last)
	}
	if err != nil {
		return nil, err
	}
	next := noticeState{Revision: revision}
	for _, n := range notices {
		next.Read = append(next.Read, n.time)
		expected.merge(n.benches)
	}
	if !reflect.DeepEqual(next, state) {
		if err := m.cache.Write(ctx, func(tx *store.Tx) error { return tx.SetState(noticeStateName, next) }); err != nil {
			return nil, err
		}
	}
	warnings, err := m.compareWith(ctx, expected, keeper, &last, mustScan)
	if err == nil {
		err = last.Unreadable.in(series)
	}
	return append(warnings, last.Unreadable.warnings()...), err
}

// noticesBeforeScan returns the notices that a scan makes old: the latest, and all
// that the next catchUp will be given again.
func (m *Mirror) noticesBeforeScan(ctx context.Context) ([]notice, error) {
	latest, err := m.server.notices(ctx, 0, latestNotices)
	if err != nil || len(latest) < latestNotices || latest[len(latest)-1].time < latest[0].time-noticeOverlap {
		return latest, err
	}
	return m.server.notices(ctx, latest[0].time, 0)
}

// catchUp reads what the notices after the known ones name. It reports that a scan is
// needed if they are too many, or the last known one is gone, as after an emptying.
func (m *Mirror) catchUp(ctx context.Context, known []int64) (notices []notice, mustScan bool, err error) {
	began := time.Now()
	var newest int64
	if len(known) > 0 {
		newest = known[0]
	}
	limit := len(known) + mostNotices
	if notices, err = m.server.notices(ctx, newest, limit); err != nil {
		return nil, false, err
	}
	var unread []int64
	found := newest == 0
	for _, n := range notices {
		if found = found || n.time == newest; !slices.Contains(known, n.time) {
			unread = append(unread, n.time)
		}
	}
	if clockWentBack := m.server.now() < newest-noticeOverlap/2; !found || clockWentBack || len(notices) == limit {
		return nil, true, nil
	}
	told, err := m.server.newsAt(ctx, unread)
	runs := map[ref]bool{}
	for _, r := range told.Runs {
		runs[r] = true
	}
	if err != nil || len(runs) > mostNews {
		return nil, true, err
	}
	for batch := range slices.Chunk(slices.SortedFunc(maps.Keys(runs), byTime), runsPerQuery) {
		held, err := m.server.histories(ctx, batch...)
		if err != nil {
			return nil, false, err
		}
		if left, err := m.absorbSome(ctx, began, held); err != nil || left.Count > 0 {
			return nil, true, err
		}
	}
	return notices, false, m.fetchEntries(ctx, told.Entries)
}

// A tallyMemo holds the tallies of the cache and the store at these revisions.
type tallyMemo struct {
	revisions   [2]int64
	cached, all map[string]store.Tally
}

func (m *Mirror) countRuns(ctx context.Context) (t tallyMemo, err error) {
	if t.revisions[0], err = m.cache.Revision(ctx); err == nil && m.local != nil {
		t.revisions[1], err = m.local.Revision(ctx)
	}
	if err != nil || m.tallies.all != nil && t.revisions == m.tallies.revisions {
		return m.tallies, err
	}
	t.all = map[string]store.Tally{}
	if t.cached, err = m.cache.Tallies(ctx, false); err == nil && m.local != nil {
		t.all, err = m.local.Tallies(ctx, false)
	}
	if err != nil {
		return t, err
	}
	for bench, cached := range t.cached {
		t.all[bench] = t.all[bench].Plus(cached)
	}
	m.tallies = t
	return t, nil
}

// compareWith names the benches of which less is at hand than is expected, and keeps
// the roster. Before it names a bench for the first time, it looks at every run.
func (m *Mirror) compareWith(ctx context.Context, expected roster, keeper *store.Store, last *scanState, scanned bool) ([]string, error) {
	have, err := m.countRuns(ctx)
	if err != nil {
		return nil, err
	}
	short, warnings := expected.shortfall(have.all)
	if !scanned && slices.ContainsFunc(short, func(name string) bool { return !slices.Contains(last.Short, name) }) {
		if err := m.scan(ctx, last); err != nil {
			return nil, err
		}
		return m.compareWith(ctx, expected, keeper, last, true)
	}
	if !slices.Equal(short, last.Short) {
		last.Short = short
		if err := m.cache.Write(ctx, func(tx *store.Tx) error { return tx.SetState(scanStateName, last) }); err != nil {
			return nil, err
		}
	}
	expected.see(have.cached)
	_, err = updateRoster(ctx, keeper, func(r roster) bool { return r.merge(expected) })
	return warnings, err
}

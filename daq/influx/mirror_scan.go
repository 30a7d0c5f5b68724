package influx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

func byTime(a, b ref) int { return cmp.Compare(a.Time, b.Time) }

// An absorber puts what one read finds where it belongs: other benches' runs into
// the cache, and changes to this bench's runs into the store.
type absorber struct {
	*Mirror
	began   time.Time
	digests map[string]string // of the earlier readings; those that are read again are removed
	own     map[string]string // the stamps of the store's runs
	// made counts the changes that this computer has made to each run of another bench.
	made map[string]int
	left unreadableRuns
}

// newAbsorber prepares for one run, or for all if id is "".
func (m *Mirror) newAbsorber(ctx context.Context, began time.Time, id string) (a *absorber, err error) {
	a = &absorber{Mirror: m, began: began, made: map[string]int{}}
	if a.digests, err = m.cache.Digests(ctx, id); err != nil || m.local == nil {
		return a, err
	}
	if a.own, err = m.local.RunStamps(ctx, id); err != nil {
		return a, err
	}
	made, err := m.local.Entries(ctx, record.EntryQuery{Kind: record.KindChange, Key: id, NoBody: true})
	for _, e := range made {
		a.made[e.Key]++
	}
	return a, err
}

// absorb returns what the cache must be told of a history: nothing, or one reading.
func (a *absorber) absorb(ctx context.Context, h *history) ([]store.Reading, error) {
	digest := fmt.Sprint(h.digest(), " ", a.own[h.tag], " ", a.made[h.tag])
	if a.digests[h.tag] == digest {
		delete(a.digests, h.tag)
		return nil, nil
	}
	run, err := h.run()
	if err != nil {
		if a.own[h.tag] == "" {
			a.left.add(a.server, h, err)
		}
		return nil, nil
	}
	delete(a.digests, run.ID)
	reading := store.Reading{ID: run.ID, Digest: digest}
	if a.own[run.ID] != "" {
		err = a.absorbOwn(ctx, &run, h)
	} else if reading.Run = &run; a.made[run.ID] > 0 {
		err = a.addOwnChanges(ctx, &run, h)
	}
	return []store.Reading{reading}, err
}

// absorbOwn takes in the changes to a run of the store, and has the run sent again
// if InfluxDB has lost one.
func (a *absorber) absorbOwn(ctx context.Context, theirs *record.Run, h *history) error {
	run, err := a.local.Run(ctx, theirs.ID)
	if errors.Is(err, store.ErrDamaged) {
		return nil // whoever reads that run is told
	}
	if err == nil {
		_, err = a.server.takeIn(ctx, a.local, &run, h)
	}
	if err == nil && slices.ContainsFunc(run.Audit, func(c record.Change) bool { return !hasChange(theirs.Audit, c.ID) }) {
		err = a.local.Write(ctx, func(tx *store.Tx) error { return tx.RecordDue(run.ID) })
	}
	return err
}

// addOwnChanges adds to another bench's run the changes that were made here. They are
// sent again if InfluxDB has lost one, or if that bench has overwritten their effect
// in the run's point, as one with store format 1 does.
func (a *absorber) addOwnChanges(ctx context.Context, run *record.Run, h *history) error {
	entries, err := a.local.Entries(ctx, record.EntryQuery{Kind: record.KindChange, Key: run.ID})
	copied, _, _ := h.recorded()
	outdated := copied.Included != run.Included || copied.Labels != run.Labels || copied.Method != run.Method ||
		!maps.Equal(copied.Fields, run.Fields) || !maps.Equal(copied.Results, run.Results)
	for i := 0; err == nil && i < len(entries); i++ {
		var c record.Change
		if c, err = decodeChange(&entries[i]); err == nil {
			_, err = run.Merge([]record.Change{c})
		}
		if err == nil && (!h.hasEntry(entries[i].ID) || outdated && i == 0) {
			err = a.local.Write(ctx, func(tx *store.Tx) error { return tx.EntryDue(entries[i].ID) })
		}
	}
	return err
}

// absorbSome absorbs the histories of single runs, and drops those that are gone.
func (m *Mirror) absorbSome(ctx context.Context, began time.Time, held []*history) (left unreadableRuns, err error) {
	var readings []store.Reading
	for _, h := range held {
		if len(h.points) == 0 {
			readings = append(readings, store.Reading{ID: h.tag})
			continue
		}
		a, err := m.newAbsorber(ctx, began, h.tag)
		if err != nil {
			return left, err
		}
		a.left = left
		one, err := a.absorb(ctx, h)
		if err != nil {
			return left, err
		}
		readings, left = append(readings, one...), a.left
	}
	return left, m.cache.Put(ctx, began, readings)
}

// scan reads every run and entry, and makes the cache hold just those.
func (m *Mirror) scan(ctx context.Context, last *scanState) error {
	found := scanState{Target: m.server.target(), At: time.Now(), Short: last.Short}
	a, err := m.newAbsorber(ctx, found.At, "")
	if err != nil {
		return err
	}
	for batch, err := range m.server.scan(ctx, "", record.Whole, false) {
		var readings []store.Reading
		for i := 0; err == nil && i < len(batch); i++ {
			var one []store.Reading
			h := batch[i]
			one, err = a.absorb(ctx, h)
			readings, found.Runs = append(readings, one...), found.Runs+1
			found.Format1 = found.Format1 || !h.announced() && a.own[h.tag] == ""
		}
		if err == nil {
			err = m.cache.Put(ctx, found.At, readings)
		}
		if err != nil {
			return err
		}
	}
	var gone []store.Reading
	for id := range a.digests {
		gone = append(gone, store.Reading{ID: id})
	}
	if err := m.cache.Put(ctx, found.At, gone); err != nil {
		return err
	}
	if err := m.scanEntries(ctx); err != nil {
		return err
	}
	found.Unreadable, found.Took = a.left, time.Since(found.At)
	*last = found
	return m.cache.Write(ctx, func(tx *store.Tx) error { return tx.SetState(scanStateName, found) })
}

// readSeries reads one series anew: the runs whose points name it, and those that the cache has in it.
func (m *Mirror) readSeries(ctx context.Context, series string, last *scanState) error {
	began := time.Now()
	cached, err := m.cache.Runs(ctx, record.Query{Series: series})
	if err != nil {
		return err
	}
	var held []*history
	for batch, err := range m.server.scan(ctx, equals("series", storedText(series)), record.Whole, false) {
		if held = append(held, batch...); err != nil {
			return err
		}
	}
	var moved []ref
	for _, run := range cached {
		if !slices.ContainsFunc(held, func(h *history) bool { return h.tag == storedName(run.ID) }) {
			moved = append(moved, runRef(&run))
		}
	}
	rest, err := m.server.histories(ctx, moved...)
	if err != nil {
		return err
	}
	left, err := m.absorbSome(ctx, began, append(held, rest...))
	if err == nil && (left.in(series) == nil) != (last.Unreadable.in(series) == nil) {
		return m.scan(ctx, last)
	}
	return err
}

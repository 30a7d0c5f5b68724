package influx

import (
	"context"
	"maps"
	"slices"

	"rigd/daq/record"
	"rigd/daq/store"
)

// scanEntries makes the cache hold the entries that InfluxDB has from other
// computers, and has those of the store sent again that it has lost.
func (m *Mirror) scanEntries(ctx context.Context) error {
	cached, err := m.cache.Entries(ctx, record.EntryQuery{NoBody: true})
	var own []record.Entry
	if err == nil && m.local != nil {
		own, err = m.local.Entries(ctx, record.EntryQuery{NoBody: true})
	}
	if err != nil {
		return err
	}
	byBench, err := m.server.labEntries(ctx)
	if err != nil {
		return err
	}
	there := map[string]ref{}
	for _, r := range slices.Concat(slices.Collect(maps.Values(byBench))...) {
		there[r.ID] = r
	}
	for _, e := range own {
		if _, ok := there[e.ID]; !ok && e.Kind != record.KindChange {
			if err := m.local.Write(ctx, func(tx *store.Tx) error { return tx.EntryDue(e.ID) }); err != nil {
				return err
			}
		}
		delete(there, e.ID)
	}
	for _, e := range cached {
		if _, ok := there[e.ID]; !ok {
			if err := m.cache.RemoveEntry(ctx, e.ID); err != nil {
				return err
			}
		}
		delete(there, e.ID)
	}
	return m.fetchEntries(ctx, slices.Collect(maps.Values(there)))
}

// fetchEntries reads into the cache those of these entries that this computer lacks.
// One that is not whole in InfluxDB is left out, and its bench is then named as short.
func (m *Mirror) fetchEntries(ctx context.Context, refs []ref) error {
	for _, r := range refs {
		q := record.EntryQuery{ID: r.ID, NoBody: true}
		have, err := m.cache.Entries(ctx, q)
		if err == nil && len(have) == 0 && m.local != nil {
			have, err = m.local.Entries(ctx, q)
		}
		var e *record.Entry
		if err == nil && len(have) == 0 {
			e, err = m.server.entry(ctx, r)
		}
		if e != nil {
			err = m.cache.Write(ctx, func(tx *store.Tx) error { return tx.AddEntry(e) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

package influx

import (
	"context"
	"errors"
	"slices"

	"rigd/daq/record"
	"rigd/daq/store"
)

var errServerHasMore = errors.New("InfluxDB holds a later record of it, with samples that the store lacks, and rigd does not overwrite that")

// hasMoreSamples reports whether InfluxDB has the run as it ended, and longer than
// the store has it, as after a backup from the middle of the run was restored.
func (h *history) hasMoreSamples(run *record.Run) bool {
	theirs, err := h.run()
	if err != nil || theirs.State != record.Ended {
		return false
	}
	return slices.ContainsFunc(theirs.Channels, func(c record.Channel) bool { return theirs.Samples[c.Name] > run.Samples[c.Name] })
}

// takeIn gives a run of the store the changes, and the end, that only InfluxDB has.
// It reports whether the store has changed.
func (s *server) takeIn(ctx context.Context, st *store.Store, run *record.Run, h *history) (changed bool, err error) {
	if theirs, bad := h.run(); bad == nil && run.State == record.Ended && !run.Pruned && theirs.MoreComplete(run) {
		rest, fits, err := s.restOf(ctx, st, run, &theirs)
		if err != nil {
			return false, err
		}
		if fits {
			return true, st.Write(ctx, func(tx *store.Tx) error { return tx.Complete(theirs, rest) })
		}
	}
	changes, _ := h.changes() // verify and every reader tell of one that is damaged
	trial := *run
	trial.Flags = slices.Clone(run.Flags)
	if changed, bad := trial.Merge(changes); !changed || bad != nil {
		return false, nil //nolint:nilerr // as above
	}
	return true, st.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.Merge(run.ID, changes)
		// Another computer has then rewritten the values, also if its change is overruled.
		if err == nil && slices.ContainsFunc(changes, func(c record.Change) bool { return changesValues(c) && !hasChange(run.Audit, c.ID) }) {
			err = tx.Resend(run.ID)
		}
		return err
	})
}

func changesValues(c record.Change) bool { return c.Before != nil && c.Before.Channels != nil }

// restOf reads the samples that follow the store's. fits says that, with them, the
// store has as many as the whole run.
func (s *server) restOf(ctx context.Context, st *store.Store, run, whole *record.Run) (rest map[string]record.Block, fits bool, err error) {
	u, err := st.Unsent(ctx, run.ID)
	if err != nil || len(u.Stored) != len(whole.Channels) {
		return nil, false, err
	}
	rest = map[string]record.Block{}
	for i, c := range u.Run.Channels {
		var all record.Block
		for b, err := range s.field(ctx, whole, rawField(c.Name), record.Span{From: u.Stored[i].Until + 1, To: record.Whole.To}) {
			if errors.Is(err, errForeignSample) {
				return nil, false, nil
			} else if err != nil {
				return nil, false, err
			}
			all.Times, all.Raw = append(all.Times, b.Times...), append(all.Raw, b.Raw...)
		}
		if rest[c.Name] = all; u.Stored[i].Count+int64(all.Len()) != whole.Samples[c.Name] {
			return nil, false, nil
		}
	}
	return rest, true, nil
}

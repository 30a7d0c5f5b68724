package store

import (
	"context"
	"errors"

	"rigd/daq/record"
)

const notRestoredState = "original not restored/"

var errNotRestored = errors.New("the original file is gone: this run was restored from InfluxDB, which keeps its samples but not the file")

// Restore adds a run that was read back from InfluxDB, whole or not at all. Its
// samples count as forwarded. A run with Pruned set is stored without samples.
// Restore never replaces a run: it fails if the store has one with that id.
func (s *Store) Restore(ctx context.Context, r Finished) (err error) {
	run := r.Run
	if run.Pruned {
		r.Samples = record.InMemory(nil)
	}
	keys, err := s.stageSamples(ctx, r)
	defer func() { err = errors.Join(err, s.sweep(context.WithoutCancel(ctx), [][]int64{keys}, "", err == nil)) }()
	if err != nil {
		return err
	}
	return s.Write(ctx, func(tx *Tx) error {
		var errs []error
		for i, key := range keys {
			if run.Pruned {
				errs = append(errs, tx.exec(`UPDATE channels SET count = ?, last = ? WHERE key = ?`,
					run.Samples[run.Channels[i].Name], run.Nanos(run.Duration), key))
			}
			errs = append(errs, tx.exec(`UPDATE channels SET sent_count = count, sent_until = last WHERE key = ?`, key))
		}
		if run.File != nil {
			errs = append(errs, tx.SetState(notRestoredState+run.File.SHA256, true))
		}
		return errors.Join(append(errs, tx.publish(run, keys))...)
	})
}

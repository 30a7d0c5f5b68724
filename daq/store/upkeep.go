package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"rigd/daq/record"
)

// QuickCheck has SQLite check the structure of the file. Its time grows with the file.
func (s *Store) QuickCheck(ctx context.Context) error {
	return s.structure(ctx, "PRAGMA quick_check(3)")
}

func (s *Store) structure(ctx context.Context, pragma string) error {
	found, err := s.texts(ctx, pragma)
	if err == nil && (len(found) != 1 || found[0] != "ok") {
		err = s.damaged("%s", strings.Join(strings.Fields(strings.Join(found, "; ")), " "))
	}
	return err
}

// Check reads the whole store and tests every checksum. It returns all the
// damage that it finds; err is set only if the check itself could not go on.
func (s *Store) Check(ctx context.Context) (damage []error, err error) {
	note := func(found error) {
		if errors.Is(found, ErrDamaged) {
			damage = append(damage, found)
		} else if err == nil {
			err = found
		}
	}
	note(s.structure(ctx, "PRAGMA integrity_check(10)"))
	ids, found := s.RunIDs(ctx)
	note(found)
	for i := 0; err == nil && i < len(ids); i++ {
		note(s.checkRun(ctx, ids[i]))
	}
	entries, found := s.Entries(ctx, record.EntryQuery{NoBody: true})
	note(found)
	for i := 0; err == nil && i < len(entries); i++ {
		_, found = s.Entries(ctx, record.EntryQuery{ID: entries[i].ID})
		note(found)
	}
	return damage, err
}

func (s *Store) checkRun(ctx context.Context, id string) error {
	run, err := s.Run(ctx, id)
	if errors.Is(err, record.ErrNotFound) {
		return s.damaged("the record of run %s is missing", id)
	}
	if err != nil {
		return err
	}
	for i := 0; !run.Pruned && i < len(run.Channels); i++ {
		name, n := run.Channels[i].Name, int64(0)
		for b, err := range s.Samples(ctx, &run)(name, record.Whole) {
			if err != nil {
				return err
			}
			n += int64(b.Len())
		}
		if n < run.Samples[name] || n > run.Samples[name] && run.State == record.Ended {
			return s.damaged("run %s, %s: %d samples are stored, of %d", id, name, n, run.Samples[name])
		}
	}
	if run.File != nil && run.File.Part <= 1 {
		if err := s.Original(ctx, run.File.SHA256, io.Discard); !errors.Is(err, errNotRestored) {
			return err
		}
	}
	return nil
}

// Prune removes the samples of an ended run that has been forwarded whole, and
// keeps its record. The caller has compared that epoch's samples with InfluxDB.
func (s *Store) Prune(ctx context.Context, id string, epoch int64, change record.Change) error {
	err := s.Write(ctx, func(tx *Tx) error {
		var key int64
		var ready bool
		err := tx.row(`SELECT key, state = 'ended' AND epoch = ? AND NOT EXISTS (SELECT 1 FROM channels WHERE run = runs.key AND sent_count < count)
			FROM runs WHERE id = ?`, epoch, id).Scan(&key, &ready)
		if err != nil {
			return err
		}
		if !ready {
			return fmt.Errorf("run %s is not in InfluxDB as it is now, so it was not pruned", id)
		}
		// The blocks are cut loose, and empty channels with the same counts take their place.
		err = errors.Join(
			tx.exec(`UPDATE channels SET run = NULL, staged = -1 WHERE run = ?`, key),
			tx.exec(`INSERT INTO channels (run, name, count, last, sent_count, sent_until)
				SELECT ?, name, count, last, sent_count, sent_until FROM channels WHERE run IS NULL AND staged = -1`, key),
			tx.exec(`UPDATE channels SET staged = 0 WHERE run IS NULL AND staged = -1`))
		if err != nil {
			return err
		}
		_, err = tx.Update(id, func(run *record.Run) error {
			run.Pruned, run.Audit = true, append(run.Audit, change)
			return nil
		})
		return err
	})
	if err != nil {
		return err
	}
	return s.deleteLooseBlocks(ctx)
}

// deleteLooseBlocks works in short transactions, so that a station recording
// into the same store never waits long for its turn.
func (s *Store) deleteLooseBlocks(ctx context.Context) error {
	const loose = `SELECT key FROM channels WHERE run IS NULL AND staged = 0`
	for {
		var deleted int
		err := s.Write(ctx, func(tx *Tx) error {
			err := errors.Join(
				tx.exec(`DELETE FROM blocks WHERE rowid IN (SELECT rowid FROM blocks WHERE channel IN (`+loose+`) LIMIT 200)`),
				tx.row(`SELECT changes()`).Scan(&deleted))
			if err != nil || deleted > 0 {
				return err
			}
			return errors.Join(tx.exec(`DELETE FROM tails WHERE channel IN (`+loose+`)`), tx.exec(`DELETE FROM channels WHERE key IN (`+loose+`)`))
		})
		if err != nil || deleted == 0 {
			return err
		}
		// Another process polls for the lock, and would never find it free without a pause.
		time.Sleep(20 * time.Millisecond)
	}
}

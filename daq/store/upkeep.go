package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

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
	ids, found := s.texts(ctx, `SELECT id FROM runs ORDER BY key`)
	note(found)
	for i := 0; err == nil && i < len(ids); i++ {
		note(s.checkRun(ctx, ids[i]))
	}
	_, found = s.Calibrations(ctx)
	note(found)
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
		return s.Original(ctx, run.File.SHA256, io.Discard)
	}
	return nil
}

// Backup copies the store, as it is at one instant, into a folder that then is
// a data folder like any other. Recording goes on meanwhile.
func (s *Store) Backup(ctx context.Context, dir string) error {
	target := filepath.Join(dir, FileName)
	if _, err := os.Stat(target); err == nil {
		return fmt.Errorf("%s exists, and a backup never overwrites; name a new folder", target)
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	partial, err := os.CreateTemp(dir, FileName+".partial-*")
	if err != nil {
		return err
	}
	db, err := s.connect(1, "")
	if err == nil {
		_, err = db.ExecContext(ctx, "VACUUM INTO ?", partial.Name())
		err = errors.Join(err, db.Close())
	}
	if err = errors.Join(err, partial.Sync(), partial.Close()); err != nil {
		return errors.Join(fmt.Errorf("backing up into %s: %w", dir, err), os.Remove(partial.Name()))
	}
	return os.Rename(partial.Name(), target)
}

// Prune removes the samples of an ended run that has been forwarded whole, and
// keeps its record. The caller has compared that epoch's samples with InfluxDB.
func (tx *Tx) Prune(id string, epoch int64, change record.Change) error {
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
	if err := tx.exec(`DELETE FROM blocks WHERE channel IN (SELECT key FROM channels WHERE run = ?)`, key); err != nil {
		return err
	}
	_, err = tx.Update(id, func(run *record.Run) error {
		run.Pruned, run.Audit = true, append(run.Audit, change)
		return nil
	})
	return err
}

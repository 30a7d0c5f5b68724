package store

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"

	"rigd/daq/record"
)

// A Cache holds the records and entries that other computers have forwarded, so
// that they can be queried like a store's. It has no samples, and may be deleted
// whenever no rigd has it open.
type Cache struct{ *Store }

// OpenCache opens the cache in a folder of its own. One that is damaged is made anew.
func OpenCache(dir string) (*Cache, error) {
	s, err := open(dir, "NORMAL")
	if errors.Is(err, ErrDamaged) && os.RemoveAll(dir) == nil {
		s, err = open(dir, "NORMAL")
	}
	if err != nil {
		return nil, err
	}
	s.recordsOnly = true
	_, err = s.writer.Exec(`CREATE TABLE IF NOT EXISTS readings (id TEXT PRIMARY KEY, digest TEXT NOT NULL, at INTEGER NOT NULL) STRICT, WITHOUT ROWID`)
	if err != nil {
		return nil, errors.Join(s.explain(err), s.Close())
	}
	return &Cache{s}, nil
}

// A Reading is what one read of InfluxDB found of a run.
type Reading struct {
	ID string
	// Digest tells whether a later read finds the same. It is empty if the run is gone.
	Digest string
	// Run is nil if the cache is not to hold it.
	Run *record.Run
}

// Digests returns the digest of the last reading of every run, or of the one with this id.
func (c *Cache) Digests(ctx context.Context, id string) (map[string]string, error) {
	if id == "" {
		return c.pairs(ctx, `SELECT id, digest FROM readings`)
	}
	return c.pairs(ctx, `SELECT id, digest FROM readings WHERE id = ?`, id)
}

// Put keeps the readings of a read that began at this time. A run that another
// process has read since then stays as it is.
func (c *Cache) Put(ctx context.Context, began time.Time, readings []Reading) error {
	if len(readings) == 0 {
		return nil
	}
	return c.Write(ctx, func(tx *Tx) error {
		for _, r := range readings {
			var at int64
			err := tx.row(`SELECT at FROM readings WHERE id = ?`, r.ID).Scan(&at)
			switch {
			case errors.Is(err, sql.ErrNoRows):
				err = tx.putReading(r, began)
			case err == nil && (at <= began.UnixNano() || at > time.Now().UnixNano()): // or the clock was set back
				err = errors.Join(tx.removeRun(r.ID), tx.putReading(r, began))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (tx *Tx) putReading(r Reading, began time.Time) error {
	if r.Digest == "" {
		return nil
	}
	if err := tx.exec(`INSERT INTO readings VALUES (?, ?, ?)`, r.ID, r.Digest, began.UnixNano()); err != nil || r.Run == nil {
		return err
	}
	return tx.publish(r.Run, nil)
}

func (tx *Tx) removeRun(id string) (err error) {
	for _, table := range []string{"records", "results", "flags"} {
		err = errors.Join(err, tx.exec(`DELETE FROM `+table+` WHERE run = (SELECT key FROM runs WHERE id = ?)`, id))
	}
	return errors.Join(err, tx.exec(`DELETE FROM runs WHERE id = ?`, id), tx.exec(`DELETE FROM readings WHERE id = ?`, id), tx.exec(raiseRevision))
}

// RemoveEntry drops an entry that InfluxDB no longer has.
func (c *Cache) RemoveEntry(ctx context.Context, id string) error {
	return c.Write(ctx, func(tx *Tx) error {
		return errors.Join(tx.exec(`DELETE FROM entries WHERE id = ?`, id), tx.exec(raiseRevision))
	})
}

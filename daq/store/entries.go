package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"strings"
	"time"

	"rigd/daq/record"
)

// AddEntry keeps an entry, and fills in its ID and Time if they are empty. If the
// store has an entry with that id already, it does nothing.
func (tx *Tx) AddEntry(e *record.Entry) error {
	if e.Time.IsZero() {
		e.Time = time.Now()
	}
	if e.ID == "" {
		e.ID = e.Time.UTC().Format("060102-150405-") + strings.ToLower(rand.Text()[:10])
	}
	if err := e.Check(); err != nil {
		return err
	}
	e.Time = e.Time.UTC()
	return errors.Join(tx.exec(raiseRevision), tx.exec(`INSERT OR IGNORE INTO entries (id, kind, subject, time, bench, author, crc, body)
		VALUES (?, ?, ?, ?, ?, ?, ?, coalesce(?, x''))`, e.ID, e.Kind, e.Key, e.Time.UnixNano(), e.Bench, e.By, checksum(e.Body), e.Body))
}

// Entries returns this store's entries that match, oldest first.
// archive.Archive.Entries returns those of the whole lab.
func (s *Store) Entries(ctx context.Context, q record.EntryQuery) ([]record.Entry, error) {
	where, args := "true", []any{q.NoBody}
	for _, filter := range [][2]string{{"id", q.ID}, {"kind", q.Kind}, {"subject", q.Key}} {
		if filter[1] != "" {
			where, args = where+" AND "+filter[0]+" = ?", append(args, filter[1])
		}
	}
	all := []record.Entry{}
	err := s.each(ctx, `SELECT id, kind, subject, time, bench, author, crc, iif(?, NULL, body) FROM entries WHERE `+where, args,
		func(rows *sql.Rows) error {
			var e record.Entry
			var at, crc int64
			if err := rows.Scan(&e.ID, &e.Kind, &e.Key, &at, &e.Bench, &e.By, &crc, &e.Body); err != nil {
				return err
			}
			if !q.NoBody && int64(checksum(e.Body)) != crc {
				return s.damaged("the record of %s %s fails its checksum", e.Kind, e.ID)
			}
			e.Time = time.Unix(0, at).UTC()
			all = append(all, e)
			return nil
		})
	return record.SortEntries(all), err
}

// UnsentEntries returns the ids of the entries that InfluxDB lacks, oldest first.
func (s *Store) UnsentEntries(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `SELECT id FROM entries WHERE NOT sent ORDER BY key`)
}

// EntrySent notes that an entry was sent in the name of a bench. If InfluxDB did
// not take it, refusal says why, and it is set aside.
func (tx *Tx) EntrySent(id, bench, refusal string) error {
	return errors.Join(tx.exec(`UPDATE entries SET sent = 1, bench = ? WHERE id = ?`, bench, id), tx.noteRefusal(id, refusal))
}

// EntryDue has an entry forwarded again, unless it is set aside.
func (tx *Tx) EntryDue(id string) error {
	return tx.exec(`UPDATE entries SET sent = 0 WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM state WHERE name = 'refused/' || ?1 || '/record')`, id)
}

package store

import (
	"context"
	"database/sql"
	"errors"
)

// SeriesStamps returns, for each series, a text that changes whenever any process
// adds, changes or removes one of its runs.
func (s *Store) SeriesStamps(ctx context.Context) (map[string]string, error) {
	return s.pairs(ctx, `SELECT name, stamp FROM series WHERE EXISTS (SELECT 1 FROM runs WHERE runs.series = name)`)
}

// EntryStamps returns, for each kind of entry, a text that changes whenever one is added.
func (s *Store) EntryStamps(ctx context.Context) (map[string]string, error) {
	return s.pairs(ctx, `SELECT kind, count(*) || ' ' || max(key) FROM entries GROUP BY kind`)
}

// RunStamps returns, for each run or only the one with this id, a text that
// changes whenever its record does.
func (s *Store) RunStamps(ctx context.Context, id string) (map[string]string, error) {
	const query = `SELECT id, revision || ' ' || changes FROM runs`
	if id == "" {
		return s.pairs(ctx, query)
	}
	return s.pairs(ctx, query+` WHERE id = ?`, id)
}

func (s *Store) pairs(ctx context.Context, query string, args ...any) (map[string]string, error) {
	out := map[string]string{}
	err := s.each(ctx, query, args, func(rows *sql.Rows) error {
		var key, value string
		err := rows.Scan(&key, &value)
		out[key] = value
		return err
	})
	return out, err
}

// A Memo is something that was worked out from a series when it had this stamp.
type Memo struct {
	Stamp string
	JSON  []byte
}

// Memos returns the memos of one name, by series. It leaves out any that is damaged.
func (s *Store) Memos(ctx context.Context, name string) (map[string]Memo, error) {
	out := map[string]Memo{}
	err := s.each(ctx, `SELECT series, stamp, json, crc FROM memos WHERE name = ?`, []any{name}, func(rows *sql.Rows) error {
		var series string
		var m Memo
		var crc int64
		err := rows.Scan(&series, &m.Stamp, &m.JSON, &crc)
		if int64(checksum(m.JSON)) == crc {
			out[series] = m
		}
		return err
	})
	return out, err
}

// SetMemos keeps memos of one name, by series.
func (tx *Tx) SetMemos(name string, memos map[string]Memo) (err error) {
	for series, m := range memos {
		err = errors.Join(err, tx.exec(`INSERT OR REPLACE INTO memos VALUES (?, ?, ?, ?, ?)`, name, series, m.Stamp, m.JSON, checksum(m.JSON)))
	}
	return err
}

// A Tally counts what one bench has added to the lab's record.
type Tally struct {
	Runs    int64 `json:"runs"`    // that have ended
	Changes int64 `json:"changes"` // to those runs, made anywhere
	Entries int64 `json:"entries"` // other than changes
}

// Tallies counts what the store holds, by bench. With sentOnly it leaves out
// what waits to be forwarded.
func (s *Store) Tallies(ctx context.Context, sentOnly bool) (map[string]Tally, error) {
	out := map[string]Tally{}
	err := s.each(ctx, `SELECT bench, count(*), sum(changes), 0 FROM runs WHERE state = 'ended' GROUP BY bench
		UNION ALL SELECT bench, -1, -changes, 0 FROM runs INDEXED BY runs_unsent WHERE ?1 AND sent_revision < revision AND state = 'ended'
		UNION ALL SELECT bench, 0, 0, count(*) FROM entries WHERE kind != 'change' AND (sent OR NOT ?1) GROUP BY bench`,
		[]any{sentOnly}, func(rows *sql.Rows) error {
			var bench string
			var t Tally
			err := rows.Scan(&bench, &t.Runs, &t.Changes, &t.Entries)
			out[bench] = out[bench].Plus(t)
			return err
		})
	return out, err
}

// Plus returns the sum of two tallies.
func (t Tally) Plus(u Tally) Tally {
	return Tally{t.Runs + u.Runs, t.Changes + u.Changes, t.Entries + u.Entries}
}

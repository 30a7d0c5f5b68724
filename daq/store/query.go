package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"strings"
	"time"

	"rigd/analysis/method"
	"rigd/daq/record"
)

// Runs returns the runs that match, oldest first.
func (s *Store) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	where, args := []string{"true"}, []any{}
	add := func(condition string, values ...any) {
		where, args = append(where, condition), append(args, values...)
	}
	for _, filter := range [][2]string{
		{"series", q.Series}, {"rig", q.Rig}, {"test", q.Test}, {"batch", q.Batch}, {"condition", q.Condition},
		{"operator", q.Operator}, {"bench", q.Bench}, {"end_reason", string(q.End)},
	} {
		if filter[1] != "" {
			add(filter[0]+" = ?", filter[1])
		}
	}
	if q.Flag != "" {
		add("key IN (SELECT run FROM flags WHERE flag = ?)", q.Flag)
	}
	if q.Included != nil {
		add("included = ?", *q.Included)
	}
	if !q.Since.IsZero() {
		add("started >= ?", nanos(q.Since))
	}
	if !q.Until.IsZero() {
		add("started < ?", nanos(q.Until))
	}
	for _, r := range q.Ranges {
		add("key IN (SELECT run FROM results WHERE name = ? AND value BETWEEN ? AND ?)", r.Result, r.Min, r.Max)
	}
	// These have no column. A damaged record passes, so that reading it tells of the damage.
	inRecord := func(path, text string) {
		add(`EXISTS (SELECT 1 FROM records WHERE run = runs.key AND CASE WHEN json_valid(CAST(json AS TEXT))
			THEN coalesce(CAST(json AS TEXT) ->> ?, '') = ? ELSE true END)`, path, text)
	}
	if q.Method == method.None {
		inRecord("$.method", "")
	} else if q.Method != "" {
		inRecord("$.method", q.Method)
	}
	if q.Verdict != "" {
		inRecord("$.verdict", q.Verdict)
	}
	for name, text := range q.Fields {
		inRecord(`$.fields."`+name+`"`, text)
	}
	order, limit := "started, id", -1
	if q.Newest {
		order = "started DESC, id DESC"
	}
	if q.Limit > 0 {
		limit = q.Limit
	}
	return s.selectRuns(ctx, fmt.Sprintf("key IN (SELECT key FROM runs WHERE %s ORDER BY %s LIMIT ? OFFSET ?)",
		strings.Join(where, " AND "), order), append(args, limit, max(q.Offset, 0))...)
}

// nanos is UnixNano, held at its limits for dates beyond its five centuries.
func nanos(t time.Time) int64 {
	switch {
	case t.Before(time.Unix(0, math.MinInt64)):
		return math.MinInt64
	case t.After(time.Unix(0, math.MaxInt64)):
		return math.MaxInt64
	}
	return t.UnixNano()
}

func (s *Store) selectRuns(ctx context.Context, where string, args ...any) ([]record.Run, error) {
	runs := []record.Run{}
	err := s.each(ctx, "SELECT id, json, crc FROM runs JOIN records ON run = key WHERE "+where, args, func(rows *sql.Rows) error {
		var id string
		var data sql.RawBytes
		var crc int64
		if err := rows.Scan(&id, &data, &crc); err != nil {
			return err
		}
		runs = append(runs, record.Run{})
		return s.unmarshal("run "+id, data, crc, &runs[len(runs)-1])
	})
	for i := 0; err == nil && i < len(runs); i++ {
		if run := &runs[i]; run.State == record.Recording && !s.recordsOnly {
			err = s.each(ctx, countsQuery, []any{run.ID}, counter(run))
		}
	}
	if err != nil {
		return nil, err
	}
	return record.Query{}.Page(runs), nil
}

// Run returns the run with that id, or the only one whose id ends that way.
func (s *Store) Run(ctx context.Context, id string) (record.Run, error) {
	id = strings.ToLower(id)
	runs, err := s.selectRuns(ctx, "id = ?", id)
	if err == nil && len(runs) == 0 && len(id) >= record.ShortID {
		runs, err = s.selectRuns(ctx, "key IN (SELECT key FROM runs WHERE substr(id, ?) = ? LIMIT 2)", -len(id), id)
	}
	switch {
	case err != nil:
		return record.Run{}, err
	case len(runs) == 0:
		return record.Run{}, fmt.Errorf("%w: %q; \"rigd runs\" lists them", record.ErrNotFound, id)
	case len(runs) > 1:
		return record.Run{}, fmt.Errorf("both %s and %s end in %q; give the whole id", runs[0].ID, runs[1].ID, id)
	}
	return runs[0], nil
}

// Recording returns the runs that have not ended.
func (s *Store) Recording(ctx context.Context) ([]record.Run, error) {
	return s.selectRuns(ctx, "state = 'recording'")
}

// SeriesNames returns the name of every series, in order.
func (s *Store) SeriesNames(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `SELECT DISTINCT series FROM runs ORDER BY series`)
}

// Count returns the number of runs in a series, excluded ones too.
func (s *Store) Count(ctx context.Context, series string) (n int, err error) {
	err = s.reader.QueryRowContext(ctx, `SELECT count(*) FROM runs WHERE series = ?`, series).Scan(&n)
	return n, s.explain(err)
}

// Revision returns a number that rises whenever any process adds or changes a run,
// or adds an entry.
func (s *Store) Revision(ctx context.Context) (n int64, err error) {
	err = s.State(ctx, revisionState, &n)
	return n, err
}

const (
	revisionState = "revision"
	raiseRevision = `INSERT INTO state VALUES ('` + revisionState + `', CAST('1' AS BLOB))
		ON CONFLICT DO UPDATE SET json = CAST(CAST(json AS INTEGER) + 1 AS BLOB)`
)

func (s *Store) texts(ctx context.Context, query string, args ...any) ([]string, error) {
	var out []string
	err := s.each(ctx, query, args, func(rows *sql.Rows) error {
		out = append(out, "")
		return rows.Scan(&out[len(out)-1])
	})
	return out, err
}

package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// Create adds a run, which has its id and no samples yet.
func (tx *Tx) Create(run *record.Run) error {
	key, err := tx.insertRun(run)
	if err != nil {
		return err
	}
	for _, c := range run.Channels {
		if err := tx.exec(`INSERT INTO channels (run, name) VALUES (?, ?)`, key, c.Name); err != nil {
			return err
		}
	}
	return tx.save(key, run)
}

func (tx *Tx) insertRun(run *record.Run) (key int64, err error) {
	var original any
	if run.File != nil {
		original = run.File.SHA256
	}
	err = tx.row(`INSERT INTO runs (id, started, series, rig, test, batch, condition, operator, bench, state, end_reason, included, original, revision)
		VALUES (?, ?, '', ?, ?, '', '', '', ?, '', '', 0, ?, 0) RETURNING key`,
		run.ID, run.Started.UnixNano(), run.Rig, run.Test, run.Bench, original).Scan(&key)
	return key, err
}

// Update changes a run's record, and returns it. The id, rig, test and start
// cannot change. Samples whose values change with it are forwarded again.
func (tx *Tx) Update(id string, change func(*record.Run) error) (record.Run, error) {
	var key, crc int64
	var data []byte
	err := tx.row(`SELECT key, json, crc FROM runs JOIN records ON run = key WHERE id = ?`, id).Scan(&key, &data, &crc)
	if errors.Is(err, sql.ErrNoRows) {
		err = fmt.Errorf("%w: %s", record.ErrNotFound, id)
	}
	if err != nil {
		return record.Run{}, err
	}
	var before, run record.Run
	if err := errors.Join(tx.store.unmarshal("run "+id, data, crc, &before), json.Unmarshal(data, &run)); err != nil {
		return record.Run{}, err
	}
	if err := change(&run); err != nil {
		return record.Run{}, err
	}
	if run.ID != id || run.Rig != before.Rig || run.Test != before.Test || !run.Started.Equal(before.Started) {
		return record.Run{}, fmt.Errorf("run %s: its id, rig, test and start cannot change", id)
	}
	if before.State == record.Recording && run.State != record.Recording {
		if err := tx.sealRun(key); err != nil {
			return record.Run{}, err
		}
	}
	if !slices.EqualFunc(before.Channels, run.Channels, func(a, b record.Channel) bool {
		return a.Tare == b.Tare && slices.Equal(a.Polynomial, b.Polynomial)
	}) {
		if err := tx.Resend(id); err != nil {
			return record.Run{}, err
		}
	}
	return run, tx.save(key, &run)
}

func (tx *Tx) sealRun(run int64) error {
	var channels []int64
	rows, err := tx.sql.Query(`UPDATE channels SET tail_count = 0, tail_rows = 0 WHERE run = ? RETURNING key`, run)
	err = scanRows(rows, err, func(rows *sql.Rows) error {
		channels = append(channels, 0)
		return rows.Scan(&channels[len(channels)-1])
	})
	for i := 0; err == nil && i < len(channels); i++ {
		err = tx.seal(channels[i], record.Block{})
	}
	return err
}

const countsQuery = `SELECT c.name, c.count, c.last FROM channels c JOIN runs r ON r.key = c.run WHERE r.id = ?`

// counter returns what fills in a run's sample counts and duration from the rows of countsQuery.
func counter(run *record.Run) func(*sql.Rows) error {
	run.Samples = map[string]int64{}
	return func(rows *sql.Rows) error {
		var name string
		var count int64
		var last sql.NullInt64
		err := rows.Scan(&name, &count, &last)
		run.Samples[name] = count
		if last.Valid {
			run.Duration = max(run.Duration, run.Seconds(last.Int64))
		}
		return err
	}
}

// save writes the record, and the columns and tables that index it.
func (tx *Tx) save(key int64, run *record.Run) error {
	rows, err := tx.sql.Query(countsQuery, run.ID)
	if err := scanRows(rows, err, counter(run)); err != nil {
		return err
	}
	run.Started = run.Started.UTC()
	if run.Flags == nil {
		run.Flags = []string{}
	}
	if run.Results == nil {
		run.Results = map[string]units.Quantity{}
	}
	data, err := json.Marshal(run)
	if err != nil {
		return fmt.Errorf("run %s: %w", run.ID, err)
	}
	exec := func(query string, args ...any) {
		if err == nil {
			err = tx.exec(query, args...)
		}
	}
	exec(`INSERT OR REPLACE INTO records VALUES (?, ?, ?)`, key, data, checksum(data))
	exec(`UPDATE runs SET series = ?, batch = ?, condition = ?, operator = ?, state = ?, end_reason = ?, included = ?,
		revision = revision + 1 WHERE key = ?`,
		run.Series, run.Batch, run.Condition, run.Operator, run.State, string(run.End), run.Included, key)
	exec(`INSERT INTO state VALUES (?, CAST('1' AS BLOB))
		ON CONFLICT DO UPDATE SET json = CAST(CAST(json AS INTEGER) + 1 AS BLOB)`, revisionState)
	exec(`DELETE FROM results WHERE run = ?`, key)
	for name, q := range run.Results {
		exec(`INSERT INTO results VALUES (?, ?, ?)`, key, name, q.Value)
	}
	exec(`DELETE FROM flags WHERE run = ?`, key)
	for _, flag := range run.Flags {
		exec(`INSERT OR IGNORE INTO flags VALUES (?, ?)`, key, flag)
	}
	return err
}

func (s *Store) unmarshal(what string, data []byte, crc int64, into any) error {
	if int64(checksum(data)) != crc {
		return s.damaged("the record of %s fails its checksum", what)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return s.damaged("the record of %s: %v", what, err)
	}
	return nil
}

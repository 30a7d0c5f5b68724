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
	return tx.save(key, run, nil)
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

// Update changes a run's record through record.Run.Edit, and returns it. The id,
// rig, test and start cannot change. Samples whose values change with it are
// forwarded again.
func (tx *Tx) Update(id string, change func(*record.Run) error) (record.Run, error) {
	return tx.rewrite(id, func(run *record.Run) error { return run.Edit(change) })
}

// Merge takes in changes that were made to a run on other computers.
func (tx *Tx) Merge(id string, changes []record.Change) (record.Run, error) {
	return tx.rewrite(id, func(run *record.Run) error {
		_, err := run.Merge(changes)
		return err
	})
}

// Complete replaces an ended run by a copy that saw more of the test, and keeps
// the changes of both. rest holds the samples that follow the stored ones.
func (tx *Tx) Complete(whole record.Run, rest map[string]record.Block) error {
	for name, b := range rest {
		var key int64
		var last sql.NullInt64
		err := tx.row(`SELECT c.key, c.last FROM channels c JOIN runs r ON r.key = c.run WHERE r.id = ? AND c.name = ?`,
			whole.ID, name).Scan(&key, &last)
		if err == nil {
			err = checkBlock(b, last)
		}
		if err == nil && b.Len() > 0 {
			err = errors.Join(tx.insertBlocks(key, b),
				tx.exec(`UPDATE channels SET count = count + ?, last = ? WHERE key = ?`, b.Len(), b.Times[b.Len()-1], key))
		}
		if err != nil {
			return fmt.Errorf("run %s, %s: %w", whole.ID, name, err)
		}
	}
	_, err := tx.rewrite(whole.ID, func(run *record.Run) error {
		_, err := whole.Merge(run.Audit)
		*run = whole
		return err
	})
	return err
}

func (tx *Tx) rewrite(id string, change func(*record.Run) error) (record.Run, error) {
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
	err = tx.save(key, &run, data)
	return run, err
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

// save writes the record, and the columns and tables that index it. original is
// the JSON that the run was read from, or nil.
func (tx *Tx) save(key int64, run *record.Run, original []byte) error {
	if !tx.store.recordsOnly && !run.Pruned {
		rows, err := tx.sql.Query(countsQuery, run.ID)
		if err := scanRows(rows, err, counter(run)); err != nil {
			return err
		}
	}
	run.Identify()
	run.Started = run.Started.UTC()
	if run.Flags == nil {
		run.Flags = []string{}
	}
	if run.Results == nil {
		run.Results = map[string]units.Quantity{}
	}
	data, err := run.Encode(original)
	if err != nil {
		return err
	}
	exec := func(query string, args ...any) {
		if err == nil {
			err = tx.exec(query, args...)
		}
	}
	exec(`INSERT OR REPLACE INTO records VALUES (?, ?, ?)`, key, data, checksum(data))
	exec(`UPDATE runs SET series = ?, batch = ?, condition = ?, operator = ?, state = ?, end_reason = ?, included = ?,
		changes = ?, revision = revision + 1 WHERE key = ?`,
		run.Series, run.Batch, run.Condition, run.Operator, run.State, string(run.End), run.Included, len(run.Audit), key)
	exec(raiseRevision)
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
	if run, ok := into.(*record.Run); ok {
		run.Identify()
	}
	return nil
}

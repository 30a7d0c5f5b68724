package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"rigd/daq/record"
)

// Unsent is a run, with how much of it has been forwarded to InfluxDB.
type Unsent struct {
	Run record.Run
	// JSON is the record as it is stored, with any fields that this rigd does not know.
	JSON []byte
	// Revision is that of Run. RecordDue says that InfluxDB has an older one.
	Revision  int64
	RecordDue bool
	// Epoch ties progress to the values that were read: see SamplesSent.
	Epoch int64
	// Sent and Stored hold, for each of Run.Channels, how far it has been
	// forwarded and how far it is durable.
	Sent, Stored []Position
}

// A Position is a place in a channel.
type Position struct {
	Until int64 // the time of the last sample before it, or math.MinInt64
	Count int64 // the samples before it
}

// UnsentRuns returns the ids of the runs of which InfluxDB lacks something: those
// that are recording, those that lack only their record, and the rest, oldest first.
func (s *Store) UnsentRuns(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `WITH behind AS (SELECT run FROM channels WHERE sent_count < count)
		SELECT id FROM runs WHERE key IN (SELECT key FROM runs WHERE sent_revision < revision UNION ALL SELECT run FROM behind)
		ORDER BY state != 'recording', coalesce(key IN behind, 0), key`)
}

// RunIDs returns the id of every run, oldest first, even where its record is damaged.
func (s *Store) RunIDs(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `SELECT id FROM runs ORDER BY started, id`)
}

// Unsent returns a run and its positions, all as they were at one instant.
func (s *Store) Unsent(ctx context.Context, id string) (Unsent, error) {
	var u Unsent
	var channels []byte
	var crc int64
	err := s.frequentRow(ctx, `SELECT revision, sent_revision < revision, epoch, json, crc,
		(SELECT json_group_object(hex(name), json_array(coalesce(sent_until, ?1), sent_count, coalesce(last, ?1), count))
			FROM channels WHERE channels.run = runs.key)
		FROM runs JOIN records ON records.run = runs.key WHERE id = ?2`, []any{int64(math.MinInt64), id},
		&u.Revision, &u.RecordDue, &u.Epoch, &u.JSON, &crc, &channels)
	if errors.Is(err, sql.ErrNoRows) {
		return u, s.damaged("the record of run %s is missing", id)
	}
	if err != nil {
		return u, s.explain(err)
	}
	var positions map[string][4]int64
	if err := errors.Join(s.unmarshal("run "+id, u.JSON, crc, &u.Run), json.Unmarshal(channels, &positions)); err != nil {
		return u, err
	}
	for _, c := range u.Run.Channels {
		p, ok := positions[fmt.Sprintf("%X", c.Name)]
		if !ok {
			return u, s.damaged("run %s has no channel %q", id, c.Name)
		}
		u.Sent, u.Stored = append(u.Sent, Position{p[0], p[1]}), append(u.Stored, Position{p[2], p[3]})
	}
	return u, nil
}

// A Backlog is what InfluxDB does not have yet.
type Backlog struct {
	Samples int64 // durable, and waiting to be sent
	Records int64 // runs whose latest record is waiting, and entries
	// RefusedRuns counts the runs of which something was set aside, and
	// RefusedSamples their samples. Refusal is the reason for RefusedRun, one of them.
	RefusedRuns, RefusedSamples int64
	RefusedRun, Refusal         string
}

// What was set aside is kept in the table state, as "refused/<id>/samples" and
// "refused/<id>/record". "0" is the character after "/".
const (
	refused      = `name > 'refused/' AND name < 'refused0'`
	refusedOfRun = `(?1 = '' OR name IN ('refused/' || ?1 || '/samples', 'refused/' || ?1 || '/record'))`
	refusedID    = `CAST(json AS TEXT) ->> 'run'`
)

// Backlog counts what waits to be forwarded, and what was set aside.
func (s *Store) Backlog(ctx context.Context) (b Backlog, err error) {
	// Beside a lone max(), SQLite takes a bare column from the same row.
	err = s.reader.QueryRowContext(ctx, `SELECT
		(SELECT coalesce(sum(count - sent_count), 0) FROM channels WHERE sent_count < count AND run IS NOT NULL),
		(SELECT count(*) FROM runs WHERE sent_revision < revision) + (SELECT count(*) FROM entries WHERE NOT sent),
		count(DISTINCT `+refusedID+`), coalesce(sum(CAST(json AS TEXT) ->> 'samples'), 0),
		coalesce(max(`+refusedID+`), ''), coalesce(CAST(json AS TEXT) ->> 'reason', '') FROM state WHERE `+refused).
		Scan(&b.Samples, &b.Records, &b.RefusedRuns, &b.RefusedSamples, &b.RefusedRun, &b.Refusal)
	return b, s.explain(err)
}

// RefusedRuns returns the ids of the runs of which something was set aside.
func (s *Store) RefusedRuns(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `SELECT DISTINCT `+refusedID+` FROM state WHERE `+refused)
}

// SamplesSent advances a channel's position. It does nothing if the run has
// moved to another epoch since, because then the values sent are out of date.
func (tx *Tx) SamplesSent(id string, epoch int64, channel string, p Position) error {
	return tx.exec(`UPDATE channels SET sent_until = ?, sent_count = ?
		WHERE name = ? AND run = (SELECT key FROM runs WHERE id = ? AND epoch = ?)`, p.Until, p.Count, channel, id, epoch)
}

// SamplesRefused notes that samples which a position has passed were set aside.
// The note stays until the run is resent.
func (tx *Tx) SamplesRefused(id string, epoch, n int64, reason string) error {
	return tx.exec(`INSERT INTO state SELECT 'refused/' || id || '/samples', CAST(json_object('run', id, 'samples', ?3, 'reason', ?4) AS BLOB)
		FROM runs WHERE id = ?1 AND epoch = ?2
		ON CONFLICT DO UPDATE SET json = CAST(json_set(CAST(json AS TEXT), '$.samples', ?3 + (CAST(json AS TEXT) ->> 'samples')) AS BLOB)`,
		id, epoch, n, reason)
}

// RecordSent notes that this revision of a run's record was sent. If InfluxDB
// did not take it, refusal says why, and it is set aside.
func (tx *Tx) RecordSent(id string, revision int64, refusal string) error {
	return errors.Join(tx.exec(`UPDATE runs SET sent_revision = ? WHERE id = ?`, revision, id), tx.noteRefusal(id, refusal))
}

// RecordDue has a run's record forwarded again, without its samples.
func (tx *Tx) RecordDue(id string) error {
	return tx.exec(`UPDATE runs SET revision = revision + 1 WHERE id = ? AND sent_revision = revision`, id)
}

func (tx *Tx) noteRefusal(id, refusal string) error {
	name := "refused/" + id + "/record"
	if refusal != "" {
		return tx.SetState(name, map[string]string{"run": id, "reason": refusal})
	}
	return tx.exec(`DELETE FROM state WHERE name = ?`, name)
}

// Resend has a run or an entry forwarded again from its start, or all if id is "".
// Of a pruned run, only the record is left to send.
func (tx *Tx) Resend(id string) error {
	runs := "id = ?1"
	if id == "" {
		runs = "'' = ?1"
	}
	return errors.Join(
		tx.exec(`UPDATE runs SET epoch = epoch + 1, revision = revision + 1 WHERE `+runs, id),
		tx.exec(`UPDATE entries SET sent = 0 WHERE `+runs, id),
		tx.exec(`UPDATE channels SET sent_until = NULL, sent_count = 0 WHERE run IN (SELECT key FROM runs WHERE `+runs+`)
			AND (EXISTS (SELECT 1 FROM blocks WHERE channel = channels.key) OR tail_rows > 0)`, id),
		tx.exec(`DELETE FROM state WHERE `+refused+` AND `+refusedOfRun, id))
}

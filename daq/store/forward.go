package store

import (
	"context"
	"database/sql"
	"errors"
	"math"

	"rigd/daq/record"
)

// Unsent is a run of which InfluxDB lacks something.
type Unsent struct {
	Run record.Run
	// Revision is that of Run. RecordDue says that InfluxDB has an older one.
	Revision  int64
	RecordDue bool
	// Epoch ties progress to the values that were read: see SamplesSent.
	Epoch int64
	// Channels holds the position of each channel that has samples to send.
	Channels map[string]Position
}

// A Position is how far a channel has been forwarded.
type Position struct {
	Until int64 // the time of the last sample sent, or math.MinInt64
	Count int64 // the samples sent, from the channel's first
}

// UnsentRuns returns the ids of the runs of which InfluxDB lacks something, oldest first.
func (s *Store) UnsentRuns(ctx context.Context) ([]string, error) {
	return s.texts(ctx, `SELECT id FROM runs WHERE key IN (
		SELECT key FROM runs WHERE sent_revision < revision UNION SELECT run FROM channels WHERE sent_count < count) ORDER BY key`)
}

// Unsent returns what InfluxDB lacks of one run.
func (s *Store) Unsent(ctx context.Context, id string) (Unsent, error) {
	// The numbers are read before the record. If it changes in between, it is
	// only sent once more than it need be.
	u := Unsent{Channels: map[string]Position{}}
	err := s.reader.QueryRowContext(ctx, `SELECT revision, sent_revision < revision, epoch FROM runs WHERE id = ?`, id).
		Scan(&u.Revision, &u.RecordDue, &u.Epoch)
	if err != nil {
		return u, s.explain(err)
	}
	err = s.each(ctx, `SELECT c.name, coalesce(c.sent_until, ?), c.sent_count FROM channels c JOIN runs r ON r.key = c.run
		WHERE r.id = ? AND c.sent_count < c.count`, []any{int64(math.MinInt64), id}, func(rows *sql.Rows) error {
		var name string
		var p Position
		err := rows.Scan(&name, &p.Until, &p.Count)
		u.Channels[name] = p
		return err
	})
	if err != nil {
		return u, err
	}
	u.Run, err = s.Run(ctx, id)
	return u, err
}

// Backlog returns the number of durable samples that have not been forwarded.
func (s *Store) Backlog(ctx context.Context) (n int64, err error) {
	err = s.reader.QueryRowContext(ctx, `SELECT coalesce(sum(count - sent_count), 0) FROM channels
		WHERE sent_count < count AND run IS NOT NULL`).Scan(&n)
	return n, s.explain(err)
}

// SamplesSent advances a channel's position. It does nothing if the run has
// moved to another epoch since, because then the values sent are out of date.
func (tx *Tx) SamplesSent(id string, epoch int64, channel string, p Position) error {
	return tx.exec(`UPDATE channels SET sent_until = ?, sent_count = ?
		WHERE name = ? AND run = (SELECT key FROM runs WHERE id = ? AND epoch = ?)`, p.Until, p.Count, channel, id, epoch)
}

// RecordSent notes that InfluxDB has this revision of a run's record.
func (tx *Tx) RecordSent(id string, revision int64) error {
	return tx.exec(`UPDATE runs SET sent_revision = ? WHERE id = ?`, revision, id)
}

// Resend has a run forwarded again from its start, or every run if id is "".
// Of a pruned run, only the record is left to send.
func (tx *Tx) Resend(id string) error {
	return errors.Join(
		tx.exec(`UPDATE runs SET epoch = epoch + 1, revision = revision + 1 WHERE ?1 IN (id, '')`, id),
		tx.exec(`UPDATE channels SET sent_until = NULL, sent_count = 0 WHERE run IN (SELECT key FROM runs WHERE ?1 IN (id, ''))
			AND (EXISTS (SELECT 1 FROM blocks WHERE channel = channels.key) OR tail_rows > 0)`, id))
}

package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// applicationID is "rigd" in ASCII. It tells our file from any other SQLite file.
const applicationID = 0x72696764

// migrations[i] takes a store from format i to format i+1. A released entry
// never changes: a new format is a new entry.
var migrations = []string{`
-- The columns that queries filter on. The run itself is in records.
CREATE TABLE runs (
	key INTEGER PRIMARY KEY,
	id TEXT NOT NULL UNIQUE,
	started INTEGER NOT NULL,
	series TEXT NOT NULL, rig TEXT NOT NULL, test TEXT NOT NULL,
	batch TEXT NOT NULL, condition TEXT NOT NULL, operator TEXT NOT NULL, bench TEXT NOT NULL,
	state TEXT NOT NULL, end_reason TEXT NOT NULL, included INTEGER NOT NULL,
	original TEXT,                            -- SHA-256 of the imported file
	revision INTEGER NOT NULL DEFAULT 1,      -- rises with every change of the record
	sent_revision INTEGER NOT NULL DEFAULT 0, -- the last that InfluxDB took
	epoch INTEGER NOT NULL DEFAULT 0          -- rises when the samples must be sent again
) STRICT;
CREATE INDEX runs_by_time ON runs (started, id);
CREATE INDEX runs_by_series ON runs (series, started, id);
CREATE INDEX runs_by_original ON runs (original) WHERE original IS NOT NULL;
CREATE INDEX runs_recording ON runs (key) WHERE state = 'recording';
CREATE INDEX runs_unsent ON runs (key) WHERE sent_revision < revision;

CREATE TABLE records (run INTEGER PRIMARY KEY REFERENCES runs, json BLOB NOT NULL, crc INTEGER NOT NULL) STRICT;
CREATE TABLE results (
	run INTEGER NOT NULL REFERENCES runs, name TEXT NOT NULL, value REAL NOT NULL, PRIMARY KEY (run, name)
) STRICT, WITHOUT ROWID;
CREATE INDEX results_by_value ON results (name, value);
CREATE TABLE flags (
	run INTEGER NOT NULL REFERENCES runs, flag TEXT NOT NULL, PRIMARY KEY (run, flag)
) STRICT, WITHOUT ROWID;
CREATE INDEX flags_by_name ON flags (flag);

CREATE TABLE channels (
	key INTEGER PRIMARY KEY,
	run INTEGER REFERENCES runs, -- null while an import is still writing
	staged INTEGER,              -- when that import began, in Unix seconds
	name TEXT NOT NULL,
	count INTEGER NOT NULL DEFAULT 0, last INTEGER,
	tail_count INTEGER NOT NULL DEFAULT 0, tail_rows INTEGER NOT NULL DEFAULT 0,
	sent_count INTEGER NOT NULL DEFAULT 0, sent_until INTEGER,
	UNIQUE (run, name)
) STRICT;
CREATE INDEX channels_unsent ON channels (run) WHERE sent_count < count;

-- Each commit adds small blocks to tails; these are later merged into blocks.
CREATE TABLE blocks (channel INTEGER NOT NULL REFERENCES channels, last INTEGER NOT NULL, data BLOB NOT NULL) STRICT;
CREATE UNIQUE INDEX blocks_by_time ON blocks (channel, last);
CREATE TABLE tails (channel INTEGER NOT NULL REFERENCES channels, last INTEGER NOT NULL, data BLOB NOT NULL) STRICT;
CREATE UNIQUE INDEX tails_by_time ON tails (channel, last);

-- Imported files, in pieces compressed with Zstandard.
CREATE TABLE originals (
	sha256 TEXT NOT NULL, piece INTEGER NOT NULL, staged INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (sha256, piece)
) STRICT;
CREATE TABLE calibrations (
	key INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, json BLOB NOT NULL, crc INTEGER NOT NULL
) STRICT;
-- What must outlive a restart, as JSON: armed rigs, tares, the forwarder's notes.
CREATE TABLE state (name TEXT PRIMARY KEY, json BLOB NOT NULL) STRICT, WITHOUT ROWID;
`, `
-- The length of the audit trail. Every record is sent again, with ids on its changes.
ALTER TABLE runs ADD COLUMN changes INTEGER NOT NULL DEFAULT 0;
UPDATE runs SET revision = revision + 1, changes = coalesce((SELECT json_array_length(CAST(json AS TEXT), '$.audit')
	FROM records WHERE run = runs.key AND json_valid(CAST(json AS TEXT))), 0);
CREATE INDEX runs_by_bench ON runs (state, bench, changes);

-- A series gets a new random stamp whenever a record in it is written or removed.
CREATE TABLE series (name TEXT PRIMARY KEY, stamp INTEGER NOT NULL) STRICT, WITHOUT ROWID;
INSERT INTO series SELECT series, random() FROM runs GROUP BY series;
CREATE TRIGGER run_saved AFTER UPDATE OF series ON runs BEGIN
	INSERT OR REPLACE INTO series VALUES (old.series, random()), (new.series, random());
END;
CREATE TRIGGER run_removed AFTER DELETE ON runs BEGIN
	INSERT OR REPLACE INTO series VALUES (old.series, random());
END;
-- What was worked out from a series when it had that stamp. Any row may be deleted.
CREATE TABLE memos (
	name TEXT NOT NULL, series TEXT NOT NULL, stamp TEXT NOT NULL, json BLOB NOT NULL, crc INTEGER NOT NULL, PRIMARY KEY (name, series)
) STRICT;

-- What the lab keeps beside runs. A row is only ever added.
CREATE TABLE entries (
	key INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, subject TEXT NOT NULL,
	time INTEGER NOT NULL, bench TEXT NOT NULL, author TEXT NOT NULL,
	sent INTEGER NOT NULL DEFAULT 0, crc INTEGER NOT NULL, body BLOB NOT NULL
) STRICT;
CREATE INDEX entries_by_subject ON entries (kind, subject);
CREATE INDEX entries_unsent ON entries (key) WHERE NOT sent;
INSERT INTO entries (id, kind, subject, time, bench, author, crc, body)
	SELECT id, 'calibration', coalesce((text ->> 'rig') || '/' || (text ->> 'channel'), ''),
		max(coalesce(unixepoch(text ->> 'date'), 0), 0) * 1000000000, '', coalesce(text ->> 'by', ''), crc, json
	FROM (SELECT *, iif(json_valid(CAST(json AS TEXT)), CAST(json AS TEXT), '{}') AS text FROM calibrations) ORDER BY key;
DROP TABLE calibrations;
`}

type querier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// format returns the file's format version, which is 0 for a new file. It only reads.
func (s *Store) format(ctx context.Context, db querier) (int, error) {
	var id, version, tables int
	err := db.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &version, &tables)
	switch {
	case err != nil:
		return 0, s.explain(err)
	case id != applicationID && (tables > 0 || version != 0):
		return 0, fmt.Errorf("%s is another program's database, and was left as it is; choose another data folder", s.path)
	case version > len(migrations):
		return 0, fmt.Errorf("%s has format %d, from a newer rigd; this one reads up to format %d, so upgrade it",
			s.path, version, len(migrations))
	case version < 0:
		return 0, s.damaged("its format number is %d", version)
	}
	return version, nil
}

// migrate brings the file to today's format, all at once or not at all.
func (s *Store) migrate(ctx context.Context) error {
	return s.Write(ctx, func(tx *Tx) error {
		version, err := s.format(ctx, tx.sql) // another process may have got here first
		if err != nil {
			return err
		}
		for _, script := range migrations[version:] {
			if _, err := tx.sql.ExecContext(ctx, script); err != nil {
				return err
			}
		}
		_, err = tx.sql.ExecContext(ctx, fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations)))
		return err
	})
}

// upgradeWait is how long another process may hold the Lock while it migrates the file itself.
const upgradeWait = 2 * time.Second

// migrateUnlessInUse leaves the file as it is while a daemon of an earlier version
// runs on it. That daemon would go on writing its own format into the new one.
func (s *Store) migrateUnlessInUse(ctx context.Context) error {
	lock, err := Lock(ctx, s.Dir(), upgradeWait)
	if err == nil {
		defer lock.Close()
		return s.migrate(ctx)
	}
	if !errors.Is(err, ErrLocked) {
		return err
	}
	return s.Write(ctx, func(tx *Tx) error { // this waits for a migration that has begun
		version, err := s.format(ctx, tx.sql)
		if err == nil && version < len(migrations) {
			return fmt.Errorf("an earlier version of rigd is recording into %s, so the store was left as it is; restart that daemon with this version", s.Dir())
		}
		return err
	})
}

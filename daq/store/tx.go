package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
)

// A Tx is a group of writes that become durable together or not at all.
type Tx struct {
	store *Store
	sql   *sql.Tx
	bound map[string]*sql.Stmt // the prepared statements that it has used
}

// Write runs do in a transaction, and returns once that is on the disk. Other
// writers wait meanwhile, a recording station among them, so do must be brief.
func (s *Store) Write(ctx context.Context, do func(*Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// The one connection is free only between transactions.
	for _, query := range s.wanted {
		if s.prepared[query] == nil {
			s.prepared[query], _ = s.writer.Prepare(query) // where this fails, the query runs unprepared
		}
	}
	s.wanted = s.wanted[:0]

	// A cancelled context must not leave it unknown whether the commit happened.
	tx, err := s.writer.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return s.explain(err)
	}
	if err := do(&Tx{store: s, sql: tx, bound: map[string]*sql.Stmt{}}); err != nil {
		_ = tx.Rollback() // SQLite has often rolled back already; the first error is the one to tell
		return s.explain(err)
	}
	return s.explain(tx.Commit())
}

// statement returns the prepared form of a query, if an earlier transaction used it.
func (tx *Tx) statement(query string) *sql.Stmt {
	if stmt := tx.bound[query]; stmt != nil {
		return stmt
	}
	stmt, seen := tx.store.prepared[query]
	if !seen {
		tx.store.prepared[query] = nil
		tx.store.wanted = append(tx.store.wanted, query)
	}
	if stmt == nil {
		return nil
	}
	tx.bound[query] = tx.sql.Stmt(stmt)
	return tx.bound[query]
}

func (tx *Tx) exec(query string, args ...any) error {
	var err error
	if stmt := tx.statement(query); stmt != nil {
		_, err = stmt.Exec(args...)
	} else {
		_, err = tx.sql.Exec(query, args...)
	}
	return err
}

func (tx *Tx) row(query string, args ...any) *sql.Row {
	if stmt := tx.statement(query); stmt != nil {
		return stmt.QueryRow(args...)
	}
	return tx.sql.QueryRow(query, args...)
}

// SetState keeps a value, as JSON, across restarts.
func (tx *Tx) SetState(name string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return tx.exec(`INSERT OR REPLACE INTO state VALUES (?, ?)`, name, data)
}

// State reads what SetState kept. It leaves into as it is if there is nothing.
func (s *Store) State(ctx context.Context, name string, into any) error {
	var data []byte
	err := s.frequentRow(ctx, `SELECT json FROM state WHERE name = ?`, []any{name}, &data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err != nil {
		return s.explain(err)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return s.damaged("state %q: %v", name, err)
	}
	return nil
}

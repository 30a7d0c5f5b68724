package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A Backup describes a copy of a store.
type Backup struct {
	Folder string `json:"folder"`
	Runs   int    `json:"runs"`
	Bytes  int64  `json:"bytes"`
}

// Backup copies the store, as it is at one instant, into a folder that then is
// a data folder like any other. Recording goes on meanwhile. The copy gets its
// name only once it has passed Check, and never replaces a file.
func (s *Store) Backup(ctx context.Context, dir string) (b Backup, err error) {
	target := filepath.Join(dir, FileName)
	// SQLite would apply an old log to the new file.
	for _, path := range []string{target, target + "-wal"} {
		if _, err := os.Lstat(path); err == nil {
			return b, backupExists(path)
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return b, fmt.Errorf("creating the backup's folder: %w; name a new folder where this user may write", err)
	}
	partial, err := os.MkdirTemp(dir, "partial-")
	if err != nil {
		return b, fmt.Errorf("backing up into %s: %w", dir, err)
	}
	// On Windows, a virus scanner may still hold the new file. That does not spoil the backup.
	defer func() { _ = os.RemoveAll(partial) }()

	made := filepath.Join(partial, FileName)
	if err := s.copyTo(ctx, made); err != nil {
		return b, fmt.Errorf("backing up into %s: %w", dir, err)
	}
	runs, err := checkCopy(ctx, partial)
	if err != nil {
		return b, err
	}
	if err := moveToNew(made, target); err != nil {
		return b, err
	}
	return Backup{Folder: dir, Runs: runs, Bytes: size(target)}, nil
}

func backupExists(path string) error {
	return fmt.Errorf("%s exists, and a backup never overwrites; name a new folder", path)
}

func (s *Store) copyTo(ctx context.Context, path string) error {
	path, err := filepath.Abs(path) // a relative name could read as a "file:" URL
	if err != nil {
		return err
	}
	db, err := s.connect(1, "")
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, "VACUUM INTO ?", path)
	if explained := s.explain(err); errors.Is(explained, ErrDamaged) {
		err = explained // other errors are about the copy, and explain would name the store
	}
	return errors.Join(err, db.Close())
}

func checkCopy(ctx context.Context, dir string) (runs int, err error) {
	copied, err := Open(dir)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, copied.Close()) }()
	damage, err := copied.Check(ctx)
	if err != nil {
		return 0, err
	}
	if len(damage) > 0 {
		return 0, fmt.Errorf(`no backup was made, since the copy fails its checks: either %w or the backup's disk is; `+
			`run "rigd verify", and keep your older backups`, ErrDamaged)
	}
	ids, err := copied.RunIDs(ctx)
	return len(ids), err
}

// moveToNew makes a file durable under a name that nothing has yet.
func moveToNew(from, to string) error {
	file, err := os.OpenFile(from, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	// Only a link refuses to replace. A USB stick has no links, so there a look comes first.
	if err := os.Link(from, to); err != nil {
		if _, err := os.Lstat(to); !errors.Is(err, fs.ErrNotExist) {
			return backupExists(to)
		}
		if err := os.Rename(from, to); err != nil {
			return err
		}
	}
	dir, err := os.Open(filepath.Dir(to))
	if err != nil {
		return err
	}
	_ = dir.Sync() // Windows and some network disks cannot sync a folder
	return dir.Close()
}

package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// ErrLocked says that a daemon is already running on a data folder.
var ErrLocked = errors.New("another rigd is already recording into this data folder")

// Lock claims a data folder for the one process that may record into it. The
// claim ends with Close, or with the process, however that ends. Lock waits
// so long for another's claim to end.
func Lock(ctx context.Context, dir string, wait time.Duration) (io.Closer, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("creating the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "rigd.lock"), flock.SetPermissions(0o664))
	ok, err := lock.TryLock()
	for deadline := time.Now().Add(wait); !ok && err == nil && ctx.Err() == nil && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
		ok, err = lock.TryLock()
	}
	if err != nil {
		return nil, fmt.Errorf("locking the data folder: %w", err)
	}
	if !ok {
		return nil, fmt.Errorf("%s: %w; stop it, or choose another folder with --data", dir, ErrLocked)
	}
	return lock, nil
}

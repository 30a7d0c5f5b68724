package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// ErrLocked says that a daemon is already running on a data folder.
var ErrLocked = errors.New("another rigd is already recording into this data folder")

const lockName = "rigd.lock"

// Lock claims a data folder for the one process that may record into it. The
// claim ends with Close, or with the process, however that ends. Lock waits
// so long for another's claim to end.
func Lock(ctx context.Context, dir string, wait time.Duration) (io.Closer, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("creating the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, lockName), flock.SetPermissions(0o664))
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
	c := &claim{lock}
	claims.Store(c, nil)
	return c, nil
}

// A claim is a Lock that this process holds.
type claim struct{ lock *flock.Flock }

var claims sync.Map // of *claim

func (c *claim) Close() error {
	claims.Delete(c)
	return c.lock.Close()
}

// isClaimedHere reports whether this process holds the Lock of a folder.
func isClaimedHere(dir string) bool {
	wanted, err := os.Stat(filepath.Join(dir, lockName))
	for c := range claims.Range {
		if held, err2 := os.Stat(c.(*claim).lock.Path()); err == nil && err2 == nil && os.SameFile(wanted, held) {
			return true
		}
	}
	return false
}

//go:build unix

package store

import "golang.org/x/sys/unix"

// Free returns the bytes free on the store's disk, or -1 if that is not known.
func (s *Store) Free() int64 {
	var fs unix.Statfs_t
	if unix.Statfs(s.Dir(), &fs) != nil {
		return -1
	}
	return int64(fs.Bavail) * int64(fs.Bsize) //nolint:unconvert // the fields' types differ between systems
}

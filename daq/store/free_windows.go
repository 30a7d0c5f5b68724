package store

import "golang.org/x/sys/windows"

// Free returns the bytes free on the store's disk, or -1 if that is not known.
func (s *Store) Free() int64 {
	dir, err := windows.UTF16PtrFromString(s.Dir())
	var free uint64
	if err != nil || windows.GetDiskFreeSpaceEx(dir, &free, nil, nil) != nil {
		return -1
	}
	return int64(free)
}

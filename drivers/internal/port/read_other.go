//go:build unix && !linux

package port

import "golang.org/x/sys/unix"

// readNow reads a descriptor that does not block.
func readNow(fd int, p []byte) (int, error) { return unix.Read(fd, p) }

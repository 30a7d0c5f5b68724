package port

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// readNow reads a descriptor that does not block. It does not tell Go's scheduler
// of the call, whose monitor would wake and then poll every 20 µs for a while.
func readNow(fd int, p []byte) (int, error) {
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)))
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

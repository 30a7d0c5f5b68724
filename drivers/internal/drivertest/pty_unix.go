//go:build unix

package drivertest

import (
	"os"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Pty returns the device's end of a new pseudo-terminal, and links name to the other.
func Pty(t testing.TB, name string) *os.File {
	t.Helper()
	device, host, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer host.Close()
	// The host's end is kept open, but out of Go's poller, whose wake-ups a benchmark would count.
	kept, err := unix.FcntlInt(host.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = device.Close(), unix.Close(kept) })
	// Until it is raw, a terminal echoes and rewrites what it is sent.
	if _, err := term.MakeRaw(kept); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(host.Name(), name+".new"); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(name+".new", name); err != nil {
		t.Fatal(err)
	}
	return device
}

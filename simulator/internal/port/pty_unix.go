//go:build unix

package port

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// HasTerminals says whether this system has pseudo-terminals.
const HasTerminals = true

type terminal struct {
	link    string
	receive func([]byte)

	master *os.File
	// Holding the host's side open keeps it raw, and shows what is unread.
	slave   *os.File
	slaveFD int
	freed   time.Time
	done    chan struct{}
}

// Terminal opens a pseudo-terminal behind a symbolic link. What the host writes goes to receive, which must not block.
func Terminal(link string, receive func([]byte)) (*Line, error) {
	t := &terminal{link: link, receive: receive}
	if err := t.plug(); err != nil {
		return nil, err
	}
	return newLine(link, t), nil
}

func (t *terminal) plug() error {
	blocking, slave, err := pty.Open()
	if err != nil {
		return fmt.Errorf("opening a pseudo-terminal: %w", err)
	}
	defer blocking.Close()
	t.slave, t.slaveFD = slave, int(slave.Fd())
	if _, err := term.MakeRaw(t.slaveFD); err != nil {
		return errors.Join(fmt.Errorf("setting up %s: %w", slave.Name(), err), slave.Close())
	}
	if t.master, err = withDeadlines(blocking); err != nil {
		return errors.Join(fmt.Errorf("setting up %s: %w", slave.Name(), err), slave.Close())
	}
	if err := relink(t.link, slave.Name()); err != nil {
		return errors.Join(err, slave.Close(), t.master.Close())
	}
	t.done = make(chan struct{})
	go func() {
		defer close(t.done)
		relay(t.master, t.receive)
	}()
	return nil
}

// withDeadlines copies a file in non-blocking mode, where deadlines and Close interrupt it.
func withDeadlines(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := syscall.SetNonblock(fd, true); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return os.NewFile(uintptr(fd), f.Name()), nil
}

// relink replaces only a link to a pseudo-terminal, such as a killed simulator leaves.
func relink(link, target string) error {
	if old, err := os.Readlink(link); err == nil && (strings.HasPrefix(old, "/dev/pts/") || strings.HasPrefix(old, "/dev/ttys")) {
		if err := os.Remove(link); err != nil {
			return err
		}
	}
	err := os.Symlink(target, link)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is not a simulated port; choose another path", link)
	}
	if err != nil {
		return fmt.Errorf("cannot make the port %s: %w", link, errors.Unwrap(err))
	}
	return nil
}

func (t *terminal) write(b []byte, wait time.Duration) int { return writeWithin(t.master, b, wait) }

func (t *terminal) unread() bool {
	// A real port is free again when its user is killed. This one, held open here, would stay exclusive.
	if time.Since(t.freed) > 250*time.Millisecond {
		t.freed = time.Now()
		_ = unix.IoctlSetInt(t.slaveFD, unix.TIOCNXCL, 0) // at worst the port stays busy
	}
	return readable(t.slaveFD)
}

// readable asks by poll, which unlike a count of bytes sees those still on their way through the kernel.
func readable(fd int) bool {
	fds := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	if _, err := unix.Poll(fds, 0); err != nil {
		return true
	}
	if fds[0].Revents&unix.POLLNVAL == 0 || fd >= unix.FD_SETSIZE {
		return fds[0].Revents&unix.POLLIN != 0
	}
	var set unix.FdSet // macOS cannot poll a terminal
	set.Set(fd)
	n, err := unix.Select(fd+1, &set, nil, nil, &unix.Timeval{})
	return err != nil || n > 0
}

// unplug ignores errors: a pulled cable has nothing left to save.
func (t *terminal) unplug() {
	if target, err := os.Readlink(t.link); err == nil && target == t.slave.Name() {
		_ = os.Remove(t.link)
	}
	_ = t.master.Close()
	_ = t.slave.Close()
	<-t.done
}

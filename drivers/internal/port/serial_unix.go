//go:build unix

package port

import (
	"errors"
	"fmt"
	"io"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A serialConn lets the serial library set up the line, and moves bytes through
// a second descriptor. The library's Read panics on a descriptor above 1023, its
// Write can block for ever, and it gives no descriptor to lock. The second one
// stays out of Go's poller, which would wake for every byte, read or not.
type serialConn struct {
	line serial.Port
	fd   int
	name string

	marks *parityMarks // nil where the line has no parity
}

func openSerial(name string, s Settings) (Conn, error) {
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, unix.EBUSY):
		return nil, errBusy
	case errors.Is(err, unix.EISDIR):
		return nil, errNotSerial
	case err != nil:
		return nil, err
	}
	c := &serialConn{fd: fd, name: name}
	if err := c.claim(s); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *serialConn) claim(s Settings) (err error) {
	if !term.IsTerminal(c.fd) {
		return errNotSerial
	}
	// The library's TIOCEXCL does not stop root. The lock comes first, so that
	// a refused open leaves the owner's settings and input alone.
	if errors.Is(unix.Flock(c.fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return errBusy
	}
	line, err := serial.Open(c.name, s.mode())
	if err != nil {
		return err
	}
	c.line = line
	// On a pseudo-terminal TIOCEXCL outlives a killed process, and would shut out the next.
	if path, _ := filepath.EvalSymlinks(c.name); strings.HasPrefix(path, "/dev/pts/") || strings.HasPrefix(path, "/dev/ttys") {
		if err := unix.IoctlSetInt(c.fd, unix.TIOCNXCL, 0); err != nil {
			return err
		}
	}
	return c.prepare(s)
}

// prepare does what the library leaves out. By itself, a terminal hands over a
// byte with the wrong parity as NUL, which is data in a binary frame.
func (c *serialConn) prepare(s Settings) error {
	t, err := unix.IoctlGetTermios(c.fd, getTermios)
	if err != nil {
		return err
	}
	before := t.Iflag
	t.Iflag &^= unix.PARMRK
	if c.marks = nil; s.Framing[1] != 'N' {
		t.Iflag = t.Iflag&^(unix.IGNPAR|unix.ISTRIP) | unix.INPCK | unix.PARMRK
		c.marks = &parityMarks{}
	}
	if t.Iflag != before {
		err = unix.IoctlSetTermios(c.fd, setTermios, t)
	}
	return errors.Join(err, s.setControlLines(c.line), c.line.ResetInputBuffer())
}

func (c *serialConn) SetDTR(on bool) error { return unlessLacking(c.line.SetDTR(on)) }

func (c *serialConn) Read(p []byte, wait time.Duration) (int, error) {
	var deadline time.Time
	for {
		n, err := readNow(c.fd, p)
		switch {
		case n > 0 && c.marks != nil:
			return c.marks.remove(p[:n]), nil
		case n > 0:
			return n, nil
		case err == nil:
			return 0, io.EOF
		case !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR):
			return 0, err
		case deadline.IsZero():
			deadline = time.Now().Add(wait)
		}
		left := time.Until(deadline)
		if left <= 0 {
			return 0, nil
		}
		fds := []unix.PollFd{{Fd: int32(c.fd), Events: unix.POLLIN}}
		if _, err := unix.Poll(fds, int(left/time.Millisecond)+1); err != nil && !errors.Is(err, unix.EINTR) {
			return 0, err
		}
		if fds[0].Revents != 0 && fds[0].Revents&unix.POLLIN == 0 {
			time.Sleep(2 * time.Millisecond) // macOS cannot poll a device, and says so at once
		}
	}
}

func (c *serialConn) Write(p []byte) error {
	n, err := unix.Write(c.fd, p)
	if errors.Is(err, unix.EAGAIN) || err == nil && n < len(p) {
		// Nobody takes our commands, but readings may be coming all the same.
		return c.line.ResetOutputBuffer()
	}
	return err
}

func (c *serialConn) Configure(s Settings) error {
	if err := c.line.SetMode(s.mode()); err != nil {
		return err
	}
	return c.prepare(s)
}

func (c *serialConn) Moved() bool {
	var open, named unix.Stat_t
	return unix.Fstat(c.fd, &open) != nil || unix.Stat(c.name, &named) != nil || open.Rdev != named.Rdev
}

func (c *serialConn) Close() error {
	var err error
	if c.line != nil {
		err = c.line.Close()
	}
	return errors.Join(err, unix.Close(c.fd))
}

func permissionRemedy(name string) string {
	group := "dialout"
	if stat := new(unix.Stat_t); unix.Stat(name, stat) == nil && stat.Gid != 0 {
		if g, err := user.LookupGroupId(strconv.Itoa(int(stat.Gid))); err == nil {
			group = g.Name
		}
	}
	return fmt.Sprintf(`join the port's group ("sudo usermod -aG %s $USER"), then log in again`, group)
}

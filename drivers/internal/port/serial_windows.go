package port

import (
	"errors"
	"time"

	"go.bug.st/serial"
)

// A serialConn needs no lock of its own: Windows gives a port to one handle.
type serialConn struct {
	serial.Port
	wait time.Duration
}

func openSerial(name string, s Settings) (Conn, error) {
	line, err := serial.Open(name, s.mode())
	if err != nil {
		return nil, err
	}
	if err := errors.Join(s.setControlLines(line), line.ResetInputBuffer()); err != nil {
		return nil, errors.Join(err, line.Close())
	}
	return &serialConn{Port: line}, nil
}

func (c *serialConn) Read(p []byte, wait time.Duration) (int, error) {
	if wait = max(wait.Round(time.Millisecond), time.Millisecond); wait != c.wait {
		if err := c.SetReadTimeout(wait); err != nil {
			return 0, err
		}
		c.wait = wait
	}
	return c.Port.Read(p)
}

func (c *serialConn) Write(p []byte) error {
	// The library's Write has no timeout. Purging the output ends one that is stuck.
	stuck := time.AfterFunc(time.Second, func() { _ = c.ResetOutputBuffer() })
	defer stuck.Stop()
	_, err := c.Port.Write(p)
	return err
}

func (c *serialConn) Configure(s Settings) error {
	if err := c.SetMode(s.mode()); err != nil {
		return err
	}
	return errors.Join(s.setControlLines(c.Port), c.ResetInputBuffer())
}

func (*serialConn) Moved() bool { return false }

func permissionRemedy(string) string { return "close the program that has the port open" }

// Package port opens serial ports and serial device servers. One goroutine
// reads, writes and closes a port, and no call on it waits without limit.
package port

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"strings"
	"syscall"
	"time"

	"go.bug.st/serial"

	"rigd/drivers/internal/wire"
)

// Settings are those of a serial line. A device server keeps its own.
type Settings struct {
	Baud    int
	Framing string // as in "8N1"
	// DTROff and RTSOff switch off those lines, which opening a port switches on.
	DTROff, RTSOff bool
}

func (s Settings) setControlLines(line serial.Port) error {
	var err error
	if s.DTROff {
		err = unlessLacking(line.SetDTR(false))
	}
	if s.RTSOff && err == nil {
		err = unlessLacking(line.SetRTS(false))
	}
	return err
}

// unlessLacking drops the error of a port that has no control lines, such as a pseudo-terminal.
func unlessLacking(err error) error {
	if errors.Is(err, syscall.ENOTTY) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// Character returns the time that one byte takes on the line.
func (s Settings) Character() time.Duration {
	const mostBits = 11
	return mostBits * time.Second / time.Duration(s.Baud)
}

func (s Settings) mode() *serial.Mode {
	// InitialStatusBits stays unset: with it, a pseudo-terminal does not open.
	return &serial.Mode{
		BaudRate: s.Baud,
		DataBits: int(s.Framing[0] - '0'),
		Parity:   map[byte]serial.Parity{'N': serial.NoParity, 'E': serial.EvenParity, 'O': serial.OddParity}[s.Framing[1]],
		StopBits: map[byte]serial.StopBits{'1': serial.OneStopBit, '2': serial.TwoStopBits}[s.Framing[2]],
	}
}

// A Conn is an open port. After any error it is good only for closing.
type Conn interface {
	wire.Port
	// Configure changes the settings, and throws away what came before.
	Configure(Settings) error
	// SetDTR switches that line on or off, where the port has it.
	SetDTR(on bool) error
	// Moved reports whether the port's name now leads to another device or none.
	Moved() bool
	Close() error
}

// IsServer reports whether a port's name is that of a serial device server.
func IsServer(name string) bool { return strings.HasPrefix(name, "tcp://") }

// Open opens a port for this process alone, with its old input thrown away.
func Open(ctx context.Context, name string, s Settings) (Conn, error) {
	c, err := open(ctx, name, s)
	if err != nil {
		return nil, err
	}
	return &sevenBits{Conn: c, framing: s.Framing}, nil
}

func open(ctx context.Context, name string, s Settings) (Conn, error) {
	if IsServer(name) {
		return dial(ctx, strings.TrimPrefix(name, "tcp://"))
	}
	c, err := openSerial(name, s)
	// A PortError does not unwrap to its cause.
	if e, ok := errors.AsType[*serial.PortError](err); ok {
		switch e.Code() {
		case serial.PortBusy:
			err = errBusy
		case serial.PermissionDenied:
			err = fs.ErrPermission
		case serial.PortNotFound:
			err = fs.ErrNotExist
		}
	}
	return c, err
}

var (
	errBusy      = errors.New("busy")
	errNotSerial = errors.New("not a serial port")
)

// Explain puts an error of Open into words, and says what to do about it.
func Explain(name string, err error) (problem, remedy string) {
	switch {
	case IsServer(name):
		return fmt.Sprintf("cannot connect to %s: %v", name, err),
			"check the device server's address and power, and that no other program is connected to it"
	case errors.Is(err, fs.ErrNotExist):
		return name + " does not exist", `plug the instrument in; "rigd ports" lists the ports, with names that survive replugging`
	case errors.Is(err, fs.ErrPermission):
		return "permission to open " + name + " is denied", permissionRemedy(name)
	case errors.Is(err, errBusy) && runtime.GOOS == "linux":
		return name + " is busy", `close the program that has it open (a serial monitor, or another rigd); ` +
			`if that is ModemManager, "rigd ports --udev" prints a rule that keeps it away`
	case errors.Is(err, errBusy):
		return name + " is busy", "close the program that has it open (a serial monitor, or another rigd)"
	case errors.Is(err, errNotSerial):
		return name + " is not a serial port", `"rigd ports" lists the ports`
	}
	return fmt.Sprintf("cannot open %s: %v", name, err), "check that the adapter supports this baud rate and framing"
}

//go:build !linux && !windows

package probe

import (
	"strings"

	"go.bug.st/serial"
)

// List returns the computer's serial ports. Their USB identity is not to be had
// without cgo, but macOS puts the serial number or the socket into the name.
func List() ([]SerialPort, error) {
	names, err := serial.GetPortsList()
	ports := []SerialPort{}
	for _, name := range names {
		if !strings.HasPrefix(name, "/dev/tty.") { // the twin of /dev/cu.*, for calls that come in
			ports = append(ports, SerialPort{Device: name, Name: name})
		}
	}
	return ports, err
}

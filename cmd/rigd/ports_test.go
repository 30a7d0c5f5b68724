package main

import (
	"strings"
	"testing"

	"rigd/drivers/probe"
)

func TestPortsOutput(t *testing.T) {
	plugged := []probe.SerialPort{
		{Device: "/dev/ttyS0", Name: "/dev/ttyS0"},
		{
			Device: "/dev/ttyUSB0", Name: "/dev/serial/by-id/usb-FTDI", Notes: []string{"it is slow"},
			USB: &probe.USB{VendorID: "0403", ProductID: "6001", Manufacturer: "FTDI", Product: "FT232R\x1b[2J", Serial: "A50285BI"},
		},
	}
	for _, c := range []struct {
		ports []probe.SerialPort
		json  bool
		args  []string
		want  []string
	}{
		{ports: plugged, want: []string{"/dev/serial/by-id/usb-FTDI  /dev/ttyUSB0  0403:6001", `FT232R\x1b[2J`, "A50285BI", "/dev/ttyUSB0: it is slow"}},
		{ports: plugged, json: true, want: []string{`"name": "/dev/serial/by-id/usb-FTDI"`, `"vendor_id": "0403"`}},
		{ports: plugged, args: []string{"--udev"}, want: []string{`ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6001", ENV{ID_MM_DEVICE_IGNORE}="1"`}},
		{want: []string{"No serial port was found"}},
	} {
		var out strings.Builder
		a := &app{stdout: &out, json: c.json}
		cmd := a.portsCommand(func() ([]probe.SerialPort, error) { return c.ports, nil })
		cmd.SetArgs(append([]string{}, c.args...))
		if err := cmd.Execute(); err != nil {
			t.Fatal(err)
		}
		for _, want := range c.want {
			if !strings.Contains(out.String(), want) {
				t.Errorf("%q is not in\n%s", want, &out)
			}
		}
	}
}

package probe

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestListSysfs(t *testing.T) {
	root := t.TempDir()
	if ports, err := listSysfs(root); err != nil || ports == nil || len(ports) > 0 {
		t.Fatalf("with no sysfs: %v, %v", ports, err)
	}
	for path, content := range map[string]string{
		"sys/class/tty/tty1/dev":       "4:1",
		"sys/class/tty/ttyS0/type":     "4",
		"sys/class/tty/ttyS0/device":   "-> ../../../devices/pnp0",
		"sys/class/tty/ttyS1/type":     "0",
		"sys/class/tty/ttyS1/device":   "-> ../../../devices/pnp0",
		"sys/devices/pnp0/id":          "PNP0501",
		"sys/class/tty/ttyUSB0/device": "-> ../../../devices/usb1/1-1/if0/ttyUSB0",
		"sys/class/tty/ttyACM0/device": "-> ../../../devices/usb1/1-2/if0",

		"sys/devices/usb1/1-1/if0/ttyUSB0/latency_timer": "16",
		"sys/devices/usb1/1-1/idVendor":                  "0403",
		"sys/devices/usb1/1-1/idProduct":                 "6001",
		"sys/devices/usb1/1-1/manufacturer":              "FTDI",
		"sys/devices/usb1/1-1/product":                   "FT232R",
		"sys/devices/usb1/1-1/serial":                    "A50285BI",
		"sys/devices/usb1/1-2/if0/bInterfaceNumber":      "00",
		"sys/devices/usb1/1-2/idVendor":                  "1a86",
		"sys/devices/usb1/1-2/idProduct":                 "55d4",

		"dev/serial/by-id/usb-FTDI_A50285BI": "-> ../../ttyUSB0",
		"dev/serial/by-path/usb-0.1":         "-> ../../ttyUSB0",
		"dev/serial/by-id/usb-1a86":          "-> ../../ttyACM0",
		"dev/serial/by-path/usb-0.2":         "-> ../../ttyACM0",
	} {
		path = filepath.Join(root, path)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if target, isLink := strings.CutPrefix(content, "-> "); err == nil && isLink {
			err = os.Symlink(target, path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(content+"\n"), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	ports, err := listSysfs(root)
	if err != nil || len(ports) != 3 {
		t.Fatalf("got %+v, %v", ports, err)
	}
	for i, c := range []struct {
		want SerialPort
		note string
	}{
		{SerialPort{Device: "/dev/ttyACM0", Name: "/dev/serial/by-path/usb-0.2", USB: &USB{VendorID: "1a86", ProductID: "55d4"}}, "same USB socket"},
		{SerialPort{Device: "/dev/ttyS0", Name: "/dev/ttyS0"}, ""},
		{SerialPort{Device: "/dev/ttyUSB0", Name: "/dev/serial/by-id/usb-FTDI_A50285BI", USB: &USB{"0403", "6001", "FTDI", "FT232R", "A50285BI"}}, "16 ms"},
	} {
		if c.want.Notes = ports[i].Notes; !reflect.DeepEqual(ports[i], c.want) || !strings.Contains(strings.Join(c.want.Notes, ""), c.note) {
			t.Errorf("got %+v, want %+v with a note of %q", ports[i], c.want, c.note)
		}
	}
}

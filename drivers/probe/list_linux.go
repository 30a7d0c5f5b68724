package probe

import (
	"os"
	"path/filepath"
	"strings"
)

// List returns the computer's serial ports, without opening any.
func List() ([]SerialPort, error) { return listSysfs("/") }

// listSysfs finds Linux's ports below root. The serial library would open each
// to test it, which can hang, and restarts an Arduino.
func listSysfs(root string) ([]SerialPort, error) {
	class := filepath.Join(root, "sys", "class", "tty")
	entries, err := os.ReadDir(class)
	if err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	byID, byPath := links(root, "by-id"), links(root, "by-path")
	ports := []SerialPort{}
	for _, e := range entries {
		tty := filepath.Join(class, e.Name())
		hardware, err := filepath.EvalSymlinks(filepath.Join(tty, "device"))
		if err != nil || attribute(tty, "type") == "0" {
			continue // a console, or a slot with no UART in it
		}
		p := SerialPort{Device: "/dev/" + e.Name(), Name: "/dev/" + e.Name(), USB: usbAbove(hardware)}
		switch id, path := byID[e.Name()], byPath[e.Name()]; {
		case p.USB == nil:
		case id != "" && (p.USB.Serial != "" || path == ""):
			p.Name = id
		case path != "":
			p.Name = path
			p.Notes = append(p.Notes, "it has no serial number, so its name holds only while it stays in the same USB socket")
		default:
			p.Notes = append(p.Notes, "this system makes no lasting names, so its number may change when it is plugged in again")
		}
		if ms := attribute(hardware, "latency_timer"); ms != "" && ms != "1" {
			p.Notes = append(p.Notes, "it holds bytes back for up to "+ms+` ms, which slows polling; "rigd ports --udev" sets that to 1`)
		}
		ports = append(ports, p)
	}
	return ports, nil
}

func attribute(folder, name string) string {
	text, _ := os.ReadFile(filepath.Join(folder, name)) // most are optional
	return strings.TrimSpace(string(text))
}

// usbAbove finds the USB device to which a port belongs: the port's own folder is
// that of an interface, or one below it.
func usbAbove(folder string) *USB {
	for range 3 {
		if vendor := attribute(folder, "idVendor"); vendor != "" {
			return &USB{
				VendorID: vendor, ProductID: attribute(folder, "idProduct"), Serial: attribute(folder, "serial"),
				Manufacturer: attribute(folder, "manufacturer"), Product: attribute(folder, "product"),
			}
		}
		folder = filepath.Dir(folder)
	}
	return nil
}

// links returns the names that udev has made, by the node that they lead to.
func links(root, kind string) map[string]string {
	out := map[string]string{}
	folder := filepath.Join(root, "dev", "serial", kind)
	entries, _ := os.ReadDir(folder) // absent while nothing is plugged in
	for _, e := range entries {
		if target, err := os.Readlink(filepath.Join(folder, e.Name())); err == nil {
			out[filepath.Base(target)] = "/dev/serial/" + kind + "/" + e.Name()
		}
	}
	return out
}

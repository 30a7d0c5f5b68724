package config

import (
	"net"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	comPort     = regexp.MustCompile(`(?i)^(?:\\\\\.\\)?(COM\d+)$`)
	hostAndPort = regexp.MustCompile(`^[\w.-]{2,}:\d+$`)
	lineFraming = regexp.MustCompile(`^[78][NEO][12]$`)
)

func readPort(t *table) string {
	if !t.require("port", `"/dev/ttyUSB0"`) {
		return ""
	}
	port, _ := t.values["port"].(string)
	scheme, address, isURL := strings.Cut(port, "://")
	switch {
	case isURL:
		if host, number, err := net.SplitHostPort(address); scheme != "tcp" || err != nil || host == "" || !isPort(number) {
			t.fail("port", `"port" is %q; write a serial device server as in "tcp://192.0.2.10:4001"`, port)
		}
		return port
	case hostAndPort.MatchString(port):
		t.fail("port", `"port" is %q; write a serial device server as "tcp://%s"`, port, port)
		return port
	case comPort.MatchString(port), strings.HasPrefix(port, "/"), strings.HasPrefix(port, `\\`):
		return port
	}
	return t.file("port", "")
}

func isServer(port string) bool { return strings.HasPrefix(port, "tcp://") }

func readControlLines(t *table, in *Instrument) {
	if in.PulseDTR = t.values["dtr"] == "pulse"; !in.PulseDTR {
		in.DTROff = !typed(t, "dtr", true, `true, false or "pulse"`)
	} else if t.has("dtr") && in.Driver != "text" && in.Driver != "scale" {
		t.fail("dtr", `only the text and scale drivers can ask for a reading with dtr = "pulse"`)
	}
	in.RTSOff = !t.boolean("rts", true)
	if isServer(in.Port) && (in.DTROff || in.RTSOff || in.PulseDTR) {
		t.fail("port", `a device server keeps its own DTR and RTS; set them there, and leave "dtr" and "rts" out`)
	}
}

func readFraming(t *table, fallback string) string {
	framing := strings.ToUpper(t.text("framing", fallback))
	if !lineFraming.MatchString(framing) {
		t.fail("framing", `"framing" is %q; give data bits (7 or 8), parity (N, E or O) and stop bits (1 or 2), as in "8N1"`, framing)
		return fallback
	}
	return framing
}

// device gives the same text for two names of one port, as far as can be told now.
func device(port string) string {
	if m := comPort.FindStringSubmatch(port); m != nil {
		return strings.ToUpper(m[1])
	}
	if target, err := filepath.EvalSymlinks(port); err == nil {
		return target
	}
	return filepath.Clean(port)
}

// checkSharing refuses a port that an earlier instrument has, unless both are
// devices of one RS-485 bus. Two readers would each get half of the bytes.
func checkSharing(t *table, in Instrument, earlier []Instrument) {
	if in.Port == "" {
		return
	}
	mine := device(in.Port)
	for _, other := range earlier {
		if other.Port == "" || device(other.Port) != mine {
			continue
		}
		switch {
		case in.Bus == nil || other.Bus == nil:
			t.fail("port", "%s has this port already; only modbus and keller devices can share one", other.Name)
		case in.Port != other.Port:
			t.fail("port", "%s is on the same bus and calls it %q; write the same name for both", other.Name, other.Port)
		case in.Baud != other.Baud || in.Framing != other.Framing || in.Bus.Echo != other.Bus.Echo:
			t.fail("port", `%s is on the same bus, so "baud", "framing" and "echo" must be the same for both`, other.Name)
		case in.DTROff != other.DTROff || in.RTSOff != other.RTSOff:
			t.fail("port", `%s is on the same bus, so "dtr" and "rts" must be the same for both`, other.Name)
		case in.Bus.Address == other.Bus.Address:
			t.fail("address", "%s has address %d on this bus already; give each device its own", other.Name, in.Bus.Address)
		case in.Bus.Address == kellerAnyAddress || other.Bus.Address == kellerAnyAddress:
			t.fail("address", "every Keller device answers to address %d, so it cannot share a bus with %s", kellerAnyAddress, other.Name)
		default:
			continue
		}
		return
	}
}

package device

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
)

var px409Steps = []float64{5, 10, 20, 40, 80, 160, 320, 640, 1000}

func px409Rates(variants) rates { return rates{usual: 80, steps: px409Steps} }

const px409Sync, px409Type = 0xAA, 0x3B

// px409 is an Omega PX409-USBH gauge transducer in psi. It has no known mark for an overload.
type px409 struct {
	spec
	console
	settings map[string]int
}

func newPX409(s spec) Device {
	return &px409{spec: s, settings: map[string]int{"RATE": 6, "AVG": 0, "IFILTER": 0, "MFILTER": 0}}
}

func (d *px409) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\r") {
		switch {
		case command == "PS":
			d.streaming = 0
		case d.streaming > 0 || command == "":
		case command == "PC":
			d.streaming = px409Steps[d.settings["RATE"]] / float64(max(d.settings["AVG"], 1))
		case command == "B":
			d.Stream(b)
		case command == "P":
			say(b, "%.3f PSI G\r\n>", b.Measure().Values[0]/psi)
		case command == "ENQ":
			say(b, "USBPX2\r\n1.00.00.000\r\n0.000 to %.3f PSI G\r\n>", d.capacity()/psi)
		case command == "SNR":
			say(b, "SERIAL NUMBER = 000000\r\n>")
		default:
			d.set(b, command)
		}
	}
}

func (d *px409) set(b Bench, command string) {
	name, argument, given := strings.Cut(command, " ")
	n, known := d.settings[name]
	if given {
		var err error
		n, err = strconv.Atoi(argument)
		known = known && err == nil && n >= 0 && n <= 255
	}
	if !known || name == "RATE" && n >= len(px409Steps) || name == "AVG" && !slices.Contains([]int{0, 1, 2, 4, 8, 16}, n) {
		say(b, "unsupported\r\n>")
		return
	}
	d.settings[name] = n
	say(b, "%s = %d\r\n>", name, n)
}

func (d *px409) Stream(b Bench) {
	frame := []byte{px409Sync, px409Type}
	for _, c := range binary.LittleEndian.AppendUint32(nil, math.Float32bits(float32(b.Measure().Values[0]/psi))) {
		if frame = append(frame, c); c == px409Sync {
			frame = append(frame, c)
		}
	}
	b.Send(frame)
}

func (d *px409) Manual() Manual {
	return single(Source{Field: "pressure"}, `driver = "px409"`, d.rateKey())
}

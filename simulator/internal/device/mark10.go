package device

import (
	"slices"
	"strconv"
	"strings"
)

var mark10Steps = []float64{2, 5, 10, 25, 50, 125, 250}

func mark10Rates(vs variants) rates {
	if vs.has("stream") {
		return rates{usual: 50, steps: mark10Steps}
	}
	return rates{usual: 50, most: 1000}
}

var mark10Units = map[string]struct {
	name string
	size float64
}{"LB": {"lbF", poundForce}, "KG": {"kgF", kilogramForce}, "N": {"N", 1}, "KN": {"kN", 1000}}

// mark10 is a Mark-10 gauge that speaks GCL2. It is pulled, and so reads negative.
// No manual shows an overload on the wire; this one sends the word on its display.
type mark10 struct {
	spec
	console
	unit                    string
	bare, flipped, unsigned bool
	// The peaks are those of the readings taken, with tension positive.
	tension, compression float64
}

func newMark10(s spec) Device {
	d := &mark10{spec: s, unit: "LB", bare: s.has("bare")}
	if s.has("newtons") {
		d.unit = "N"
	}
	return d
}

func (d *mark10) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\r") {
		switch command {
		case "", "AOFF0", "CUR":
		case "?", "?C":
			d.Stream(b)
		case "?PT":
			d.show(b, d.tension)
		case "?PC":
			d.show(b, d.compression)
		case "Z":
			d.zero, d.tension, d.compression = b.Peek(), 0, 0
		case "CLR":
			d.tension, d.compression = 0, 0
		case "LB", "KG", "N", "KN":
			d.unit = command
		case "FULL", "NUM":
			d.bare = command == "NUM"
		case "IPOL0", "IPOL1":
			d.flipped = command == "IPOL1"
		case "OPOL0", "OPOL1":
			d.unsigned = command == "OPOL1"
		case "RN", "RM", "RV", "RS":
			say(b, "%s\r\n", map[string]string{"RN": "Series 5", "RM": "SIMULATED", "RV": "1.00", "RS": "0000000"}[command])
		case "LIST":
			say(b, "V1.00;%s;CUR;AOUT%02.0f;AOFF0\r\n", d.unit, d.streaming)
		default:
			d.setOutput(b, command)
		}
	}
}

func (d *mark10) setOutput(b Bench, command string) {
	digits, known := strings.CutPrefix(command, "AOUT")
	switch n, err := strconv.Atoi(digits); {
	case !known:
		say(b, "*10\r\n")
	case err == nil && n > 250:
		say(b, "*22\r\n")
	case err == nil && n == 1:
		d.streaming = 50
	case err == nil && (n == 0 || slices.Contains(mark10Steps, float64(n))):
		d.streaming = float64(n)
	default:
		say(b, "*12\r\n")
	}
}

func (d *mark10) Stream(b Bench) {
	pull, overload := d.weigh(b)
	if overload {
		say(b, "OVER\r\n")
		return
	}
	d.tension, d.compression = max(d.tension, pull), min(d.compression, pull)
	d.show(b, pull)
}

func (d *mark10) show(b Bench, pull float64) {
	unit := mark10Units[d.unit]
	v, places := -pull/unit.size, decimals(d.capacity()/unit.size)
	if d.flipped {
		v = -v
	}
	if d.unsigned {
		v = max(v, -v)
	}
	if d.bare {
		say(b, "%.*f\r\n", places, shown(v, places))
	} else {
		say(b, "%.*f %s\r\n", places, shown(v, places), unit.name)
	}
}

func (d *mark10) Manual() Manual {
	keys := []string{`driver = "mark10"`, d.rateKey()}
	if d.has("stream") {
		keys = append(keys, `mode = "stream"`)
	}
	if d.bare {
		keys = append(keys, "unit = "+strconv.Quote(map[string]string{"LB": "lbf", "N": "N"}[d.unit]))
	}
	return single(Source{Field: "force", Scale: -1}, keys...)
}

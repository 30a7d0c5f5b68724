package device

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

var hbmFormats = variants{"cof9", "cof1", "cof3", "cof11", "cof0", "cof2", "cof4", "cof6", "cof8", "cof12"}

// hbmFormat is the format that the lab file will ask for. The odd ones are text.
func hbmFormat(vs variants) int {
	n, _ := strconv.Atoi(strings.TrimPrefix(vs.pick(hbmFormats...), "cof")) // every variant has a number
	return n
}

func hbmRates(vs variants) rates {
	if hbmFormat(vs)%2 == 0 {
		return rates{usual: 50, most: 100}
	}
	return rates{usual: 100, steps: []float64{100, 50, 25, 12.5, 6.25, 3.125, 1.5625, 0.78125}}
}

// hbmRated is what the rated load reads in a format.
func hbmRated(format int) float64 {
	switch {
	case format%2 == 1:
		return 1_000_000
	case format%4 == 2:
		return 20_000
	}
	return 5_120_000
}

const (
	hbmAddress = 31
	// Bits of the status byte.
	hbmOverflow, hbmStandstill = 0b111, 0b1000
	// Added to a format's number, this drops the line end.
	hbmUnterminated = 32
	// The only setting of TEX that is simulated: commas between fields, and CR LF after each value.
	hbmLineEnds = 172
)

// hbm is an AD104 transducer electronics.
type hbm struct {
	spec
	console
	motion
	format, slowdown int
	remaining        int // values still to send; 0 or less while there is no limit
}

func newHBM(s spec) Device { return &hbm{spec: s, format: 9} }

func (d *hbm) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, ";\n") {
		command = strings.ToUpper(strings.ReplaceAll(command, " ", ""))
		switch {
		case command == "STP":
			d.streaming = 0
		case command == "RES":
			*d = hbm{spec: d.spec, format: 9, console: console{typed: d.typed}}
		case command == "" || d.streaming > 0 || len(command) == 3 && command[0] == 'S' && command[1] <= '9':
			// Nothing else is heard while it streams, and selecting a device gets no answer.
		case command == "MSV?":
			d.Stream(b)
		default:
			if reply := d.set(b, command); reply != "" {
				say(b, "%s\r\n", reply)
			}
		}
	}
}

// set carries out a command that is a name with a number or a question mark, and returns its answer.
func (d *hbm) set(b Bench, command string) string {
	name := strings.TrimRight(command, "0123456789")
	switch n, err := strconv.Atoi(command[len(name):]); {
	case command == "COF?":
		return fmt.Sprintf("%03d", d.format)
	case command == "ICR?":
		return strconv.Itoa(d.slowdown)
	case command == "NOV?":
		return "0000000"
	case command == "ADR?":
		return strconv.Itoa(hbmAddress)
	case command == "IDN?":
		return `HBM,"SIMULATED","0000000",P00`
	case command == "TAR":
		d.zero = b.Peek()
	case err != nil:
		return "?"
	case name == "MSV?" && n <= 65535:
		d.streaming, d.remaining = 100/math.Exp2(float64(d.slowdown)), n
		return ""
	case name == "COF" && hbmFormats.has("cof"+strconv.Itoa(n&^hbmUnterminated)):
		d.format = n
	case name == "TEX" && n == hbmLineEnds:
	case name == "ICR" && n <= 7:
		d.slowdown = n
	default:
		return "?"
	}
	return "0"
}

func (d *hbm) Stream(b Bench) {
	force, overload := d.weigh(b)
	status := 0
	if overload {
		force, status = math.Copysign(2*d.capacity(), force), hbmOverflow
	} else if d.stable(force, d.capacity()) {
		status = hbmStandstill
	}
	format := d.format &^ hbmUnterminated
	frame := encodeHBM(format, force/d.capacity()*hbmRated(format), status)
	if d.remaining--; d.remaining == 0 {
		d.streaming = 0
	}
	// Of a run of binary values, only the last is terminated.
	if d.format&hbmUnterminated == 0 && (format%2 == 1 || d.streaming == 0) {
		frame = append(frame, "\r\n"...)
	}
	b.Send(frame)
}

func encodeHBM(format int, value float64, status int) []byte {
	var frame []byte
	switch format {
	case 1, 3, 9, 11:
		frame = fmt.Appendf(nil, "%+08d", counts(value, -1_599_999, 1_599_999))
		if format == 1 || format == 9 {
			frame = fmt.Appendf(frame, ",%02d", hbmAddress)
		}
		if format >= 9 {
			frame = fmt.Appendf(frame, ",%03d", status)
		}
		return frame
	case 2, 6:
		n := counts(value, math.MinInt16, math.MaxInt16)
		frame = []byte{byte(n >> 8), byte(n)}
	default:
		n := counts(value, -1<<23, 1<<23-1)
		frame = []byte{byte(n >> 16), byte(n >> 8), byte(n), byte(status * (format / 8))}
	}
	if format&4 != 0 {
		slices.Reverse(frame)
	}
	return frame
}

func (d *hbm) Manual() Manual {
	format := hbmFormat(d.variants)
	return single(Source{Field: "force", Unit: "N", Scale: d.capacity() / hbmRated(format)},
		`driver = "hbm"`, "baud = 38400", fmt.Sprintf("format = %d", format), d.rateKey())
}

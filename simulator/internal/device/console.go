package device

import (
	"fmt"
	"math"
	"strings"
)

// Newtons in a pound and in a kilogram of force, and kilopascals in a psi.
const (
	poundForce    = 4.4482216152605
	kilogramForce = 9.80665
	psi           = 6.894757293168
)

// longestCommand is the size of a device's input buffer.
const longestCommand = 256

// A console is what devices with text commands have in common.
type console struct {
	typed []byte
	// streaming is the rate at which readings go out unasked.
	streaming float64
	// zero is what the device takes off its readings.
	zero float64
}

func (c *console) Boot(Bench)    {}
func (c *console) Rate() float64 { return c.streaming }

// commands returns those that the input completes, without line ends. Each ends in one of the terminators.
func (c *console) commands(in []byte, terminators string) []string {
	var out []string
	for _, b := range in {
		if strings.IndexByte(terminators, b) >= 0 {
			out = append(out, strings.Trim(string(c.typed), "\r\n "))
			c.typed = c.typed[:0]
		} else if len(c.typed) < longestCommand {
			c.typed = append(c.typed, b)
		}
	}
	return out
}

// weigh returns a reading of the first channel, less the zero, and whether it is out of range.
func (c *console) weigh(b Bench) (value float64, overload bool) {
	r := b.Measure()
	return r.Values[0] - c.zero, r.Overload
}

func say(b Bench, format string, args ...any) { b.Send(fmt.Appendf(nil, format, args...)) }

// decimals is how many a display needs to divide its capacity into 10,000 steps or more.
func decimals(capacity float64) int { return max(0, 4-int(math.Floor(math.Log10(capacity)))) }

// shown rounds a value as a display does, which has no negative zero.
func shown(v float64, decimals int) float64 {
	steps := math.Pow10(decimals)
	return math.Round(v*steps)/steps + 0
}

// A motion detector calls a load stable while it changes by under 0.02% of capacity between readings.
type motion struct{ last float64 }

func (m *motion) stable(value, capacity float64) bool {
	change := math.Abs(value - m.last)
	m.last = value
	return change < capacity/5000
}

// massUnit returns the unit in which a balance of this capacity shows a force, and its size in N.
func massUnit(capacity float64) (string, float64) {
	if capacity < 10*kilogramForce {
		return "g", kilogramForce / 1000
	}
	return "kg", kilogramForce
}

// counts rounds a value to an integer within lo and hi.
func counts(v, lo, hi float64) int64 { return int64(min(max(math.Round(v), lo), hi)) }

package wire

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"rigd/analysis/units"
)

// Number reads a decimal such as "-12.5", ".0862" or "+1.2E-01", correctly
// rounded. Unlike strconv.ParseFloat it refuses words, hexadecimal and
// underscores. Blanks may follow the sign, as they do on weighing indicators.
func Number(b []byte, point byte) (v float64, ok bool) {
	negative := len(b) > 0 && b[0] == '-'
	if negative || len(b) > 0 && b[0] == '+' {
		b = bytes.TrimLeft(b[1:], " ")
	}
	var mantissa uint64
	i, pointAt := 0, -1
	for ; i < len(b); i++ {
		if d := b[i] - '0'; d <= 9 {
			mantissa = mantissa*10 + uint64(d)
		} else if b[i] == point && pointAt < 0 {
			pointAt = i
		} else {
			break
		}
	}
	digits, power := i, 0
	if pointAt >= 0 {
		digits, power = i-1, pointAt+1-i
	}
	exponent, ok := readExponent(b[i:])
	if digits == 0 || !ok {
		return 0, false
	}
	// Where mantissa and power of ten are both exact, one operation rounds once.
	switch power += exponent; {
	case digits > 19 || mantissa > 1<<53 || power < -22 || power > 22:
		v, ok = longNumber(b, pointAt)
	case power < 0:
		v = float64(mantissa) / math.Pow10(-power)
	default:
		v = float64(mantissa) * math.Pow10(power)
	}
	if negative && v != 0 {
		v = -v
	}
	return v, ok
}

func readExponent(b []byte) (n int, ok bool) {
	if len(b) == 0 {
		return 0, true
	}
	if b[0]|0x20 != 'e' || len(b) > len("e+308") {
		return 0, false
	}
	n, err := strconv.Atoi(string(b[1:]))
	return n, err == nil
}

func longNumber(b []byte, pointAt int) (float64, bool) {
	var room [32]byte
	text := append(room[:0], b...)
	if pointAt >= 0 {
		text[pointAt] = '.'
	}
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil
}

// A Converter takes readings to a standard unit from the one that a device names.
type Converter struct {
	To string

	from          string // the unit last seen, whose conversion is kept
	scale, offset float64
}

// Convert returns v in the standard unit, or the reason why it cannot.
func (c *Converter) Convert(v float64, unit []byte) (converted float64, reason string) {
	if len(unit) == 0 {
		return 0, "it names no unit"
	}
	if string(unit) != c.from {
		scale, offset, err := units.Conversion(string(unit), c.To)
		// The units package also reads "kg 1", which from a device is a damaged frame.
		if err != nil || bytes.ContainsAny(unit, " \t") {
			return 0, fmt.Sprintf("its unit %q does not convert to %s", unit, c.To)
		}
		c.from, c.scale, c.offset = string(unit), scale, offset
	}
	return float64(v*c.scale) + c.offset, ""
}

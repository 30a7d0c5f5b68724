package wire

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"rigd/analysis/units"
)

// Number reads a decimal such as "-12.5", ".0862" or "+1.2E-01", correctly
// rounded. Unlike strconv.ParseFloat it refuses words, hexadecimal and
// underscores. Blanks may follow the sign, as they do on weighing indicators.
func Number(b []byte, point byte) (v float64, ok bool) {
	v, n := LeadingNumber(b, point)
	return v, n > 0 && n == len(b)
}

// LeadingNumber reads the number that b starts with, and returns its length in
// bytes, which is 0 where there is none.
func LeadingNumber(b []byte, point byte) (v float64, n int) {
	i := 0
	negative := len(b) > 0 && b[0] == '-'
	if negative || len(b) > 0 && b[0] == '+' {
		for i++; i < len(b) && b[i] == ' '; {
			i++
		}
	}
	var mantissa uint64
	start, power := i, 0
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(b[i]-'0')
	}
	digits := i - start
	if i < len(b) && b[i] == point {
		for i++; i < len(b) && b[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(b[i]-'0')
			power--
		}
		digits -= power
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(b) && b[i]|0x20 == 'e' {
		exponent, size := readExponent(b[i:])
		power, i = power+exponent, i+size
	}
	// Where mantissa and power of ten are both exact, one operation rounds once.
	switch {
	case digits > 19 || mantissa > 1<<53 || power < -22 || power > 22:
		var ok bool
		if v, ok = longNumber(b[start:i], point); !ok {
			return 0, 0
		}
	case power < 0:
		v = float64(int64(mantissa)) / exactPowers[-power]
	default:
		v = float64(int64(mantissa)) * exactPowers[power]
	}
	if negative && v != 0 {
		v = -v
	}
	return v, i
}

var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// readExponent reads the likes of "e+308", and returns a size of 0 for an "e" that starts a word.
func readExponent(b []byte) (exponent, size int) {
	first := 1
	if len(b) > 1 && (b[1] == '+' || b[1] == '-') {
		first++
	}
	for size = first; size < min(len(b), len("e+308")) && b[size]-'0' <= 9; size++ {
		exponent = exponent*10 + int(b[size]-'0')
	}
	switch {
	case size == first:
		return 0, 0
	case b[1] == '-':
		return -exponent, size
	}
	return exponent, size
}

func longNumber(b []byte, point byte) (float64, bool) {
	var room [32]byte
	text := append(room[:0], b...)
	if at := bytes.IndexByte(text, point); at >= 0 {
		text[at] = '.'
	}
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil
}

// Uncode turns a number that is too large for any reading into what it stands for.
func Uncode(v float64) float64 {
	const scpiNaN, leastCode = 9.91e37, 1e25 // overloads are 9.9E37 in SCPI, 9999999E+19 from A&D
	switch {
	case v == scpiNaN:
		return Invalid
	case math.Abs(v) >= leastCode:
		return Overload
	}
	return v
}

// Measure returns what a word measures if it is a unit, and the standard unit of
// that. A capital letter alone is more often a status, so only N and V count.
func Measure(word string) (measure, standard string) {
	if word == "" || strings.ContainsAny(word, " \t") || len(word) == 1 && !strings.Contains("NVgtm", word) {
		return "", ""
	}
	for _, m := range [][2]string{{"force", "N"}, {"length", "mm"}, {"pressure", "kPa"}, {"voltage", "V"}, {"temperature", "°C"}} {
		if _, _, err := units.Conversion(word, m[1]); err == nil {
			return m[0], m[1]
		}
	}
	return "", ""
}

// Words remembers which words are units, since finding that out is slow.
type Words map[string]string

// Standard returns the standard unit of what a word measures, or "".
func (w Words) Standard(word string) string {
	const most = 256 // noise makes new words without end
	standard, known := w[word]
	if !known {
		if _, standard = Measure(word); len(w) >= most {
			clear(w)
		}
		w[word] = standard
	}
	return standard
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

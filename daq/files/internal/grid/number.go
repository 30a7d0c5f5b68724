package grid

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A Mark is a decimal mark. The other mark, a space or an apostrophe may part thousands.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func markNamed(name string) (Mark, error) {
	switch strings.ToLower(name) {
	case "":
		return 0, nil
	case ".", "point", "dot":
		return Point, nil
	case ",", "comma":
		return Comma, nil
	}
	return 0, fmt.Errorf("%s cannot be the decimal mark; give point or comma", Quote(name))
}

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

func (m Mark) other() Mark { return Point + Comma - m }

// A form says how a number was written.
type form uint8

const (
	valid    form = 1 << iota
	fraction      // with a decimal mark
	grouped       // with a point or comma between thousands
)

// IsNumber reports whether a cell is a finite number under either decimal mark.
func IsNumber(cell string) bool {
	if _, f := Point.parse(cell); f != 0 {
		return true
	}
	_, f := Comma.parse(cell)
	return f != 0
}

// IsReading reports whether a cell is a number, alone or with its unit.
func IsReading(cell string) bool {
	if IsNumber(cell) {
		return true
	}
	_, _, ok := CutUnit(cell)
	return ok
}

// Decimal reads a lone number, in which a single point or comma is the decimal mark.
func Decimal(cell string) (float64, bool) {
	v, f := Point.parse(cell)
	if w, g := Comma.parse(cell); f == 0 || g&fraction != 0 {
		v, f = w, g
	}
	return v, f != 0
}

const longestNumber = 400 // bytes

var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// parse reads a finite number; its form is 0 where the cell is not one. A mantissa
// under 2^53 and a power of ten up to 22 are both exact, so their quotient is rounded correctly.
func (m Mark) parse(cell string) (float64, form) {
	i, f := 0, valid
	if cell != "" && cell[0] == '-' {
		i++
	}
	first := i
	var mantissa uint64
	for ; i < len(cell) && cell[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(cell[i]-'0')
	}
	digits, places := i-first, 0
	if i < len(cell) && cell[i] == byte(m) {
		for i++; i < len(cell) && cell[i]-'0' <= 9; i++ {
			mantissa, places = mantissa*10+uint64(cell[i]-'0'), places+1
		}
		f, digits = valid|fraction, digits+places
	}
	if i < len(cell) {
		if b := cell[i]; b|0x20 != 'e' {
			if b > '9' && b < utf8.RuneSelf {
				return 0, 0
			}
			return m.parseRare(cell)
		}
		exponent, ok := shortExponent(cell[i+1:])
		if !ok {
			return m.parseRare(cell)
		}
		places -= exponent
	}
	var v float64
	switch {
	case digits == 0:
		return 0, 0
	case digits > 19 || mantissa >= 1<<53 || max(places, -places) >= len(powersOfTen):
		return parseLong(cell, f)
	case places < 0:
		v = float64(mantissa) * powersOfTen[-places]
	default:
		v = float64(mantissa) / powersOfTen[places]
	}
	if first > 0 {
		v = -v
	}
	return v, f
}

// parseLong reads a sound number that has too many digits for one exact division.
func parseLong(cell string, f form) (float64, form) {
	if at := strings.IndexByte(cell, ','); at >= 0 {
		cell = cell[:at] + "." + cell[at+1:]
	}
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil || len(cell) > longestNumber {
		return 0, 0
	}
	return v, f
}

// shortExponent reads up to three digits, with or without a sign.
func shortExponent(text string) (n int, ok bool) {
	sign := 1
	if text != "" && text[0] == '-' {
		sign, text = -1, text[1:]
	} else if text != "" && text[0] == '+' {
		text = text[1:]
	}
	for i := range len(text) {
		if text[i]-'0' > 9 || i == 3 {
			return 0, false
		}
		n = n*10 + int(text[i]-'0')
	}
	return sign * n, text != ""
}

var typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")

// parseRare reads what parse does not: thousands, a plus sign and typographic signs.
func (m Mark) parseRare(cell string) (float64, form) {
	if len(cell) > longestNumber {
		return 0, 0
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf }) {
		cell = width.Narrow.String(typography.Replace(cell))
	}
	var buf [32]byte
	plain, f := buf[:0], valid
	if cell != "" && (cell[0] == '-' || cell[0] == '+') {
		plain, cell = append(plain, cell[0]), strings.TrimLeft(cell[1:], " ")
	}
	var thousands byte
	run, i := 0, 0
	for ; i < len(cell); i++ {
		b := cell[i]
		if b-'0' <= 9 {
			plain, run = append(plain, b), run+1
			continue
		}
		if b != byte(m.other()) && b != ' ' && b != '\'' {
			break
		}
		if thousands == 0 && (run == 0 || run > 3 || cell[0] == '0') || thousands != 0 && (run != 3 || b != thousands) {
			return 0, 0
		}
		thousands, run = b, 0
	}
	if thousands != 0 && (run != 3 || i < len(cell) && cell[i] != byte(m)) {
		return 0, 0
	}
	if thousands == byte(m.other()) {
		f |= grouped
	}
	if i < len(cell) && cell[i] == byte(m) {
		plain, f, i = append(plain, '.'), f|fraction, i+1
	}
	for _, b := range []byte(cell[i:]) {
		if b-'0' > 9 && b|0x20 != 'e' && b != '-' && b != '+' {
			return 0, 0
		}
		plain = append(plain, b)
	}
	if i == 0 && (cell == "" || cell[0]-'0' > 9) {
		return 0, 0
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	if err != nil || math.IsInf(v, 0) {
		return 0, 0
	}
	return v, f
}

var placeholders = strings.Fields("- -- --- ---- – — ? * n/a n.a. na nan -nan null none nil inf +inf -inf infinity -infinity ∞ -∞ " +
	"err error over overload ovl ol 1.#qnan -1.#ind 1.#inf -1.#inf")

// IsPlaceholder reports whether a cell stands where a number could not be given:
// "n/a", "NaN", a dash, or a spreadsheet's error.
func IsPlaceholder(cell string) bool {
	for _, p := range placeholders {
		if strings.EqualFold(cell, p) {
			return true
		}
	}
	return len(cell) > 2 && cell[0] == '#' && !strings.Contains(cell, " ") &&
		(strings.ContainsAny(cell[len(cell)-1:], "!?#") || cell == "#N/A" || cell == "#NV")
}

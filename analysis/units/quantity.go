package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A Quantity is a number with its unit. The unit of a pure number is "".
type Quantity struct {
	Value float64 `json:"value"`
	Unit  string  `json:"unit"`
}

var quantityText = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)$`)

// Parse reads text such as "25.4 mm", "20kN", "1 in" or "0.5".
func Parse(text string) (Quantity, error) {
	m := quantityText.FindStringSubmatch(strings.TrimSpace(strings.ReplaceAll(text, "\u00a0", " ")))
	if m == nil {
		return Quantity{}, fmt.Errorf("%q is not a number with a unit, such as \"25.4 mm\"", text)
	}
	if strings.HasPrefix(m[2], ",") {
		return Quantity{}, fmt.Errorf("%q has a comma; write a decimal point and no thousands mark", text)
	}
	v, err := strconv.ParseFloat(m[1], 64)
	if err != nil {
		return Quantity{}, fmt.Errorf("%q is too large a number", text)
	}
	if m[2] != "" && m[2][0] >= '0' && m[2][0] <= '9' && !strings.HasPrefix(m[2], "1/") {
		return Quantity{}, fmt.Errorf("%q holds two numbers; write one, with no thousands mark", text)
	}
	if _, err := parseUnit(m[2]); err != nil {
		return Quantity{}, fmt.Errorf("%q: %w", text, err)
	}
	return Quantity{v, m[2]}, nil
}

// In returns the quantity's value in another unit of the same kind.
func (q Quantity) In(unit string) (float64, error) {
	if q.Unit == unit {
		return q.Value, nil
	}
	if q.Unit == "" && !Same("", unit) {
		return 0, fmt.Errorf("%s needs a unit, such as \"%s %s\"", q, q, unit)
	}
	scale, offset, err := Conversion(q.Unit, unit)
	if err != nil {
		return 0, err
	}
	v := Round(q.Value*scale + offset)
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return 0, fmt.Errorf("%s is too large a number", q)
	}
	return v, nil
}

// String gives the quantity to six significant digits, in a form that Parse reads.
func (q Quantity) String() string {
	return strings.TrimSpace(Format(q.Value, 6) + " " + q.Unit)
}

// Format writes v to so many significant digits, without an exponent at the
// sizes that a lab meets and without trailing zeros.
func Format(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if a := math.Abs(v); a < 1e-4 || a >= 1e12 {
		return text
	}
	rounded, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return text
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

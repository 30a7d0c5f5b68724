package interval

import (
	"cmp"
	"fmt"
	"strings"

	"rigd/analysis/units"
)

// Parse reads an interval such as "7..8", "9.5..10.5 kPa" or "800 N..1.2 kN", or a
// single number, which has no width. The unit is "" where the text gives none.
func Parse(text string) (v Interval, unit string, err error) {
	first, second, isRange := strings.Cut(text, "..")
	if !isRange {
		second = first
	}
	lo, loErr := units.Parse(first)
	hi, hiErr := units.Parse(second)
	if err := cmp.Or(loErr, hiErr); err != nil {
		return v, "", fmt.Errorf("%q is not an interval such as 7..8 or \"9.5..10.5 kPa\": %w", text, err)
	}
	if strings.Contains(text, "...") {
		return v, "", fmt.Errorf("%q has three dots in a row; part the ends by two, as in 0.4..0.5", text)
	}
	unit = cmp.Or(hi.Unit, lo.Unit)
	if lo.Unit != "" {
		if lo.Value, err = lo.In(unit); err != nil {
			return v, "", fmt.Errorf("%q: %w", text, err)
		}
	}
	v, err = New(lo.Value, hi.Value)
	return v, unit, err
}

// Convert returns the interval in another unit. One that has no unit of its own is
// taken to be in that unit already.
func (v Interval) Convert(from, to string) (Interval, error) {
	if from == "" {
		return New(v.Lo, v.Hi)
	}
	lo, loErr := units.Quantity{Value: v.Lo, Unit: from}.In(to)
	hi, hiErr := units.Quantity{Value: v.Hi, Unit: from}.In(to)
	if err := cmp.Or(loErr, hiErr); err != nil {
		return Interval{}, err
	}
	return New(lo, hi)
}

// String gives the ends to five significant digits, in a form that Parse reads.
func (v Interval) String() string { return units.Format(v.Lo, 5) + ".." + units.Format(v.Hi, 5) }

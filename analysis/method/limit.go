package method

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"rigd/analysis/units"
)

// The verdicts. Only a series can be incomplete.
const (
	Pass       = "pass"
	Fail       = "fail"
	Incomplete = "incomplete"
)

// A Limit bounds a result on one side or on both. A value that equals it passes.
type Limit struct {
	Min *units.Quantity `json:"min,omitempty"`
	Max *units.Quantity `json:"max,omitempty"`
	// OfMean holds the series' mean to the limit, and not each specimen.
	OfMean bool `json:"of_mean,omitempty"`
}

// Verdict holds a value to the limit, less a guard band in % of it. With atLeast the
// true value is higher by an unknown amount. The verdict is "" where it cannot be told.
func (l Limit) Verdict(q units.Quantity, atLeast bool, guardBand float64) string {
	lowest, highest := math.Inf(-1), math.Inf(1)
	var minErr, maxErr error
	if l.Min != nil {
		lowest, minErr = l.Min.In(q.Unit)
		lowest = units.Round(lowest + math.Abs(lowest)*guardBand/100)
	}
	if l.Max != nil {
		highest, maxErr = l.Max.In(q.Unit)
		highest = units.Round(highest - math.Abs(highest)*guardBand/100)
	}
	switch {
	case cmp.Or(minErr, maxErr) != nil:
		return ""
	case q.Value > highest || q.Value < lowest && !atLeast:
		return Fail
	case atLeast && (q.Value < lowest || l.Max != nil):
		return ""
	}
	return Pass
}

// Text says the limit in words, with each quantity as write gives it.
func (l Limit) Text(write func(units.Quantity) string) string {
	switch {
	case l.Min != nil && l.Max != nil:
		return "from " + write(*l.Min) + " to " + write(*l.Max)
	case l.Min != nil:
		return "at least " + write(*l.Min)
	case l.Max != nil:
		return "at most " + write(*l.Max)
	}
	return ""
}

// DecisionRule says how the method's verdicts are reached (ISO/IEC 17025, 7.8.6).
func (m *Method) DecisionRule() string {
	if m.GuardBand.Value > 0 {
		return fmt.Sprintf("guarded acceptance: a result passes if, unrounded, it lies inside its limit by %s of that limit or more", m.GuardBand)
	}
	return "simple acceptance: a result passes if, unrounded, it meets its limit, with no allowance for uncertainty"
}

// A Rounding has a number of significant Digits, or a Step such as 10 N.
type Rounding struct {
	Digits int            `json:"digits,omitempty"`
	Step   units.Quantity `json:"step,omitzero"`
}

// Number writes a value, which is in the given unit. A half goes to the even
// neighbour, as in ISO 80000-1 and ASTM E29.
func (r Rounding) Number(v float64, unit string) string {
	step, err := r.Step.In(unit)
	if err != nil || step <= 0 {
		if v == 0 {
			return "0"
		}
		step = math.Pow10(int(math.Floor(math.Log10(math.Abs(v)))) + 1 - r.Digits)
		if math.Abs(math.RoundToEven(units.Round(v/step))) >= math.Pow10(r.Digits) {
			step *= 10 // 9.996 to three digits is 10.0
		}
	}
	// A step that was given in another unit has no end to its decimals.
	const stepDigits = 1e3
	decimals := 0
	for scaled := step; scaled < stepDigits && math.Abs(scaled-math.Round(scaled)) > 1e-9*scaled; scaled *= 10 {
		decimals++
	}
	return strconv.FormatFloat(math.RoundToEven(units.Round(v/step))*step+0, 'f', decimals, 64)
}

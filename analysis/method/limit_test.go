package method

import (
	"testing"

	"rigd/analysis/units"
)

func TestLimits(t *testing.T) {
	least := Limit{Min: &units.Quantity{Value: 15000, Unit: "N/5cm"}} // 300 N/mm
	most := Limit{Max: &units.Quantity{Value: 300, Unit: "N/mm"}}
	for _, c := range []struct {
		limit     Limit
		value     float64
		atLeast   bool
		guardBand float64
		want      string
	}{
		{least, 300, false, 0, Pass}, {least, 299.999, false, 0, Fail}, {least, 305.9, false, 2, Fail}, {least, 306, false, 2, Pass},
		{least, 301, true, 0, Pass}, {least, 200, true, 0, ""},
		{most, 300, false, 0, Pass}, {most, 300.001, false, 0, Fail}, {most, 295, false, 2, Fail}, {most, 200, true, 0, ""}, {most, 301, true, 0, Fail},
	} {
		if got := c.limit.Verdict(units.Quantity{Value: c.value, Unit: "N/mm"}, c.atLeast, c.guardBand); got != c.want {
			t.Errorf("%s, %+v: got %q", c.limit.Text(units.Quantity.String), c, got)
		}
	}
}

func TestRounding(t *testing.T) {
	step := func(v float64, unit string) Rounding { return Rounding{Step: units.Quantity{Value: v, Unit: unit}} }
	for _, c := range []struct {
		rounding   Rounding
		value      float64
		unit, want string
	}{
		{Rounding{Digits: 2}, 46.6, "N", "47"}, {Rounding{Digits: 2}, 46.5, "N", "46"}, {Rounding{Digits: 2}, 1250.1, "N", "1300"},
		{Rounding{Digits: 3}, 0.4, "", "0.400"}, {Rounding{Digits: 3}, 9.996, "N", "10.0"}, {Rounding{Digits: 2}, 0.0135, "", "0.014"},
		{Rounding{Digits: 2}, 0, "N", "0"}, {Rounding{Digits: 2}, -3.14, "N", "-3.1"},
		{step(0.5, "%"), 21.3, "%", "21.5"}, {step(0.2, "N/mm"), 20318, "N/5cm", "20320"}, {step(0.25, "mm"), 1.3, "mm", "1.25"}, {step(1, "N"), -0.2, "N", "0"},
	} {
		if got := c.rounding.Number(c.value, c.unit); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

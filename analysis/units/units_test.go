package units

import (
	"math"
	"strings"
	"testing"
)

// The factors are those of NIST Special Publication 811, appendix B.
func TestConversions(t *testing.T) {
	for _, c := range []struct {
		text, unit string
		want       float64
	}{
		{"1 lbf", "N", 4.448222}, {"1 lbs", "N", 4.448222}, {"2 kg", "N", 19.6133}, {"1 kip", "kN", 4.448222},
		{"1 ozf", "N", 0.2780139}, {"1 PSI", "kPa", 6.894757}, {"1 ksi", "MPa", 6.894757}, {"1.5bar", "kPa", 150},
		{"1 lbf/in", "N/mm", 0.1751268}, {"1 in^2", "mm²", 645.16}, {"1 N/mm²", "MPa", 1}, {"1 ft*lbf", "J", 1.355818},
		{"18 kN/m3", "N/mm^3", 18e-6}, {"60 mm/min", "mm/s", 1}, {"28 d", "min", 40320}, {"68 °F", "°C", 20},
		{"2000 N/5cm", "N/mm", 40}, {"200 daN/50 mm", "N/mm", 40},
		{"5 %", "", 0.05}, {"0.05", "%", 5}, {"20 KN", "N", 20000}, {"1 inH2O", "Pa", 249.0889}, {"5e-005 m", "um", 50},
	} {
		q, err := Parse(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		if got, err := q.In(c.unit); err != nil || math.Abs(got/c.want-1) > 1e-6 {
			t.Errorf("%s = %v %s, %v; want %v", c.text, got, c.unit, err, c.want)
		}
	}
}

func TestScalingLeavesNoDust(t *testing.T) {
	if got, _ := (Quantity{3.379, "kN"}).In("N"); got != 3379 {
		t.Errorf("3.379 kN = %v N", got)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ text, unit, want string }{
		{"25,4 mm", "mm", "decimal point"}, {"1 000 N", "N", "two numbers"}, {"nan N", "N", "not a number"},
		{"1e999 N", "N", "too large"}, {"1e308 MN", "N", "too large"}, {"3 mn", "N", "unknown unit"},
		{"3 mPa", "kPa", "unknown unit"}, {"25", "mm", "needs a unit"}, {"25 N", "mm", "a length is needed"},
		{"1 N/", "N", "unknown unit"}, {"1 N", "kg", "a mass is needed"},
	} {
		q, err := Parse(c.text)
		if err == nil {
			_, err = q.In(c.unit)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q in %s: got %v, want an error with %q", c.text, c.unit, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{"25.4 mm", "1e3kN/m^3", "-.5 °F", "3 1/s"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := Parse(text)
		if err != nil {
			return
		}
		if v, err := q.In(Standard(q.Unit)); err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
			t.Fatalf("%q gave %v", text, v)
		}
	})
}

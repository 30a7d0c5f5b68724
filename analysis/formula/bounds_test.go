package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"rigd/analysis/interval"
)

func boxOf(ends ...float64) map[string]interval.Interval {
	out := map[string]interval.Interval{}
	for i := range len(ends) / 2 {
		out[xyz[i]] = interval.Interval{Lo: ends[2*i], Hi: ends[2*i+1]}
	}
	return out
}

func TestRangeIsTight(t *testing.T) {
	for _, c := range []struct {
		text   string
		ends   []float64
		lo, hi float64
	}{
		{"x - y", []float64{10, 12, 9, 10.5}, -0.5, 3},
		{"x*(1 - x)", []float64{0, 1}, 0, 0.25}, // the corners alone would miss the top
		{"x^2 - 2*x*y + y^2 + x", []float64{-1, 1, 2, 3}, 2, 15},
		{"sin(x) + cos(x)", []float64{0, 7}, -math.Sqrt2, math.Sqrt2},
		{"x/(x + y)", []float64{1, 2, 1, 3}, 0.25, 2.0 / 3},
		{"sqrt(x - 1)", []float64{1, 5}, 0, 2},
		{"x^x", []float64{0.1, 1}, math.Exp(-1 / math.E), 1},
		{"1/(x^2 - x + 1)", []float64{0, 1}, 1, 4.0 / 3}, // a first enclosure of the divisor holds zero
		{"if(x < 1, x + 5, -x)", []float64{0, 2}, -2, 6},
		{"abs(x) - max(x, y)*z", []float64{-1, 2, 0, 1, 1, 1}, -1, 1},
		{"x - x", []float64{1, 2}, 0, 0},
		{"2 + 3", nil, 5, 5},
	} {
		b, err := MustParse(c.text, xyz...).Range(t.Context(), boxOf(c.ends...))
		if err != nil || b.Outer.Lo > c.lo || b.Outer.Hi < c.hi || b.Outer.Lo < c.lo-1e-7 || b.Outer.Hi > c.hi+1e-7 {
			t.Errorf("%s: %+v, %v; want %v to %v", c.text, b, err, c.lo, c.hi)
		}
	}
}

func TestRangeRoundsOutwards(t *testing.T) {
	// In floating point 1e16 - 1 + 2 - 1e16 is 2, and truly it is 1.
	b, err := MustParse("x - y + 2 - z", xyz...).Range(t.Context(), boxOf(1e16, 1e16, 1, 1, 1e16, 1e16))
	if err != nil || b.Outer.Lo > 1 || b.Outer.Hi < 1 {
		t.Errorf("%+v, %v", b, err)
	}
}

func TestRangeRefusesWhatHasNoValue(t *testing.T) {
	for text, want := range map[string]string{
		"y + sqrt(x + 0.999999) + z": "takes sqrt of -", "log(x + 1)": "", "1/(x - 0.3)": "", "tan(2*x)": "", "(x + 0.9)^0.5": "raises -", "asin(1.001*x)": "takes asin",
	} {
		if b, err := MustParse(text, xyz...).Range(t.Context(), boxOf(-1, 1, 0, 1, 0, 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %+v, %v", text, b, err)
		}
	}
}

func randomFormula(rng *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "y", "x", "y", "0.7", "2"}[rng.IntN(6)]
	}
	forms := []string{
		"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s / (1 + %s^2))", "min(%s, %s)", "max(%s, %s)", "(sin(%s) - cos(%s))", "(abs(%s) - tanh(%s))",
		"if(x < y, %s, %s)", "(atan(%s) * -%s^3)", "(exp(sin(%s)) + sqrt(abs(%s)))", "(log(1 + %s^2) - cosh(cos(%s)))", "((2 + sin(%s))^cos(%s))",
		"(asin(sin(%s)/2) - acos(cos(%s)/2))", "(tan(sin(%s)) + sinh(cos(%s)))", "(log10(2 + sin(%s)) - (3 + cos(%s))^-2)",
	}
	return fmt.Sprintf(forms[rng.IntN(len(forms))], randomFormula(rng, depth-1), randomFormula(rng, rng.IntN(depth)))
}

func TestBoundsEncloseEveryValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		text := randomFormula(rng, 2)
		f, x, y := MustParse(text, xyz...), 4*rng.Float64()-3, 4*rng.Float64()-3
		b, err := f.Range(t.Context(), boxOf(x, x+2, y, y+2))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		low, high := f.Extreme(boxOf(x, x+2), false).New(), f.Extreme(boxOf(x, x+2), true).New()
		for j := range 11 {
			at, floor, ceiling := y+float64(j)/5, []float64{0}, []float64{0}
			low(floor, [][]float64{{at}})
			high(ceiling, [][]float64{{at}})
			for i := range 21 {
				v := f.At(map[string]float64{"x": x + float64(i)/10, "y": at})
				if slack := 1e-12 * (1 + math.Abs(v)); !(max(b.Outer.Lo, floor[0]) <= v+slack && v-slack <= min(b.Outer.Hi, ceiling[0])) {
					t.Fatalf("%s from x = %v, y = %v: %v is outside %+v or %v..%v", text, x, y, v, b, floor, ceiling)
				}
			}
		}
	}
}

package formula

import (
	"math"
	"strings"
	"testing"
)

var xyz = []string{"x", "y", "z"}

func compiled(f *Formula, x, y, z float64) float64 {
	out := make([]float64, 2)
	f.Compile(xyz)()(out, [][]float64{{0, x}, {0, y}, {0, z}})
	return out[1]
}

func TestValues(t *testing.T) {
	const x, y, z = 3.0, -2.0, 0.5
	for text, want := range map[string]float64{
		"-x^2": -9, "(-x)^2": 9, "2^x^2": 512, "x^-1*6": 2, "x**2": 9, "1/2*x": 1.5, "x - y - z": 4.5, "x/y/z": -3,
		"y^3": -8, "4^z": 2, "x": 3, "7": 7, "+x - -y": 1, "1e-3*x + .5": 0.503, "2*pi": 2 * math.Pi, "010": 10,
		"min(x, y, z) + max(x, y, z)": 1, "abs(y)*sqrt(16)": 8, "ln(exp(x)) + log10(100)": 5,
		"sin(z)^2 + cos(z)^2 + tan(atan(y))": -1, "asin(z) + acos(z)": math.Pi / 2, "cosh(z)^2 - sinh(z)^2 + tanh(0)": 1,
		"if(x > 3, 1, 2) + if(x >= 3, 10, 20) + (x < 3 ? 100 : 200) + (x <= 3 ? 1000 : 2000)": 1212,
		"if(y > 0, sqrt(y), 0)": 0, "x² − 2×y": 13, "(x + y)*(x - y) + (x*y)*(z + 1)\n - x": -7,
	} {
		f, err := Parse(text, xyz)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		for _, got := range []float64{f.At(map[string]float64{"x": x, "y": y, "z": z}), compiled(f, x, y, z)} {
			if !(math.Abs(got-want) < 1e-12) {
				t.Errorf("%s = %v, want %v", text, got, want)
			}
		}
	}
}

func TestNaNIsNeverHidden(t *testing.T) {
	for _, text := range []string{"min(sqrt(y), 1)", "max(1, sqrt(y))", "sqrt(y)^0", "1^sqrt(y)", "if(sqrt(y) < 1, 1, 2)", "0*sqrt(y)"} {
		f := MustParse(text, xyz...)
		if got := compiled(f, 0, -4, 0); !math.IsNaN(got) {
			t.Errorf("%s = %v", text, got)
		}
		if got := f.Explain(map[string]float64{"y": -4}); got != `"sqrt(y)" takes sqrt of -4 at y = -4` {
			t.Errorf("%s: %s", text, got)
		}
	}
	got := MustParse("1 + x/(y - (z - 1))", xyz...).Explain(map[string]float64{"x": 1, "y": 1, "z": 2})
	if want := `"x/(y - (z - 1))" divides by zero at x = 1, y = 1, z = 2`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"X + 1": `unknown variable "X"; did you mean "x"?`, "sqr(x)": `did you mean "sqrt"?`, "x(y + 1)": "write x*(...)",
		"2x": "write every product with *", "x y": "character 3", "x +": "ends too soon", " ": "empty", "(x": "1 opening brackets and 0",
		"x < y": "write the margin", "x // y": "divide with one", "x % 2": `"%" cannot stand`, "x; y": "no meaning", "1,5*x": "decimal point",
		"min(x)": "two or more", "sin(x, y)": "one argument", "if(x, 1, 2)": "one comparison", "true": "only numbers", "sum(x)": "unknown function",
		strings.Repeat("(", 65) + "x" + strings.Repeat(")", 65): "more than 64 deep",
		strings.Repeat("x+", 3000) + "x":                        "more than 5000",
		strings.Repeat("-", 19000) + "x":                        "more than 5000",
		strings.Repeat(" ", 20001):                              "the limit is 20000",
	} {
		if _, err := Parse(text, xyz); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %q", text, err, want)
		}
	}
}

func TestNames(t *testing.T) {
	for name, ok := range map[string]bool{strings.Repeat("σ", 64): true, strings.Repeat("x", 65): false, "p_i": true, "μ": true, "E": true, "len": true, "duration": true, "max": true, "pi": false, "in": false, "nil": false, "a-b": false, "2a": false, "": false} {
		if err := CheckName(name); (err == nil) != ok {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestUnits(t *testing.T) {
	unitOf := map[string]string{"p": "kPa", "q": "psi", "r": "m", "R": "N/mm", "F": "kN", "I": "cm^4", "e": "%", "a": "deg", "T": "°C", "U": "K", "n": "", "m": ""}
	values := map[string]float64{"p": 310, "q": 10, "r": 0.635, "R": 400, "F": 2, "I": 16, "e": 5, "a": 30, "T": 20, "U": 300, "n": 2, "m": 1}
	check := func(text string) (*Formula, string, error) {
		return MustParse(text, strings.Fields("p q r R F I e a T U n m")...).WithUnits(unitOf, map[string]float64{"n": 2})
	}
	for _, c := range []struct {
		text, unit string
		want       float64
	}{
		{"R - p*r/2", "N/mm", 301.575},
		{"p - q", "kPa", 310 - 68.9475729},
		{"p*r^n*e - F*sin(a)", "kN", 310*0.635*0.635*0.05 - 1},
		{"r - sqrt(sqrt(I))", "m", 0.615},
		{"r - (r^3)^(1/3)/2", "m", 0.3175},
		{"max(p, 0)*r - 2*p*r", "N/mm", -196.85},
		{"U - T", "K", 6.85},
		{"T - U", "K", -6.85},
		{"e - 0.02", "", 0.03},
	} {
		f, unit, err := check(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if got := f.At(values); unit != c.unit || math.Abs(got/c.want-1) > 1e-8 {
			t.Errorf("%s = %v %s, want %v %s", c.text, got, unit, c.want, c.unit)
		}
	}
	for text, want := range map[string]string{
		"R - p*0.635/2": `"R" is in N/mm, but "p*0.635/2" is in kPa`, "p - 200": `"200" has no unit`, "min(p, r)": "mismatched units",
		"log(p)": "log takes a pure number", "r^m": "a fixed number", "2^r": "an exponent is a pure number", "if(p < r, 1, 2)": "mismatched", "if(p < q, r, F)": "mismatched",
	} {
		if _, _, err := check(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestBranches(t *testing.T) {
	for text, want := range map[string]int{"min(x, y, z)": 3, "3 - 2*max(x, y)": 2, "5 - abs(x) - abs(y)": 4, "max(x, y)": 0, "x*min(y, z)": 0, "max(x, min(y, z))/2": 2} {
		f := MustParse(text, xyz...)
		branches, least := f.Branches(), math.Inf(1)
		for _, b := range branches {
			least = min(least, compiled(b, -1, 2, -3))
		}
		if len(branches) != want || want > 0 && least != compiled(f, -1, 2, -3) {
			t.Errorf("%s: %d branches, least %v", text, len(branches), least)
		}
	}
}

// FuzzParse checks that whatever parses has one value by tree and by block, and
// is spelt in messages as a formula that means the same.
func FuzzParse(f *testing.F) {
	for _, text := range []string{"x - y*z", "-x^2^-y", "min(x, if(y < z, 1e3, sqrt(x)))", "x ? y : z", "1/(x - x)", "x - (y - z)/(-x)"} {
		f.Add(text)
	}
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text, xyz)
		if err != nil {
			return
		}
		values := map[string]float64{"x": 1.5, "y": -2, "z": 0.25}
		want := parsed.At(values)
		if got := compiled(parsed, 1.5, -2, 0.25); !same(got, want) {
			t.Fatalf("%q: %v by block, %v by tree", text, got, want)
		}
		var spelt strings.Builder
		parsed.root.write(&spelt, 0)
		if again, err := Parse(spelt.String(), xyz); err == nil && !same(again.At(values), want) {
			t.Fatalf("%q is spelt %q", text, spelt.String())
		}
		parsed.Explain(values)
		parsed.Branches()
	})
}

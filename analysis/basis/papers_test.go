package basis

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The figures here are the papers' own, or were recomputed from their data with SciPy.

func paperData(t testing.TB, file, heading string) []float64 {
	t.Helper()
	f, err := os.Open("../../simulator/reference/" + file + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	column := slices.IndexFunc(rows[0], func(name string) bool { return strings.HasPrefix(name, heading) })
	x := make([]float64, len(rows)-1)
	for i := range x {
		if x[i], err = strconv.ParseFloat(rows[i+1][column], 64); err != nil {
			t.Fatal(err)
		}
	}
	return x
}

func warp(t testing.TB) Sample { return NewSample(paperData(t, "vectran-strength", "warp")...) }

func compute(t testing.TB, s Sample, o Options) Result {
	t.Helper()
	r, err := Compute(s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// rounds checks that got, rounded to the digits of want, is want.
func rounds(t *testing.T, name string, got float64, want string) {
	t.Helper()
	_, decimals, _ := strings.Cut(want, ".")
	if text := strconv.FormatFloat(got, 'f', len(decimals), 64); text != want {
		t.Errorf("%s = %v, want %s", name, got, want)
	}
}

func near(t *testing.T, name string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func mentions(t *testing.T, said any, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(said), want) {
		t.Errorf("%q is not in %v", want, said)
	}
}

func TestVectranStrength(t *testing.T) {
	for _, c := range []struct{ file, column, shape, scale, tabulated, handbook, conditional, factor string }{
		{"vectran-strength", "warp", "21.441", "416.264", "318.531", "319.829", "321.155", "0.784"},
		{"vectran-strength", "fill", "27.080", "458.141", "370.667", "371.862", "373.913", "0.825"},
		{"vectran-uncut-strength", "strength", "49.2122", "373.5425", "296.639", "299.393", "302.365", "0.803"},
	} {
		x := paperData(t, c.file, c.column)
		fit, err := FitWeibull(x, nil)
		if err != nil {
			t.Fatal(err)
		}
		rounds(t, "shape", fit.Shape, c.shape)
		rounds(t, "scale", fit.Scale, c.scale)
		for method, want := range map[string]string{WeibullTabulated: c.tabulated, WeibullHandbook: c.handbook, Weibull: c.conditional} {
			rounds(t, c.column+" by "+method, compute(t, NewSample(x...), Options{Method: method}).Basis, want)
		}
		rounds(t, "factor", compute(t, NewSample(x...), Options{Method: WeibullTabulated}).ResistanceFactor, c.factor)
	}
}

func TestFriction(t *testing.T) {
	for column, want := range map[string]string{"smooth-dry": "0.56239", "smooth-wet": "0.37546", "rough-dry": "0.52155", "rough-wet": "0.48943"} {
		rounds(t, column, compute(t, NewSample(paperData(t, "friction-concrete", column)...), Options{Method: Lognormal}).Basis, want)
	}
	rounds(t, "ten", compute(t, NewSample(paperData(t, "friction-ten", "mu")...), Options{Method: Lognormal}).Basis, "0.64152")

	fit, err := FitLognormal(paperData(t, "friction-concrete", "smooth-wet"), nil)
	if err != nil {
		t.Fatal(err)
	}
	rounds(t, "log mean", fit.LogMean, "-0.488")
	rounds(t, "log SD", fit.LogSD, "0.117")
}

func TestNormalFactors(t *testing.T) {
	c := Options{Coverage: 0.95, Confidence: 0.95}
	// The paper misprints 3.340 for n = 7.
	for n, want := range map[int]string{2: "26.2597", 5: "4.2027", 7: "3.3995", 10: "2.9110", 54: "2.0463", 75: "1.9764"} {
		rounds(t, fmt.Sprint("k for ", n), c.k(n), want)
	}
	rounds(t, "A-basis k for 300", Options{Coverage: 0.99, Confidence: 0.95}.k(300), "2.52188")
	rounds(t, "A-basis k for 100,000", Options{Coverage: 0.99, Confidence: 0.95}.k(100_000), "2.336396")
	rounds(t, "far-out k", Options{Coverage: 0.9999, Confidence: 0.999}.k(7), "15.098526")

	known := compute(t, NewSample(98, 99, 100, 101, 102), Options{Sigma: 10})
	rounds(t, "k with sigma known", known.Parameters["k"], "2.380")
	rounds(t, "its basis", known.Basis, "76.20")
	rounds(t, "from one specimen", compute(t, NewSample(100), Options{Sigma: 10}).Basis, "67.10")
}

// The plug paper's factors: 95% coverage of a CoV of 5%, and 90% of one of 10%.
func TestKnownPopulation(t *testing.T) {
	for _, c := range []struct {
		sd   float64
		o    Options
		want string
	}{{5, Options{Tail: Upper}, "1.082"}, {10, Options{Level: "B"}, "0.872"}, {10, Options{Level: "B", Tail: Upper}, "1.128"}} {
		r, err := Known(100, c.sd, c.o)
		if err != nil {
			t.Fatal(err)
		}
		rounds(t, r.Title(), r.ResistanceFactor, c.want)
	}
}

func handbookV(t *testing.T, n int, level string) float64 {
	t.Helper()
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(100 + i)
	}
	return compute(t, NewSample(x...), Options{Method: WeibullHandbook, Level: level}).Parameters["v"]
}

func TestHandbookV(t *testing.T) {
	for level, want := range map[string]string{"A": "12.573", "B": "6.711", "C": "8.475"} {
		rounds(t, "V for "+level, handbookV(t, 10, level), want)
	}
	rounds(t, "V for 3", handbookV(t, 3, "C"), "24.27")
	for n, printed := range tabulatedV {
		if excess := math.Round(100 * (printed/handbookV(t, n, "C") - 1)); n != 3 && (excess < 1 || excess > 11) {
			t.Errorf("the printed V for %d is %v%% on the safe side, not 1 to 11%%", n, excess)
		}
	}
}

func TestPrintedVForThreeFallsShort(t *testing.T) {
	confidence := solve(func(q float64) float64 {
		t, _, _ := idealT(3, 0.95, q)
		return (t+math.Log(-math.Log(0.95)))*math.Sqrt(3) - tabulatedV[3]
	}, 0.9, 0.01)
	rounds(t, "its confidence", confidence, "0.92")
	mentions(t, compute(t, warp(t)[:3], Options{Method: WeibullTabulated}).Warnings, "only 92% confidence")
}

func creepData(t *testing.T) (Sample, []float64) {
	seconds := paperData(t, "vectran-creep", "time")
	for i := range seconds {
		seconds[i] *= 60
	}
	return NewSample(paperData(t, "vectran-creep", "load")...), seconds
}

func TestLongTerm(t *testing.T) {
	s, seconds := creepData(t)
	r, err := LongTerm(s, seconds, 28*86400, Options{})
	if err != nil {
		t.Fatal(err)
	}
	rounds(t, "correlation", r.LongTerm.Correlation, "-0.9016")
	rounds(t, "mean", r.Mean, "248.96")
	rounds(t, "SD", r.SD, "9.693")
	rounds(t, "paper's basis", r.LongTerm.PaperBasis, "229.13")
	rounds(t, "regression limit", r.Basis, "224.88")
	mentions(t, r.Warnings, "extrapolation to 12.9 times")

	if r, _ = LongTerm(s, seconds, 3600, Options{}); strings.Contains(fmt.Sprint(r.Warnings), "extrapolation") {
		t.Errorf("an hour is within the tests, but: %v", r.Warnings)
	}
}

func TestLongTermRefuses(t *testing.T) {
	for want, c := range map[string][2][]float64{
		"at least 3 ruptures":  {{300, 200}, {1, 100}},
		"at one load":          {{300, 300.1, 299.8}, {1, 10, 100}},
		"the same time":        {{300, 250, 200}, {5, 5, 5}},
		"did not break sooner": {{200, 260, 300}, {1, 10, 100}},
		"exactly on a line":    {{300, 250, 200}, {1, 10, 100}},
		"value 2: the load":    {{300, 250, 200}, {1, 0, 100}},
	} {
		_, err := LongTerm(NewSample(c[0]...), c[1], 1000, Options{})
		mentions(t, err, want)
	}
}

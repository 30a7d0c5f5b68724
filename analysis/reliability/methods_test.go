package reliability

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/dist"
)

func near(got, want, tolerance float64) bool { return math.Abs(got/want-1) <= tolerance }

// agrees reports whether a sampled estimate is within three standard errors.
func (e Estimate) agrees(want float64) bool {
	return !e.Bound && e.CoV > 0 && e.CoV < 0.1 && math.Abs(e.PF-want) <= 3*e.CoV*e.PF
}

func standard(names ...string) []Variable {
	var out []Variable
	for _, name := range names {
		out = append(out, Variable{name, dist.Normal{SD: 1}})
	}
	return out
}

func mentions(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestEverySamplingMethod(t *testing.T) {
	all := problems(t)
	for _, method := range []Method{MonteCarlo, Importance, Subset} {
		for _, name := range []string{"RP22", "RP89", "four-branch", "RP55"} {
			if a := all[name].analyse(t, Options{Method: method, Samples: 60_000, Seed: 1}); a.Method != method || !a.agrees(all[name].PF) {
				t.Errorf("%s by %s: %+v, want %g", name, method, a.Estimate, all[name].PF)
			}
		}
	}
}

func TestStatedErrorsAreHonest(t *testing.T) {
	p := problems(t)["RP22"]
	for _, method := range []Method{MonteCarlo, Importance, Subset} {
		const seeds = 30
		squares := 0.0
		for seed := range uint64(seeds) {
			a := p.analyse(t, Options{Method: method, Samples: 8000, Seed: seed})
			z := (a.PF - p.PF) / (a.CoV * a.PF)
			squares += z * z
		}
		if rms := math.Sqrt(squares / seeds); rms < 0.6 || rms > 1.5 {
			t.Errorf("%s: the errors are %.2f times as large as stated", method, rms)
		}
	}
}

func TestFORM(t *testing.T) {
	all := problems(t)
	// RP89's nearest point is on the parabola, at x1² = 7.5 and x2 = 0.5; the corner's is where both branches are zero.
	for name, beta := range map[string]float64{"R-S": math.Sqrt2, "RP107": 5, "RP89": math.Sqrt(7.75), "RP111": 5, "nearly-certain": -math.Sqrt(8), "corner": 3.368857} {
		if a := all[name].analyse(t, Options{Method: FORM}); !near(a.Beta, beta, 1e-4) || a.CoV != 0 {
			t.Errorf("%s: %+v, want beta %g", name, a.Estimate, beta)
		}
	}
	if a := all["RP89"].analyse(t, Options{Method: FORM}); !mentions(a.Warnings, "2 design points") {
		t.Errorf("warnings %q", a.Warnings)
	}
	if a := all["RP89"].analyse(t, Options{Method: Auto}); !mentions(a.Warnings, "disagree") {
		t.Errorf("warnings %q", a.Warnings)
	}
	a := analyse(t, Options{Method: FORM}, []Variable{{"R", dist.Normal{Mean: 20, SD: 3}}, {"S", dist.Normal{Mean: 5, SD: 4}}}, nil, "R - S").LimitStates[0]
	for i, want := range []DesignValue{{"R", 14.6, 0.36}, {"S", 14.6, 0.64}} {
		if got := a.DesignPoints[0].Variables[i]; got.Name != want.Name || !near(got.Value, want.Value, 1e-6) || !near(got.Importance, want.Importance, 1e-6) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestSORM(t *testing.T) {
	// The paraboloid has curvature 0.4 at beta 2.5, where φ/Φ is 2.82274.
	want := 0.00620967 / math.Sqrt(1+0.4*2.82274)
	if a := problems(t)["RP22"].analyse(t, Options{Method: SORM}); !near(a.PF, want, 1e-4) {
		t.Errorf("got %g, want %g", a.PF, want)
	}
	if a := analyse(t, Options{Method: SORM}, standard("x", "z"), nil, "x - 2.5 - 0.2*z^2").LimitStates[0]; !near(1-a.PF, want, 1e-4) {
		t.Errorf("the complement is %g, want %g", 1-a.PF, want)
	}
}

func TestNatafWithLognormals(t *testing.T) {
	r, s := dist.Lognormal{LogMean: 2, LogSD: 0.3}, dist.Lognormal{LogMean: 0.2, LogSD: 0.6}
	for _, rho := range []float64{-0.7, 0.6} {
		// ln R - ln S is normal, and the covariance of the logarithms is ln(1 + ρ·V_R·V_S).
		covariance := math.Log1p(rho * math.Sqrt(math.Expm1(0.09)*math.Expm1(0.36)))
		want := dist.Phi(-1.8 / math.Sqrt(0.45-2*covariance))
		for _, method := range []Method{FORM, SORM, Auto, MonteCarlo} {
			a := analyse(t, Options{Method: method, Samples: 3_000_000, Seed: 1}, []Variable{{"x", r}, {"R", r}, {"S", s}}, []Correlation{{"S", "R", rho}, {"x", "R", 0.2}}, "R - S").LimitStates[0]
			if !near(a.PF, want, 1e-5) && !a.agrees(want) {
				t.Errorf("rho %g by %s: %+v, want %g", rho, method, a.Estimate, want)
			}
		}
	}
}

func TestNatafWithOtherFamilies(t *testing.T) {
	uniform, _ := dist.New("uniform", dist.Parameters{"min": 0, "max": 1})
	exponential, _ := dist.New("exponential", dist.Parameters{"rate": 3})
	m, _ := setUp(t, []Variable{{"a", uniform}, {"b", exponential}}, []Correlation{{"a", "b", 0.6}})
	if got := m.normal.at(0, 1); !near(got, 0.68581043, 1e-6) { // by two-dimensional quadrature in NumPy
		t.Error(got)
	}
}

func TestImpossibleCorrelations(t *testing.T) {
	wide := dist.Lognormal{LogSD: 1}
	variables := append(standard("a", "b", "c", "d"), Variable{"p", wide}, Variable{"q", wide}, Variable{"r", wide})
	for want, pairs := range map[string][]Correlation{
		"given among a, b, d (":     {{"a", "b", 0.9}, {"a", "c", 0.1}, {"b", "d", 0.9}, {"a", "d", -0.9}},
		"only from -0.368 to 1.000": {{"p", "q", -0.5}}, // -1/e
		"after the Nataf transform": {{"p", "q", -0.3}, {"p", "r", -0.3}, {"q", "r", -0.3}},
		"strictly between":          {{"a", "b", 1}},
	} {
		if _, err := NewModel(variables, pairs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPointEstimatesAreExactForALinearMargin(t *testing.T) {
	a := analyse(t, Options{Method: PointEstimates}, standard("a", "b", "c"), []Correlation{{"a", "b", 0.5}, {"b", "c", -0.25}}, "9 + a + 2*b - 3*c").LimitStates[0]
	if want := math.Sqrt(14 + 2 + 3); !near(a.Moments.Mean, 9, 1e-12) || !near(a.Moments.SD, want, 1e-12) || !near(a.Beta, 9/want, 1e-12) {
		t.Errorf("%+v, %+v", a.Moments, a.Estimate)
	}
}

func TestSeriesSystem(t *testing.T) {
	// Two planes at beta 3 whose margins have a correlation of 0.577; SciPy gives 1.2397e-4 for both failing.
	single := dist.Phi(-3)
	want := 2*single - 1.2397132e-4
	for _, method := range []Method{FORM, Auto, MonteCarlo, Importance, Subset} {
		s := analyse(t, Options{Method: method, Seed: 1}, standard("x", "z"), []Correlation{{"x", "z", 0.577}}, "3 - x", "1000*(3 - z)").System
		if method == FORM {
			if !near(s.Lower, single, 1e-6) || !near(s.Upper, 2*single, 1e-6) || !near(s.Ditlevsen[0], want, 1e-6) || !near(s.Ditlevsen[1], want, 1e-6) {
				t.Errorf("%+v, Ditlevsen %v", s, s.Ditlevsen)
			}
		} else if !s.agrees(want) || s.PF < s.Lower || s.PF > s.Upper {
			t.Errorf("%s: %+v, want %g", method, s, want)
		}
	}
	for _, c := range [][4]float64{{2, 4, 0.95, 3.16712418e-05}, {1, -1, -0.6, 0.0861293822}, {5, 6, 0.3, 4.76312248e-13}, {2, 3, 1, single}} {
		if got := bothBeyond(c[0], c[1], c[2]); !near(got, c[3], 1e-6) {
			t.Errorf("%v: %g", c, got)
		}
	}
}

func TestNoFailureGivesAnUpperBound(t *testing.T) {
	a := analyse(t, Options{Method: MonteCarlo, Samples: 10_000}, standard("x"), nil, "8 - x").LimitStates[0]
	if !a.Bound || !near(a.PF, 1-math.Pow(0.05, 1e-4), 1e-9) || !mentions(a.Warnings, "upper bound") {
		t.Errorf("%+v", a)
	}
	for _, text := range []string{"1 + x^2", "100 - x", "max(x, 1)"} {
		out := analyse(t, Options{Method: Auto, Rough: true}, standard("x"), nil, text, "2*("+text+")")
		for _, e := range []Estimate{out.LimitStates[0].Estimate, out.System.Estimate} {
			if !e.Bound || !(e.PF > 0 && e.PF < 1e-5) {
				t.Errorf("%s: %+v", text, e)
			}
		}
	}
}

func TestFaultsNameTheirCause(t *testing.T) {
	fails := func(method Method, text, want string) {
		t.Helper()
		m, states := setUp(t, standard("x"), nil, text)
		if _, err := m.Analyse(t.Context(), states, Options{Method: method}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s by %s: got %v, want %q", text, method, err, want)
		}
	}
	for _, method := range []Method{Auto, FORM, SORM, MonteCarlo, Importance, Subset, PointEstimates} {
		fails(method, "3 - sqrt(x + 0.5)", `gives NaN: "sqrt(x + 0.5)" takes sqrt of -`)
		fails(method, "1/(x - x)", "divides by zero")
	}
	fails(Auto, "1 + sqrt(5 - x)", "gives NaN")
	fails(FORM, "1 + x^2", "did not converge")
	fails(FORM, "1 + exp(x)", "levels off without reaching zero")
	fails(FORM, "if(x > 3, -1, 1)", "no slope")
	fails(PointEstimates, "3 - x^2", "no spread")
	fails(Auto, "1", "no random variable")

	// A harmlessShare of the failures that has no value is counted with them.
	a := analyse(t, Options{Method: MonteCarlo}, standard("x"), nil, "sqrt(x + 4) - sqrt(3)").LimitStates[0]
	if !a.agrees(dist.Phi(-1)) || !mentions(a.Warnings, "NaN") {
		t.Errorf("%+v", a)
	}
}

func TestOneAnswerOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	run := func(cores int, seed uint64) (estimates []Estimate) {
		runtime.GOMAXPROCS(cores)
		for _, method := range []Method{Auto, MonteCarlo, Importance, Subset} {
			out := analyse(t, Options{Method: method, Samples: 30_000, Seed: seed}, standard("x", "z"), nil, "4 - x*z", "3.5 - x")
			estimates = append(estimates, out.LimitStates[0].Estimate, out.System.Estimate)
		}
		return estimates
	}
	one := run(1, 7)
	if many := run(5, 7); !reflect.DeepEqual(one, many) {
		t.Errorf("one core: %+v\nfive: %+v", one, many)
	}
	if other := run(5, 8); reflect.DeepEqual(one, other) {
		t.Error("the seed has no effect")
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	m, states := setUp(t, standard("x"), nil, "3 - x")
	for method, samples := range map[Method]int64{MonteCarlo: maxSamples, Importance: maxSamples, Auto: 0} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := m.Analyse(ctx, states, Options{Method: method, Samples: samples, Progress: func(float64) { cancel() }})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", method, err)
		}
	}
}

func TestSmallSampleSpread(t *testing.T) {
	// For a normal variable against a fixed load, the exact interval is from the
	// noncentral t distribution and the mean from Student's. These are SciPy's.
	out := analyse(t, Options{Method: FORM}, []Variable{{"R", dist.Normal{Mean: 10, SD: 1}}, {"x", dist.Normal{SD: 1}}}, nil, "R - 7", "9 - x")
	spreads, err := out.Spreads(t.Context(), map[string]int{"R": 5}, Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	// Three standard errors of 1000 draws are 0.3 in the index at the lower end, 0.2 at the upper, and 20% in the mean.
	index := func(pf float64) float64 { return -dist.PhiInverse(pf) }
	s := spreads[0]
	if math.Abs(index(s.Lower)-index(9.846e-7)) > 0.3 || math.Abs(index(s.Upper)-index(0.13763)) > 0.2 || !near(s.Mean, 0.02599, 0.2) || spreads[1] != nil || !near(spreads[2].Upper, s.Upper, 1e-3) {
		t.Errorf("%+v, %+v, %+v", s, spreads[1], spreads[2])
	}
}

func TestSmallSampleSpreadOfAWeibull(t *testing.T) {
	// The conditional basis value of ten warp specimens is 321.155, so at
	// that load the failure probability is below 5% with about 95% confidence.
	out := analyse(t, Options{Method: MonteCarlo, Samples: 200_000}, []Variable{{"R", dist.Weibull{Shape: 21.441, Scale: 416.264}}}, nil, "R - 321.155")
	spreads, err := out.Spreads(t.Context(), map[string]int{"R": 10}, Options{Seed: 1})
	if err != nil || !near(spreads[0].Upper, 0.05, 0.3) {
		t.Errorf("%+v, %v", spreads[0], err)
	}
}

func TestSolve(t *testing.T) {
	miss := Miss(func(x float64) (float64, float64, error) {
		if x < -20 {
			return 0, 0, errors.New("too low")
		}
		return x*x*x + 8, 1e-9, nil
	})
	for _, start := range []float64{0, 5, -19, -0.01} {
		if x, err := miss.Near(start); err != nil || !near(x, -2, 1e-8) {
			t.Errorf("from %g: %g, %v", start, x, err)
		}
	}
	if x, err := miss.Between(10, -10); err != nil || !near(x, -2, 1e-8) {
		t.Error(x, err)
	}
	if _, err := miss.Between(0, 10); err == nil || !strings.Contains(err.Error(), "not reached from 0 to 10") {
		t.Error(err)
	}
	jump := Miss(func(x float64) (float64, float64, error) { return math.Copysign(1, x-2), 1e-9, nil })
	if _, err := jump.Near(1); err == nil || !strings.Contains(err.Error(), "jumps past the target near 2") {
		t.Error(err)
	}
}

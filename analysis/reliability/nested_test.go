package reliability

import (
	"math"
	"strings"
	"testing"

	"rigd/analysis/dist"
)

// overpressures are the 30 of Linkutė, Juocevičius and Vaidogas, in kPa.
var overpressures = []float64{
	13.51, 14.04, 13.04, 14.69, 12.72, 12.18, 12.60, 14.01, 12.85, 12.73, 13.53, 13.42, 13.52, 13.21, 13.09,
	12.60, 11.96, 11.97, 13.44, 12.83, 13.76, 13.11, 12.60, 12.78, 13.35, 12.49, 13.14, 13.22, 12.30, 13.50,
}

func panel(t *testing.T, text string) (*Model, []LimitState, Nested) {
	t.Helper()
	strength, err := dist.New("lognormal", dist.Parameters{"mean": 16, "cov": 0.11})
	if err != nil {
		t.Fatal(err)
	}
	m, states := setUp(t, []Variable{{"R", strength}, {"theta", dist.Normal{Mean: 1, SD: 0.04}}}, nil, text)
	return m, states, Nested{Loads: []Load{{Name: "y", Values: overpressures}}, Epistemic: []string{"theta"}, Draws: 500, Resamples: 1000, Confidence: 0.9, Percentile: 0.9}
}

func bootstrap(t *testing.T, text string, change func(*Nested)) *NestedOutcome {
	t.Helper()
	m, states, plan := panel(t, text)
	change(&plan)
	out, err := m.Bootstrap(t.Context(), states, plan, Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestNestedBootstrap(t *testing.T) {
	// The expected values are SciPy's. The first two are rounded, which half of their last digit allows for.
	crisp := bootstrap(t, "R - y", func(p *Nested) { p.Draws = 50 })
	if math.Abs(crisp.System.PF-0.04948) > 3*crisp.System.CoV*crisp.System.PF+5e-6 || math.Abs(crisp.Limit-0.0608) > 3*crisp.Error+5e-5 || crisp.Error > 1e-3 {
		t.Errorf("mean %+v, limit %g ± %g", crisp.System.Estimate, crisp.Limit, crisp.Error)
	}
	if out := bootstrap(t, "R*theta - y", func(*Nested) {}); math.Abs(out.Limit-0.1327) > 3*out.Error || out.Error > 0.01 {
		t.Errorf("limit %g ± %g", out.Limit, out.Error)
	}
}

func TestUncertainLoads(t *testing.T) {
	// With R = 15 fixed and each load normal with an sd of 1, the mean is that of Φ(y - 15).
	want, sd := 0.0, make([]float64, len(overpressures))
	for i, y := range overpressures {
		want, sd[i] = want+dist.Phi(y-15)/30, 1
	}
	out := bootstrap(t, "15 - y", func(p *Nested) { p.Loads[0].SD, p.Resamples = sd, 100 })
	if !out.System.agrees(want) || out.Limit < 2*want {
		t.Errorf("mean %+v, limit %g; want a mean of %g", out.System.Estimate, out.Limit, want)
	}
}

func TestFittedVariablesWidenTheLimit(t *testing.T) {
	if out := bootstrap(t, "R - y", func(p *Nested) { p.Draws, p.Specimens = 100, map[string]int{"R": 5} }); out.Limit < 2*0.0608 {
		t.Error(out.Limit)
	}
}

func TestNestedBootstrapNeverGivesZero(t *testing.T) {
	if out := bootstrap(t, "10*R - y", func(p *Nested) { p.Draws = 10 }); !out.Bound || !near(out.Limit, 3.0/2000, 0.01) || !out.System.Bound {
		t.Errorf("%+v", out)
	}
}

func TestNestedBootstrapRefusesUnpairedLoads(t *testing.T) {
	m, states, plan := panel(t, "R - y")
	plan.Loads = append(plan.Loads, Load{Name: "t", Values: []float64{1, 2}})
	if _, err := m.Bootstrap(t.Context(), states, plan, Options{}); err == nil || !strings.Contains(err.Error(), "in pairs") {
		t.Error(err)
	}
}

func TestFragility(t *testing.T) {
	m, states, _ := panel(t, "R - y")
	loads := []float64{13, 16, 19}
	got, err := m.Fragility(t.Context(), states, []Load{{Name: "y", Values: loads}}, 20000, 1)
	if err != nil {
		t.Fatal(err)
	}
	variance := math.Log1p(0.11 * 0.11)
	for i, y := range loads {
		if want := dist.Phi((math.Log(y/16) + variance/2) / math.Sqrt(variance)); math.Abs(got[i]-want) > 1e-3 {
			t.Errorf("at %g: %g, want %g", y, got[i], want)
		}
	}
}

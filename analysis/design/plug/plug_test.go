package plug

import (
	"math"
	"testing"

	"rigd/analysis/dist"
	"rigd/analysis/reliability"
)

func near(got, want float64) bool { return math.Abs(got/want-1) <= 1e-3 }

var paper = Plug{
	Conduit: Circle(610), Radius: 635, External: 207, Friction: 0.617, Importance: 1.2,
	Factors: Factors{ExternalLoad: 1.082, InflationResistance: 0.872, InflationLoad: 1.128, Strength: 0.784, Friction: 0.608},
}

func TestRequirementsFromThePapersFactors(t *testing.T) {
	if p, r, l := paper.RequiredPressure(), paper.RequiredStrength(310), paper.RequiredLength(310); !near(p, 308.221) || !near(r, 141.611) || !near(l, 673.6) {
		t.Error(p, r, l)
	}
	// A square about the pipe has the same area over perimeter, and a flat slot less.
	other := paper
	if other.Conduit = (Section{1220 * 1220, 4 * 1220}); !near(other.RequiredLength(310), 673.6) {
		t.Error(other.RequiredLength(310))
	}
	if other.Conduit = (Section{1220 * 610, 3 * 1220}); !near(other.RequiredLength(310), 673.6*2/3) {
		t.Error(other.RequiredLength(310))
	}
	if !paper.Conduit.Possible() || (Section{1.169e6, 383.3}).Possible() {
		t.Error("the isoperimetric check is wrong")
	}
}

// The expected values are from SciPy and OpenTURNS; a zero is one that was not computed.
func TestFailureProbabilities(t *testing.T) {
	for _, c := range []struct {
		pressure, length float64
		form             [3]float64
		exact            [4]float64 // of the three limit states, and the system
	}{
		{256.85, 813, [3]float64{3.5917e-2, 2.2097e-5}, [4]float64{3.5917e-2, 2.4138e-5, 4.240e-15}},
		{308.22, 677, [3]float64{9.2541e-4, 2.2466e-5}, [4]float64{9.2541e-4, 2.4538e-5, 2.114e-13, 9.3362e-4}},
		{385.28, 542, [3]float64{3.9322e-6, 2.2091e-5}, [4]float64{3.9322e-6, 2.4131e-5, 2.530e-11}},
		{310, 700, [3]float64{8.1198e-4, 9.2129e-6, 2.4924e-13}, [4]float64{8.1198e-4, 1.0123e-5, 2.392e-13, 8.1461e-4}},
	} {
		m, err := reliability.NewModel([]reliability.Variable{
			{Name: Inflation, Dist: dist.Normal{Mean: c.pressure, SD: c.pressure / 10}},
			{Name: External, Dist: dist.Normal{Mean: 207, SD: 10.35}},
			{Name: Friction, Dist: dist.Lognormal{LogMean: -0.488, LogSD: 0.117}},
			{Name: Strength, Dist: dist.Weibull{Shape: 21.441, Scale: 416.264}},
		}, nil)
		if err != nil {
			t.Fatal(err)
		}
		estimates := func(method reliability.Method) (all []reliability.Estimate) {
			out, err := m.Analyse(t.Context(), paper.LimitStates(c.length, nil), reliability.Options{Method: method, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range out.LimitStates {
				all = append(all, a.Estimate)
			}
			return append(all, out.System.Estimate)
		}
		for i, e := range estimates(reliability.FORM)[:3] {
			if c.form[i] != 0 && !near(e.PF, c.form[i]) {
				t.Errorf("at %g kPa, g%d by FORM: %g, want %g", c.pressure, i+1, e.PF, c.form[i])
			}
		}
		for i, e := range estimates(reliability.Auto) {
			if c.exact[i] != 0 && (e.CoV > 0.01 || math.Abs(e.PF-c.exact[i]) > 3*e.CoV*e.PF) {
				t.Errorf("at %g kPa, g%d by auto: %+v, want %g", c.pressure, i+1, e, c.exact[i])
			}
		}
	}
}

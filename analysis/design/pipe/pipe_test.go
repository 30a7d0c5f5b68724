package pipe

import (
	"math"
	"testing"

	"rigd/analysis/dist"
	"rigd/analysis/reliability"
)

// The expected values are from SciPy. Digit is half the last digit of the sampled one.
func TestPipe(t *testing.T) {
	for _, c := range []struct {
		depth, lag, cov, rho float64
		want                 [6]float64 // load; deflection's mean, sd and pf; buckling margin's mean and sd
		sampled, digit       float64
	}{
		{3.5, 1, 0.3, 0, [6]float64{55.797, 1.4819, 0.6020, 0.1947, 113.57, 35.14}, 0.176, 5e-4},
		{3.5, 1, 0.3, 0.75, [6]float64{55.797, 1.3945, 0.3090, 0.02501, 113.57, 23.66}, 0.037, 5e-4},
		{3.5, 1, 0.1, 0, [6]float64{55.797, 1.3906, 0.1851, 4.973e-4, 115.77, 11.61}, 2.7e-3, 5e-5},
		{3.5, 1.5, 0.3, 0, [6]float64{55.797, 2.2229, 0.9029, 0.5975, 113.57, 35.14}, 0.534, 5e-4},
		{5, 1, 0.3, 0.5, [6]float64{70.709, 1.8041, 0.5467, 0.360, 122.95, 30.83}, 0.316, 5e-4},
	} {
		p := Pipe{
			Diameter: 1.2, Thickness: 0.008, Modulus: 210e6, Depth: c.depth, TrenchWidth: 1.8, UnitWeight: 18,
			WallFriction: 0.165, Bedding: 0.1, Lag: c.lag, Buoyancy: 1, Vacuum: 50, SafetyFactor: 2.5, DeflectionLimit: 2,
		}
		m, err := reliability.NewModel([]reliability.Variable{
			{Name: Load, Dist: dist.Normal{Mean: p.Load(), SD: c.cov * p.Load()}},
			{Name: SoilModulus, Dist: dist.Normal{Mean: 4830, SD: c.cov * 4830}},
		}, []reliability.Correlation{{A: Load, B: SoilModulus, Rho: c.rho}})
		if err != nil {
			t.Fatal(err)
		}
		analyse := func(method reliability.Method) []reliability.Analysis {
			out, err := m.Analyse(t.Context(), p.LimitStates(), reliability.Options{Method: method, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			return out.LimitStates
		}
		points := analyse(reliability.PointEstimates)
		deflection, buckling := points[0].Moments, points[1].Moments
		for i, got := range []float64{p.Load(), 2 - deflection.Mean, deflection.SD, points[0].PF, buckling.Mean, buckling.SD} {
			if math.Abs(got/c.want[i]-1) > 1e-3 {
				t.Errorf("%+v: figure %d is %g", c, i, got)
			}
		}
		if e := analyse(reliability.MonteCarlo)[0].Estimate; math.Abs(e.PF-c.sampled) > 3*e.CoV*e.PF+c.digit {
			t.Errorf("%+v: sampled %+v", c, e)
		}
	}
}

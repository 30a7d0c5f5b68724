package cladding

import (
	"math"
	"testing"
)

func near(got, want, tolerance float64) bool { return math.Abs(got/want-1) <= tolerance }

// The expected values are from SciPy.
func TestPulse(t *testing.T) {
	for periods, want := range map[float64]float64{0.2: 0.6012, 1: 1.5502, 10: 1.9505} {
		if got := LoadFactor(periods); !near(got, want, 1e-4) {
			t.Errorf("load factor at %g: %g, want %g", periods, got, want)
		}
	}
	for _, c := range [][3]float64{{1, 1, 1.889}, {1, 0.5, 10.95}, {10, 1, 6.94}, {10, 1.2, 2.538}} {
		if got := Ductility(c[0], c[1]); !near(got, c[2], 1e-3) {
			t.Errorf("ductility at %v: %g", c, got)
		}
	}
}

// stepped integrates the oscillator in small steps, until well after its first peak.
func stepped(periods, resistance float64) float64 {
	const dt = 2e-4
	var x, v, spring, peak, after float64
	for t := dt / 2; after < 30; t += dt {
		v += dt * (max(0, 1-t/(2*math.Pi*periods)) - spring)
		x, spring = x+dt*v, min(max(spring+dt*v, -resistance), resistance)
		if peak = max(peak, x); x < peak {
			after += dt
		}
	}
	return peak / resistance
}

func TestDuctilityAgainstTimeSteps(t *testing.T) {
	for _, periods := range []float64{0.05, 0.2, 0.36, 0.38, 1, 4} {
		for _, resistance := range []float64{0.1, 0.4, 0.9, 1.4, 2.5} {
			if got, want := Ductility(periods, resistance), stepped(periods, resistance); !near(got, want, 1e-3) {
				t.Errorf("%g periods, resistance %g: %g, want %g", periods, resistance, got, want)
			}
		}
	}
}

func sheet() *Sheet {
	return NewSheet(map[string]float64{
		"span": 2500, "span_ratio": 0.8, "width": 1000, "depth": 80, "second_moment": 1.2e6, "yield_strength": 500, "modulus": 2e5, "period": 3,
		"strength_factor": 1.25, "stress_factor": 0.8, "flattening_factor": 1, "stiffness_factor": 0.8, "ductility_factor": 1, Overpressure: 12, Duration: 30,
	})
}

func TestMarginsFollowBeamFormulas(t *testing.T) {
	// M = 500 MPa × 30000 mm³ = w·l²/8 at w = 30 N/mm, and each N/mm deflects it by 5·l⁴/(384·0.8·E·I).
	perLoad := 5 * math.Pow(2000, 4) / (384 * 0.8 * 2e5 * 1.2e6)
	s := sheet()
	if !near(s.pressureMargin(), 30-12, 1e-12) || !near(s.deflectionMargin(), perLoad*(30-12*1.9505), 1e-3) {
		t.Error(s.pressureMargin(), s.deflectionMargin())
	}
	if s.Overpressure = 25; !near(s.deflectionMargin(), perLoad*(30*2.538-25*1.9505), 1e-3) {
		t.Error(s.deflectionMargin())
	}
	if s.DuctilityLimit = 1.5; !near(s.deflectionMargin(), perLoad*30*(1.5-2.538), 1e-3) {
		t.Error(s.deflectionMargin())
	}
}

func TestASheetThatIsLostIsLostInAStrongerBlast(t *testing.T) {
	for _, factor := range []float64{0.9, 0.99, 1, 1.05} {
		s, lost := sheet(), false
		for s.DuctilityFactor, s.Overpressure = factor, 5; s.Overpressure < 40; s.Overpressure += 0.1 {
			now := min(s.pressureMargin(), s.deflectionMargin()) < 0
			if lost && !now {
				t.Fatalf("with a factor of %g, it holds again at %g kPa", factor, s.Overpressure)
			}
			lost = now
		}
		if !lost {
			t.Errorf("with a factor of %g, it is never lost", factor)
		}
	}
}

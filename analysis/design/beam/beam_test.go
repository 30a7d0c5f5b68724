package beam

import (
	"math"
	"testing"

	"rigd/analysis/interval"
)

func TestBeam(t *testing.T) {
	b, load := Beam{Radius: 80, Length: 800, Pressure: interval.Interval{Lo: 9.5, Hi: 10.5}}, interval.Interval{Lo: 7, Hi: 8}
	if w := b.Wrinkle(); math.Abs(w.Centre()-10.053) > 5e-4 || math.Abs(float64(interval.Index(w, load))-2.5463) > 5e-5 {
		t.Errorf("wrinkle load %v, eta %v", w, interval.Index(w, load))
	}
	if p := b.RequiredPressure(load, 2.5463); math.Abs(p.Lo-9.5) > 1e-4 || math.Abs(p.Hi-10.5) > 1e-4 {
		t.Errorf("required pressure %v", p)
	}
	// At eta 1 the least pressure just carries the greatest load: 8 N × 2L/(π·r³).
	if p := b.RequiredPressure(load, 1); math.Abs(p.Lo-7.95775) > 1e-5 {
		t.Errorf("required pressure %v", p)
	}
}

// The deflection is found by integrating the curvature M/EI twice, in small steps.
func TestMembraneModulusFromAGaugeAnywhere(t *testing.T) {
	const modulus, radius, length, step = 120.0, 80.0, 800.0, 0.01
	for _, gauge := range []float64{600, 800, 950} {
		deflection := 0.0
		for x := step / 2; x < gauge; x += step {
			deflection += max(0, length-x) / (modulus * math.Pi * radius * radius * radius) * (gauge - x) * step
		}
		if got := MembraneModulus(1/deflection, radius, length, gauge); math.Abs(got/modulus-1) > 1e-6 {
			t.Errorf("with the gauge at %g mm: %g N/mm, want %g", gauge, got, modulus)
		}
	}
}

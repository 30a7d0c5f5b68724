package cladding

import "math"

// The functions here are of an undamped oscillator under a load that jumps to
// its peak and falls straight to zero. Time is an angle, ω·t, and deflection is
// in units of the static deflection under the peak.

// LoadFactor returns the largest deflection of an elastic oscillator, for a pulse
// that lasts so many natural periods.
func LoadFactor(periods float64) float64 {
	_, peak := elasticPeak(2 * math.Pi * periods)
	return peak
}

// elasticPeak returns the time and size of the first peak, which is the largest,
// for a pulse that ends at time end. It comes during the pulse or in the free
// vibration after it.
func elasticPeak(end float64) (at, peak float64) {
	if at = 2 * math.Atan(end); at <= end {
		return at, 2 - at/end
	}
	x, v := forced(end, end)
	return end, math.Hypot(x, v)
}

// forced returns the elastic deflection and speed during the pulse.
func forced(t, end float64) (x, v float64) {
	sin, cos := math.Sincos(t)
	return 1 - cos + (sin-t)/end, sin + (cos-1)/end
}

// Ductility returns the largest deflection of an elastic-plastic oscillator over
// its deflection at yield (Biggs's chart), for a pulse of so many periods and a
// resistance of so many times the peak load. Below 1 it has not yielded.
func Ductility(periods, resistance float64) float64 {
	end := 2 * math.Pi * periods
	at, peak := elasticPeak(end)
	if peak <= resistance {
		return peak / resistance
	}
	if x, _ := forced(at, end); x < resistance {
		// It yields after the pulse, and plastic work takes up the energy that is left.
		return (peak*peak/(resistance*resistance) + 1) / 2
	}
	t, v := yielding(at, end, peak, resistance)
	// From then on the resistance is constant, and the motion a cubic in time.
	push := 1 - t/end - resistance
	s := min(end*(push+math.Sqrt(push*push+2*v/end)), end-t)
	x := resistance + s*(v+s*(push/2-s/(6*end)))
	v += s * (push - s/(2*end))
	return (x + v*v/(2*resistance)) / resistance
}

// yielding returns the time and speed at which the rising deflection reaches the
// resistance, which it does before latest. It keeps Newton's steps in a bracket.
func yielding(latest, end, peak, resistance float64) (t, v float64) {
	lo, hi := 0.0, latest
	// Under a long pulse the deflection is nearly half a cosine wave.
	t = latest / math.Pi * math.Acos(1-2*resistance/peak)
	for range 60 {
		var x float64
		if x, v = forced(t, end); math.Abs(x-resistance) < 1e-9*resistance {
			break
		}
		if x < resistance {
			lo = t
		} else {
			hi = t
		}
		if t -= (x - resistance) / v; !(lo < t && t < hi) {
			t = (lo + hi) / 2
		}
	}
	return t, max(v, 0)
}

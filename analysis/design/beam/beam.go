// Package beam designs an inflated cantilever against wrinkling, from intervals
// alone (Zhu and Liu, "Application of non-probabilistic reliability on aerostat capsule").
//
// Pressures are in kPa, lengths in mm, and loads in N.
package beam

import (
	"math"

	"rigd/analysis/interval"
)

// A Beam is a round tube, fixed at its root and loaded at Length from there.
type Beam struct {
	Radius, Length float64
	Pressure       interval.Interval
}

// Wrinkle returns the interval of the load at which the root starts to wrinkle.
func (b Beam) Wrinkle() interval.Interval {
	return interval.WrinkleInterval(b.Pressure, b.Radius, b.Length)
}

// RequiredPressure returns the pressure interval, as wide as the beam's own, at
// which the index against a load is eta.
func (b Beam) RequiredPressure(load interval.Interval, eta float64) interval.Interval {
	wrinkle := load.Centre() + eta*(b.Wrinkle().Radius()+load.Radius())
	centre := wrinkle / interval.WrinkleLoad(1, b.Radius, b.Length)
	return interval.Interval{Lo: centre - b.Pressure.Radius(), Hi: centre + b.Pressure.Radius()}
}

// MembraneModulus returns the wall's modulus times its thickness, in N/mm, from the
// stiffness (load over deflection, N/mm) before wrinkling. The deflection is read at
// gauge from the root. With the gauge at the load this is the paper's equation 16,
// δ = F·L³/(3·π·E·r³); elsewhere it follows the cantilever's bending line.
func MembraneModulus(stiffness, radius, length, gauge float64) float64 {
	near, far := min(length, gauge), max(length, gauge)
	return stiffness * near * near * (3*far - near) / (6 * math.Pi * radius * radius * radius)
}

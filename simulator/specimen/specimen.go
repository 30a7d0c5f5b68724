// Package specimen models what a rig feels while it tests one specimen: force,
// displacement and pressure as functions of time, with the true results known.
//
// Every specimen starts and finishes at rest, so that one can follow another.
// Parameters are in N, mm, kPa and s, and one left at zero takes its default.
package specimen

import (
	"math"
	"math/rand/v2"

	"rigd/analysis/units"
)

// A State is the rig at one instant, in N, mm and kPa.
type State struct {
	Force, Displacement, Pressure float64
	// Temperature is that of a leak test's gas in K, and Barometer the air's pressure in kPa.
	Temperature, Barometer float64
}

// A Specimen is one whole test, from the quiet before it to the return to rest.
type Specimen struct {
	// Kind is one of Kinds.
	Kind string
	// Setup holds the lab file's specimen keys, such as width or normal_load.
	Setup map[string]units.Quantity
	// Rules holds the rules that the rig must be armed with, such as hold_time.
	Rules map[string]units.Quantity
	// Capacity is a full scale that suits the specimen; 0 for a channel that its rig lacks.
	Capacity State
	// Duration is the length of the whole in s.
	Duration float64
	Truth    Truth

	at func(t float64) State
}

// Truth is what a perfect instrument and a perfect analysis would find.
type Truth struct {
	// End is the reason for which the run should end, such as break or collapse.
	End string `json:"end"`
	// Results go by the names of a run's results, with a few more, such as weight_step.
	Results map[string]units.Quantity `json:"results"`
	// StickSlip says that a friction specimen slides in jerks.
	StickSlip bool `json:"stick_slip,omitempty"`
	// Loadings lists every loading of a careless specimen. End and Results are those of the last test among them.
	Loadings []Loading `json:"loadings,omitempty"`
	// Loaded and Ended are the times in s at which load first comes on and the test is over.
	Loaded float64 `json:"-"`
	Ended  float64 `json:"-"`
}

// At returns the state t seconds in. Outside 0 to Duration the rig is at rest.
func (s Specimen) At(t float64) State {
	if s.at == nil {
		return State{}
	}
	return s.at(min(max(t, 0), s.Duration))
}

// Pauses are the times around a test, in s.
type Pauses struct {
	// Lead is the quiet before anything moves; 2 by default.
	Lead float64
	// Rest is the wait after the test, before the rig is reset; 5 by default.
	Rest float64
	// Return is how long the reset takes; 2 by default. A quarter as much quiet follows.
	Return float64
}

func (p Pauses) withDefaults() Pauses {
	return Pauses{or(p.Lead, 2), or(p.Rest, 5), or(p.Return, 2)}
}

// duration is the length of a specimen whose test is over at ended.
func (p Pauses) duration(ended float64) float64 { return ended + p.Rest + 1.25*p.Return }

// away falls from 1 to 0 as the rig is reset.
func (p Pauses) away(t, ended float64) float64 { return 1 - ease((t-ended-p.Rest)/p.Return) }

func or(v, fallback float64) float64 {
	if v > 0 && !math.IsInf(v, 0) {
		return v
	}
	return fallback
}

func clamp(u float64) float64 { return min(max(u, 0), 1) }

// ease goes from 0 to 1 as u does, level at both ends.
func ease(u float64) float64 {
	u = clamp(u)
	return u * u * (3 - 2*u)
}

// fullScale returns the smallest of 1, 2, 5, 10, 20 and so on that leaves room above v.
func fullScale(v float64) float64 {
	v *= 1.25
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= v {
			return m * decade
		}
	}
	return 10 * decade
}

func quantity(v float64, unit string) units.Quantity { return units.Quantity{Value: v, Unit: unit} }

// dice draws seeded values. Each use has a stream of its own, so that equal seeds do not correlate.
type dice struct{ *rand.Rand }

func newDice(seed, stream uint64) dice {
	return dice{rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15+stream, stream))}
}

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// spread is even on a logarithmic scale.
func (d dice) spread(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func (d dice) pick(values ...float64) float64 { return values[d.IntN(len(values))] }

func (d dice) chance(p float64) bool { return d.Float64() < p }

// scatter is a lognormal factor about 1, cut off at three standard deviations.
func (d dice) scatter(sd float64) float64 { return math.Exp(sd * min(max(d.NormFloat64(), -3), 3)) }

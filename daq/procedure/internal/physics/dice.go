package physics

import (
	"math"
	"math/rand/v2"
)

// dice draws every random choice of a day from one seeded stream.
type dice struct{ rng *rand.Rand }

func (d dice) chance(p float64) bool          { return d.rng.Float64() < p }
func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.rng.Float64() }
func (d dice) count(lo, hi int) int           { return lo + d.rng.IntN(hi-lo+1) }
func (d dice) oneOf(v ...float64) float64     { return v[d.rng.IntN(len(v))] }
func (d dice) sign() float64                  { return d.oneOf(-1, 1) }

// logBetween makes each decade from lo to hi equally likely.
func (d dice) logBetween(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.rng.Float64()) }

// scatter returns a factor near 1: normal, and cut at 2.5 deviations.
func (d dice) scatter(cv float64) float64 { return 1 + cv*max(-2.5, min(2.5, d.rng.NormFloat64())) }

// odds maps a trait to its probability, in a fixed order.
type odds []struct {
	trait string
	p     float64
}

// choose returns one trait, or "" with the probability that is left over.
func (d dice) choose(o odds) string {
	u := d.rng.Float64()
	for _, c := range o {
		if u -= c.p; u < 0 {
			return c.trait
		}
	}
	return ""
}

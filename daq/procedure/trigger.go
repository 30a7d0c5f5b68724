package procedure

import (
	"math"

	"rigd/analysis/curve"
)

// A trigger follows the resting force, and tells when load comes on. The force at
// rest need not be zero: a cell may be untared, or the last specimen may still hang on it.
type trigger struct {
	rise float64
	// ceiling is the most that the first reading may be and still count as rest.
	ceiling float64
	// While locked, nothing counts until the force has fallen to release.
	locked  bool
	release float64
	// draining says that a locked load is on its way off, and cleared how far it has got.
	draining bool
	cleared  curve.Sample

	primed     bool
	mean, rest float64
	foot       int64 // when the force was last at rest
}

// reset forgets the resting force, which the next reading will give.
func (g *trigger) reset() { g.primed = false }

// prime takes a reading as the resting force.
func (g *trigger) prime(s curve.Sample) {
	g.primed, g.mean, g.rest, g.foot = true, s.V, max(0, min(s.V, g.ceiling)), s.T
	g.ceiling = math.Inf(1)
}

func (g *trigger) lock(release float64) { g.locked, g.release = true, release }

// needed is the rise that counts, which noise alone never reaches.
func (g *trigger) needed(noise float64) float64 { return max(g.rise, 6*noise) }

func (g *trigger) fires(s curve.Sample, noise float64) bool {
	if g.locked {
		if s.V > g.release {
			return false
		}
		g.locked, g.primed, g.draining, g.cleared = false, false, true, s
	}
	if g.draining && max(s.V, 0) < g.cleared.V-g.needed(noise) {
		g.cleared = s
	}
	if !g.primed {
		g.prime(s)
	}
	g.mean += (s.V - g.mean) / 4
	if g.mean < g.rest {
		g.rest = max(g.mean, 0) // a push is no rest
	}
	above := s.V - g.rest
	if above <= g.rise/10+2*noise {
		g.foot = s.T
		return false
	}
	return above > g.needed(noise)
}

// A spent beam is one whose run has ended with entered weights still on it.
type spent struct{ straight, down float64 }

// relieved reports whether a displacement is at least half the way back up.
func (b spent) relieved(v float64) bool {
	bent := b.down - b.straight
	return (v-b.straight)*bent <= bent*bent/2
}

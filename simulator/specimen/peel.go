package specimen

import (
	"math"

	"rigd/analysis/units"
)

// peelBatch is a welded seam, peeled open. A first peak starts the crack, which then runs at a lower force.
func peelBatch(b *Bench, d dice) func(*script) {
	width, strength, length := d.pick(25, 50), d.spread(0.5, 8), d.spread(15, 60)
	if b.tidy {
		width, strength, length = 25, 1.8, 30
	}
	if length = max(length, 250/b.Rate); b.short {
		length = 3
	}
	b.level = strength * width
	b.setup = map[string]units.Quantity{"width": quantity(width, "mm")}
	legs := newLegTest(b, 254, length)
	return func(s *script) {
		p := legs
		if p.script = s; p.mount() {
			p.peel(b.level*s.scatter(0.07), width, length)
		}
		s.pullRemnant(0.6)
	}
}

func (p legTest) peel(level, width, length float64) {
	parted, share := p.chance(0.5), 0.015
	// Whole numbers of waves keep the mean at exactly the level.
	long, short, jerks, swing := float64(5+p.IntN(4)), float64(13+p.IntN(10)), float64(16+p.IntN(8)), 0.0
	if p.does("stick_slip", 0.25) {
		swing, share = p.between(0.1, 0.25), 0.025
	}
	force := func(u float64) float64 {
		return level * (1 + 0.04*math.Sin(2*math.Pi*long*u) + 0.03*math.Sin(2*math.Pi*short*u) + swing*sawtooth(jerks*u))
	}
	done := 0.0
	until := func(to float64) {
		from := done
		p.change((to-from)*length, func(s State, u float64) State {
			return State{Force: force(mix(from, to, u)), Displacement: s.Displacement + u*(to-from)*length*p.speed}
		})
		done = to
	}
	first := level * (1.1 + swing) * p.between(1, 1.25)
	p.tighten(first)
	p.pullTo(0.015*length, level)
	switch {
	case p.does("coating_tears", 0.05):
		// The crack leaves the bond, and the leg tears off before anything has peeled.
		until(p.between(0.005, 0.03))
		p.reject(p.stop(true))
		p.leave(true)
		return
	case p.does("stopped_early", 0.07):
		until(p.between(0.35, 0.6))
		parted, share = false, share+0.02
	case p.does("pause", 0.12):
		until(p.between(0.3, 0.7))
		p.pause()
		until(1)
		share += 0.005
	default:
		until(1)
	}
	mean := p.meanRange(level, share, "N")
	p.accept(!p.did("stopped_early"), p.stop(parted), level, map[string]Range{
		"peel_strength": mean.per(width, "N/mm"),
		"peel_force":    mean,
		"peak_force":    p.peakRange(first, 3*first/p.rise/p.Rate, "N"),
	})
	p.leave(parted)
}

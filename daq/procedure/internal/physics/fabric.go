package physics

import (
	"cmp"
	"math"
	"slices"
)

// A strip is a viscoelastic bundle of yarns between two jaws. Its stretch is
// counted in units of the travel at which most of the yarns break.
type strip struct {
	*bench
	start, travel, scale float64 // position with no slack; mm and N at stretch 1
	toe, bend            float64 // stretch that takes out the crimp; curvature after it
	viscous, relaxTime   float64
	set                  float64 // how much more steeply it unloads than it loads
	yarns                []yarn  // not yet broken, weakest first

	intact, relaxed, highest, peak float64
	grip                           float64 // force at which the jaws slip
	slipTo                         float64 // start, when the present slip has ended
	slips                          int
}

// A yarn stands for a share of the bundle that breaks at one stretch.
type yarn struct{ breaksAt, share float64 }

func (b *bench) newStrip(strength, travel float64) *strip {
	s := &strip{
		bench: b, start: b.position + travel*b.between(0, 0.12), travel: travel,
		toe: b.logBetween(0.02, 0.35), bend: b.between(-0.3, 0.3),
		viscous: b.between(0.04, 0.15), relaxTime: b.logBetween(1, 8), set: b.between(0.1, 0.8),
		intact: 1, grip: math.Inf(1), scale: 1,
	}
	s.slipTo = s.start
	s.scale = strength / s.elastic(1) / (1 - s.viscous/2)
	b.respond = s.update
	return s
}

// addYarns spreads a share of the bundle over n stretches from lo to hi.
func (s *strip) addYarns(n int, share, lo, hi float64) {
	for range n {
		s.yarns = append(s.yarns, yarn{s.between(lo, hi), share / float64(n)})
	}
	slices.SortFunc(s.yarns, func(a, b yarn) int { return cmp.Compare(a.breaksAt, b.breaksAt) })
}

func (s *strip) stretch() float64 { return max(0, s.position-s.start) / s.travel }

func (s *strip) elastic(x float64) float64 {
	return s.scale * x * x / (x + s.toe) * (1 + s.bend*min(x, 1))
}

func (s *strip) update() {
	const slipTime = 0.02 // s in which the fabric jumps in the jaws
	s.start += (s.slipTo - s.start) * min(1, s.dt/slipTime)
	x, before := s.stretch(), s.intact
	for len(s.yarns) > 0 && x >= s.yarns[0].breaksAt {
		s.intact = max(0, s.intact-s.yarns[0].share)
		s.yarns = s.yarns[1:]
	}
	if before-s.intact > before/2 {
		s.shock(s.load)
	}
	force := s.elastic(x)
	s.highest = max(s.highest, force)
	if s.slips == 0 {
		force = max(0, force-s.set*(s.highest-force))
	}
	s.relaxed += (s.viscous*force - s.relaxed) * s.dt / s.relaxTime
	s.load = s.intact * max(0, force-s.relaxed)
	s.peak = max(s.peak, s.load)
}

// pullAndSlip pulls until the jaws lose their grip, and lets a share of the
// stretch slide out.
func (s *strip) pullAndSlip(speed, share float64) {
	s.driveFor(speed, 0.1)
	s.driveUntil(speed, func() bool { return s.load >= s.grip })
	s.slipTo += share * s.stretch() * s.travel
	s.slips++
}

// pullTo pulls up to a stretch.
func (s *strip) pullTo(speed, stretch float64) {
	s.driveUntil(speed, func() bool { return s.stretch() >= stretch })
}

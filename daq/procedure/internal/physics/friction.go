package physics

import (
	"math"
	"slices"
)

// A sled is a mass that a carriage pulls through a spring. Its friction is
// given as forces.
type sled struct {
	*bench
	mass, stiffness, damping float64 // N s²/mm, N/mm, N s/mm
	static, kinetic          float64
	ageing                   float64 // s of rest in which static friction grows back
	rough, wave              float64 // size and length of the surface's unevenness
	rod                      bool    // can push as well as pull

	x, v, rested, endStop, peak float64
	brokeAway                   float64 // time of the first movement
}

func (s *sled) update() {
	const parts = 5 // the spring is too stiff for a whole step
	dt := s.dt / parts
	turn := 2 * math.Pi * s.x / s.wave
	sliding := s.kinetic * (1 + s.rough*(math.Sin(turn)+0.6*math.Sin(4.3*turn)))
	for range parts {
		s.load = s.stiffness * (s.position - s.x)
		if !s.rod {
			s.load = max(0, s.load)
		}
		if s.v == 0 {
			s.rested += dt
			holds := sliding + (s.static-s.kinetic)*s.rested/(s.rested+s.ageing)
			if math.Abs(s.load) <= holds || s.x >= s.endStop && s.load > 0 {
				continue
			}
			if s.brokeAway == 0 {
				s.brokeAway = s.now
			}
		}
		way := math.Copysign(1, s.v)
		if s.v == 0 {
			way = math.Copysign(1, s.load)
		}
		s.v += dt * (s.load - way*sliding + s.damping*(s.speed-s.v)) / s.mass
		if s.v*way <= 0 || s.x >= s.endStop && way > 0 {
			s.v = 0
		}
		s.x, s.rested = s.x+s.v*dt, 0
	}
	s.peak = max(s.peak, s.load)
}

// A frictionSeries pulls one sled over specimens of one material.
type frictionSeries struct {
	*bench
	normal, pull, rise float64 // weight of the sled; speed; time to load the spring
}

func friction(b *bench) (map[string]float64, func()) {
	normal := b.oneOf(1.96, 1.96, 9.81, 19.6, 49.1, 196)
	b.build(normal*b.logBetween(0.12, 0.9), b.usualRate())
	f := frictionSeries{b, normal, b.oneOf(100, 150, 150, 300, 500) / 60, max(b.logBetween(0.3, 2.5), 6*b.force.period)}
	return map[string]float64{"normal_load": normal}, f.test
}

func (f frictionSeries) newSled(e *event) *sled {
	s := &sled{
		bench: f.bench, mass: f.normal / gravity, stiffness: f.nominal / (f.pull * f.rise),
		kinetic: f.strength(e), ageing: 5, rested: 1000, endStop: math.Inf(1),
		rough: f.logBetween(0.003, 0.025), wave: f.between(4, 15), x: f.position,
	}
	s.static = s.kinetic * f.between(1.08, 1.5)
	dampingRatio := f.between(0.5, 0.9)
	switch e.pick(odds{{"stick_slip", 0.15}, {"no_static_peak", 0.1}}) {
	case "stick_slip":
		s.static = s.kinetic * f.between(1.2, 1.5)
		s.ageing, dampingRatio = f.between(0.01, 0.04), f.between(0.005, 0.03)
	case "no_static_peak":
		s.static = s.kinetic * f.between(1, 1.02)
	}
	s.damping = 2 * dampingRatio * math.Sqrt(s.stiffness*s.mass)
	if s.rod = f.chance(0.25); !s.rod {
		s.x += f.pull * f.between(0, 2) // slack in the line
	}
	f.respond = s.update
	return s
}

func (f frictionSeries) test() {
	f.handle(odds{{"hand_touch", 0.1}, {"hand_load", 0.02}})
	e, home := f.begin(), f.position
	s := f.newSled(e)
	if first := e.pick(odds{{"line_tensioned", 0.15}, {"aborted", 0.06}}); first != "" {
		target := s.kinetic * f.between(0.1, 0.6)
		f.driveUntil(f.pull/3, func() bool { return f.load >= target })
		if first == "aborted" {
			// A long hold with no gauge would look just like a slide.
			f.stop(f.between(0.2, 1))
			f.goBack(home, f.pull)
			f.clear(0.3)
			f.end(e, Void)
			return
		}
		f.stop(f.between(2, 10))
	}
	f.slide(e, s)
	f.finish(e, s, home)
}

func (f frictionSeries) slide(e *event, s *sled) {
	seconds := max(8, f.between(50, 130)/f.pull)
	if f.fast() {
		seconds = 8
	}
	f.driveUntil(f.pull, func() bool { return s.brokeAway > 0 })
	f.driveFor(f.pull, 1)
	static, from := f.peakSince(e.From, s.peak), f.now
	f.driveFor(f.pull, seconds/2)
	first := f.force.during(from, f.now)
	// With no clear first peak, or with samples that miss it, a later one is as high.
	static.Max = max(static.Max, slices.Max(first))
	switch e.pick(odds{{"touched_in_slide", 0.04}, {"pause", 0.04}}) {
	case "touched_in_slide":
		force, start, length := f.sign()*s.kinetic*f.between(0.3, 0.9), f.now, f.between(0.4, 1.5)
		f.respond = func() { s.update(); f.hand = force * math.Sin(math.Pi*min(1, (f.now-start)/length)) }
		f.driveFor(f.pull, length)
		f.respond, f.hand = s.update, 0
		e.doubtIf(true, "touch")
	case "pause":
		f.stop(f.between(1, 5))
		f.driveFor(f.pull, 1)
		e.doubtIf(true, "pause")
	}
	from = f.now
	f.driveFor(f.pull, seconds/2)
	a, b := mean(first), mean(f.force.during(from, f.now))
	e.forces = []result{
		{"mu_static", static, f.normal, true},
		{"mu_kinetic", Range{min(a, b, s.kinetic), max(a, b, s.kinetic)}, f.normal, false},
	}
	e.doubtIf(f.has("dead_gauge"), "dead_gauge")
}

func (f frictionSeries) finish(e *event, s *sled, home float64) {
	if e.maybe(0.12, "end_stop") {
		s.endStop = s.x
		limit := min(f.capacity, s.static*f.between(1.3, 3))
		f.driveUntil(f.pull, func() bool { return f.load >= limit })
	}
	// The spring stays loaded when the carriage stops.
	f.stop(f.between(0.2, 2))
	if e.maybe(0.2, "force_stays_on") {
		f.wait(f.between(5, 30))
		e.doubtIf(f.blind(), "stop_without_gauge")
	}
	back := f.pull * f.between(1, 5)
	switch {
	case s.rod && f.chance(0.7):
		f.driveUntil(-back, func() bool { return f.load <= 0 })
		f.end(e, Good)
		e.note("sled_pushed_back")
		e = f.begin("return_pass")
		f.goBack(home, back)
		f.clear(0.5)
		f.end(e, Void)
		return
	case e.maybe(0.1, "sled_pulled_back"): // by hand, against the line
		f.press(s.kinetic*f.between(0.3, 1.2), f.between(0.6, 2))
		f.clear(0.2)
	case s.rod || f.chance(0.4):
		e.note("unhooked")
		f.clear(f.logBetween(0.05, 1))
	default:
		f.driveUntil(-back, func() bool { return f.load <= 0 })
		f.clear(0)
	}
	f.end(e, Good)
	if f.speed != 0 || !e.maybe(0.2, "no_return") {
		f.goBack(home, back)
	}
}

func mean(v []float64) float64 {
	sum := 0.0
	for _, x := range v {
		sum += x
	}
	return sum / float64(len(v))
}

package physics

import "math"

// A creepSeries hangs dead weights on strips and waits for them to break.
type creepSeries struct {
	*bench
	stretch float64 // at the nominal load, at once
}

// A hungStrip creeps quickly at first, then steadily, and quickly again as its
// life runs out.
type hungStrip struct {
	creepSeries
	full, since, life   float64 // load; time at which the life began; its length
	primary, steadyRate float64
}

func creep(b *bench) (map[string]float64, func()) {
	rate := b.oneOf(10, 10, 10, 10, 10, 20, 20, 25)
	if b.chance(0.05) {
		rate = b.oneOf(50, 100, 200)
	}
	b.build(b.logBetween(50, 3000), rate)
	b.dt = min(0.025, b.force.period/2) // nothing here needs the finer step
	length := b.oneOf(100, 200)
	c := creepSeries{b, length * b.between(0.03, 0.15)}
	return map[string]float64{"width": b.oneOf(25, 50), "gauge_length": length}, c.test
}

func (s *hungStrip) update() {
	const primaryTime, primaryShare = 8, 0.12
	elastic := s.stretch * s.load / s.nominal
	s.primary += (primaryShare*elastic - s.primary) * s.dt / primaryTime
	used := min(1, max(0, s.now-s.since)/s.life)
	lasting := s.steadyRate * (used + 0.6*math.Pow(used, 12))
	s.position = elastic + s.primary + lasting
}

func (c creepSeries) test() {
	c.handle(odds{{"clamp_by_hand", 0.06}, {"clamp_by_spanner", 0.04}})
	s := &hungStrip{
		creepSeries: c, full: c.nominal * c.between(0.75, 1.1), since: math.Inf(1),
		life: c.logBetween(30, 600), steadyRate: c.stretch * c.between(0.05, 0.3),
	}
	if c.force.period < 1.0/40 {
		s.life = c.between(30, 70)
	}
	c.respond = s.update
	e := c.begin()
	if e.maybe(0.07, "false_start") {
		c.hang(s.full*c.oneOf(1, c.between(0.4, 1)), c.between(0.7, 2), 0.02)
		c.wait(c.between(0.5, 4))
		c.ease(&c.load, 0, c.between(1.2, 3))
		c.end(e, Void)
		c.wait(c.between(2, 12))
		e = c.begin("applied_twice")
	}
	if e.maybe(0.05, "broke_while_loading") {
		// The strip gives way while the hand is still lowering the weight.
		c.over(c.between(1, 4), func(u float64) { c.load = 0.8 * s.full * u })
		s.rupture()
		c.end(e, Void)
	} else {
		c.end(e, s.hold(e, s.apply(e)))
	}
	c.respond = nil
	c.wait(c.between(2, 6))
	c.ease(&c.position, 0, c.between(1, 3))
}

// apply puts the load on. It returns the earliest time that an observer could
// take for the start of the life; the present time is the latest.
func (s *hungStrip) apply(e *event) float64 {
	if e.maybe(0.15, "hanger_first") {
		s.hang(s.full*s.between(0.01, 0.05), 0.5, 0.2)
		s.wait(s.between(3, 12))
	}
	if e.maybe(0.25, "several_weights") {
		n := s.count(2, 5)
		for i := 1; i < n; i++ {
			s.hang(s.full*float64(i)/float64(n), s.between(0.4, 1.2), 0.08)
			s.wait(s.between(1.5, 6))
		}
	}
	first, seconds, swing := s.full, s.logBetween(0.5, 5), s.between(0, 0.03)
	if e.maybe(0.15, "swinging") {
		swing = s.between(0.05, 0.2)
	}
	trimmed := e.maybe(0.12, "trimmed")
	if trimmed {
		first *= 1 + s.sign()*s.between(0.02, 0.08)
	}
	s.hang(first, seconds, swing)
	earliest := s.now - 0.25*seconds // about 85% of the last lift is on by then
	if trimmed {
		s.wait(s.between(2, 8))
		if first < 0.95*s.full { // too low to pass for the full load
			earliest = s.now
		}
		s.hang(s.full, s.between(0.3, 0.8), 0.2)
	}
	return earliest
}

func (s *hungStrip) hold(e *event, earliest float64) Outcome {
	s.since = s.now
	ending, seconds := e.pick(odds{{"runout", 0.12}, {"doubled", 0.05}}), s.life
	if ending != "" {
		s.life *= s.between(2, 10)
	}
	s.wait(seconds * s.between(0.2, 0.8))
	if e.maybe(0.1, "bumped") {
		s.swing = oscillation{s.now, s.full * s.between(0.02, 0.12), s.between(1, 3), s.between(0.3, 1)}
	}
	s.wait(s.since + seconds - s.now)
	e.forces = []result{{"held_force", Range{s.full, s.full}, 1, false}}
	e.life = Range{s.now - s.since, s.now - earliest}
	switch ending {
	case "runout":
		lift := s.between(2, 10)
		if !s.blind() && e.maybe(0.3, "lifted_at_once") {
			lift = s.between(0.5, 1.2)
		}
		s.since, s.steadyRate, s.primary = math.Inf(1), 0, s.position-s.stretch*s.load/s.nominal
		s.ease(&s.load, 0, lift)
		e.life.Max += 0.4 * lift
		return Censored
	case "doubled":
		// The break belongs to no single load. All that is known is that the
		// strip outlived the first one.
		lift := s.between(0.5, 2)
		s.hang(s.full*s.between(1.4, 2), lift, 0.05)
		s.wait(s.logBetween(0.3, 12))
		s.rupture()
		e.life.Max += 0.4 * lift
		return Censored
	}
	s.rupture()
	return Good
}

// rupture drops the weights on to their stop.
func (s *hungStrip) rupture() {
	s.respond = nil
	s.shock(s.load)
	s.load = 0
	start, drop := s.position, s.between(15, 120)
	s.over(0.15, func(u float64) { s.position = start + drop*u*u })
}

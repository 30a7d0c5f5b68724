package physics

// A tensileSeries pulls strips at one constant speed.
type tensileSeries struct {
	*bench
	travel, seconds, pull float64 // usual travel and time to a break; speed
}

func tensile(b *bench) (map[string]float64, func()) {
	b.build(b.logBetween(80, 8000), b.usualRate())
	length := b.oneOf(75, 100, 200)
	t := tensileSeries{bench: b, travel: length * b.between(0.06, 0.35), seconds: b.logBetween(4, 30)}
	switch {
	case b.rigHas(0.1, "quick_break"):
		t.seconds = max(b.between(0.35, 1), 8*b.force.period)
	case b.fast():
		t.seconds = b.between(2, 8)
	case b.rigHas(0.06, "slow_break"):
		t.seconds = b.between(50, 150)
	}
	if !b.blind() {
		b.rigHas(0.1, "extensometer")
	}
	t.pull = t.travel / t.seconds
	return map[string]float64{"width": b.oneOf(25, 50), "gauge_length": length}, t.test
}

func (t tensileSeries) test() {
	t.handle(odds{{"clamp_by_hand", 0.07}, {"clamp_by_spanner", 0.05}, {"hand_load", 0.02}})
	e, home := t.begin(), t.position
	strength := t.strength(e)
	s := t.newStrip(strength, t.travel*t.scatter(0.06))
	if e.maybe(0.2, "pretension") {
		target := strength * t.logBetween(0.004, 0.03)
		t.driveUntil(min(t.pull, t.travel/20), func() bool { return t.load >= target })
		t.stop(t.between(2, 10))
	}
	mishap := ""
	if t.seconds > 3 { // a quicker pull is over before anybody reacts
		mishap = e.pick(odds{{"aborted", 0.08}, {"jaws_opened", 0.03}, {"slipped_out", 0.03}, {"one_slip", 0.03}, {"pause", 0.1}})
	}
	switch mishap {
	case "aborted":
		retest := t.chance(0.6)
		t.abort(e, s, home, retest)
		if !retest {
			t.clear(0)
			return
		}
		t.wait(t.between(2, 12))
		e, s.peak = t.begin("retest"), 0
	case "jaws_opened":
		s.pullTo(t.pull, t.between(0.35, 0.85))
		t.stop(t.between(1.5, 8))
		t.clear(t.logBetween(0.03, 0.6))
		t.discard(e, home)
		return
	case "slipped_out":
		t.slipOut(s, strength)
		t.discard(e, home)
		return
	case "one_slip":
		s.grip = strength * t.between(0.4, 0.75)
		s.pullAndSlip(t.pull, t.between(0.15, 0.5))
		e.doubtIf(true, "slip")
	case "pause":
		s.pullTo(t.pull, t.between(0.3, 0.75))
		t.stop(t.logBetween(1, 20))
	}
	t.pullToBreak(e, s, home)
}

func (t tensileSeries) abort(e *event, s *strip, home float64, retest bool) {
	reach := t.between(0.3, 0.9)
	if retest {
		reach = t.between(0.25, 0.65) // too little to harm the strip
	}
	s.pullTo(t.pull, reach)
	dwell, shortest := t.oneOf(0, t.between(0.3, 4)), max(0.4, 6*t.force.period)
	if t.blind() { // only a halt and a slow fall tell it from a break
		dwell, shortest = t.between(1, 4), 2
	}
	if dwell > 0 {
		t.stop(dwell)
	}
	back := t.pull
	if e.maybe(0.5, "quick_return") {
		back *= t.between(3, 12)
	}
	t.goBack(home, min(back, 0.5*reach*s.travel/shortest))
	t.end(e, Void)
}

// slipOut lets the strip jump in the jaws again and again, until it is out.
func (t tensileSeries) slipOut(s *strip, strength float64) {
	s.grip = strength * t.between(0.35, 0.7)
	for range t.count(5, 10) {
		s.pullAndSlip(t.pull, t.between(0.2, 0.35))
		s.grip *= t.between(0.88, 1.02)
	}
	t.driveFor(t.pull, 0.05*t.seconds)
	held, start := t.load, t.position
	rest := s.travel * t.between(0.05, 0.4)
	t.respond = func() { t.load = held * max(0, 1-(t.position-start)/rest) }
	t.driveUntil(t.pull, func() bool { return t.load == 0 })
	t.driveFor(t.pull, t.between(0.3, 2))
	t.respond = nil
}

func (t tensileSeries) discard(e *event, home float64) {
	t.stop(0.5)
	t.end(e, Void)
	t.wait(t.between(0.5, 4))
	t.goBack(home, t.travel/t.between(1, 5))
}

// weave decides how the yarns break. It returns the share that never does.
func (t tensileSeries) weave(e *event, s *strip) (remnant float64) {
	main := 1.0
	part := func(n int, share, lo, hi float64) {
		s.addYarns(n, share, lo, hi)
		main -= share
	}
	if e.maybe(0.1, "early_yarn") {
		part(1, t.between(0.02, 0.1), 0.78, 0.95)
	}
	switch e.pick(odds{{"second_hump", 0.08}, {"late_yarns", 0.1}, {"remnant", 0.07}}) {
	case "second_hump":
		at := t.between(1.2, 1.7)
		part(3, t.between(0.25, 0.55), at, at+0.02)
	case "late_yarns":
		part(t.count(1, 4), t.between(0.03, 0.12), 1.15, 1.9)
	case "remnant":
		remnant = t.between(0.015, 0.06)
		main -= remnant
	}
	if e.maybe(0.18, "gradual") {
		s.addYarns(t.count(15, 60), main, 0.97, t.between(1.1, 1.7))
		e.doubtIf(t.blind(), "gradual_without_gauge")
	} else {
		s.addYarns(3, main, 1, 1+t.logBetween(0.0002, 0.01))
	}
	return remnant
}

func (t tensileSeries) pullToBreak(e *event, s *strip, home float64) {
	remnant := t.weave(e, s)
	if t.has("extensometer") {
		t.driveUntil(t.pull, func() bool { return s.intact < 0.4 })
		e.note("extensometer_off")
		reading := home + s.travel*t.oneOf(0, t.between(-1, 0.5), t.between(2, 4))
		t.respond = func() { s.update(); t.shift = reading - t.position }
	}
	t.driveUntil(t.pull, func() bool { return len(s.yarns) == 0 })
	quick := remnant == 0 && e.maybe(0.2, "quick_return")
	if quick { // the machine senses the break and returns by itself
		t.driveFor(t.pull, t.between(0.02, 0.25))
	} else {
		t.driveFor(t.pull, min(t.between(0.3, 3), 0.4*t.seconds))
		t.stop(t.between(0.5, 5))
	}
	e.forces = []result{{"peak_force", t.peakSince(e.From, s.peak), 1, true}}
	e.doubtIf(t.has("dead_gauge"), "dead_gauge")
	if remnant > 0 {
		t.ease(&t.hand, min(150, s.peak*t.between(0.03, 0.2)), t.between(0.4, 1.5))
		t.load, t.hand = t.load+t.hand, 0
		t.clear(0.03)
	}
	t.end(e, Good)
	if quick || !e.maybe(0.15, "no_return") {
		t.goBack(home, max(t.pull, t.travel/t.logBetween(0.5, 6)))
	}
	t.clear(0)
	if t.shift != 0 {
		t.wait(t.between(2, 6))
		t.ease(&t.shift, 0, t.between(0.5, 2))
	}
}

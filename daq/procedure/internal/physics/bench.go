package physics

import "math"

const gravity = 9810 // mm/s²

// A bench steps the true state of a rig through time, and lets the sensors
// sample it.
type bench struct {
	dice
	rig
	now, dt float64

	load     float64 // that the specimen puts on the cell
	hand     float64 // that the operator puts on the cell
	position float64 // of the crosshead, carriage or beam tip
	speed    float64
	shift    float64 // of the displacement gauge, when it is knocked off
	pressure float64
	ring     oscillation // of the cell and grips after a shock
	swing    oscillation // of hanging weights

	// respond updates the specimen at each step. It is nil with no specimen.
	respond func()
	events  []*event
}

// An oscillation is a decaying sine.
type oscillation struct{ start, size, hertz, decay float64 }

func (o oscillation) at(t float64) float64 {
	if t -= o.start; t < 10*o.decay {
		return o.size * math.Exp(-t/o.decay) * math.Sin(2*math.Pi*o.hertz*t)
	}
	return 0
}

func (b *bench) step() {
	b.now += b.dt
	if b.respond != nil {
		b.respond()
	}
	if b.force.due(b.now) {
		b.force.take(b.load + b.hand + b.ring.at(b.now) + b.swing.at(b.now))
	}
	if b.gauge.due(b.now) {
		b.gauge.take(min(b.position, b.gaugeEnd) + b.shift)
	}
	if b.manometer.due(b.now) {
		b.manometer.take(b.pressure)
	}
}

// over calls f before each step, with the share of the time that has passed.
func (b *bench) over(seconds float64, f func(share float64)) {
	n := max(1, math.Round(seconds/b.dt))
	for i := 1.0; i <= n; i++ {
		f(i / n)
		b.step()
	}
}

func (b *bench) wait(seconds float64) { b.over(seconds, func(float64) {}) }

// ease moves a quantity as a hand does: slowly at the start and at the end.
func (b *bench) ease(v *float64, to, seconds float64) {
	from := *v
	b.over(seconds, func(u float64) { *v = from + (to-from)*u*u*(3-2*u) })
}

// advance lets the motor approach a speed for one step.
func (b *bench) advance(speed float64) {
	b.speed += (speed - b.speed) * min(1, b.dt/b.motorLag)
	b.position += b.speed * b.dt
	b.step()
}

func (b *bench) driveUntil(speed float64, done func() bool) {
	for !done() {
		b.advance(speed)
	}
}

func (b *bench) driveFor(speed, seconds float64) {
	end := b.now + seconds
	b.driveUntil(speed, func() bool { return b.now >= end })
}

// stop brakes the motor, and then waits.
func (b *bench) stop(seconds float64) {
	b.driveFor(0, 5*b.motorLag)
	b.speed = 0
	b.wait(seconds)
}

// goBack returns the motor to a position behind it.
func (b *bench) goBack(to, speed float64) {
	b.driveUntil(-speed, func() bool { return b.position+b.speed*b.motorLag <= to })
	b.stop(0)
}

// clear takes the specimen out, so that its load goes in the given time.
func (b *bench) clear(seconds float64) {
	b.respond = nil
	b.ease(&b.load, 0, seconds)
}

// shock makes the cell ring after it has lost a load at once.
func (b *bench) shock(lost float64) {
	b.swing = oscillation{}
	b.ring = oscillation{b.now, -lost * b.recoil, b.between(8, 45), b.logBetween(0.03, 0.3)}
}

// press puts a trembling hand on the cell and takes it off again.
func (b *bench) press(force, seconds float64) {
	sway, tremor := b.between(0.7, 2), b.between(6, 10)
	b.over(seconds, func(u float64) {
		turn := 2 * math.Pi * u * seconds
		b.hand = force * math.Sin(math.Pi*u) * (1 + 0.15*math.Sin(sway*turn) + 0.03*math.Sin(tremor*turn))
	})
	b.hand = 0
}

// handle sometimes loads the cell before a test, with the machine at rest.
func (b *bench) handle(o odds) {
	how := b.choose(o)
	if how == "" {
		return
	}
	const handLimit, spannerLimit = 200, 600 // N that a person applies
	e := b.begin(how)
	switch how {
	case "clamp_by_hand", "hand_touch":
		for range b.count(1, 3) {
			b.press(b.sign()*min(handLimit, b.nominal*b.logBetween(0.02, 0.3)), b.between(0.4, 2.5))
			b.wait(b.between(0.1, 1))
		}
	case "clamp_by_spanner":
		// Each stroke builds up, and most of it goes when the hand lets go.
		force := b.sign() * min(spannerLimit, b.nominal*b.logBetween(0.04, 0.3))
		for range b.count(2, 4) {
			b.ease(&b.hand, force*b.between(0.6, 1), b.between(0.3, 0.9))
			b.wait(b.between(0.1, 0.4))
			b.ease(&b.hand, 0.08*force, b.between(0.1, 0.3))
			b.wait(b.between(0.4, 1.2))
		}
		b.ease(&b.hand, 0, b.between(1, 3))
	case "hand_load":
		// The operator pulls on the cell to see whether it reads.
		force := min(2*handLimit, b.nominal*b.between(0.2, 0.9))
		b.press(force, b.between(1.5, 5))
	}
	b.end(e, Void)
	b.wait(b.between(1.5, 6))
}

// strength draws a specimen's strength. A weak one is still a sound test.
func (b *bench) strength(e *event) float64 {
	if e.maybe(0.07, "weak") {
		return b.nominal * b.between(0.35, 0.7)
	}
	return b.nominal * b.scatter(0.06)
}

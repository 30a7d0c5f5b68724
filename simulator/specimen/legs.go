package specimen

import "math"

// A legTest pulls the two legs of a specimen apart at a steady speed, as in a tear or a peel.
type legTest struct {
	*script
	speed float64 // in mm/s
	// rise is the time in which the legs take up the usual load.
	rise float64
}

// pullTo moves on for a time, while the force goes straight to a value.
func (p legTest) pullTo(length, force float64) {
	p.move(length, force, p.now.Displacement+length*p.speed)
}

// tighten stretches the legs up to a force. They are soft at first.
func (p legTest) tighten(force float64) {
	length := p.rise * force / p.level
	p.change(length, func(s State, u float64) State {
		return State{Force: mix(s.Force, force, u*math.Sqrt(u)), Displacement: s.Displacement + u*length*p.speed}
	})
}

// mount clamps the legs and takes up their slack. It reports whether a test follows.
func (p legTest) mount() bool {
	p.clampJaws(0.6)
	if p.does("aborted", 0.1) {
		p.begin()
		p.tighten(p.level * p.between(0.25, 0.7))
		p.relax(p.between(0.2, 3), 0.03)
		p.back(min(p.speed*p.spread(1, 10), p.now.Displacement/0.4), 0.8*p.now.Displacement)
		p.reject("unloaded")
		p.wait(p.idle(3, 10))
	}
	p.pullTo(p.rise*p.between(0.1, 0.6), 0)
	p.begin()
	switch {
	case p.does("leg_breaks", 0.04):
		p.tighten(p.level * p.between(1.2, 2))
	case p.does("leg_slips_out", 0.03):
		p.tighten(p.level * p.between(0.4, 0.8))
		p.pullTo(p.rise*p.between(0.1, 0.4), p.now.Force*0.9)
	default:
		return true
	}
	p.pullTo(0.05, 0)
	p.reject("break")
	p.reset(p.speed)
	return false
}

// pause stops the crosshead for a moment, and takes up the force again.
func (p legTest) pause() {
	force := p.now.Force
	p.relax(p.between(0.5, 2), p.between(0.02, 0.06))
	p.pullTo(0.05*p.rise, force)
}

// stop ends the test with the legs parted, or with the crosshead halted and brought back. It returns the end.
func (p legTest) stop(parted bool) string {
	if parted {
		p.pullTo(p.between(0.03, 0.2), 0)
		return "break"
	}
	p.relax(p.idle(4, 10), p.between(0.05, 0.25))
	p.move(p.idle(0.4, 1), 0, p.now.Displacement-0.8*p.rise*p.speed)
	return "standstill"
}

// leave resets the rig after stop.
func (p legTest) leave(parted bool) {
	if parted {
		p.reset(p.speed)
	} else {
		p.move(p.idle(1, 4), 0, 0)
	}
}

// newLegTest fits a bench for a test whose trace lasts about so many seconds.
func newLegTest(b *Bench, travel, length float64) legTest {
	p := legTest{speed: travel / length, rise: 0.1 * length}
	b.capacity = State{Force: fullScale(2.6 * b.level), Displacement: fullScale(1.8*travel + 2*p.speed)}
	return p
}

package specimen

import "math"

// An inflation is a specimen on a supply of air.
type inflation struct {
	*script
	// filling is the time in which the supply reaches the usual pressure.
	filling float64
	// stroke is the time of one stroke of a hand pump; 0 for a steady supply.
	stroke float64
	// height is the bulge at the usual pressure; 0 where it is not measured.
	height float64
}

func (p inflation) at(s State, pressure float64) State {
	s.Pressure, s.Displacement = pressure, p.height*math.Cbrt(pressure/p.level)
	return s
}

func (p inflation) glide(length, pressure float64) {
	p.change(length, func(s State, u float64) State { return p.at(s, mix(s.Pressure, pressure, u)) })
}

// inflate raises the pressure. With a pump it ends at the top of a stroke.
func (p inflation) inflate(pressure float64) {
	from := p.now.Pressure
	length := p.filling * (pressure - from) / p.level
	if p.stroke == 0 {
		p.glide(length, pressure)
		return
	}
	strokes := math.Ceil(length / p.stroke)
	for n := 1.0; n <= strokes; n++ {
		if n > 1 {
			// A little air goes back before the valve shuts.
			p.glide(p.stroke*p.between(0.4, 0.7), p.now.Pressure-0.2*(pressure-from)/strokes)
		}
		p.glide(p.stroke/2, mix(from, pressure, n/strokes))
	}
}

// vent lets the air out through a valve, with a time constant.
func (p inflation) vent(tau float64) {
	p.change(7*tau, func(s State, u float64) State { return p.at(s, s.Pressure*math.Exp(-7*u)*clamp(10*(1-u))) })
}

// sag shuts off the supply while the fabric stretches.
func (p inflation) sag(length, share float64) {
	p.change(length, func(s State, u float64) State {
		s.Pressure *= 1 - share*math.Log1p(5*u)/math.Log(6)
		return s
	})
}

// split opens the specimen, and the pressure falls at once to a share of what it was.
func (p inflation) split(left float64) {
	p.change(p.spread(0.01, 0.2), func(s State, u float64) State {
		s.Pressure *= mix(1, left, 1-(1-u)*(1-u))
		return s
	})
}

// abort may inflate part of the way, and let the air out again.
func (p inflation) abort() {
	if !p.does("aborted", 0.15) {
		return
	}
	p.begin()
	p.inflate(p.level * p.between(0.2, 0.7))
	p.sag(p.between(0.3, 4), 0.02)
	p.vent(p.between(1, 4))
	p.reject("unloaded")
	p.wait(p.idle(3, 10))
}

func newInflation(b *Bench, d dice, filling float64) inflation {
	p := inflation{filling: filling}
	if b.has(d, "hand_pump", 0.3) {
		p.stroke = max(d.between(0.8, 2), 10/b.Rate)
	}
	return p
}

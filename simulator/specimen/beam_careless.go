package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A bending is one beam on the stand.
type bending struct {
	*script
	beam cantilever
}

func beamBatch(b *Bench, d dice) func(*script) {
	pressure, hold := d.between(7, 25), max(d.between(2.5, 6), 25/b.Rate)
	b.level = 1.94 * pressure
	step, deflection, winch := b.level/d.between(6, 16), d.between(15, 35), b.has(d, "winch", 0.25)
	b.setup = map[string]units.Quantity{"radius": quantity(80, "mm"), "length": quantity(800, "mm")}
	b.capacity = State{Force: fullScale(1.5 * b.level), Displacement: fullScale(20 * deflection), Pressure: fullScale(pressure)}
	if b.rest.Pressure = pressure; b.has(d, "no_pressure", 0.25) {
		b.capacity.Pressure = 0
	}
	return func(s *script) {
		collapse := step * math.Round(b.level*s.scatter(0.05)/step)
		p := bending{s, newCantilever(Beam{
			Collapse: collapse, Wrinkle: collapse * s.between(0.45, 0.62), Step: step, WrinkleDeflection: deflection, Hold: hold, Seed: s.Uint64(),
		})}
		if s.does("hand_on_hanger", 0.25) {
			s.begin()
			load := collapse * s.between(0.05, 0.35)
			s.change(s.between(0.8, 3), func(at State, u float64) State { return p.under(at, load*ease(u/0.4)*ease((1-u)/0.4)) })
			s.reject("")
			s.wait(s.idle(2, 8))
		}
		if winch {
			p.winch()
		} else {
			p.weights()
		}
	}
}

func (p bending) under(s State, load float64) State {
	s.Force, s.Displacement = load, p.beam.deflection(load)
	return s
}

// hang changes the load by a weight, which rings down, and waits for the next.
func (p bending) hang(load, length float64) {
	p.change(length, func(s State, u float64) State {
		t := u * length
		return p.under(s, mix(load, s.Force, math.Exp(-12*t/p.beam.Hold)*math.Cos(p.beam.ringing*t)))
	})
}

// wind changes the load steadily.
func (p bending) wind(load, length float64) {
	p.change(length, func(s State, u float64) State { return p.under(s, mix(s.Force, load, u)) })
}

func (p bending) weights() {
	c := p.beam
	held := c.weights - 1
	next := func(n int) { p.hang(float64(n)*c.Step, c.Hold*p.between(0.8, 1.4)) }
	if p.does("aborted", 0.12) {
		p.begin()
		top := 2 + p.IntN(max(held/2, 1))
		for n := 1; n <= top; n++ {
			next(n)
		}
		if !p.blind() && p.does("lifted_off_at_once", 0.5) {
			p.wind(0, p.between(0.3, 1))
		} else {
			for n := top - 1; n >= 0; n-- {
				p.wind(float64(n)*c.Step, 0.4)
				p.wait(p.between(0.6, 2))
			}
		}
		p.reject("unloaded")
		p.wait(p.idle(4, 12))
	}
	p.begin()
	pause, swap, leak := p.does("pause", 0.15), p.does("weight_put_back", 0.1), p.capacity.Pressure > 0 && p.does("leak", 0.08)
	at := 2 + p.IntN(max(held-3, 1))
	for n := 1; n <= held; n++ {
		if next(n); n != at {
			continue
		}
		if pause {
			p.wait(p.between(8, 30))
		}
		if swap {
			next(n - 1)
			next(n)
		}
		if leak {
			p.leak()
			return
		}
	}
	// The last weight is never held: the tip runs away from the moment that it hangs.
	fatal, falling := c.Collapse+c.Step, p.between(0.25, 0.6)
	if p.does("slow_fold", 0.2) {
		falling = p.between(0.8, 2)
	}
	p.change(falling, func(s State, u float64) State {
		s.Force, s.Displacement = mix(s.Force, fatal, ease(u*falling/0.15)), mix(s.Displacement, c.floor, 0.4*u+0.6*u*u)
		return s
	})
	if p.does("weights_hang_on", 0.3) {
		p.wait(p.between(3, 12))
		p.move(p.between(0.3, 1), 0, c.floor)
	} else {
		p.move(p.between(0.03, 0.15), 0, c.floor)
	}
	proven := !p.blind() || !p.did("weights_hang_on", "slow_fold")
	p.accept(proven, "collapse", c.Collapse, map[string]Range{"collapse_load": p.meanRange(c.Collapse, 0.01, "N")})
	p.standUp()
}

// leak lets the air out until the beam folds under the load that it has.
func (p bending) leak() {
	c := p.beam
	left := min(p.now.Force/c.Collapse, 0.75)
	p.change(p.between(8, 25), func(s State, u float64) State {
		air := math.Pow(left, u)
		s.Pressure, s.Displacement = s.Pressure*air, c.deflection(s.Force/air)
		return s
	})
	p.move(0.4, p.now.Force, c.floor)
	p.move(0.1, 0, c.floor)
	p.reject("pressure_loss")
	p.standUp()
}

func (p bending) winch() {
	c := p.beam
	peak, length := c.Collapse*p.between(0.97, 1.03), c.Hold*p.between(4, 8)
	if p.does("aborted", 0.12) {
		p.begin()
		share := p.between(0.3, 0.7)
		p.wind(share*peak, share*length)
		p.wait(p.between(0.2, 4))
		p.wind(0, share*length/p.spread(1, 5))
		p.reject("unloaded")
		p.wait(p.idle(4, 12))
	}
	p.begin()
	if p.does("pause", 0.2) {
		p.wind(peak/2, length/2)
		p.wait(p.between(2, 15))
	}
	p.wind(peak, length*(1-p.now.Force/peak))
	// The folded beam still carries a little, and the winch goes on for a while.
	tip := p.now.Displacement
	p.move(p.between(0.1, 0.5), peak*p.between(0.05, 0.4), tip*p.between(1.03, 1.3))
	p.move(p.between(1, 4), p.now.Force*0.9, p.now.Displacement+tip*p.between(0.1, 0.3))
	p.wait(p.between(1, 5))
	p.move(p.between(1, 3), 0, 0)
	p.accept(!p.blind(), "collapse", peak, map[string]Range{"collapse_load": p.peakRange(peak, peak*(0.01+2/p.Rate/length), "N")})
}

func (p bending) standUp() {
	p.wait(p.idle(3, 8))
	p.change(p.between(1, 3), func(s State, u float64) State {
		return State{Displacement: s.Displacement * (1 - ease(u)), Pressure: mix(s.Pressure, p.rest.Pressure, u)}
	})
}

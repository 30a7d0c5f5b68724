package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A holding is a closed specimen that loses gas, while the room's temperature and the barometer move.
type holding struct {
	inflation
	settle, hold float64
	// leak is the share of the gauge pressure that is lost in one hold.
	leak float64
}

func leakBatch(b *Bench, d dice) func(*script) {
	p := holding{settle: d.pick(20, 30, 60), hold: d.pick(120, 180, 300), leak: d.spread(0.01, 0.15)}
	if b.level = d.spread(8, 100); b.tidy {
		b.level, p.settle, p.hold, p.leak = 25, 10, 60, 0.04
	}
	filling := d.between(8, 25)
	if b.short {
		p.settle, p.hold, filling = 1, 2, 0.5
	}
	p.inflation = newInflation(b, d, filling)
	b.rules = map[string]units.Quantity{"settle_in": quantity(p.settle, "s"), "hold_time": quantity(p.hold, "s")}
	b.rest = State{Temperature: d.between(288, 299), Barometer: d.between(97, 103)}
	b.capacity = State{Pressure: fullScale(1.2 * b.level), Temperature: 400, Barometer: 120}
	if b.has(d, "no_temperature", 0.2) {
		b.capacity.Temperature = 0
	}
	if b.has(d, "no_barometer", 0.35) {
		b.capacity.Barometer = 0
	}
	return func(s *script) {
		p := p
		p.script, p.leak = s, p.leak*s.scatter(0.3)
		p.abort()
		p.test(b.level * s.between(0.95, 1.05))
		s.change(s.idle(5, 10), func(at State, u float64) State {
			return State{Temperature: mix(at.Temperature, b.rest.Temperature, u), Barometer: mix(at.Barometer, b.rest.Barometer, u)}
		})
	}
}

// stand leaves the specimen closed. The gas is ideal, in a fixed volume, but for a little stretch while it settles.
func (p holding) stand(length float64) {
	// A kelvin moves a low pressure by several percent, so the room is steadier for those.
	warming := p.between(-1, 1) * min(1.5, p.level/15) / p.hold
	weather, stretch := p.between(-0.04, 0.04)/p.hold, p.between(0.01, 0.04)
	p.change(length, func(s State, u float64) State {
		t := u * length
		gauge := s.Pressure * (1 - stretch*(1-math.Exp(-5*t/p.settle))) * math.Pow(1-p.leak, t/p.hold)
		now := State{Temperature: s.Temperature + warming*t, Barometer: s.Barometer + weather*t}
		now.Pressure = (gauge+s.Barometer)*now.Temperature/s.Temperature - now.Barometer
		return now
	})
}

func (p holding) test(pressure float64) {
	p.begin()
	p.inflate(pressure)
	topUp := func() { p.inflate(max(pressure, 1.05*p.now.Pressure)) }
	if p.does("topped_up_while_settling", 0.15) {
		p.stand(p.settle * p.between(0.3, 0.7))
		topUp()
	}
	partOfHold := p.settle + p.hold*p.between(0.15, 0.7)
	switch {
	case p.does("burst_during_hold", 0.06):
		p.stand(partOfHold)
		p.split(0)
		p.reject("burst")
		return
	case p.does("vented_early", 0.07):
		p.stand(partOfHold)
		p.release()
		p.reject("unloaded")
		return
	case p.does("topped_up_during_hold", 0.1):
		p.stand(partOfHold)
		if topUp(); !p.does("held_again", 0.5) {
			// The technician goes by the first clock, and the top-up hides the loss.
			p.stand(p.settle + p.hold - partOfHold + p.between(3, 10))
			p.release()
			p.reject("unloaded")
			return
		}
	}
	filled := p.end
	extra := p.idle(8, 20)
	if p.does("left_on", 0.15) {
		extra = p.hold * p.between(0.3, 1)
	}
	p.stand(p.settle + p.hold + extra)
	results := p.losses(filled + p.settle)
	p.release()
	p.accept(!p.did("held_again"), "held", pressure, results)
}

func (p holding) release() { p.vent(p.idle(0.5, 3)) }

// corrected is the gauge pressure of b at the temperature and barometer of a, as far as the rig measures them.
func (p holding) corrected(a, b State) float64 {
	if p.capacity.Temperature == 0 {
		b.Temperature = a.Temperature
	}
	if p.capacity.Barometer == 0 {
		a.Barometer, b.Barometer = 101.325, 101.325
	}
	return (b.Pressure+b.Barometer)*a.Temperature/b.Temperature - a.Barometer
}

// losses are the results of a hold that starts at a time.
func (p holding) losses(start float64) map[string]Range {
	a, b := p.timeline.at(start), p.timeline.at(start+p.hold)
	loss, raw := a.Pressure-p.corrected(a, b), a.Pressure-b.Pressure
	// The hold may be placed a few seconds off, and the zero may move during it.
	drifted := math.Abs(p.zeroAt(p.clock+start+p.hold) - p.zeroAt(p.clock+start))
	e := 0.04*max(math.Abs(loss), math.Abs(raw)) + 0.001*a.Pressure + min(drifted, zeroAllowed*a.Pressure) + 2*p.hum + 4*p.noise + p.step
	// Each thermometer reading is off by 1/20,000 of its range, which counts on the absolute pressure.
	thermal := 2 * p.capacity.Temperature / 20000 / a.Temperature * (a.Pressure + a.Barometer)
	lost := Range{loss, loss - e - thermal, loss + e + thermal, "kPa"}
	return map[string]Range{
		"loss_share":       lost.per(a.Pressure/100, "%"),
		"loss":             lost,
		"loss_uncorrected": {raw, raw - e, raw + e, "kPa"},
		"start_pressure":   p.meanRange(a.Pressure, 0.01, "kPa"),
	}
}

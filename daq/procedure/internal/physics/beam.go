package physics

import "math"

// A beamSeries bends inflated cantilevers by a load at the tip.
type beamSeries struct {
	*bench
	length, inflation float64
}

// A tube is one inflated beam. It is linear until it wrinkles, at half of its
// strength, and then grows softer.
type tube struct {
	beamSeries
	*event
	limit, sag float64 // collapse load; deflection at that load if it stayed linear
	leak       float64 // kPa/s
}

func beam(b *bench) (map[string]float64, func()) {
	radius := b.oneOf(50, 75, 100, 150)
	s := beamSeries{b, radius * b.oneOf(8, 10, 14, 20), b.oneOf(10, 20, 30, 50, 70)}
	// A membrane tube folds near the moment pi p r³, and wrinkles at half of it.
	moment := math.Pi * s.inflation / 1000 * radius * radius * radius
	b.build(moment/s.length*b.between(0.8, 1), b.usualRate())
	b.pressure = s.inflation
	if !b.rigHas(0.2, "no_pressure") {
		b.manometer.period = max(b.force.period, b.oneOf(0, 0.1, 0.5))
	}
	b.rigHas(0.3, "winch")
	return map[string]float64{"radius": radius, "length": s.length}, s.test
}

func (s beamSeries) test() {
	b := s.bench
	b.handle(odds{{"hand_touch", 0.07}})
	e := b.begin()
	t := &tube{beamSeries: s, event: e, limit: b.strength(e), sag: s.length * b.between(0.03, 0.07)}
	if !b.has("no_pressure") && e.maybe(0.12, "leak") {
		t.leak = s.inflation * b.logBetween(0.005, 0.2) / 60
	}
	if b.has("winch") {
		t.winch()
	} else {
		t.weights()
	}
	// The beam is lifted straight and its pressure is set again.
	b.respond = nil
	b.ease(&b.position, 0, b.between(1, 4))
	b.ease(&b.pressure, s.inflation*b.scatter(0.003), b.between(1, 4))
	b.gaugeEnd = math.Inf(1)
}

func (t *tube) deflection(load float64) float64 {
	share := load / t.limit
	wrinkled := max(0, min(share, 1)-0.5)
	return t.sag * (share + 2.5*wrinkled*wrinkled)
}

func (t *tube) loseAir() { t.pressure = max(0.3*t.inflation, t.pressure-t.leak*t.dt) }

// collapsed records the result at the moment of the fold, which squeezes the air.
func (t *tube) collapsed(load Range, peak bool) {
	const pressureLimit = 0.03 // a larger loss makes it a test of another pressure
	t.forces = []result{{"collapse_load", load, 1, peak}}
	t.doubtIf(t.pressure < (1-pressureLimit)*t.inflation, "pressure_lost")
	t.pressure *= t.bench.between(1.003, 1.025)
}

// winch draws the tip down at a set speed, so the force falls at the fold.
func (t *tube) winch() {
	b := t.bench
	top, seconds := t.deflection(t.limit), b.logBetween(6, 40)
	if b.fast() {
		seconds = 6
	}
	speed, rest, width := top/seconds, b.between(0.1, 0.4), top*b.logBetween(0.002, 0.03)
	if t.maybe(0.35, "gradual") {
		width = top * b.between(0.08, 0.3)
		t.doubtIf(b.blind(), "gradual_without_gauge")
	}
	furthest, peak := 0.0, 0.0
	b.respond = func() {
		t.loseAir()
		furthest = max(furthest, b.position)
		share := max(0, min(b.position, top)) / t.sag
		if share > 0.5 { // the inverse of deflection
			share = 0.5 + (math.Sqrt(1+10*(share-0.5))-1)/5
		}
		if furthest > top {
			share *= rest + (1-rest)*math.Exp(-(furthest-top)/width)
		}
		b.load = t.limit * share
		peak = max(peak, b.load)
	}
	cranked := t.maybe(0.4, "hand_cranked")
	windTo := func(to float64) {
		for b.position < to {
			if cranked {
				b.advance(speed * (1 + 0.9*math.Sin(5*b.now)))
			} else {
				b.advance(speed)
			}
		}
	}
	outcome := Good
	switch t.pick(odds{{"unloaded", 0.12}, {"pause", 0.15}}) {
	case "unloaded":
		windTo(top * b.between(0.3, 0.85))
		outcome = Void
	case "pause":
		windTo(top * b.between(0.3, 0.8))
		b.stop(b.between(2, 10))
	}
	if outcome == Good {
		windTo(top)
		t.collapsed(Range{}, true)
		windTo(top*b.between(1.05, 1.4) + 3*width)
		t.forces[0].span = b.peakSince(t.From, peak)
		t.doubtIf(b.has("dead_gauge"), "dead_gauge")
	}
	b.stop(b.between(1, 8))
	b.goBack(0, b.position/b.between(2, 8))
	b.clear(0.2)
	b.end(t.event, outcome)
}

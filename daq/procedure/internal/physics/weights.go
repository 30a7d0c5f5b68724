package physics

import "math"

// hang brings the dead load to a new total, and leaves the weights swinging.
func (b *bench) hang(total, seconds, swing float64) {
	change := total - b.load
	b.ease(&b.load, total, seconds)
	b.swing = oscillation{b.now, change * swing, b.between(1, 3), b.between(0.3, 1)}
}

// takeOff removes the dead load in n lifts.
func (b *bench) takeOff(n int) {
	for ; n > 0; n-- {
		b.hang(b.load*float64(n-1)/float64(n), b.between(0.6, 1.5), 0.02)
		b.wait(b.between(0.7, 2.5))
	}
}

// weights loads a beam in steps, until it folds or the operator gives up.
func (t *tube) weights() {
	b, steps, dwell := t.bench, t.bench.count(6, 16), t.bench.between(3, 8)
	if b.fast() {
		steps, dwell = 5, 3
	}
	// The beam holds all the steps, and cannot hold one more.
	weight, swing := t.limit/(float64(steps)+b.between(0.25, 0.85)), b.between(0.02, 0.15)
	if t.maybe(0.25, "swinging") {
		swing = b.between(0.3, 0.8)
	}
	crept := 0.0
	b.respond = func() {
		const followTime, creepTime, creepShare = 0.1, 3, 0.03
		t.loseAir()
		want := t.deflection(b.load + b.hand + b.swing.at(b.now)/2)
		crept += (creepShare*want - crept) * b.dt / creepTime
		b.position += (want + crept - b.position) * b.dt / followTime
	}
	ending := b.choose(odds{{"unloaded", 0.1}, {"deflated", 0.05}})
	if ending == "deflated" && b.has("no_pressure") {
		ending = "" // it would look just like a late fold
	}
	t.note(ending)
	if ending != "" {
		steps = b.count(steps/2, steps-1)
	} else if !b.blind() && t.maybe(0.12, "gauge_out_of_range") {
		b.gaugeEnd = t.deflection(t.limit) * b.between(0.7, 1.8)
	}
	steadied, lifted := 0, 0
	if t.maybe(0.15, "steadying_hand") {
		steadied = b.count(1, steps)
	}
	if t.maybe(0.08, "weight_off_and_on") {
		lifted = b.count(2, steps)
	}
	held := 0.0
	for i := 1; i <= steps; i++ {
		held += weight
		b.hang(held, b.between(0.2, 0.9), swing)
		if i == steadied {
			b.press(b.sign()*weight*b.between(0.3, 1), b.between(0.7, 2))
		}
		b.wait(dwell * b.between(0.85, 1.4))
		if i == lifted {
			b.hang(held-weight, b.between(0.4, 1), swing/2)
			b.wait(b.between(2, 5))
			b.hang(held, b.between(0.2, 0.9), swing)
			b.wait(dwell)
		}
	}
	switch ending {
	case "unloaded":
		if !b.blind() && t.maybe(0.4, "lifted_at_once") {
			b.takeOff(1)
		} else {
			b.takeOff(steps)
		}
		b.end(t.event, Void)
	case "deflated":
		t.leak = 0
		from, start := b.pressure, b.position
		b.respond = nil
		b.over(b.between(2, 8), func(u float64) {
			b.pressure, b.position = from*(1-u*(1-0.7*held/t.limit)), start*(1+0.5*u*u)
		})
		t.fall(held)
		b.end(t.event, Void)
	default:
		t.overload(held, weight, swing)
		b.end(t.event, Good)
	}
}

// overload adds the weight that folds the beam.
func (t *tube) overload(held, weight, swing float64) {
	b := t.bench
	hidden := b.blind() || b.gaugeEnd < 1.4*t.deflection(t.limit)
	b.hang(held+weight, b.between(0.2, 0.9), swing)
	b.respond = nil
	if t.maybe(0.4, "delayed_fold") {
		// The wrinkle grows, so the tip moves ever faster and never settles.
		start, gain := b.position, b.between(0.3, 0.6)
		b.over(b.logBetween(0.5, 4), func(u float64) { b.position = start * (1 + gain*(0.4*u+0.6*u*u*u)) })
		t.doubtIf(hidden, "delay_without_gauge")
	}
	t.collapsed(Range{held, held}, false)
	hangsOn := t.fall(held + weight)
	t.doubtIf(hidden && hangsOn, "hanging_without_gauge")
}

// fall drops the weights with the tip. They then hang from the folded beam or
// land on the floor, and are cleared away.
func (t *tube) fall(total float64) (hangsOn bool) {
	b := t.bench
	start, drop, carried := b.position, t.length*b.between(0.25, 0.6), b.between(0.3, 0.9)
	b.swing = oscillation{}
	// What the beam does not carry speeds the weights up.
	b.over(math.Sqrt(6*drop/(gravity*(1-carried))), func(u float64) {
		b.position, b.load = start+drop*u*u*u, total*(1-(1-carried)*u)
	})
	if hangsOn = t.maybe(0.4, "weights_hang_on"); hangsOn {
		b.load = total
		b.swing = oscillation{b.now, total * b.between(0.1, 0.5), b.between(1, 3), b.between(0.3, 1.2)}
		b.wait(b.between(3, 20))
		b.takeOff(b.count(1, 4))
		return true
	}
	t.note("weights_land")
	b.shock(b.load)
	b.load = total * b.oneOf(0, 0, b.between(0.02, 0.1)) // the hanger may stay clear of the floor
	b.wait(b.between(2, 10))
	b.clear(0.5)
	return false
}

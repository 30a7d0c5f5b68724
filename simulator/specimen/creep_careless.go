package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A hanging is one strip on the creep stand.
type hanging struct {
	*script
	width, compliance, ramp float64
	weights                 int // 0 where a machine applies the load
}

func creepBatch(b *Bench, d dice) func(*script) {
	h := hanging{width: d.pick(25, 25.4, 50), ramp: max(d.between(1, 5), 12/b.Rate)}
	b.level = h.width * d.spread(20, 350)
	h.compliance = 75 * d.between(0.04, 0.15) / b.level
	if b.has(d, "dead_weights", 0.5) {
		h.weights = 1 + d.IntN(4)
	}
	life := min(d.spread(60, 300), max(10_000/b.Rate, 45))
	b.setup = map[string]units.Quantity{"width": quantity(h.width, "mm"), "gauge_length": quantity(75, "mm")}
	b.capacity = State{Force: fullScale(2.2 * b.level), Displacement: 100}
	return func(s *script) {
		h := h
		h.script = s
		s.clampJaws(0.12)
		h.test(b.level*s.between(0.9, 1.1), life*s.spread(0.7, 1.6))
		s.wait(s.idle(3, 8))
		s.move(s.between(1, 3), 0, 0)
		s.pullRemnant(0.12)
	}
}

// shift changes the load, and the stretch with it.
func (h hanging) shift(length, load float64) {
	h.move(length, load, max(h.now.Displacement+(load-h.now.Force)*h.compliance, 0))
}

// apply brings the load on, by the machine or one weight at a time.
func (h hanging) apply(load float64) {
	if h.weights == 0 {
		h.shift(h.ramp, load)
		return
	}
	from := h.now.Force
	for n := 1; n <= h.weights; n++ {
		if n > 1 {
			h.hold(h.between(1.5, 5), 0.05, 0)
		}
		h.shift(h.between(0.3, 0.9), mix(from, load, float64(n)/float64(h.weights)))
	}
}

// hold keeps the load while the strip creeps by a share of the usual, and quickens by tertiary.
func (h hanging) hold(length, share, tertiary float64) {
	h.change(length, func(s State, u float64) State {
		u4 := u * u * u * u
		s.Displacement += s.Force * h.compliance * (share*(0.02*math.Log1p(50*u)+0.04*u) + tertiary*u4*u4*u4)
		return s
	})
}

func (h hanging) rupture() {
	h.move(h.between(0.01, 0.1), 0, h.now.Displacement*h.between(1.3, 2.5))
}

func (h hanging) test(load, life float64) {
	if h.does("false_start", 0.15) {
		h.begin()
		h.shift(h.ramp/2, load*h.pick(h.between(0.3, 0.7), 1))
		h.hold(h.between(2, 10), 0.1, 0)
		h.shift(max(h.ramp/2, 1), 0)
		h.reject("unloaded")
		h.wait(h.idle(3, 12))
		h.does("applied_twice", 1)
	}
	h.begin()
	if h.does("pretension", 0.2) {
		h.shift(0.5, load*h.between(0.005, 0.03))
		h.wait(h.between(3, 15))
	}
	if h.does("breaks_while_loading", 0.06) {
		h.apply(load * h.between(0.6, 0.8))
		if h.weights > 0 {
			h.hold(h.between(1.5, 5), 0.05, 0)
		}
		h.shift(h.ramp/5, h.now.Force*h.between(1.1, 1.25))
		h.rupture()
		h.reject("rupture")
		return
	}
	if h.does("doubled_early", 0.08) {
		h.apply(load / 2)
		h.hold(h.between(4, 10), 0.1, 0)
	}
	// The life may count from the first load or from the trim, which the strip cannot tell apart.
	early := 0.0
	if h.does("trimmed", 0.15) {
		h.apply(load * (1 + h.between(0.01, 0.04)*h.pick(-1, 1)))
		early = h.between(2, 0.12*life)
		h.hold(early, 0.1, 0)
		h.shift(0.5, load)
		early += 0.5
	} else {
		h.apply(load)
	}

	end, proven := "rupture", true
	switch {
	case h.does("weight_added_to_finish", 0.08):
		h.hold(life, 1, 0)
		h.shift(h.between(0.3, 1), load*h.between(1.25, 2))
		h.hold(h.between(0.2, 5), 0.1, 0.1)
		h.rupture()
		end, proven, h.open.Censored = "runout", false, true
	case h.does("runout", 0.15):
		h.hold(life, 1, 0)
		off := max(h.ramp, 2)
		if h.does("lifted_off_at_once", 0.4) {
			off, proven = h.between(0.4, 1), !h.blind()
		}
		h.shift(off, 0)
		end, h.open.Censored = "runout", true
	default:
		h.hold(life, 1, 0.1)
		h.rupture()
	}
	// "Reached" and "gone" are each a matter of a few percent of the load.
	slack := 0.01*life + 0.2*h.ramp + 2/h.Rate + 0.3
	force := h.meanRange(load, 0.01, "N")
	h.accept(proven, end, load, map[string]Range{
		"time_to_failure": {life, life - slack, life + early + slack, "s"},
		"held_force":      force,
		"load":            force.per(h.width, "N/mm"),
	})
}

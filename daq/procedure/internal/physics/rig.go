package physics

import (
	"fmt"
	"math"
	"slices"
)

// A sensor samples one true quantity on its own clock.
type sensor struct {
	Channel              // without errors
	next, period float64 // the period is 0 if the rig has no such sensor
}

func (s *sensor) due(now float64) bool { return s.period > 0 && now >= s.next }

func (s *sensor) take(v float64) {
	s.T, s.V = append(s.T, s.next), append(s.V, v)
	s.next += s.period
}

// during returns the true samples between two times.
func (s *sensor) during(from, to float64) []float64 {
	i, _ := slices.BinarySearch(s.T, from)
	j, _ := slices.BinarySearch(s.T, to)
	return s.V[i:j]
}

// A rig is what stays the same through a day: the machine and its faults.
type rig struct {
	traits                  []string
	nominal, capacity       float64 // usual result of the series; range of the cell
	force, gauge, manometer sensor
	motorLag                float64 // time constant of the drive
	recoil                  float64 // share of a lost load that rings
	gaugeEnd, gaugeLag      float64

	noise, quantum, hum, mains float64 // errors of the force channel
	offset, drift              float64 // zero error at the start, and per second
}

func (r *rig) has(trait string) bool { return slices.Contains(r.traits, trait) }

// blind says that the recording shows no movement.
func (r *rig) blind() bool { return r.has("force_only") || r.has("dead_gauge") }

// fast says that the day must be short, to keep its size small.
func (r *rig) fast() bool { return r.force.period < 1.0/150 }

func (b *bench) rigHas(p float64, trait string) bool {
	if !b.chance(p) {
		return false
	}
	b.traits = append(b.traits, trait)
	return true
}

// build draws a rig for results near nominal, sampled at about rate Hz.
func (b *bench) build(nominal, rate float64) {
	b.nominal, b.gaugeEnd = nominal, math.Inf(1)
	b.traits = []string{fmt.Sprintf("%gHz", rate)}
	b.force.period = b.between(0.99, 1.01) / rate // a converter's own clock is not exact
	b.dt = min(0.01, b.force.period/2)
	b.motorLag = b.logBetween(0.02, 0.12)
	b.recoil = b.between(0, 0.03)
	if b.rigHas(0.3, "ringing") {
		b.recoil = b.between(0.08, 0.35)
	}
	b.buildCell()
	if b.rigHas(0.18, "force_only") {
		return
	}
	b.gauge.period = b.force.period
	if b.rigHas(0.03, "dead_gauge") {
		return
	}
	if b.rigHas(0.2, "lagging_gauge") {
		b.gaugeLag = b.between(0.05, 0.5)
	}
	if b.rigHas(0.2, "slow_gauge") {
		b.gauge.period = max(2*b.force.period, 1/b.oneOf(4, 5, 10, 20))
		b.gauge.next = b.between(0, b.gauge.period)
	}
	b.rigHas(0.25, "gauge_counts_down")
}

func (b *bench) buildCell() {
	share := b.between(0.12, 0.42)
	if b.rigHas(0.1, "oversize_cell") {
		share = b.between(0.012, 0.05)
	}
	b.capacity = math.Ceil(b.nominal / share)
	b.noise = min(b.capacity*b.logBetween(1e-5, 2e-4), 0.004*b.nominal)
	b.quantum = b.capacity / (1 << 19)
	if b.rigHas(0.1, "coarse_converter") {
		b.quantum = min(b.capacity/b.oneOf(500, 1024, 2048), 0.02*b.nominal)
	}
	if b.rigHas(0.12, "hum") {
		b.hum, b.mains = b.nominal*b.logBetween(0.003, 0.03), b.oneOf(50, 60)+b.between(-0.05, 0.05)
	}
	b.offset = b.nominal * b.between(-0.001, 0.001)
	if b.rigHas(0.08, "zero_offset") {
		b.offset = b.sign() * b.nominal * b.logBetween(0.003, 0.06)
	}
	if b.rigHas(0.08, "zero_drift") {
		b.drift = b.sign() * b.nominal * b.logBetween(0.002, 0.02) / 300
	}
	b.rigHas(0.1, "spikes")
	b.rigHas(0.15, "time_jitter")
}

// usualRate draws a sampling rate. High rates are rare, as their days are large.
func (b *bench) usualRate() float64 {
	if b.chance(0.04) {
		return b.oneOf(200, 500, 1000)
	}
	return b.oneOf(10, 10, 10, 20, 20, 25, 50, 50, 80, 100)
}

package procedure

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/units"
	"rigd/daq/record"
)

const (
	// pressureTime is the time over which the pressure is averaged, to keep the gauge's noise out of its range.
	pressureTime = 0.25 // s
	// pressureDrift of the highest pressure is the range that is flagged.
	pressureDrift = 0.05
	// sagShare of pressure_falls_by, lost under the last weight, is why the beam gave way.
	// Less will do if the pressure was steady before.
	sagShare = 1.0 / 3
)

// judgePressure tells a beam that lost its air from one that collapsed.
func (b *bending) judgePressure() {
	air := b.signal(record.Pressure)
	inflated := median(covering(air.Trace, b.start-b.rule("pre_trigger")/2, b.start+pressureTime))
	if !air.present() || inflated <= 2*air.ripple {
		return
	}
	bins := covering(air.calm, b.start, b.to)
	kept := (1 - b.share("pressure_falls_by")) * inflated
	// A slower gauge shows a leak later than it began.
	if i := firstUnder(bins, kept); i < len(bins) && bins[i].T <= b.onset+max(0, air.interval-b.lead.step()) && air.calm.At(bins[i].T+b.rule("settle_time")/2) <= kept {
		b.onset = min(b.onset, bins[i].T)
	} else if b.end != record.Collapse || !b.wasLeaking(air) {
		return
	}
	b.run.Evidence, b.question = nil, ""
	b.observe("pressure", "lost", "the pressure fell from %s kPa before the beam gave way", units.Format(inflated, 3))
	b.end = record.PressureLoss
}

// wasLeaking reports whether the pressure had begun to fall under the last weight.
func (b *bending) wasLeaking(air *signal) bool {
	wait := b.usual
	for _, s := range b.stays {
		if s.from < b.onset {
			wait = min(max(b.usual, b.onset-s.from), patience)
		}
	}
	earlier, hung := air.calm.At(b.onset-2*wait), air.calm.At(b.onset-wait)
	sag := hung - air.calm.At(b.onset-pressureTime-air.interval/2) - air.ripple
	limit := sagShare * b.share("pressure_falls_by") * hung
	return sag > limit || sag > limit/aloneTimes && sag > aloneTimes*math.Abs(earlier-hung)
}

func (b *bending) pressures() {
	air := b.signal(record.Pressure).raw
	bins := air.Within(b.start, b.onset-b.lead.step()/2)
	if len(bins) == 0 {
		return
	}
	lowest, highest, sum, n := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for len(bins) > 0 {
		part := bins[:min(len(bins), max(1, len(air.Within(bins[0].T, bins[0].T+pressureTime))))]
		v := median(part)
		lowest, highest, sum, n = min(lowest, v), max(highest, v), sum+v, n+1
		bins = bins[len(part):]
	}
	b.set("pressure_min", lowest)
	b.set("pressure_max", highest)
	if lowest < (1-pressureDrift)*highest {
		b.run.Flag("pressure_drift")
	}
	if r, l := b.dimension("radius"), b.dimension("length"); r > 0 && l > 0 {
		b.set("critical_load", sum/n/1000*math.Pi*r*r*r/(2*l))
	}
}

// steps stores the settled state under each weight that the gauge saw.
func (b *bending) steps() {
	air := b.signal(record.Pressure)
	for _, s := range b.stays {
		from, to := b.window(s)
		if !b.gauge.known(from, to) || b.offRange < to {
			continue
		}
		step := record.Step{Time: to, Load: s.load, Deflection: units.Round(b.bent(s))}
		if air.known(from, to) {
			step.Pressure = units.Round(air.raw.Mean(from, to))
		}
		if sum := step.Load + step.Deflection + step.Pressure; sum-sum == 0 {
			b.run.Steps = append(b.run.Steps, step)
		}
	}
	b.wrinkle()
}

const (
	// A step has left the straight line if it is beyond it by wrinkleScatter times the scatter about it.
	wrinkleScatter = 3
	// A line through under surePoints noisy steps may just be too flat. The next must then be fewPointsTimes as far off it.
	surePoints, fewPointsTimes = 4, 5
)

// wrinkle finds where the steps leave their first straight line for good.
func (b *bending) wrinkle() {
	steps, departure := b.run.Steps, b.share("wrinkle_departure")
	var loads, deflections []float64
	for _, s := range steps {
		loads, deflections = append(loads, s.Load), append(deflections, s.Deflection)
	}
	for n := 2; n <= len(steps); n++ {
		offset, slope := stat.LinearRegression(loads[:n], deflections[:n], nil, false)
		if !(slope > 0) {
			continue
		}
		b.set("stiffness", 1/slope)
		excess := func(i int) float64 { return deflections[i] - offset - slope*loads[i] }
		var squares float64
		for i := range n {
			squares += excess(i) * excess(i)
		}
		scatter := math.Sqrt(squares / float64(max(n-2, 1)))
		left := n < len(steps)
		for i := n; i < len(steps) && left; i++ {
			left = excess(i) > max(departure*slope*loads[i], wrinkleScatter*scatter)
		}
		if left && n+1 < len(steps) {
			left = n >= surePoints || excess(n) > fewPointsTimes*departure*slope*loads[n]
		}
		if !left {
			continue
		}
		load := loads[n-1]
		if n+1 < len(steps) && excess(n+1) > excess(n) {
			// Follow the first two steps off the line back to where they left it.
			load = loads[n] - excess(n)*(loads[n+1]-loads[n])/(excess(n+1)-excess(n))
			load = min(max(load, loads[n-2]), loads[n])
		}
		b.set("wrinkle_load", load)
		b.mark("wrinkle", steps[n-1].Time, load)
		return
	}
}

package procedure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// A stay is a plateau in a derivation's seconds.
type stay struct{ load, from, to float64 }

func (s stay) length() float64 { return s.to - s.from }

func deriveBeam(d *derivation) {
	run, w := d.run, d.watcher.(*beam)
	onset := run.Seconds(w.onset(d.replay.at))
	if w.leaked != never && run.End == record.PressureLoss {
		onset = min(onset, run.Seconds(w.leaked))
	}
	stays := d.stays(w, onset)
	d.mark("start", d.began, 0)
	d.pressures(onset)
	if len(stays) == 0 {
		d.reject("not_held", "the beam held no weight long enough to settle")
		return
	}

	sign := math.Copysign(1, d.settled(displacement, stays[len(stays)-1])-w.straight)
	for _, s := range stays {
		from, to := d.window(s)
		if !d.known(displacement, from, to) || w.offRange != never && run.Seconds(w.offRange) < to {
			continue
		}
		step := record.Step{Time: to, Load: s.load, Deflection: units.Round(sign * (d.settled(displacement, s) - w.straight))}
		if d.known(pressure, from, to) {
			step.Pressure = units.Round(d.settled(pressure, s))
		}
		if sum := step.Load + step.Deflection + step.Pressure; sum-sum == 0 {
			run.Steps = append(run.Steps, step)
		}
	}
	d.wrinkle()

	last := stays[len(stays)-1]
	topT, top := d.topLoad(w, stays, onset)
	d.mark("end", onset, top)
	d.mark("peak", topT, top)
	if run.End != record.PressureLoss {
		d.set("collapse_load", top)
		run.Censored = run.End != record.Collapse
	}
	if _, to := d.window(last); w.offRange != never && run.Seconds(w.offRange) < to {
		if run.Flag("off_range"); d.manual || d.load.lowCount == 0 {
			run.Censored = true
			d.reject("off_range", "the deflection left the gauge's range while the beam still stood, so the collapse was not seen")
		}
	}
	// Weights that the load cell did not report make a sound beam look as if it were giving way.
	if bins := d.whole[force].Bins; !d.manual && bins[len(bins)-1].T+3*d.interval[force] < max(onset, d.ended-d.value("settle_time"))-0.25 {
		d.reject("spoiled", "the force readings stop before the beam gave way, so it may have held more")
	}
	d.protectZero(d.began, onset, 0.02)
	for r := range roles {
		for _, f := range d.holes[r] {
			atEnd := f.To > last.from && f.From <= onset+d.interval[r]
			newZero := f.Kind == record.Restart && r == displacement && f.To > d.began && f.From < onset
			if (atEnd || newZero) && (r != displacement || f.Kind != record.Overload) {
				d.spoil(f, "the collapse load")
			}
		}
	}
}

// window is the part of a step in which it has settled, and the next is not yet felt.
func (d *derivation) window(s stay) (from, to float64) {
	if d.manual { // the weight may be hung before or after its entry
		return s.from + 0.45*s.length(), s.from + 0.65*s.length()
	}
	return s.from + 0.45*s.length(), s.from + 0.85*s.length()
}

func (d *derivation) settled(r role, s stay) float64 { return d.whole[r].Mean(d.window(s)) }

// stays returns the steps that the beam held, with their settled loads.
func (d *derivation) stays(w *beam, onset float64) []stay {
	var all []stay
	var lengths []float64
	for _, p := range w.steps {
		s := stay{p.load, d.run.Seconds(p.from), min(d.run.Seconds(p.to), onset)}
		all, lengths = append(all, s), append(lengths, s.length())
	}
	usual := middle(lengths)
	// What is far shorter than the rest was a weight on its way, or a hand.
	all = slices.DeleteFunc(all, func(s stay) bool { return s.length() <= 0 || !d.manual && s.length() < min(0.3*usual, 1) })

	if last := (stay{w.now.load, d.run.Seconds(w.now.from), min(d.run.Seconds(w.now.to), onset)}); w.started {
		if d.manual && !w.left {
			last.to = onset
		}
		peak := d.load.peak
		topped := !d.manual && peak.T > w.now.from+steadyTime && peak.V > w.now.load+0.5*(w.now.load-w.held.load)
		if topped {
			last.to = min(last.to, d.run.Seconds(peak.T))
		}
		stood := last.length() >= 0.6*usual || d.run.End == record.Unloaded
		if last.length() > 0 && (topped || stood && !d.sinking(w, last)) {
			all = append(all, last)
		}
	}
	if d.manual {
		return all
	}
	return d.weigh(all)
}

// weigh gives steps their settled loads, and keeps the later of two that then prove to be one.
func (d *derivation) weigh(all []stay) []stay {
	var out []stay
	var load, added float64
	for _, s := range all {
		if from, to := d.window(s); d.known(force, from, to) {
			s.load = d.settled(force, s)
		}
		if s.load = units.Round(s.load); len(out) > 0 && s.load-load < min(0.25*added, 0.04*load) {
			out[len(out)-1] = s
			continue
		}
		out, load, added = append(out, s), s.load, s.load-load
	}
	return out
}

// sinking reports whether the beam was on its way down under a load, however slowly.
func (d *derivation) sinking(w *beam, s stay) bool {
	from, to := d.window(s)
	if w.offRange != never && d.run.Seconds(w.offRange) < to {
		return true
	}
	if w.count < 2 || !d.known(displacement, from, to) {
		return false
	}
	trace, half := d.whole[displacement], (from+to)/2
	return math.Abs(trace.Mean(half, to)-trace.Mean(from, half)) > 0.2*w.compliance*(w.now.load-w.held.load)
}

func (d *derivation) pressures(onset float64) {
	trace := d.whole[pressure]
	bins := trace.Within(d.began, onset)
	if len(bins) == 0 {
		return
	}
	// Means over a quarter second keep the gauge's noise out of the range.
	lowest, highest, sum, n := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for len(bins) > 0 {
		part := bins[:max(1, len(trace.Within(bins[0].T, min(bins[0].T+0.25, onset))))]
		v := median(part)
		lowest, highest, sum, n = min(lowest, v), max(highest, v), sum+v, n+1
		bins = bins[len(part):]
	}
	d.set("pressure_min", lowest)
	d.set("pressure_max", highest)
	if lowest < 0.95*highest {
		d.run.Flag("pressure_drift")
	}
	if r, l := d.specimen["radius"].Value, d.specimen["length"].Value; r > 0 && l > 0 {
		d.set("critical_load", sum/n/1000*math.Pi*r*r*r/(2*l))
	}
}

// wrinkle finds where the steps leave their first straight line for good.
func (d *derivation) wrinkle() {
	steps := d.run.Steps
	var loads, deflections []float64
	for _, s := range steps {
		loads, deflections = append(loads, s.Load), append(deflections, s.Deflection)
	}
	for n := 2; n <= len(steps); n++ {
		offset, slope := stat.LinearRegression(loads[:n], deflections[:n], nil, false)
		if !(slope > 0) {
			continue
		}
		d.set("stiffness", 1/slope)
		excess := func(i int) float64 { return deflections[i] - offset - slope*loads[i] }
		var squares float64
		for i := range n {
			squares += excess(i) * excess(i)
		}
		scatter := math.Sqrt(squares / float64(max(n-2, 1)))
		// The curve has left the line if every later step is beyond it, and it bends away.
		left := n < len(steps)
		for i := n; i < len(steps) && left; i++ {
			left = excess(i) > max(d.share("wrinkle_departure")*slope*loads[i], 3*scatter)
		}
		if left && n+1 < len(steps) {
			// A line through few noisy steps can just be too flat: then the excess grows no faster than its scatter allows.
			left = n >= 4 || excess(n) > 5*d.share("wrinkle_departure")*slope*loads[n]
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
		d.set("wrinkle_load", load)
		d.mark("wrinkle", steps[n-1].Time, load)
		return
	}
}

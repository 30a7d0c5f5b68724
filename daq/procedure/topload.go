package procedure

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/curve"
)

// This file is about the load that came on a beam after its last settled step.

// topLoad returns the most that the beam held, and when it last did.
func (d *derivation) topLoad(w *beam, stays []stay, onset float64) (t, load float64) {
	last := stays[len(stays)-1]
	if d.manual {
		return last.to, last.load
	}
	until := min(onset, d.run.Seconds(d.load.peak.T))
	if load, ok := d.ramp(until); ok {
		return until, load
	}

	if d.unsettled(w, stays, onset) {
		d.reject("unsettled", "the last weights followed each other too quickly to settle, so the collapse load may be too low; hold each for a second or more")
	}
	return last.to, last.load
}

// unsettled reports whether the beam may have held more than its last step.
func (d *derivation) unsettled(w *beam, stays []stay, onset float64) bool {
	var lengths []float64
	for _, s := range stays {
		lengths = append(lengths, s.length())
	}
	last, usual, trace := stays[len(stays)-1], middle(lengths), d.whole[force]
	above := func(bins []curve.Bin, load float64) bool {
		return len(bins) > 0 && median(bins) > 1.02*load+3*d.load.cell.Noise()
	}
	from, to := d.window(last)
	if third := (to - from) / 3; above(trace.Within(to-third, to), trace.Mean(from-third, from+third)) {
		return true // several weights have passed for one
	}
	if usual < 1.5*float64(steadyTime)/1e9 { // too short to tell the fatal weight by its time
		return above(trace.Within(last.to, onset), last.load)
	}
	// A weight that hung as long as the others was held, though it never became a step.
	from = d.run.Seconds(w.now.to)
	return onset-from-2*d.interval[force] >= 0.6*usual && above(trace.Within(from, onset), max(w.now.load, last.load))
}

// ramp returns the force at a time, if it rose smoothly all through the last third of the way there.
func (d *derivation) ramp(until float64) (load float64, ok bool) {
	length := until - d.began
	part := max(min(2, length/4), length/30, 6*d.interval[force])
	pace := (d.load.peak.V - d.load.zero) / length
	for n := 0.0; n < 2 || n*part < length/3; n++ {
		to := until - n*part
		bins := d.whole[force].Within(to-part, to)
		if len(bins) < 5 {
			return 0, false
		}
		end, slope, scatter, noise := straightLine(bins, to)
		if slope < 0.3*pace || scatter > 0.04*slope*part+min(1.5*noise, 0.005*end) {
			return 0, false
		}
		if n == 0 {
			load = min(end, d.load.peak.V)
		}
	}
	return load, true
}

// straightLine fits some bins. It returns the line's value at a time and its
// slope, the scatter about it, and how much of that is noise from bin to bin.
func straightLine(bins []curve.Bin, at float64) (value, slope, scatter, noise float64) {
	var times, values, bends []float64
	for i, b := range bins {
		times, values = append(times, b.T-at), append(values, b.V)
		if i >= 2 {
			bends = append(bends, math.Abs(b.V-2*bins[i-1].V+bins[i-2].V))
		}
	}
	value, slope = stat.LinearRegression(times, values, nil, false)
	var squares float64
	for i, t := range times {
		off := values[i] - value - slope*t
		squares += off * off
	}
	// The median bend of white noise is 1.65 times its standard deviation.
	return value, slope, math.Sqrt(squares / float64(len(bins))), middle(bends) / 1.65
}

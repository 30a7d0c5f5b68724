package procedure

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// This file is what a tensile test derives from its displacement.

// slackEnd returns when the force last left its rest on the way to the peak, and that rest.
func (d *derivation) slackEnd(rising []curve.Bin, peakT float64) (t, rest float64) {
	if len(rising) == 0 {
		return peakT, 0
	}
	rest = math.Inf(1)
	for _, b := range rising {
		rest = min(rest, b.V)
	}
	// The lowest reading is below the true rest by the noise, of which the idle readings tell.
	peak := d.load.peak.V
	level := d.value("pretension")
	if idle := rising[:firstAt(rising, rest+0.02*peak)]; level == 0 {
		var jitter []float64
		for i := 2; i < len(idle); i++ {
			jitter = append(jitter, math.Abs(idle[i].V-2*idle[i-1].V+idle[i-2].V))
		}
		level = max(rest, 0) + 0.001*peak + 2*middle(jitter)
	}
	i := len(rising) - 1
	for i > 0 && rising[i].V > level {
		i--
	}
	if a := rising[i]; a.V <= level && i+1 < len(rising) {
		b := rising[i+1]
		return a.T + (b.T-a.T)*(level-a.V)/(b.V-a.V), max(rest, 0)
	}
	return rising[i].T, max(rest, 0)
}

// stretch derives what needs the displacement, which may count either way.
func (d *derivation) stretch(trace *curve.Trace, start, peakT, end float64) {
	if len(d.whole[displacement].Bins) == 0 {
		return
	}
	travel := d.zoom(displacement, start, end)
	// An extensometer jumps at the break, so the peak's own samples are needed.
	extension := d.zoom(displacement, peakT, peakT).At(peakT) - travel.At(start)
	if extension == 0 {
		return
	}
	sign := math.Copysign(1, extension)
	// A live run that opens in mid-rise has missed the end of the slack.
	first := d.whole[force].Bins[0]
	missed := d.run.File == nil && first.V > 0.05*d.load.peak.V && start <= first.T+d.interval[force]
	if !missed && d.known(displacement, start, start) && d.known(displacement, peakT, peakT) && d.known(force, start, start) &&
		!d.restarted(displacement, start, peakT) {
		d.set("extension", sign*extension)
		if gauge := d.specimen["gauge_length"].Value; gauge > 0 {
			d.set("elongation", 100*sign*extension/gauge)
		}
	}

	peak, rising := d.load.peak.V, trace.Within(start, peakT)
	lo := firstAt(rising, d.share("stiffness_from")*peak)
	var x, f []float64
	for _, b := range rising[lo:max(lo, firstAt(rising, d.share("stiffness_to")*peak))] {
		if d.known(displacement, b.T, b.T) && d.known(force, b.T, b.T) {
			x, f = append(x, sign*travel.At(b.T)), append(f, b.V)
		}
	}
	if len(x) >= 2 && !d.restarted(displacement, start, peakT) {
		if _, slope := stat.LinearRegression(x, f, nil, false); slope > 0 {
			d.set("stiffness", slope)
		}
	}

	if !missed && d.run.End == record.Break && d.known(force, start, end) && d.known(displacement, start, end) {
		work, t := 0.0, start
		for _, b := range trace.Within(start, end) {
			before, step := trace.At(t), sign*(travel.At(b.T)-travel.At(t))
			if before-b.V > 0.1*peak { // an extensometer's jump at the snap takes no work
				step = max(0, min(step, 2*sign*extension*(b.T-t)/(peakT-start)))
			}
			work, t = work+step*(before+b.V)/2, b.T
		}
		d.set("energy", work/1000)
	}
}

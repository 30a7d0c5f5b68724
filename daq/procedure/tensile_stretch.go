package procedure

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// stretch derives the results that need the displacement, which may count either way.
func (j *judgement) stretch(trace *curve.Trace, start, end float64) {
	lead, gauge, peakT := j.lead, j.gauge, j.peakT
	if !gauge.present() || j.noTest || gauge.restarted(start, peakT) || j.gaugeNeverMoved() && gauge.ripple > 0 {
		return
	}
	travel := j.zoom(gauge, start, end).raw
	// An extensometer jumps at the break, so the peak's own samples are needed.
	extension := j.zoom(gauge, peakT, peakT).raw.At(peakT) - travel.At(start)
	if extension == 0 {
		return
	}
	sign := math.Copysign(1, extension)
	// A live run that opens in mid-rise has missed the end of the slack.
	first := lead.raw.Bins[0]
	missed := j.run.File == nil && first.V > restShare*j.peak && start <= first.T+lead.interval
	if !missed && gauge.known(start, start) && gauge.known(peakT, peakT) && lead.known(start, start) {
		j.set("extension", sign*extension)
		if length := j.dimension("gauge_length"); length > 0 {
			j.set("elongation", 100*sign*extension/length)
		}
	}

	rising := trace.Within(start, peakT)
	lo := firstAt(rising, j.share("stiffness_from")*j.peak)
	var x, f []float64
	for _, b := range rising[lo:max(lo, firstAt(rising, j.share("stiffness_to")*j.peak))] {
		if gauge.known(b.T, b.T) && lead.known(b.T, b.T) {
			x, f = append(x, sign*travel.At(b.T)), append(f, b.V)
		}
	}
	if len(x) >= 2 {
		if _, slope := stat.LinearRegression(x, f, nil, false); slope > 0 {
			j.set("stiffness", slope)
		}
	}

	if !missed && j.end == record.Break && lead.known(start, end) && gauge.known(start, end) {
		work, t := 0.0, start
		for _, b := range trace.Within(start, end) {
			before, step := trace.At(t), sign*(travel.At(b.T)-travel.At(t))
			if before-b.V > cutShare*j.peak { // an extensometer's jump at the snap takes no work
				step = max(0, min(step, 2*sign*extension*(b.T-t)/(peakT-start)))
			}
			if b.T > peakT { // nor does one that comes off
				step = max(step, -gauge.ripple)
			}
			work, t = work+step*(before+b.V)/2, b.T
		}
		j.set("energy", work/1000)
	}
}

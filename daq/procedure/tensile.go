package procedure

import (
	"fmt"
	"slices"

	"rigd/analysis/basis"
	"rigd/analysis/curve"
	"rigd/analysis/units"
	"rigd/daq/record"
)

func tensileKind() Kind {
	return Kind{
		Name: "tensile", Help: "a strip is pulled until it breaks",
		Leads: record.Force, Needs: []string{record.Force}, Uses: []string{record.Displacement},
		Specimen: append([]Setting(nil), strip...),
		Rules: []Setting{
			startForce, preTrigger, fallsTo, settleTime, breakTime, bumpTime,
			{Name: "bump_force", Unit: "N", Default: 10, OfCapacity: true, Help: "a loading with a lower peak may be a bump from handling"},
			{Name: "min_peak", Unit: "N", Default: 1, OfCapacity: true, Help: "a run with a lower peak is left out of its series"},
			{Name: "pretension", Unit: "N", Help: "force at which the slack ends; without it, where the force leaves its rest"},
			{Name: "stiffness_from", Unit: "%", Default: 40, Help: "share of the peak from which the stiffness is fitted"},
			{Name: "stiffness_to", Unit: "%", Default: 70, Help: "share of the peak up to which the stiffness is fitted"},
			maxGap, maxDuration,
		},
		Results: []Result{
			{Name: "strength", Unit: "N/mm", LowerBound: true, Help: "peak force over width"},
			{Name: "peak_force", Unit: "N", LowerBound: true, Help: "largest sound reading, unfiltered"},
			{Name: "stress", Unit: "kPa", LowerBound: true, Help: "peak force over width and thickness"},
			{Name: "extension", Unit: "mm", LowerBound: true, Help: "travel from the end of the slack to the peak"},
			{Name: "elongation", Unit: "%", LowerBound: true, Help: "extension over gauge length"},
			{Name: "stiffness", Unit: "N/mm", Help: "slope of force on displacement"},
			{Name: "energy", Unit: "J", LowerBound: true, Help: "work from the end of the slack to the break"},
		},
		watch: func(r *rig) watcher {
			return &tensile{pull{rig: r}, r.value("bump_force"), r.span("bump_time")}
		},
		derive: deriveTensile, highest: true,
		Counts: []record.End{record.Break}, Flags: slices.Clone(pullFlags), Exclusions: []string{"jaw break", "slipped"},
		Analysis: Analysis{
			Results: []string{"strength", "peak_force"}, Missing: "no run has a width", Method: basis.Weibull,
			Alike: map[string][]string{"peak_force": {"width"}, "energy": {"width"}},
		},
		Plot: Plot{AgainstDisplacement: true}, Timeless: true,
	}
}

type tensile struct {
	pull
	bumpForce float64
	bumpTime  int64
}

// bump reports whether the loading so far is what handling gives: a jolt, which is
// there at once, or a small, quick load. A small, quick test differs from the latter
// in that it builds up and then snaps.
func (w *tensile) bump() bool {
	l := &w.load
	if l.grownSamples <= 2 && l.samples > 3 {
		return true
	}
	if l.peak.V >= w.bumpForce {
		return false
	}
	rise := l.riseTime()
	snapped := l.broke() && rise >= 2*second/5 && l.lastSudden-l.grown.T <= 3*rise && l.peak.V >= 0.3*w.bumpForce
	return rise < w.bumpTime && !snapped
}

func (w *tensile) earnest() bool { return w.load.grownSamples > 2 && !w.bump() }

func (w *tensile) end(_ int64, h horizon) record.End {
	end := w.fallen(h)
	if end != "" && w.bump() && !w.load.saturated() {
		return falseStart
	}
	return end
}

func deriveTensile(d *derivation) {
	run, peak, peakT := d.run, d.load.peak.V, d.run.Seconds(d.load.peak.T)
	d.set("peak_force", peak)
	d.mark("peak", peakT, peak)
	if width := d.specimen["width"].Value; width > 0 {
		d.set("strength", peak/width)
		if thickness := d.specimen["thickness"].Value; thickness > 0 {
			d.set("stress", 1000*peak/width/thickness)
		}
	}

	from := run.Seconds(d.load.foot - d.preTrigger)
	trace := d.zoom(force, from, d.ended)
	start, rest := d.slackEnd(trace.Within(from, peakT), peakT)
	d.mark("start", start, trace.At(start))
	if rest > 0.02*peak {
		run.Flag("preload")
	}
	// The test is over at the first sample that shows the load gone.
	fall := trace.Within(peakT, d.ended)
	end := peakT
	if len(fall) > 0 {
		last := fall[min(lastAt(fall, rest+0.05*peak)+1, len(fall)-1)]
		end = last.T
		d.mark("end", end, last.V)
	} else {
		d.mark("end", peakT, peak)
	}

	d.stretch(trace, start, peakT, end)
	d.judgePull(trace, start, peakT, end)
	if least := run.Rules["min_peak"]; d.replay.end == falseStart {
		d.reject("bump", "the load came and went like a bump from handling, not like a test")
	} else if peak < least.Value {
		d.reject("low_load", fmt.Sprintf("the peak of %s N is under min_peak (%s): it may be from handling, or the load cell too large",
			units.Format(peak, 4), least))
	}
	// A specimen that did not break holds at least its peak.
	run.Censored = run.End != record.Break && (d.replay.end != record.Break || run.End == record.Faulted)
}

// judgePull decides whether a fault may have hidden the peak or feigned the break.
func (d *derivation) judgePull(trace *curve.Trace, start, peakT, end float64) {
	peak := d.load.peak.V
	bins := trace.Within(start, end)
	near, half := peakT, peakT
	if len(bins) > 0 {
		near = min(near, bins[min(firstAt(bins, 0.9*peak), len(bins)-1)].T)
		half = max(half, bins[min(lastAt(bins, 0.5*peak)+1, len(bins)-1)].T)
	}
	d.protect(force, near-d.interval[force]/2, half+d.interval[force]/2, "the peak")
	d.protectZero(start, end, 0.01)

	pace := peak / max(peakT-start, d.interval[force])
	for _, f := range d.holes[force] {
		before, after := d.around(f)
		if f.To > start && f.From < peakT && before > 0.05*peak && (before+1.5*pace*(f.To-f.From) >= peak || after < before-0.05*peak) {
			d.spoil(f, "the peak")
		}
	}
	// Even one lost reading matters if it is next to the peak of a coarsely sampled curve.
	for _, f := range slices.Concat(d.run.Faults, d.missedReadings(peakT, peak/2)) {
		reach := 1.5 * d.interval[force]
		if f.Channel == record.Force && f.From <= peakT+reach && f.To >= peakT-reach && pace*(f.To-f.From) > 0.005*peak {
			d.spoil(f, "the peak")
		}
	}
	d.judgeRest(end)
}

// judgeRest looks at the readings after a failure, when nothing pulls on the load cell.
func (d *derivation) judgeRest(end float64) {
	l := &d.load
	if d.run.End != record.Break && d.run.End != record.Rupture {
		return
	}
	if l.snaps == 1 && l.lastSudden == l.last.T {
		d.run.Flag("unconfirmed")
	}
	after := d.whole[force].Within((end+d.ended)/2, d.ended)
	if d.ended-end < 0.5 || median(after) >= -0.05*l.peak.V {
		return
	}
	if d.run.File != nil { // a machine's grips can press on each other afterwards
		d.run.Flag("zero_shift")
	} else {
		d.reject("zero_shift", "the force is well below zero after the failure, so the load cell's zero was wrong")
	}
}

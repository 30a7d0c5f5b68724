package procedure

import (
	"math"

	"rigd/analysis/basis"
	"rigd/analysis/curve"
	"rigd/daq/record"
)

func creepKind() Kind {
	return Kind{
		Name: "creep", Help: "a strip holds a steady load until it ruptures",
		Leads: record.Force, Needs: []string{record.Force}, Uses: []string{record.Displacement},
		Specimen: append([]Setting(nil), strip...),
		Rules: []Setting{
			startForce, preTrigger, fallsTo, settleTime, breakTime, bumpTime.withDefault(3),
			{Name: "bump_force", Unit: "N", Default: 10, OfCapacity: true, Help: "a loading with a lower peak may be a bump from handling"},
			{Name: "min_peak", Unit: "N", Default: 1, OfCapacity: true, Help: "a run with a lower load is left out of its series"},
			{Name: "reached_at", Unit: "%", Default: 99, Help: "share of the held load from which the time counts"},
			{Name: "load_drift", Unit: "%", Default: 5, Help: "departure from the held load that is flagged"},
			{Name: "runout_time", Unit: "s", Default: 10000 * 3600, Help: "time under load after which a run ends as a runout"},
		},
		Results: []Result{
			{Name: "time_to_failure", Unit: "s", LowerBound: true, Help: "time from reaching the load to the rupture; after a runout, a lower bound"},
			{Name: "load", Unit: "N/mm", Help: "held force over width"},
			{Name: "held_force", Unit: "N", Help: "mean force while the load was held"},
		},
		watch: func(r *rig) watcher {
			return &creep{pull: pull{rig: r}, bumpForce: r.value("bump_force"), bumpTime: r.span("bump_time"), runout: r.span("runout_time")}
		},
		derive: deriveCreep, highest: true, startsLoaded: true,
		Counts: []record.End{record.Rupture, record.Runout}, Exclusions: []string{"jaw break", "slipped"},
		Flags: append([]Flag{{"load_drift", "the held load wandered"}, {"not_held", "the load was never held steady"}}, pullFlags...),
		Analysis: Analysis{
			Results: []string{"load"}, Method: basis.Weibull, LongTerm: true, Alike: map[string][]string{"time_to_failure": {"load"}},
		},
		Plot: Plot{LogTime: true}, OutlastsRestart: true,
	}
}

type creep struct {
	pull
	bumpForce        float64
	bumpTime, runout int64
	settled          int64 // when the loading began whose overshoot has been dealt with
}

// observe measures the fall from the held load, where a dropped weight overshot it by far.
func (w *creep) observe(r role, s curve.Sample) {
	w.pull.observe(r, s)
	l := &w.load
	if r != force || w.settled == l.began || s.T-max(l.lastStair, l.grown.T) < 2*l.settle || l.lowCount > 0 || l.samples < 6 {
		return
	}
	if w.settled = l.began; l.left() < 0.9 && l.left() > 0.4 && !l.saturated() {
		l.peak.V, l.sudden, l.most, l.snaps = s.V, 0, 0, 0
	}
}

func (w *creep) earnest() bool { return w.load.peak.V >= w.bumpForce && w.load.samples > 3 }

func (w *creep) end(_ int64, h horizon) record.End {
	l := &w.load
	end := w.fallen(h)
	switch {
	case end == "" && l.halfCount == 0 && (l.last.T-l.grown.T >= w.runout || h == finished):
		return record.Runout
	case end == "", h == flowing && l.lowCount == 0 && w.settled != l.began:
		return ""
	case l.peak.V < w.bumpForce && l.lastStair-l.began < w.bumpTime:
		return falseStart
	case end == record.Break:
		return record.Rupture
	case end == record.Unloaded:
		return record.Runout
	}
	return end
}

func deriveCreep(d *derivation) {
	run := d.run
	if run.End == record.Operator && (d.replay.end == record.Runout || d.replay.end == record.Rupture) {
		run.End = record.Runout // what it held until then is a lower bound either way
	}
	run.Censored = run.End != record.Rupture

	trace := d.zoom(force, d.began, d.ended)
	bins := trace.Bins[min(trace.Index(d.began), len(trace.Bins)-1):]
	bins = bins[:max(1, len(trace.Within(d.began, d.ended)))]
	level := d.heldLevel(bins)

	// A rupture may take a moment, while an unloading ends the hold as soon as it begins.
	lately := func(above float64) float64 {
		last := bins[lastAt(bins, above*level)].T
		return median(trace.Within(d.began+0.8*(last-d.began), last))
	}
	reach, leave := d.share("reached_at")*level, max(0.9*level, 0.98*lately(0.9))
	if run.End == record.Rupture {
		leave = 0.9 * min(level, lately(0.5))
	}
	reached := d.crossing(bins[min(firstAt(bins, reach), len(bins)-1)].T, reach, true)
	left := max(reached, d.crossing(bins[lastAt(bins, leave)].T, leave, false))
	held, lowest, highest := d.holding(trace, reached, left)

	d.set("held_force", held)
	if width := d.specimen["width"].Value; width > 0 {
		d.set("load", held/width)
	}
	d.set("time_to_failure", left-reached)
	d.mark("start", d.began, trace.At(d.began))
	d.mark("loaded", reached, held)
	peakT, peak := curve.Highest(bins)
	d.mark("peak", peakT, peak)
	d.mark("end", left, held)

	if drift := d.share("load_drift") * held; highest-held > drift || held-lowest > drift {
		run.Flag("load_drift")
	}
	if d.whole[force].Bins[0].V >= 0.9*held {
		run.Flag("preload")
	}
	step := 1.5 * d.interval[force]
	if run.End != record.Runout {
		d.protect(force, left-step/3, left+step, "the time of the rupture")
	}
	if f, ok := d.hole(force, reached-step, reached); ok && f.To-f.From > 0.01*(left-reached) {
		d.spoil(f, "the time at which the load was reached")
	}
	d.protectZero(d.began, left, 0.05)
	d.judgeRest(left)
	switch {
	case d.replay.end == falseStart:
		d.reject("bump", "the load came and went like a bump from handling, not like a test")
	case left-reached <= 0.1*(reached-d.began):
		d.reject("not_held", "the load was still rising when the test ended")
	case held < run.Rules["min_peak"].Value:
		d.reject("low_load", "the load is under min_peak: it may be from handling, or the load cell too large")
	}
}

// heldLevel returns the force at which most time was spent, however long the loading took.
func (d *derivation) heldLevel(bins []curve.Bin) float64 {
	const classes = 100
	var time [classes + 2]float64
	peak := d.load.peak.V
	class := func(v float64) int { return int(min(max(v/peak, 0), 1) * classes) }
	for i := 1; i < len(bins); i++ {
		if _, holed := d.hole(force, bins[i-1].T, bins[i].T); !holed {
			time[class(bins[i].V)] += bins[i].T - bins[i-1].T
		}
	}
	// A ramp spends as long at every level, so a lower one must do clearly better than a higher.
	best, most := classes, 0.0
	for c := classes; c >= 2*classes/5; c-- {
		if spent := time[c-1] + time[c] + time[c+1]; spent > 1.5*most {
			best, most = c, spent
		}
	}
	var near []float64
	for _, b := range bins {
		if c := class(b.V); c >= best-2 && c <= best+2 {
			near = append(near, b.V)
		}
	}
	if len(near) == 0 {
		return peak
	}
	return middle(near)
}

// crossing returns the time of the first or the last sample that reaches a level, near a bin that does.
func (d *derivation) crossing(near, level float64, first bool) float64 {
	whole := d.whole[force]
	i := whole.Index(near)
	from, to := whole.Bins[max(i-2, 0)].T, whole.Bins[min(i+2, len(whole.Bins)-1)].T
	if i < 2 {
		from = math.Inf(-1)
	}
	if i+2 >= len(whole.Bins) {
		to = math.Inf(1)
	}
	bins := d.zoom(force, from, to).Within(max(from, d.began), min(to, d.ended))
	if j := firstAt(bins, level); j == len(bins) {
		return near
	} else if first {
		return bins[j].T
	}
	return bins[lastAt(bins, level)].T
}

// holding returns the mean force of a hold, and the range of its means over fiftieths of the time.
func (d *derivation) holding(trace *curve.Trace, from, to float64) (mean, lowest, highest float64) {
	const parts = 50
	var sum, n float64
	lowest, highest = math.Inf(1), math.Inf(-1)
	for i := 1; i < parts-1; i++ { // not the overshoot or the tearing
		a, b := from+(to-from)*float64(i)/parts, from+(to-from)*float64(i+1)/parts
		v := trace.Mean(a, b)
		if _, holed := d.hole(force, a, b); holed {
			bins := trace.Within(a, b)
			if len(bins) == 0 {
				continue
			}
			v = median(bins)
		}
		sum, n, lowest, highest = sum+v, n+1, min(lowest, v), max(highest, v)
	}
	if n == 0 {
		return trace.At(from), lowest, highest
	}
	return sum / n, lowest, highest
}

package procedure

import (
	"math"

	"rigd/analysis/basis"
	"rigd/analysis/curve"
	"rigd/daq/record"
)

func beamKind() Kind {
	return Kind{
		Name: "beam", Help: "an inflated cantilever takes one weight after another until it collapses",
		Leads: record.Force, Needs: []string{record.Force}, Uses: []string{record.Displacement, record.Pressure},
		Specimen: []Setting{
			{Name: "radius", Unit: "mm", Help: "radius of the tube"},
			{Name: "length", Unit: "mm", Help: "distance from the root to the load"},
		},
		Rules: []Setting{
			startForce.withDefault(0.25), preTrigger.withDefault(5), fallsTo, settleTime.withDefault(2), breakTime,
			{Name: "pressure_falls_by", Unit: "%", Default: 15, Help: "share of the first pressure whose loss ends the run"},
			{Name: "collapse_deflection", Unit: "mm", Help: "deflection that counts as a collapse, however it was reached"},
			{Name: "wrinkle_departure", Unit: "%", Default: 2, Help: "excess over the first straight line at which a step has left it"},
			maxGap, maxDuration,
		},
		Results: []Result{
			{Name: "collapse_load", Unit: "N", LowerBound: true, Help: "last load held"},
			{Name: "wrinkle_load", Unit: "N", Help: "load at which the curve leaves its first straight line"},
			{Name: "critical_load", Unit: "N", Label: "Wrinkle load in theory", Help: "wrinkle load in theory, from the mean pressure, radius and length"},
			{Name: "stiffness", Unit: "N/mm", Help: "load over deflection on the first straight line"},
			{Name: "pressure_min", Unit: "kPa", Label: "Lowest pressure", Help: "lowest pressure under load"},
			{Name: "pressure_max", Unit: "kPa", Label: "Highest pressure", Help: "highest pressure under load"},
		},
		watch: func(r *rig) watcher {
			return &beam{rig: r, keeps: 1 - r.share("pressure_falls_by"), limit: r.value("collapse_deflection"), least: r.value("start_force") / 5}
		},
		derive: deriveBeam,
		Counts: []record.End{record.Collapse}, Exclusions: []string{"slipped", "leak"},
		Flags: []Flag{
			{"pressure_drift", "the pressure changed during the test"},
			{"off_range", "the deflection left the gauge's range"},
			{"unsettled", "the last weights came too quickly to tell which the beam held"},
			{"not_held", "no weight was held steady"},
		},
		Analysis: Analysis{
			Results: []string{"collapse_load"}, Method: basis.Weibull, Interval: true,
			Alike: map[string][]string{"": {"radius", "length", "pressure_max"}},
		},
		Plot: Plot{AgainstDisplacement: true, Steps: true}, TakesWeights: true,
	}
}

type beam struct {
	*rig
	keeps float64 // the share of its pressure that a sound beam does
	limit float64
	least float64 // the smallest weight

	history history
	air     curve.Sample // the smoothed pressure
	bending
}

// bending is the part of a beam that each loading starts afresh.
type bending struct {
	staircase
	steps []plateau

	straight          float64 // the displacement with no load
	lowest, highest   float64 // and its range in the seconds before the load
	place, bent       float64 // the displacement and the deflection under the last load held
	compliance        float64 // the most deflection that a newton has added
	quiet             float64 // the gauge's least noise; between few readings, ringing passes for more
	inflated, stepAir float64 // the pressure when the first weight came on, and the last
	sagged            int64   // since when it has been below the latter, or never

	// Since when the deflection has been too much for the load, since when far too
	// much, and since when the pressure has been too low; or never.
	doubted, folded, leaked int64
	surged                  bool // it has been far too much under this load
	offRange                int64
}

func (w *beam) begin() {
	began := w.load.began
	w.bending = bending{doubted: never, folded: never, leaked: never, offRange: never, inflated: w.air.V, quiet: w.sensors[displacement].Noise()}
	w.staircase = staircase{mean: curve.Sample{T: began, V: w.load.zero}, now: plateau{load: w.load.zero, from: began, to: began}}
	w.sagged, w.stepAir = never, w.air.V
	w.straight = w.history.at(max(w.load.foot, began-w.span("pre_trigger")) - second/10)
	w.lowest, w.highest = w.history.extremes(began - w.span("pre_trigger"))
}

func (w *beam) observe(r role, s curve.Sample) {
	switch r {
	case force:
		if w.load.last == s && w.climb(s, w.manual, w.least, w.sensors[force].Noise()) {
			w.hold()
		}
	case displacement:
		if w.history.empty() {
			w.straight, w.lowest, w.highest = s.V, s.V, s.V
		}
		w.history.add(s)
	case pressure:
		if w.air.T == 0 && w.air.V == 0 {
			w.air, w.inflated, w.stepAir = s, s.V, s.V
		}
		w.air = curve.Sample{T: s.T, V: smooth(w.air.V, s.V, s.T-w.air.T, second/10)}
		if w.inflated > 20*w.sensors[pressure].Noise() {
			w.leaked = since(w.leaked, s.T, s.V < w.keeps*w.inflated)
			w.sagged = since(w.sagged, s.T, w.air.V < (1-(1-w.keeps)/10)*w.stepAir)
		}
	}
}

// since keeps the time from which something has been so, or never.
func since(from, now int64, so bool) int64 {
	if !so {
		return never
	} else if from == never {
		return now
	}
	return from
}

// hold learns from a load that the beam has held, as the next weight shows.
func (w *beam) hold() {
	p := w.held
	// The middle of a step is safe from a weight that is entered early or late.
	halfway := p.from + (p.to-p.from)/2
	place := w.history.at(halfway)
	if w.manual && w.count == 2 {
		// The first weight may have been on before its entry. Only now is it clear which way is down.
		if w.straight = w.lowest; place < w.place {
			w.straight = w.highest
		}
	}
	w.bent = math.Abs(place - w.straight)
	if w.count >= 2 {
		w.compliance = max(w.compliance, math.Abs(place-w.place)/w.weight, w.bent/p.load)
	}
	w.place, w.stepAir, w.sagged = place, w.air.V, never
	if w.offRange != never && w.offRange < halfway {
		w.doubted, w.folded = never, never // it stands, though the gauge cannot follow
	}
	w.surged = false
	if w.replay != nil { // a live run has no room for them
		w.steps = append(w.steps, p)
	}
}

// judge compares the deflection with what the steps so far lead one to expect.
func (w *beam) judge(now int64) (deflection float64) {
	gauge := &w.sensors[displacement]
	if w.history.empty() {
		return 0
	}
	deflection = math.Abs(gauge.last.V - w.straight)
	off := gauge.overloaded || gauge.atLimit(gauge.last.V) && deflection > 0.05*gauge.capacity
	w.offRange = since(w.offRange, now, off)
	if gauge.overloaded && gauge.capacity > 0 {
		deflection = max(deflection, math.Abs(math.Copysign(gauge.capacity, gauge.last.V-w.straight)-w.straight))
	}
	growth := deflection - w.bent
	expected := w.compliance * max(w.mean.V-w.held.load, w.weight)
	w.quiet = min(w.quiet, gauge.Noise())
	known := w.count >= 2 && w.bent > max(20*w.quiet, 3*gauge.Resolution()/2)
	plain := w.bent > 20*gauge.Noise() || growth > max(w.bent, 5*expected, 6*gauge.Noise())
	odd := known && plain && growth > max(0.3*w.bent, 2.5*expected)
	wild := odd && (off || growth > max(w.bent, 5*expected)) || w.limit > 0 && deflection >= w.limit
	w.doubted, w.folded = since(w.doubted, now, odd || wild || off && w.count >= 1), since(w.folded, now, wild)
	w.surged = w.surged || wild && now-w.folded >= w.settle/8
	return deflection
}

func (w *beam) earnest() bool { return w.manual || w.now.load > w.load.zero && w.count >= 1 }

// onset is when the beam began to give way, as far as it has.
func (w *beam) onset(now int64) int64 {
	if w.doubted != never {
		now = w.doubted
	}
	if !w.manual && w.load.halfCount > 0 {
		now = min(now, w.load.high)
	}
	return now
}

func (w *beam) end(now int64, h horizon) record.End {
	end := w.fate(now, h)
	if end == record.Collapse && w.sagged != never && w.sagged <= w.onset(now)-second/4 && w.air.V < (1-(1-w.keeps)/3)*w.stepAir {
		return record.PressureLoss // it was the air that gave way, not the beam
	}
	return end
}

func (w *beam) fate(now int64, h horizon) record.End {
	l := &w.load
	deflection := w.judge(now)
	lasted := func(from, wait int64) bool {
		return from != never && (h == finished || h == silent && w.sensors[displacement].last.T > from || h == flowing && now-from >= wait)
	}
	wait, gone := w.settle, l.gone(h)
	if w.manual { // leave time to enter the last weight, or to correct a slip
		wait, gone = 2*w.settle, l.last.V <= 0 && (h == finished || now-l.last.T >= w.settle)
	}
	// A slower gauge shows a leak later than it began.
	if w.leaked != never && w.leaked <= w.onset(now)+max(0, w.sensors[pressure].Interval()-w.sensors[displacement].Interval()/2) {
		if air := w.sensors[pressure].last.T; air-w.leaked >= w.settle || h != flowing && air > w.leaked {
			return record.PressureLoss
		} else if h == flowing && now-w.leaked < 2*w.settle {
			return ""
		}
	}
	// A beam that has only softened gets its next weight in the usual time. A folded one gets none.
	if lasted(w.folded, wait) || lasted(w.doubted, max(3*w.settle, 5*w.longest/2)) && (w.offRange != never || !gone || deflection > w.bent) {
		return record.Collapse
	}
	switch stayedDown := w.history.empty() || deflection >= 0.8*w.bent; {
	case !gone:
		return ""
	case w.count == 0 && !w.manual:
		return falseStart
	case w.surged || w.doubted != never:
		return record.Collapse
	case w.manual:
		return record.Unloaded
	case l.blind:
		return record.Faulted
	case stayedDown && (l.broke() && l.lowSince-l.high <= 2*w.settle || deflection > 1.5*w.bent && !w.history.empty()):
		return record.Collapse
	}
	return record.Unloaded
}

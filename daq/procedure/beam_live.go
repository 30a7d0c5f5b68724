package procedure

import (
	"math"

	"rigd/daq/record"
)

const (
	// A beam has folded when its deflection per newton is foldedTimes what it was under the last
	// weight. At oddTimes it may have, and it has if no weight follows in oddWaits times the longest wait so far.
	foldedTimes, oddTimes, oddWaits = 2.2, 1.25, 2.5
	// It must then also have gained oddSteps times what its last weight would add on a straight line.
	oddSteps = 3
	// A force that stays within stepBand of itself for shortestStay is a step.
	stepBand = 0.03
)

// A beamWatcher ends a run when the beam has folded, lost its air, or been unloaded.
type beamWatcher struct {
	*rig
	keeps, limit float64 // the share of its pressure that a sound beam does; collapse_deflection
	beamState
}

type beamState struct {
	straight, inflated float64
	force, forceT      float64 // smoothed further, against swinging
	level, levelSince  float64 // where the force has lately stayed
	// The highest step so far and the one before it: their loads, and the mean deflection of each.
	top, under     stay
	topBent, bent  float64
	steps, counted int
	longest        float64 // wait between two steps
	// Since when the deflection has been odd, folded, and the pressure too low; or never.
	odd, folded, leaked float64
}

func newBeamWatcher(r *rig) watcher {
	return &beamWatcher{rig: r, keeps: 1 - r.share("pressure_falls_by"), limit: r.rule("collapse_deflection")}
}

func (w *beamWatcher) begin() {
	w.beamState = beamState{
		straight: w.gaugeAtFoot, inflated: w.air.mean, force: w.load.v - w.load.zero, forceT: w.load.t, levelSince: w.load.t,
		odd: never, folded: never, leaked: never,
	}
}

func (w *beamWatcher) end(now float64, silent bool) record.End {
	l := &w.load
	w.follow(now)
	lasted := func(from, wait float64) bool {
		return from != never && (now-from >= wait || silent && w.gauge.t > from)
	}
	wait, gone := w.settle, l.gone(w.settle, silent)
	if w.entered { // leave time to enter the last weight, or to correct a slip
		wait, gone = 2*w.settle, l.v <= 0 && now-l.t >= w.settle
	}
	shed := l.fallenTicks > 0 && l.steadyFor() >= partialWaits*w.settle && l.snapped && !w.entered
	l.mayBeHandling = gone && !w.entered && w.steps <= 2
	var end record.End
	switch {
	case w.leaked != never && (w.air.t-w.leaked >= w.settle || silent && w.air.t > w.leaked) && (w.odd == never || w.leaked <= w.odd+w.air.interval()):
		return record.PressureLoss
	case lasted(w.folded, wait), lasted(w.odd, max(stopWaits*w.settle, oddWaits*w.longest)) && lasted(w.levelSince, w.longest) && l.fallenTicks == 0:
		end = record.Collapse
	case l.mayBeHandling && l.lowSince-l.began < handTime:
		return handling
	case gone && (!l.snapped || w.motion.turned), gone && w.entered:
		return record.Unloaded
	case gone, shed && !w.motion.turned:
		end = record.Collapse
	}
	if end != "" && !silent && !w.entered && w.awaitsZero(now-w.top.from-w.settle) {
		return ""
	}
	return end
}

// follow learns how soft the beam is from each step that it holds.
func (w *beamWatcher) follow(now float64) {
	if w.air.t != never {
		if w.inflated == 0 {
			w.inflated = w.air.v
		}
		w.leaked = since(w.leaked, w.air.t, w.air.v < w.keeps*w.inflated && w.inflated > 2*noiseReach*w.air.Noise())
	}
	gauge := &w.gauge
	deflection := math.Abs(gauge.mean - w.straight)
	off := gauge.overloaded || atLimit(gauge.v, gauge.capacity, gauge.tare) && deflection > restShare*gauge.capacity
	if gauge.overloaded {
		deflection = max(deflection, math.Abs(math.Copysign(gauge.capacity, gauge.v-w.straight)-w.straight))
	}
	w.climb(now, deflection)
	expected := w.bent / w.under.load * max(w.force, w.top.load)
	odd := w.steps > 2 && w.bent > leastPlay && deflection > oddTimes*expected
	leap := deflection-w.bent > oddSteps*(expected-w.bent)
	w.odd = since(w.odd, now, odd && leap || off && w.steps > 1)
	w.folded = since(w.folded, now, odd && (off || deflection > foldedTimes*expected) || w.limit > 0 && deflection >= w.limit)
}

// climb finds the steps of the force.
func (w *beamWatcher) climb(now, deflection float64) {
	l := &w.load
	if w.force, w.forceT = smooth(w.force, l.v-l.zero, l.t-w.forceT, shortestStay/2), l.t; w.entered {
		w.force = l.v
	}
	if math.Abs(w.force-w.level) > stepBand*w.level {
		w.level, w.levelSince = w.force, now
	}
	held := w.entered || now-w.levelSince >= max(shortestStay, lateReading*w.lead.interval())
	switch higher := w.force - w.top.load; {
	case held && higher > max(stepBand*w.top.load, sameStay*(w.top.load-w.under.load)):
		w.longest = max(w.longest, now-max(w.top.from, l.began))
		w.under, w.bent, w.top = w.top, w.topBent, stay{load: w.force, from: now}
		w.steps, w.counted, w.odd = w.steps+1, 0, never
		fallthrough
	case held && (w.entered && w.force > w.under.load || math.Abs(higher) <= 2*stepBand*w.top.load):
		if w.top.load = w.force; w.folded == never || w.counted == 0 {
			w.counted++
			w.topBent += (deflection - w.topBent) / float64(w.counted)
		}
	}
}

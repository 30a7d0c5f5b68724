package procedure

import (
	"math"

	"rigd/daq/record"
)

const (
	// While the crosshead goes on after a fall, more load is the same specimen's. The run waits
	// until it has gone on for slackShare of the time under load, and for no longer than slackTime.
	// With some load left, it waits leftWaits times as long.
	slackShare = 1.0 / 3
	slackTime  = 10 // s
	leftWaits  = 3
	// A load that has fallen only in part must stay so for partialWaits times settle_time.
	partialWaits = 4
)

// A pull watches a specimen that is loaded until it fails at once: a strip, or a bag under pressure.
type pull struct {
	*rig
	failure             record.End
	bumpForce, bumpTime float64
	movedInRise         bool
}

func watchPull(failure record.End) func(*rig) watcher {
	return func(r *rig) watcher { return newPull(r, failure) }
}

func newPull(r *rig, failure record.End) *pull {
	return &pull{rig: r, failure: failure, bumpForce: r.rule("bump_force"), bumpTime: r.rule("bump_time")}
}

func (w *pull) begin() { w.movedInRise = false }

func (w *pull) end(now float64, silent bool) record.End {
	l := &w.load
	if l.fallenTicks == 0 || now-l.high <= longestLag {
		w.movedInRise = w.motion.moved()
	}
	if l.fallenTicks < 2 || !w.over(now, silent) {
		return ""
	}
	small, quick := l.top < min(w.bumpForce, handLimit), l.riseTime() < w.bumpTime
	jolt := l.grownTicks <= 2 && l.high-l.began > startTicks*max(w.lead.interval(), shortestTick)
	atRest := w.motion.known && !w.movedInRise
	// A hand stays at its top, or lets go about as slowly as it pushed.
	fell := l.lowSince - l.high
	handLike := !l.snapped || l.high-l.grown > handTime || fell > max(l.riseTime()/2, startTicks*w.lead.interval()) && fell < l.riseTime()
	switch {
	case w.movedInRise:
		l.mayBeHandling = small && quick && !l.snapped
	case jolt, l.high-l.foot < knockTime, small && quick && (atRest || handLike):
		return handling
	default:
		l.mayBeHandling = quick && (small || l.top < handLimit) || atRest && l.top < handLimit
	}
	if l.snapped && !w.motion.turned || w.motion.advanced > l.lowSince && l.lowTicks > 0 && !w.motion.turned {
		return w.failure
	}
	return record.Unloaded
}

// over reports whether no more load is to be expected from a specimen whose load has fallen.
func (w *pull) over(now float64, silent bool) bool {
	l := &w.load
	if silent {
		return l.gone(w.settle, silent) || l.snapped && l.riseTime() >= shockTime
	}
	goesOn := w.motion.goesOn(now, w.gauge.interval())
	if l.risesFromRest() && !goesOn {
		return true // this is the next specimen
	}
	wait := math.Min(slackShare*(l.high-l.began), slackTime)
	switch {
	case l.lowTicks == 0:
		return l.snapped && !goesOn && l.riseTime() >= shockTime && l.steadyFor() >= max(partialWaits*w.settle, wait)
	case !l.gone(w.settle, silent), l.offZero() && l.t-l.lowSince < w.settle+zeroTime:
		return false
	case l.empty():
		return !goesOn || l.t-l.lowSince >= wait && l.steadyFor() >= wait/2
	case goesOn:
		return l.steadyFor() >= leftWaits*wait
	}
	return w.motion.turned || l.steadyFor() >= max(partialWaits*w.settle, wait)
}

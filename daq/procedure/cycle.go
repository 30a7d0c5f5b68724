package procedure

import (
	"rigd/analysis/curve"
	"rigd/daq/record"
)

// This file is a Detector's cycle: at rest, loaded, running, and at rest again.

// take moves the cycle on by one sound sample.
func (d *Detector) take(r role, s curve.Sample) {
	if d.replay != nil && d.replay.done {
		return
	}
	d.sensors[r].last = s
	switch {
	case r == displacement && d.manual:
		d.trigger.locked = d.trigger.locked && !d.spent.relieved(s.V)
	case r != force:
	case d.loaded:
		d.load.observe(s)
	case d.fires(s):
		d.begin(s)
	}
	d.watcher.observe(r, s)
	// Every rule takes far longer than this to be met, so a fast rig need not ask at each sample.
	if wait := s.T - d.decided; wait >= second/250 || wait < -second/250 || d.sensors[r].Interval() >= second/250 || d.manual {
		d.decided = s.T
		d.decide(s.T, flowing)
	}
}

func (d *Detector) fires(s curve.Sample) bool {
	if d.manual { // an entered load is exact, and its rest is zero
		if d.trigger.locked = d.trigger.locked && s.V > 0; d.trigger.locked {
			d.notBefore = s.T + 1
		}
		d.trigger.foot = s.T
		return !d.trigger.locked && s.V > 0
	}
	return d.trigger.fires(s, d.sensors[force].Noise()) || d.replay != nil && d.replay.atPeak(s)
}

func (d *Detector) begin(s curve.Sample) {
	// A rig that was armed under load falls to zero, not to where it was.
	zero := min(d.trigger.rest, 0.05*d.sensors[force].capacity, s.V/1.01)
	if d.replay != nil {
		zero = min(d.trigger.rest, 0.05*d.replay.peak.V, s.V/1.01)
	}
	if d.trigger.draining { // the last specimen's load is no part of this one's record
		d.trigger.draining, d.notBefore = false, max(d.notBefore, d.trigger.cleared.T)
	}
	d.loaded = true
	d.load.begin(s, max(d.trigger.foot, s.T-max(longestFoot, 2*d.sensors[force].Interval())), zero)
	if s.T >= d.tailUntil {
		d.tail = 0
	}
	d.watcher.begin()
}

func (d *Detector) decide(now int64, h horizon) {
	if d.replay != nil {
		d.replay.decide(d, now, h)
		return
	}
	if d.loaded && !d.running {
		d.weigh(now, h)
	}
	if d.loaded {
		switch end := d.watcher.end(now, h); {
		case end == "":
		case end == falseStart || !d.running:
			d.abandon(now)
		default:
			d.finish(end)
		}
	}
	switch {
	case !d.running:
	case !d.loaded && now-d.bumped >= patience:
		d.finish(record.Unloaded)
	case d.maxDuration > 0 && now-d.since >= d.maxDuration:
		d.finish(record.Timeout)
	}
}

// weigh starts a run for a loading that has shown itself to be more than a knock,
// noise or the last specimen's remains, and drops one that is over without.
func (d *Detector) weigh(now int64, h horizon) {
	l := &d.load
	// Silence does not make a load last, unless the load was still on when it fell.
	lasted := max(l.last.T, now) - l.began
	if h == flowing && !d.manual {
		lasted = l.last.T - l.began
	}
	on := d.manual || l.last.V > d.trigger.rest+d.trigger.rise/2
	remains := l.peak.V < d.tail && lasted < longestTail
	switch {
	case !remains && (d.watcher.earnest() || on && l.lowCount == 0 && l.samples >= 3 && lasted >= earnestTime):
		d.running, d.since, d.peak, d.tail = true, l.began, 0, 0
		d.from = max(l.foot-d.preTrigger, d.notBefore)
		d.announce(Started)
	case !on:
		d.abandon(now)
	}
}

// abandon drops a loading that was no test. A run that it started waits for the real one.
func (d *Detector) abandon(now int64) {
	l := &d.load
	d.loaded, d.bumped = false, now
	if d.running {
		d.peak = max(d.peak, l.peak.V)
	}
	if l.left() > 0.5 && l.last.V > d.trigger.rest+d.trigger.rise {
		d.trigger.lock(l.zero + 0.5*l.height())
	}
	if d.tail > 0 {
		d.tailUntil = max(d.tailUntil, now+2*d.settle)
	}
	d.trigger.mean, d.trigger.rest = l.last.V, max(d.trigger.rest, l.last.V)
}

// finish ends the run, and sets what the next must wait for.
func (d *Detector) finish(end record.End) {
	l := &d.load
	switch {
	case !d.loaded:
	case d.manual:
		// Until the weights are off, an entry is this beam's: the fatal one, or one after an end that went unnoticed.
		d.trigger.locked = l.last.V > 0
		d.spent = spent{straight: d.watcher.(*beam).straight, down: d.sensors[displacement].last.V}
	case end == record.Faulted:
		// The specimen may be whole and still being pulled: what is left of its test is worth keeping.
	case end == record.Break || end == record.Rupture:
		d.tail, d.tailUntil = max(l.last.V, 0)+0.25*l.height(), d.now+d.settle
		if l.left() > 0.02 {
			d.tailUntil = d.now + longestTail
		}
	case l.lowCount == 0:
		d.trigger.lock(l.zero + max(l.fallsTo*l.height(), 0.5*(l.last.V-l.zero)))
	}
	d.trigger.reset()
	if d.loaded && !d.manual && end != record.Faulted && l.lowCount > 0 {
		d.trigger.prime(l.last) // the very next reading may be the next specimen's
	}
	d.peak = max(d.peak, l.peak.V)
	d.loaded, d.running, d.end, d.notBefore = false, false, end, d.now+1
	d.announce(Ended)
}

package procedure

import (
	"math"

	"rigd/daq/record"
)

const (
	// A loading starts a run once it has lasted startTicks ticks. Fewer may be wild readings,
	// unless they are over largeShare of the sensor's capacity.
	startTicks = 3
	largeShare = 0.1
	// longestFoot bounds how far a run reaches back for the foot of a slow rise.
	longestFoot = 120 // s
	// patience is how long a run that handling started waits for the specimen.
	patience = 30 // s
	// After a break, a load under remainsShare of its peak is the broken specimen's, for up to remainsTime.
	remainsShare = 0.25
	remainsTime  = 10 // s
	// A load that stayed on after its run starts another only if it passes this many times the old peak.
	renewedLoad = 1.1
	// restShare of the capacity is the most that counts as a zero. A rig armed under more is loaded.
	restShare = 0.05
)

// A cycle takes a rig from rest to loaded, to running, and to rest again.
// A run outlasts a loading that was only handling.
type cycle struct {
	watcher watcher
	trigger trigger

	preTrigger, maxGap, maxDuration float64

	loaded, running bool
	since           float64 // when the run started
	handled         float64 // when its last handling ended
	notBefore       int64   // what is earlier belongs to the last run, or to another zero
	from            int64
	peak            float64
	end             record.End
	onlyHandling    bool

	// Until remainsUntil, a load under remains starts no run. For remainsTime after brokeAt, it must last settle_time.
	remains, remainsUntil, brokeAt float64
	// With entered weights, where the gauge stood before the last beam's load and at its end.
	straight, bent float64
}

func newCycle(kind Kind, r *rig) cycle {
	c := cycle{
		watcher: kind.watch(r), notBefore: noTime, remainsUntil: never,
		preTrigger: r.rule("pre_trigger"), maxGap: r.rule("max_gap"), maxDuration: r.rule("max_duration"),
		trigger: trigger{rise: r.rule("start_" + kind.Leads), highestRest: math.Inf(1), capacity: r.lead.capacity, seeksSign: kind.breaks},
	}
	if kind.OutlastsRestart {
		c.trigger.highestRest = largeShare * r.lead.capacity
	}
	r.load.fallsTo = r.share("falls_to")
	return c
}

// step moves the cycle on by one tick of a sensor.
func (d *Detector) step(s *sensor) {
	switch {
	case s == &d.gauge:
		d.motion.observe(s)
		if d.entered && !isPartWay(s.v, d.straight, d.bent, 0.5) {
			d.trigger.locked = false // the beam is half the way back up
		}
	case s != &d.lead:
	case d.loaded:
		d.load.observe(s)
	default:
		fired := d.fires()
		if d.trigger.foot == s.t {
			d.gaugeAtFoot = d.gauge.earlier
		}
		if fired {
			d.begin()
		}
	}
	d.decide(s.t, false)
}

func (d *Detector) fires() bool {
	g, s := &d.trigger, &d.lead
	if d.entered { // an entered load is exact, and its rest is zero
		if g.locked = g.locked && s.v > 0; g.locked {
			d.notBefore = s.heard + 1
		}
		g.foot, g.sign = s.t, 1
		return !g.locked && s.v > 0
	}
	fired := g.fires(s)
	if g.draining { // the last specimen's load is no part of the next record
		d.notBefore = max(d.notBefore, d.nanos(s.t))
	}
	return fired
}

func (d *Detector) nanos(seconds float64) int64 { return d.origin + int64(math.Round(seconds*1e9)) }

func (d *Detector) begin() {
	g, s := &d.trigger, &d.lead
	d.loaded = true
	if !d.running {
		d.peak = s.v
	}
	zero := min(g.rest, restShare*s.capacity, s.v/2)
	if g.sign < 0 {
		zero = 0
	}
	d.load.begin(s, g.sign, zero, max(g.foot, s.t-max(longestFoot, 2*s.interval())))
	d.load.rested = g.rested
	d.motion.begin(&d.gauge, s.t)
	if s.t >= max(d.remainsUntil, d.brokeAt+remainsTime) {
		d.remains = 0
	}
	d.watcher.begin()
}

func (d *Detector) decide(now float64, silent bool) {
	if d.loaded && !d.running {
		d.startIfReal(now)
	}
	if d.loaded {
		switch end := d.watcher.end(now, silent); {
		case end == "":
		case end == handling || !d.running:
			d.abandon(now)
		default:
			d.finish(end)
		}
	}
	switch {
	case !d.running:
	case !d.loaded && now-d.handled >= patience:
		d.finish(record.Unloaded)
	case d.maxDuration > 0 && now-d.since >= d.maxDuration:
		d.finish(record.Timeout)
	}
}

// startIfReal starts a run for a loading that is more than noise or the last
// specimen's remains, and drops one that is over without.
func (d *Detector) startIfReal(now float64) {
	l := &d.load
	on := d.entered || l.sign < 0 || max(l.v, l.mean) > d.trigger.rest+d.trigger.rise/2
	lasted := l.ticks >= startTicks && l.v > d.trigger.rest+d.trigger.rise/2 || l.ticks > 1 && l.height() >= largeShare*d.lead.capacity
	if l.sign < 0 { // only a pull that builds up tells of a wrong sign
		lasted, on = l.riseTime() >= d.rule("bump_time") || d.motion.moved() && l.ticks >= startTicks, l.lowTicks == 0
	}
	remains := l.top < d.remains && (l.t-l.began < d.settle || l.began < d.remainsUntil && l.t-l.began < remainsTime)
	if w, ok := d.watcher.(interface{ ignores() bool }); ok && w.ignores() {
		remains = true
	}
	switch {
	case d.entered || lasted && !remains:
		d.running, d.since, d.remains = true, l.began, 0
		d.from = max(d.nanos(l.foot-d.preTrigger), d.notBefore)
		d.announce(Started)
	case !on:
		d.abandon(now)
	}
}

// abandon drops a loading that was no test. A run that it started waits for the real one.
func (d *Detector) abandon(now float64) {
	l, g := &d.load, &d.trigger
	d.loaded, d.handled = false, now
	if d.remains > 0 && l.began < d.remainsUntil {
		d.remainsUntil = max(d.remainsUntil, now+2*d.settle)
	}
	if l.sign > 0 && l.lowTicks > 0 {
		g.rest = max(g.rest, min(l.v, l.mean))
	} else if l.sign > 0 && l.v > g.rest+g.rise {
		g.lock(l.zero+l.height()/2, renewedLoad*l.top)
	}
}

// finish ends the run, and sets what the next must wait for.
func (d *Detector) finish(end record.End) {
	l, g := &d.load, &d.trigger
	d.onlyHandling = !d.loaded || l.mayBeHandling
	g.primed = false
	switch {
	case !d.loaded:
	case d.entered:
		// Until the weights are off, an entry is this beam's: the fatal one, or one after an end that went unnoticed.
		g.locked, d.straight, d.bent = l.v > 0, d.motion.origin, d.gauge.v
	case end == record.Faulted:
		// The specimen may be whole and still being pulled: the rest of its test is worth keeping.
	case l.lowTicks == 0 && l.sign > 0:
		g.lock(l.zero+max(l.fallsTo*l.height(), (l.v-l.zero)/2), renewedLoad*l.top)
	default:
		g.prime(&d.lead) // the very next reading may be the next specimen's
	}
	if d.loaded && l.snapped && !l.mayBeHandling && end != record.Faulted {
		d.remains, d.remainsUntil, d.brokeAt = max(l.v, 0)+remainsShare*l.height(), l.t+d.settle, l.t
		if !l.empty() {
			d.remainsUntil = l.t + remainsTime
		}
	}
	g.seeksSign = g.seeksSign && (d.onlyHandling || l.sign < 0)
	d.loaded, d.running, d.end, d.notBefore = false, false, end, d.now+1
	d.announce(Ended)
}

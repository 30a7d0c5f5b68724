package procedure

import (
	"math"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// An Event is what a Detector has just found.
type Event int

// The events. Started and Ended take turns.
const (
	Nothing Event = iota
	Started
	Ended
)

const (
	// earnestTime is how long a small load must last to start a run.
	earnestTime = second
	// longestFoot bounds how far a run reaches back for the foot of a slow rise.
	longestFoot = 120 * second
	// patience is how long a run that a bump started waits for the specimen.
	patience = 30 * second
	// longestTail is how long the remains of a broken specimen may go on pulling.
	longestTail = 10 * second
)

// A Detector finds where runs start and end, one after another, in a rig's samples.
// Its rules run on sample time alone. It never allocates, and is for one goroutine.
type Detector struct {
	rig
	watcher watcher
	trigger trigger
	roles   []role // by channel; roles for one that is only recorded
	watched role   // the channel whose silence is a fault

	preTrigger, maxGap, maxDuration int64

	// A loading becomes a run once it is earnest, and a run outlasts a loading that was a bump.
	loaded, running bool
	now             int64 // the time of the latest sample
	decided         int64 // when the rules were last applied to one
	since           int64 // when the run started
	bumped          int64 // when its last false start ended
	notBefore       int64 // what is earlier belongs to the last run, or to another zero
	from            int64
	peak            float64 // of the run's loadings that are over
	end             record.End

	// After a break, a load under tail is the same specimen's, until the rig has been at rest.
	tail      float64
	tailUntil int64
	spent     spent

	// One sample can bring two events, and a call returns one.
	events  [4]Event
	nEvents int
}

// NewDetector returns a Detector for the run's kind of test, channels and settings.
// It keeps no hold on the run. An error is a *SettingError.
func NewDetector(run *record.Run) (*Detector, error) {
	own := *run
	kind, err := prepare(&own)
	if err != nil {
		return nil, err
	}
	if c, _ := own.Channel(kind.Leads); c.Capacity == 0 && c.From != record.Manual {
		sensor := map[string]string{
			record.Force: `load cell's capacity, such as capacity = "20 kN"`, record.Pressure: `transducer's capacity, such as capacity = "200 kPa"`,
		}
		return nil, refuse("channels", c.Name, "the %s channel needs its %s; the start and end rules scale with it", c.Name, sensor[c.Name])
	}
	var scales [roles]float64
	for r, name := range kind.channels() {
		c, _ := own.Channel(name)
		scales[r] = c.Capacity
	}
	return newDetector(kind, &own, scales), nil
}

func newDetector(kind Kind, run *record.Run, scales [roles]float64) *Detector {
	d := &Detector{rig: rig{rules: run.Rules, specimen: run.Specimen}, now: never, decided: never, notBefore: never}
	names := kind.channels()
	for _, c := range run.Channels {
		r := role(slices.Index(names[:], c.Name))
		if r < 0 || d.sensors[r].present || !kind.reads(c.Name) {
			d.roles = append(d.roles, roles)
			continue
		}
		d.roles = append(d.roles, r)
		d.sensors[r] = sensor{
			Despiker: curve.NewDespiker(scales[r]), present: true, capacity: c.Capacity, tare: c.Tare,
			heard: never, last: curve.Sample{T: never},
		}
		if c.From == record.Manual {
			d.manual, d.watched = true, displacement
		}
	}
	d.settle, d.preTrigger = d.span("settle_time"), d.span("pre_trigger")
	d.maxGap, d.maxDuration = d.span("max_gap"), d.span("max_duration")
	d.load = load{cell: &d.sensors[force], fallsTo: d.share("falls_to"), settle: d.settle, breakTime: d.span("break_time")}
	d.trigger = trigger{rise: d.value("start_" + kind.Leads), ceiling: math.Inf(1)}
	if kind.startsLoaded {
		d.trigger.ceiling = 0.1 * scales[force]
	}
	d.watcher = kind.watch(&d.rig)
	return d
}

// From returns, after Started, the time from which the run's samples are to be kept.
// It is at most pre_trigger and about two minutes ago, and after the last run's end.
func (d *Detector) From() int64 { return d.from }

// End returns, after Ended, why the run ended.
func (d *Detector) End() record.End { return d.end }

// Peak returns the highest sound force of the run so far. Between runs it returns the last one's, and false.
func (d *Detector) Peak() (float64, bool) {
	if !d.running {
		return d.peak, false
	}
	return max(d.peak, d.load.peak.V), true
}

// Observe takes a calibrated, tared value of run.Channels[channel], at a time in Unix nanoseconds.
func (d *Detector) Observe(channel int, t int64, value float64) Event {
	r := d.role(channel)
	if r == roles || value-value != 0 || t <= d.sensors[r].heard { // not finite, or out of order
		return d.Advance(t)
	}
	d.now = max(d.now, t)
	s := &d.sensors[r]
	s.heard, s.overloaded = t, false
	if r == force && d.manual {
		d.take(r, curve.Sample{T: t, V: value})
	} else {
		for _, sound := range s.Push(t, value) {
			d.take(r, sound)
		}
	}
	if r != d.watched && t-d.sensors[d.watched].heard >= d.settle {
		return d.Advance(t)
	}
	return d.next()
}

// Fault says that a channel has no samples from t until its next Observe.
func (d *Detector) Fault(channel int, kind record.FaultKind, t int64) Event {
	r := d.role(channel)
	if r != roles && kind != record.Invalid && kind != record.Dropped {
		d.sensors[r].overloaded = kind == record.Overload
	}
	switch {
	case r != force:
	case kind == record.Restart && (!d.loaded || !d.running && d.replay == nil):
		d.loaded, d.notBefore = false, max(d.notBefore, d.sensors[force].heard+1)
		d.trigger.reset()
	case d.loaded:
		d.load.interrupt(kind, t)
	}
	return d.Advance(t)
}

// Advance says that sample time has reached t with no new sample.
func (d *Detector) Advance(t int64) Event {
	// t is not kept: a port that only stalled delivers earlier samples afterwards.
	s := &d.sensors[d.watched]
	quiet, h := t-s.heard, flowing
	// A beam's deflection that is off its range is not silent: it tells of the collapse.
	offRange := d.manual && s.overloaded
	if quiet >= max(d.settle, 5*s.Interval()) && d.replay == nil && !offRange {
		h = silent
		for r := range roles {
			if t-d.sensors[r].heard >= max(d.settle, 5*d.sensors[r].Interval()) {
				for _, sound := range d.sensors[r].Pause() {
					d.take(r, sound)
				}
			}
		}
	}
	d.decide(t, h)
	if h == silent && d.running && d.maxGap > 0 && min(quiet, t-d.since) >= d.maxGap {
		if d.loaded {
			d.finish(record.Faulted)
		} else {
			d.finish(record.Unloaded)
		}
	}
	return d.next()
}

func (d *Detector) role(channel int) role {
	if uint(channel) >= uint(len(d.roles)) {
		return roles
	}
	return d.roles[channel]
}

func (d *Detector) announce(e Event) {
	if d.nEvents == len(d.events) {
		d.nEvents-- // e cancels the last, so that the two still take turns
		return
	}
	d.events[d.nEvents] = e
	d.nEvents++
}

func (d *Detector) next() Event {
	if d.nEvents == 0 {
		return Nothing
	}
	e := d.events[0]
	d.nEvents = copy(d.events[:], d.events[1:d.nEvents])
	return e
}

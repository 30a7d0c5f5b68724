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

// A Detector decides which of a rig's samples to keep: where each run starts and ends.
// It errs toward keeping, and leaves it to Derive to say what happened.
// Its rules run on sample time alone. It never allocates, and is for one goroutine.
type Detector struct {
	rig
	cycle
	sensors []*sensor // by channel; nil for one that is only recorded
	watched *sensor   // the channel whose silence is a fault
	origin  int64     // the time from which the detector counts its seconds
	now     int64     // the time of the latest sample

	// One sample can bring two events, and a call returns one.
	events  [4]Event
	nEvents int
}

// noTime is earlier than any sample. Its difference from a real time does not overflow.
const noTime = int64(math.MinInt64 / 4)

// NewDetector returns a Detector for the run's kind of test, channels and settings.
// It keeps no hold on the run. An error is a *SettingError.
func NewDetector(run *record.Run) (*Detector, error) {
	own := *run
	kind, err := prepare(&own)
	if err != nil {
		return nil, err
	}
	leading, _ := own.Channel(kind.Leads)
	if leading.Capacity == 0 && leading.From != record.Manual {
		sensor := map[string]string{
			record.Force: `load cell's capacity, such as capacity = "20 kN"`, record.Pressure: `transducer's capacity, such as capacity = "200 kPa"`,
		}
		return nil, refuse("channels", leading.Name, "the %s channel needs its %s; the start and end rules scale with it", leading.Name, sensor[leading.Name])
	}
	d := &Detector{origin: noTime, now: noTime}
	d.settings = settings{own.Rules, own.Specimen}
	d.gauge.t, d.air.t = never, never
	d.settle, d.entered = d.rule("settle_time"), leading.From == record.Manual
	slots := map[string]*sensor{record.Displacement: &d.gauge, record.Pressure: &d.air}
	slots[kind.Leads] = &d.lead
	for _, c := range own.Channels {
		s := slots[c.Name]
		if s == nil || s.present || !kind.reads(c.Name) || s == &d.gauge && kind.ignoresGauge {
			d.sensors = append(d.sensors, nil)
			continue
		}
		*s = sensor{Despiker: curve.NewDespiker(c.Capacity), present: true, capacity: c.Capacity, tare: c.Tare, heard: noTime, t: never}
		d.sensors = append(d.sensors, s)
	}
	if d.watched = &d.lead; d.entered {
		d.watched = &d.gauge
	}
	d.cycle = newCycle(kind, &d.rig)
	return d, nil
}

// From returns, after Started, the time from which the run's samples are to be kept.
// It is at most pre_trigger and about two minutes ago, and after the last run's end.
func (d *Detector) From() int64 { return d.from }

// End returns, after Ended, why the run seems to have ended. Derive has the last word.
func (d *Detector) End() record.End { return d.end }

// AwaitsSpecimen reports, after Ended, that the run may have held only handling.
// The rig should then stay armed, so that the specimen is not lost.
func (d *Detector) AwaitsSpecimen() bool { return d.onlyHandling }

// Peak returns the highest sound force of the run so far. Between runs it returns the last one's, and false.
func (d *Detector) Peak() (float64, bool) { return d.peak, d.running }

// Observe takes a calibrated, tared value of run.Channels[channel], at a time in Unix nanoseconds.
func (d *Detector) Observe(channel int, t int64, value float64) Event {
	s := d.sensor(channel)
	if s == nil || value-value != 0 || t <= s.heard { // not finite, or out of order
		return d.Advance(t)
	}
	if d.origin == noTime {
		d.origin = t
	}
	d.now = max(d.now, t)
	s.heard, s.overloaded = t, false
	if s == &d.lead && d.entered {
		s.t, s.v, s.mean = d.seconds(t), value, value
		d.peak = max(d.peak, value)
		d.step(s)
	} else {
		d.take(s, s.Push(t, value))
	}
	if s != d.watched && float64(t-d.watched.heard) >= d.settle*1e9 {
		return d.Advance(t)
	}
	return d.next()
}

// take passes on sound samples, a tick at a time.
func (d *Detector) take(s *sensor, sound []curve.Sample) {
	for _, sample := range sound {
		if s == &d.lead && d.loaded && sample.V > d.peak {
			d.peak = sample.V
		}
		if s.add(sample) || s == &d.lead && d.loaded && d.load.leavesRest(sample.V) {
			s.closeTick(d.seconds(sample.T))
			d.step(s)
		}
	}
}

// Fault says that a channel has no samples from t until its next Observe.
func (d *Detector) Fault(channel int, kind record.FaultKind, t int64) Event {
	s := d.sensor(channel)
	if s != nil && kind != record.Invalid && kind != record.Dropped {
		s.overloaded = kind == record.Overload
	}
	if s == &d.lead && kind == record.Restart && !d.running { // what came before has another zero
		d.loaded, d.notBefore = false, max(d.notBefore, s.heard+1)
		d.trigger.primed = false
	}
	return d.Advance(t)
}

// silentAfter is how many readings a channel must owe to count as silent.
const silentAfter = 5

// Advance says that sample time has reached t with no new sample.
func (d *Detector) Advance(t int64) Event {
	// t is not kept: a port that only stalled delivers earlier samples afterwards.
	if d.origin == noTime {
		return d.next()
	}
	isSilent := func(s *sensor) bool {
		return s != nil && float64(t-s.heard) >= max(d.settle*1e9, silentAfter*float64(s.Interval()))
	}
	// A beam's deflection that is off its range is not silent: it tells of the collapse.
	offRange := d.entered && d.gauge.overloaded
	silent := isSilent(d.watched) && !offRange
	if silent && slices.ContainsFunc(d.sensors, isSilent) {
		for _, s := range [...]*sensor{&d.air, &d.gauge, &d.lead} {
			if s.present && isSilent(s) {
				d.take(s, s.Pause())
			}
		}
	}
	now := d.seconds(t)
	d.decide(now, silent)
	if quiet := float64(t-d.watched.heard) / 1e9; silent && d.running && d.maxGap > 0 && min(quiet, now-d.since) >= d.maxGap {
		if d.loaded {
			d.finish(record.Faulted)
		} else {
			d.finish(record.Unloaded)
		}
	}
	return d.next()
}

func (d *Detector) seconds(t int64) float64 { return float64(t-d.origin) / 1e9 }

func (d *Detector) sensor(channel int) *sensor {
	if uint(channel) >= uint(len(d.sensors)) {
		return nil
	}
	return d.sensors[channel]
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

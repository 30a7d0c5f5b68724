package procedure

import (
	"math"

	"rigd/analysis/curve"
	"rigd/analysis/units"
	"rigd/daq/record"
)

// A role is what a channel measures.
type role int

const (
	force role = iota
	displacement
	pressure
	roles
)

var (
	roleNames = [roles]string{record.Force, record.Displacement, record.Pressure}
	roleUnits = [roles]string{"N", "mm", "kPa"}
)

// channels names each role's channel. The leading channel takes the place of force.
func (k Kind) channels() [roles]string {
	if k.Leads == record.Pressure {
		return [roles]string{record.Pressure, record.Displacement, record.Force}
	}
	return roleNames
}

// Times are in nanoseconds. The difference of never and any real time does not overflow.
const (
	second = int64(1e9)
	never  = int64(math.MinInt64 / 4)
)

// A sensor is the live state of one role's channel.
type sensor struct {
	curve.Despiker
	present  bool
	capacity float64 // or 0
	tare     float64
	heard    int64        // when the last reading came, sound or not
	last     curve.Sample // the last sound one
	// overloaded says that the instrument has reported an overload since the last reading.
	overloaded bool
}

// atLimit reports whether a value is as much as the sensor can measure.
func (s *sensor) atLimit(v float64) bool {
	return s.capacity > 0 && max(math.Abs(v), math.Abs(v+s.tare)) >= 0.98*s.capacity
}

// brief reports whether a time without samples is no more than a few readings.
func brief(span, interval int64) bool { return span <= 9*interval/2 }

// A rig is what every kind of test watches: its sensors, its rules, and the load.
type rig struct {
	sensors  [roles]sensor
	manual   bool // the force is entered by hand
	rules    map[string]units.Quantity
	specimen map[string]units.Quantity
	settle   int64
	load     load
	replay   *replay // set when a stored record is gone through
}

// value returns a rule in its standard unit, or 0 if it is not set.
func (r *rig) value(rule string) float64 { return r.rules[rule].Value }

func (r *rig) share(rule string) float64 { return r.value(rule) / 100 }

func (r *rig) span(rule string) int64 { return int64(r.value(rule) * 1e9) }

// A horizon says what more can be learnt by waiting.
type horizon int

const (
	flowing  horizon = iota // readings are coming
	silent                  // they have stopped for now
	finished                // the record stops here
)

// falseStart is a watcher's end for a loading that was no test. It never reaches a run.
const falseStart record.End = "false start"

// A watcher is one kind of test's part in finding the start and the end.
type watcher interface {
	// begin says that load has come on.
	begin()
	// observe takes every sound sample, also between loadings, after the load has.
	observe(r role, s curve.Sample)
	// earnest reports whether the loading so far is worth a run.
	earnest() bool
	// end returns why the loading is over at that time, or "".
	end(now int64, h horizon) record.End
}

// smooth moves a running mean towards v, with a time constant of tau.
func smooth(mean, v float64, dt, tau int64) float64 {
	return mean + (v-mean)*float64(dt)/float64(dt+tau)
}

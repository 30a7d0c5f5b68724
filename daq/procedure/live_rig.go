package procedure

import (
	"math"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// never is a time in seconds that is earlier than any other.
var never = math.Inf(-1)

// A rig is all that a kind of test sees while it is recorded. Its times are in seconds.
type rig struct {
	settings
	lead, gauge, air sensor // the leading channel, the displacement, and a pressure that does not lead
	entered          bool   // the force is entered by hand
	settle           float64
	gaugeAtFoot      float64 // where the displacement stood before the load began to rise

	load   load
	motion motion
}

// A watcher is one kind of test's part in the recording: it says when the test is over.
type watcher interface {
	// begin says that load has come on.
	begin()
	// end is asked at each tick of a loading. It returns why the loading is over, or "".
	// When the readings are silent, nothing more can be learnt by waiting.
	end(now float64, silent bool) record.End
}

// handling is a watcher's end for a loading that was no test. It never reaches a run.
const handling record.End = "handling"

// smoothing is the time constant of a sensor's mean. It calms ringing, and delays an end little.
const smoothing = 0.1 // s

// A sensor is the live state of one channel. A fast channel is averaged over ticks.
type sensor struct {
	curve.Despiker
	present    bool
	capacity   float64 // or 0
	tare       float64
	heard      int64 // when the last reading came, sound or not
	overloaded bool  // the instrument has said so since the last reading

	t, v, mean float64 // the last tick, and the smoothed value
	// earlier is the value one or two times longestLag ago. The next of them was taken at takenT.
	earlier, taken, takenT float64

	sum, count float64 // of the open tick
	closed     int64
}

// add takes a sound sample, and reports whether it completes a tick.
func (s *sensor) add(sample curve.Sample) bool {
	s.sum, s.count = s.sum+sample.V, s.count+1
	if sample.T-s.closed < int64(shortestTick*1e9) && s.t != never {
		return false
	}
	s.closed = sample.T
	return true
}

func (s *sensor) closeTick(t float64) {
	s.v, s.sum, s.count = s.sum/s.count, 0, 0
	if s.t == never {
		s.mean, s.earlier, s.taken, s.takenT = s.v, s.v, s.v, t
	} else {
		s.mean = smooth(s.mean, s.v, t-s.t, smoothing)
	}
	if t-s.takenT >= longestLag {
		s.earlier, s.taken, s.takenT = s.taken, s.mean, t
	}
	s.t = t
}

// interval is the usual time between readings in seconds.
func (s *sensor) interval() float64 { return float64(s.Interval()) / 1e9 }

// smooth moves a running mean towards v, with a time constant of tau.
func smooth(mean, v, dt, tau float64) float64 { return mean + (v-mean)*dt/(dt+tau) }

// since keeps the time from which something has been so, or never.
func since(from, now float64, so bool) float64 {
	if !so {
		return never
	} else if from == never {
		return now
	}
	return from
}

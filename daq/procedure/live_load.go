package procedure

import "math"

const (
	// growthShare of the height is the least that a new peak must add to be part of the rise.
	growthShare = 0.05
	// changeShare of the height is the least that counts as a change in a load that has fallen.
	changeShare = 0.01
	// restBand of the height is how level the force must be, after a break, to be at rest.
	restBand = 0.002
	// nearTop is the share of the height from which a fall is timed.
	nearTop = 0.8
	// A fall is a snap if snapShare of the height goes within snapTime or one reading.
	snapTime = 0.3 // s
	// zeroWatch of the height is the resting force from which a run waits to see the zero after its test.
	zeroWatch = 0.003
)

// A load follows the leading channel through one loading. Its values are times sign.
type load struct {
	fallsTo float64
	sign    float64

	foot, began float64 // when the force was last at rest, and when it fired the trigger
	zero, first float64 // what the fall is measured to, and the force at the trigger
	rested      float64 // what the sensor read at the foot
	t, v, mean  float64
	top         float64
	ticks       int

	// The rise is over at the last tick that added much to the top.
	grown, grownTo float64
	grownTicks     int

	high       float64 // when the force was last near its top
	recent     float64 // the highest force of the last snapTime,
	recentTime float64 // and when
	snapped    bool    // much of the load went at once, and has not come back

	// The load is gone from lowSince on. The counts are of ticks in a row.
	lowSince              float64
	lowTicks, fallenTicks int
	// After a fall, the force has stayed between floor and ceiling since changed.
	floor, ceiling, changed float64
	// With no load at all, the force has been level at rest from restFrom to restTo.
	rest, restBand, restFrom, restTo float64

	// mayBeHandling is set by a watcher that ends a run on a loading that could be from a hand.
	mayBeHandling bool
}

func (l *load) begin(s *sensor, sign, zero, foot float64) {
	v := sign * s.v
	*l = load{
		fallsTo: l.fallsTo, sign: sign, foot: foot, began: s.t, zero: zero, first: v, t: s.t, v: v, mean: v, top: v, ticks: 1,
		grown: s.t, grownTo: v, grownTicks: 1, high: s.t, recent: v, recentTime: s.t, floor: v, ceiling: v, changed: s.t, restFrom: never,
	}
}

func (l *load) height() float64 { return l.top - l.zero }

// offZero reports whether the force did not start from zero.
func (l *load) offZero() bool { return math.Abs(l.rested) > zeroWatch*l.height() }

// empty reports whether nothing at all pulls on the sensor.
func (l *load) empty() bool { return min(l.v, l.mean)-l.zero <= emptyShare*l.height() }

// riseTime allows for the part of the rise that came before the trigger.
func (l *load) riseTime() float64 {
	return (l.grown - l.began) / max(0.5, (l.top-l.first)/l.height())
}

// steadyFor is how long a load that has fallen has neither sunk further nor risen again.
func (l *load) steadyFor() float64 { return l.t - l.changed }

// gone reports whether the load has gone, and stayed away as long as can be known.
func (l *load) gone(settle float64, silent bool) bool {
	if silent {
		return l.lowTicks >= 2
	}
	return l.lowTicks >= startTicks && l.t-l.lowSince >= settle && (l.steadyFor() >= settle || l.empty() && l.floor-l.zero <= emptyShare*l.height())
}

// risesFromRest reports whether load is building up from nothing, after a snap and a rest.
// A specimen that only slipped takes up its load again at once.
func (l *load) risesFromRest() bool {
	return l.snapped && l.lowTicks > 0 && l.restFrom != never && l.restTo < l.t
}

// leavesRest reports whether a reading may be the first of the next specimen, so that it must not wait for its tick.
func (l *load) leavesRest(v float64) bool { return l.restFrom != never && v > l.rest+l.restBand }

func (l *load) observe(s *sensor) {
	v, before := l.sign*s.v, l.v
	if s.t-l.recentTime > snapTime || before >= l.recent {
		l.recent, l.recentTime = before, l.t
	}
	l.t, l.v, l.mean, l.ticks = s.t, v, l.sign*s.mean, l.ticks+1
	noise := s.Noise()
	if v > l.top {
		l.top = v
		if gain := v - l.grownTo; gain > growthShare*l.height() && gain > noise {
			l.grown, l.grownTo, l.grownTicks = s.t, v, l.ticks
		}
	}
	height, above := l.height(), v-l.zero
	if above > holdingShare*height {
		l.lowTicks, l.fallenTicks, l.snapped, l.restFrom = 0, 0, false, never
		l.floor, l.ceiling, l.changed = l.mean, l.mean, s.t
		if above >= nearTop*height {
			l.high = s.t
		}
		return
	}
	l.fallenTicks++
	l.snapped = l.snapped || l.recent-v >= snapShare*height
	switch band := changeShare*height + noise/2; {
	case l.mean < l.floor-band:
		l.floor, l.ceiling, l.changed = l.mean, l.mean, s.t
	case l.mean > l.ceiling+band:
		l.ceiling, l.changed = l.mean, s.t
	}
	if min(above, l.mean-l.zero) > l.fallsTo*height {
		l.lowTicks, l.restFrom = 0, never
		return
	}
	if l.lowTicks++; l.lowTicks == 1 {
		l.lowSince = s.t
	}
	l.restBand = max(restBand*height, noiseReach*noise)
	l.followRest()
}

// shortestRest is the least time with no load between two specimens.
const shortestRest = 0.35 // s

func (l *load) followRest() {
	switch off := l.v - l.rest; {
	case l.restFrom != never && math.Abs(off) <= l.restBand:
		l.restTo = l.t
	case l.restFrom != never && off > 0 && l.restTo-l.restFrom >= shortestRest: // see risesFromRest
	case l.v-l.zero <= emptyShare*l.height():
		l.restFrom, l.restTo, l.rest = l.t, l.t, l.v
	default:
		l.restFrom = never
	}
}

package procedure

import "math"

const (
	// leastPlay is the least movement that counts. A gauge may flicker by one digit of 0.05 mm.
	leastPlay = 0.06 // mm
	// A crosshead has stopped when it has not moved for stopWaits times as long as it usually waits.
	stopWaits = 3
	// waitMemory is the number of steps over which a long wait is remembered.
	waitMemory = 64
	// turnShare of its travel is how far a crosshead must go back to have turned.
	turnShare = 0.05
)

// A motion follows the crosshead or carriage through one loading.
type motion struct {
	known            bool
	t, x             float64
	play             float64
	origin, furthest float64
	began, advanced  float64 // when the loading began, and when the crosshead last went further
	steps            float64
	wait, lastWait   float64 // the longest that a step has lately taken, and the last
	turned           bool
}

func (m *motion) begin(gauge *sensor, now float64) {
	*m = motion{known: gauge.t != never, t: gauge.t, x: gauge.v, play: m.play, origin: gauge.v, furthest: gauge.v, began: now, advanced: now}
}

func (m *motion) observe(s *sensor) {
	if !m.known { // its first sound sample may come after the force's
		m.known, m.origin, m.furthest = true, s.v, s.v
	}
	m.t, m.x, m.play = s.t, s.v, max(leastPlay, noiseReach*s.Noise())
	back := (m.furthest - s.v) * math.Copysign(1, m.furthest-m.origin)
	m.turned = m.moved() && back > max(stopWaits*m.play, turnShare*m.distance())
	if math.Abs(s.v-m.origin) > m.distance()+m.play && !(m.turned && m.distance() > stopWaits*stopWaits*m.play) {
		// A wait counts once the crosshead has gone on after it, since noise can add a last step to a standstill.
		if m.moved() {
			m.wait, m.lastWait = max(m.lastWait, m.wait-m.wait/waitMemory), s.t-m.advanced
		}
		m.furthest, m.advanced, m.steps = s.v, s.t, m.steps+1
	}
}

// isPartWay reports whether x is more than a share of the way from one place to another.
func isPartWay(x, from, to, share float64) bool {
	return (x-from)*(to-from) > share*(to-from)*(to-from)
}

func (m *motion) distance() float64 { return math.Abs(m.furthest - m.origin) }

func (m *motion) moved() bool { return m.furthest != m.origin }

func (m *motion) speed() float64 { return m.distance() / (m.advanced - m.began) }

// stillFor is how long the crosshead has not gone further.
func (m *motion) stillFor() float64 { return m.t - m.advanced }

// goesOn reports whether the crosshead is still on its way out, at about its mean pace.
func (m *motion) goesOn(now, interval float64) bool {
	usual := max((m.advanced-m.began)/m.steps, interval, shortestRest/stopWaits)
	return m.moved() && !m.turned && m.stillFor() < min(stopWaits*usual, max(handTime, lateReading*usual)) && now-m.t < max(longestLag, stopWaits*usual)
}

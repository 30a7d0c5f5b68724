package procedure

import "rigd/daq/record"

const (
	// A force that rises by roughShare of its height, after a dip, shows that something still slides.
	roughShare = 0.004
	// With no displacement, a slide may last slideRises times as long as its rise.
	slideRises = 50
	// tightLine times the least force of a test is what it takes to pull the slack out of a line.
	tightLine = 5
	// homeShare of the way back is where a carriage counts as home.
	homeShare = 0.9
	// A way back is quickerBack times as fast as its slide. A slower one may be a test, and is recorded.
	quickerBack = 1.15
)

// A slide watches a test that goes on at about one force: friction, a tear or a peel.
type slide struct {
	*rig
	least float64 // a force that is too small to be such a test

	standstill, slideTime, minTravel, travel float64

	slideState
	// home and away are where the last slide began and ended, until the carriage is back.
	home, away, speed float64
}

type slideState struct {
	grown, grownAt float64 // the load's grown time, and the distance then
	slid           bool    // the carriage has covered min_travel with no more force
	dip, rough     float64 // the lowest force since it last rose, and when that was
	ended          record.End
	endedAt        float64
}

func newSlide(r *rig, least float64) watcher {
	return &slide{
		rig: r, least: least, standstill: r.rule("standstill_time"), slideTime: r.rule("slide_time"),
		minTravel: r.rule("min_travel"), travel: r.rule("travel"),
	}
}

func (w *slide) begin() {
	w.slideState = slideState{grown: never, dip: w.load.v, rough: w.load.t}
	if isPartWay(w.gauge.v, w.away, w.home, homeShare) {
		w.away = w.home
	}
}

// ignores reports whether the load may be that of the last slide's way back.
func (w *slide) ignores() bool {
	m := &w.motion
	if w.away == w.home {
		return false
	}
	young := w.load.t-w.load.began < 2*longestLag
	if m.distance() <= stopWaits*m.play { // the direction is not known yet
		return young
	}
	return (m.furthest-m.origin)*(w.home-w.away) > 0 && (young || m.speed() > quickerBack*w.speed)
}

func (w *slide) end(now float64, silent bool) record.End {
	l, m := &w.load, &w.motion
	if l.grown != w.grown {
		w.grown, w.grownAt = l.grown, m.distance()
	}
	w.slid = w.slid || l.lowTicks == 0 && m.distance()-w.grownAt >= w.minTravel && m.advanced-l.grown > longestLag
	if w.dip = min(w.dip, l.mean); l.mean > w.dip+roughShare*l.height()+noiseReach/2*w.lead.Noise() {
		w.dip, w.rough = l.mean, l.t
	}
	if w.ended == "" {
		w.ended, w.endedAt = w.reason(silent), now
	}
	if w.ended == "" || w.ended != handling && !silent && w.awaitsZero(now-w.endedAt) {
		return ""
	}
	if w.slid && w.ended != handling {
		w.home, w.away, w.speed = m.origin, m.furthest, m.speed()
	}
	return w.ended
}

// awaitsZero reports whether the run should go on until its load is off, because the force did not start from zero.
func (r *rig) awaitsZero(waited float64) bool {
	l := &r.load
	return l.offZero() && waited < patience && !l.gone(r.settle, false) && !l.risesFromRest()
}

func (w *slide) reason(silent bool) record.End {
	l, m := &w.load, &w.motion
	gone, moved := l.gone(w.settle, silent), m.distance() >= w.minTravel
	var end record.End
	switch {
	case gone && !moved && (l.lowSince-l.began < shortestSlide || m.known && (l.lowSince-l.began < handTime || l.top < tightLine*w.least)):
		return handling
	case w.slid && (m.turned || w.travel > 0 && m.distance() >= w.travel):
		end = record.Travel
	case w.slid && m.stillFor() >= max(w.standstill, stopWaits*m.wait),
		w.slid && silent && m.stillFor() >= max(shortestRest, stopWaits*m.wait):
		end = record.Standstill
	case gone && moved && m.advanced-l.lowSince > w.settle/2 && m.advanced-m.lastWait > l.lowSince && !m.turned:
		end = record.Travel // the specimen has run off the end: noise adds one last step, and not two
	case gone:
		end, l.mayBeHandling = record.Standstill, !w.slid && (m.known || l.lowSince-l.began < handTime)
	case !m.moved() && l.fallenTicks == 0 && l.t-max(l.grown, w.rough) >= max(w.slideTime, slideRises*l.riseTime()):
		end, l.mayBeHandling = record.Standstill, m.known
	default:
		return ""
	}
	if l.top < w.least {
		return handling
	}
	return end
}

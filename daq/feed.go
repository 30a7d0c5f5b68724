package daq

import (
	"math"
	"time"

	"rigd/drivers"
)

// A feed is the part of one instrument's frames that one rig uses.
type feed struct {
	instrument string
	width      int   // of the instrument's rows
	channels   []int // the rig's channels that it feeds
	fields     []int // and the place of each in a row

	// Frames and events wait here until they are next in time.
	times  []int64
	rows   []float64
	events []drivers.Event
	frame  int // the next of times
	event  int // the next of events

	last   int64 // the time of the newest frame
	period int64 // the usual step between frames
	live   bool  // frames are expected
}

func (f *feed) push(b *drivers.Batch) {
	if f.frame > 0 || f.event > 0 {
		f.times = f.times[:copy(f.times, f.times[f.frame:])]
		f.rows = f.rows[:copy(f.rows, f.rows[f.frame*f.width:])]
		f.events = f.events[:copy(f.events, f.events[f.event:])]
		f.frame, f.event = 0, 0
	}
	f.times = append(f.times, b.Times...)
	f.rows = append(f.rows, b.Values...)
	f.events = append(f.events, b.Events...)
	for _, t := range b.Times {
		switch step := t - f.last; {
		case f.last == 0:
		case f.period == 0:
			f.period = step
		default: // one long pause moves the average only a little
			f.period += (min(step, 4*f.period) - f.period) / 8
		}
		f.last, f.live = t, true
	}
	if n := len(b.Events); n > 0 && b.Events[n-1].Kind == drivers.Lost && b.Events[n-1].Time >= f.last {
		f.live = false
	}
}

// next returns the time of what waits first, and whether that is an event.
func (f *feed) next() (t int64, isEvent bool) {
	t = math.MaxInt64
	if f.frame < len(f.times) {
		t = f.times[f.frame]
	}
	if f.event < len(f.events) {
		if e := f.events[f.event]; e.Time < t || e.Time == t && e.Kind != drivers.Lost {
			return e.Time, true
		}
	}
	return t, false
}

// replayPatience is how long the frames of a replay wait for a slower port.
const replayPatience = int64(500 * time.Millisecond)

// drain passes the waiting frames and events on, in time order across feeds.
//
// In real time nothing waits: ports lag each other by a few milliseconds at
// most. In a replay one port can be many seconds of sample time ahead of another,
// so it waits for the other, though never for longer than replayPatience.
func (r *rig) drain(now int64) {
	patient := r.heldSince == 0 || now-r.heldSince < replayPatience
	for {
		var first *feed
		firstAt, limit := int64(math.MaxInt64), int64(math.MaxInt64)
		for _, f := range r.feeds {
			t, _ := f.next()
			switch {
			case t < firstAt:
				first, firstAt, limit = f, t, min(limit, firstAt)
			case t < math.MaxInt64:
				limit = min(limit, t)
			case f.live && patient:
				limit = min(limit, max(f.last+2*f.period+int64(50*time.Millisecond), now+aheadBy))
			}
		}
		if first == nil {
			r.heldSince = 0
			return
		}
		if firstAt > limit {
			if r.heldSince == 0 || r.front >= r.heldUntil {
				r.heldSince, r.heldUntil = now, first.last
			}
			return
		}
		for t, isEvent := first.next(); t <= limit && t < math.MaxInt64; t, isEvent = first.next() {
			if isEvent {
				r.onEvent(first, first.events[first.event])
				first.event++
			} else {
				r.onFrame(first, t, first.rows[first.frame*first.width:])
				first.frame++
			}
		}
	}
}

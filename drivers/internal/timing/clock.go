package timing

import (
	"math"
	"time"
)

// A Stamp is a frame's time, and what the clock shows to have happened before it.
type Stamp struct {
	Time            int64
	Hole, Restarted bool
}

// A Clock follows a device's clock. Its first frame gets the host's time, and
// every later one is as far on as the device says, less a slow correction for
// drift. A value that goes back or leaps is in doubt until the next frame shows
// whether the clock really went there.
type Clock struct {
	unit  int64
	steps Cadence
	drift drift

	frames       int     // since the device started
	last         reading // the last frame accepted
	before       int64   // the tick of the one before it
	time         int64   // of the last frame
	doubt        reading
	interrupted  bool // the port was closed since the last frame
	restartKnown bool
}

// A reading is a clock's value in nanoseconds, and the host's time when it came.
type reading struct{ tick, arrived int64 }

// NewClock returns a Clock for values in the given unit.
func NewClock(unit time.Duration) *Clock { return &Clock{unit: int64(unit)} }

// Tick turns a clock's value into nanoseconds; ok is false if it is too large to be one.
func (c *Clock) Tick(value float64) (tick int64, ok bool) {
	const limit = 4e18 // so that differences fit; Unix time reaches it in 2096
	whole, fraction := math.Modf(value)
	return int64(whole)*c.unit + int64(math.Round(fraction*float64(c.unit))), math.Abs(value)*float64(c.unit) < limit
}

// Longest returns the longest usual step of late.
func (c *Clock) Longest() int64 { return c.steps.Longest() }

// Interrupt says that the port was closed.
func (c *Clock) Interrupt() { c.interrupted = true }

// Restart says that the device is known to have restarted.
func (c *Clock) Restart() { c.restartKnown = true }

// Next stamps a frame. If ok is false the frame is in doubt: the caller keeps it,
// and calls Settle or Expire before Next is called again.
func (c *Clock) Next(tick, now int64) (s Stamp, ok bool) {
	r := reading{tick, now}
	if c.frames == 0 || c.restartKnown {
		return c.begin(r), true
	}
	step, waited, longest := c.step(r), now-c.last.arrived, c.steps.Longest()
	switch {
	case step < 0 && tick > c.before:
		// It was the last value that was wrong, by too little to be doubted.
		c.last, c.time = r, c.time+max(step, -second)
		return Stamp{Time: c.time}, true
	case step < 0:
	case step <= 3*longest, c.steps.Steps() == 0 && step <= 50*millisecond,
		waited >= 100*millisecond && step <= waited+waited/8+longest:
		return c.advance(r, true), true
	}
	c.doubt = r
	return Stamp{}, false
}

// Settle judges the frame in doubt by the tick of the one after it. If ok is
// false, its clock was corrupt.
func (c *Clock) Settle(next int64) (s Stamp, ok bool) {
	step, onward := c.step(c.doubt), next-c.doubt.tick
	switch {
	case step < 0 && next > c.last.tick:
		return Stamp{}, false
	case step < 0:
		return c.begin(c.doubt), true
	case onward < 0 && next >= c.last.tick:
		return Stamp{}, false
	case onward < 0:
		return c.Expire() // a restart follows, which says nothing about this frame
	case step > 365*86400*second:
		return c.begin(c.doubt), true // the clock was set
	case c.frames == 1 && step > 10*second && step/1000 > onward:
		c.last.tick = c.doubt.tick - onward // it was the very first value that was wrong
	}
	// If the next step is as long, the instrument has only changed its rate.
	return c.advance(c.doubt, step/HoleFactor > onward), true
}

// Expire judges the frame in doubt when no other has followed. If ok is false,
// it leaps too far to be believed on its own.
func (c *Clock) Expire() (s Stamp, ok bool) {
	switch step := c.step(c.doubt); {
	case step < 0:
		return c.begin(c.doubt), true
	case step <= 60*second || step/100 <= c.steps.Longest():
		return c.advance(c.doubt, true), true
	}
	return Stamp{}, false
}

// step returns how far the clock went from the last frame to r, across a wrap
// if one explains it. A signed counter wraps by the same amount as an unsigned one.
func (c *Clock) step(r reading) int64 {
	step := r.tick - c.last.tick
	if step >= 0 {
		return step
	}
	longest, waited := c.steps.Longest(), r.arrived-c.last.arrived
	for _, bits := range []int{16, 24, 30, 31, 32} {
		wrapped := step + c.unit<<bits
		if wrapped <= 0 || c.last.tick >= c.unit<<bits {
			continue
		}
		// A short counter passes its top so often that a restart could fall near it.
		if wrapped <= longest+longest/2 || bits >= 30 && wrapped <= max(HoleFactor*longest, waited+waited/8+second) {
			return wrapped
		}
	}
	return step
}

// begin starts a new stretch of the device's time, after all that went before.
func (c *Clock) begin(r reading) Stamp {
	restarted := c.frames > 0
	*c = Clock{
		unit: c.unit, frames: 1, last: r, before: r.tick,
		time: max(r.arrived, c.time+max(c.steps.Mean(), millisecond)) / microsecond * microsecond,
	}
	return Stamp{Time: c.time, Restarted: restarted}
}

func (c *Clock) advance(r reading, mayBeHole bool) Stamp {
	step, waited := c.step(r), r.arrived-c.last.arrived
	if step > math.MaxInt64/8*7-c.time {
		return c.begin(r) // followed any further, time would overflow
	}
	if c.interrupted && step < waited/2 {
		// The clock did not run through the outage. Unless it goes on as if
		// nothing had happened, it started again and has passed its old value.
		if r.tick <= waited && step > HoleFactor*c.steps.Longest() {
			return c.begin(r)
		}
		c.time += waited - step
	}
	hole := c.steps.Observe(step) && mayBeHole
	c.time += step + c.drift.correction(step)
	c.drift.observe(r.arrived, c.time)
	c.frames, c.before, c.last, c.interrupted = c.frames+1, r.tick-step, r, false
	return Stamp{Time: c.time, Hole: hole}
}

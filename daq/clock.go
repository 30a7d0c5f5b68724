package daq

import "time"

// A clock gives station time: Unix nanoseconds as of the station's start, carried
// on by the monotonic clock. All of a rig's work runs on it, so a step of the
// wall clock cannot bend a run.
type clock struct {
	start time.Time
	base  int64
	wall  func() time.Time
}

func newClock(wall func() time.Time) *clock {
	return &clock{start: time.Now(), base: wall().UnixNano(), wall: wall}
}

func (c *clock) now() int64 { return c.base + int64(time.Since(c.start)) }

// shift returns what to add to station time to get the wall clock's. Each run
// fixes its own at its start, so a clock that was set meanwhile (a computer that
// boots without one) dates the next run rightly.
func (c *clock) shift() int64 {
	return int64(time.Duration(c.wall().UnixNano() - c.now()).Round(time.Second))
}

// aheadBy is how far a sample's time must lead the station's to show that its
// sender is a replay, faster than real time. Such a sender can be kept waiting.
const aheadBy = int64(time.Second)

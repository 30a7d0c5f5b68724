// Package timing gives frames their times: by the device's clock where there is
// one, and else by when they arrive. All times are nanoseconds. Nothing here
// reads a clock, so a day can be tested in a moment.
package timing

import "time"

const (
	microsecond = int64(time.Microsecond)
	millisecond = int64(time.Millisecond)
	second      = int64(time.Second)
)

// A Cadence learns the steps between an instrument's frames, so that a hole can
// be told from an instrument that is slow or irregular.
type Cadence struct {
	recent, older span
}

// A span sums up a stretch of steps.
type span struct {
	steps, holes int
	sum, squares float64
	longest      int64
}

// HoleFactor is how many times the longest usual step a pause must last to be a hole.
const HoleFactor = 5

// Observe takes a step, and reports whether it is a hole in a regular stream.
func (c *Cadence) Observe(step int64) (hole bool) {
	const spanSteps, leastHole, mostHoles = 64, 10 * millisecond, 2
	if c.recent.steps == spanSteps {
		c.recent, c.older = span{}, c.recent
	}
	hole = step > HoleFactor*c.Longest() && step >= leastHole && c.regular()
	// A hole is not learnt, or it would hide the next. Many holes are a habit.
	if hole && c.recent.holes+c.older.holes < mostHoles {
		c.recent.holes++
		return true
	}
	c.recent.steps++
	c.recent.sum += float64(step)
	c.recent.squares += float64(step) * float64(step)
	c.recent.longest = max(c.recent.longest, step)
	return hole
}

// Steps returns how many steps the other answers rest on.
func (c *Cadence) Steps() int { return c.recent.steps + c.older.steps }

// Settled reports whether there are enough steps to judge by.
func (c *Cadence) Settled() bool { return c.Steps() >= 8 }

// Longest returns the longest usual step of late, or 0 if there is none.
func (c *Cadence) Longest() int64 { return max(c.recent.longest, c.older.longest) }

// Mean returns the mean usual step of late, or 0 if there is none.
func (c *Cadence) Mean() int64 {
	return int64((c.recent.sum + c.older.sum) / float64(max(1, c.Steps())))
}

// regular tells a logger that skips a beat now and then from frames that come
// at random, whose steps scatter by as much as their mean. It allows for a clock
// that counts milliseconds, and so stands still between the frames of a faster stream.
func (c *Cadence) regular() bool {
	const mostScatter = 0.55
	mean, meanSquare := float64(c.Mean()), (c.recent.squares+c.older.squares)/float64(max(1, c.Steps()))
	return c.Settled() && (meanSquare <= (1+mostScatter*mostScatter)*mean*mean || c.Longest() <= millisecond)
}

package procedure

import (
	"math"

	"rigd/analysis/curve"
)

// A plateau is a stretch of time under one load.
type plateau struct {
	load     float64
	from, to int64
}

// A staircase finds the steps in a load that is added weight by weight.
type staircase struct {
	mean      curve.Sample // the force, with its ringing smoothed
	candidate curve.Sample // where it has lately stayed, off the present step
	wandering bool

	now, held plateau // the present step, and the one before
	started   bool    // there is a present step
	left      bool    // an entered load has gone below it
	count     int     // of steps held
	weight    float64 // what the last of them added
	longest   int64
}

const (
	steadyTime = 2 * second / 5 // for which a force must stay put to be a step
	settling   = 3 * second     // for which a step's load may still move
)

// climb takes a sample of the force. It reports whether a new weight has come on
// top of another, which is then in held.
func (c *staircase) climb(s curve.Sample, entered bool, least, noise float64) bool {
	if entered {
		if c.mean = s; !c.left {
			c.now.to = s.T
		}
		c.left = s.V < c.now.load && s.V <= c.held.load
		return !c.left && s.V != c.now.load && c.step(s, s.V < c.now.load)
	}

	const tau = 3 * second / 20
	dt := s.T - c.mean.T
	c.mean = curve.Sample{T: s.T, V: smooth(c.mean.V, s.V, dt, tau)}
	off := c.mean.V - c.now.load
	size, added := math.Abs(off), c.now.load-c.held.load
	// Between few readings, ringing looks like noise; but noise that hid a weight would have hidden the last.
	noisy := size*size*float64(dt+2*tau) <= 25*noise*noise*float64(dt) && (!c.started || size < 0.35*added)
	if noisy || size <= least || size <= 0.01*c.now.load {
		if c.started && s.T-c.now.from < settling {
			c.now.load = smooth(c.now.load, c.mean.V, dt, 2*tau)
		}
		c.now.to, c.wandering = s.T, false
		return false
	}
	if !c.wandering || math.Abs(c.mean.V-c.candidate.V) > 0.2*size {
		c.candidate, c.wandering = c.mean, true
	}
	if s.T-c.candidate.T < steadyTime {
		return false
	}
	// A step that was found while it still rang settles a little above or below.
	same := c.started && off > -0.6*added && off < 0.35*added && (off < 0.08*added || s.T-c.now.from < settling)
	c.wandering = false
	if !same && off < 0 {
		return false
	}
	onTop := c.step(curve.Sample{T: c.candidate.T, V: c.mean.V}, same)
	c.now.to = s.T
	return onTop
}

// step moves to a new load, or corrects the present one.
func (c *staircase) step(s curve.Sample, correction bool) bool {
	if correction {
		c.now.load = s.V
		return false
	}
	was, before := c.started, c.now
	c.now, c.started = plateau{load: s.V, from: s.T, to: s.T}, true
	if !was {
		c.held = before
		return false
	}
	c.weight, c.held = before.load-c.held.load, before
	c.count, c.longest = c.count+1, max(c.longest, s.T-before.from)
	return true
}

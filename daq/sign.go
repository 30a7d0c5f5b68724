package daq

import "fmt"

const (
	// negativeShare is the reading below zero, as a share of the capacity, that noise and drift do not reach.
	negativeShare = 0.01
	// negativeRatio is how many times the highest reading it must be. A sled that is pushed back reads about as low as it read high.
	negativeRatio = 3
	// negativeSamples is how many readings in a row are more than a spike or a recoil.
	negativeSamples = 5
)

// A swing is how far a channel has read to each side of zero since its last tare.
type swing struct {
	lowest, highest, last float64
	below                 int // readings in a row
}

func (s *swing) add(value, capacity float64) {
	if value > s.highest && s.last > s.highest {
		s.highest = min(value, s.last)
	}
	if s.below++; value >= -negativeShare*capacity {
		s.below = 0
	} else if s.below >= negativeSamples {
		s.lowest = min(s.lowest, max(value, s.last))
	}
	s.last = value
}

// reversed reports whether the load has been clearly negative, and never as clearly positive.
func (s *swing) reversed() bool { return -s.lowest > negativeRatio*s.highest }

func reversedProblem(rig, channel string) Problem {
	return Problem{Where: "rig " + rig, Text: channel + " has read clearly negative, and only a positive load gives a result",
		Remedy: fmt.Sprintf("if that was a test, give %s scale = -1 in the lab file, or reverse the scale that it has; if not, unload the rig and tare it", channel)}
}

package procedure

import "math"

// This file keeps a force that is locked into a carriage at rest out of a slide's results.

// skipOldLoad moves the start past a load that came off again before the carriage got going.
func (s sliding) skipOldLoad(minTravel, until float64) {
	bins := s.force.Within(s.began, until)
	gone := s.load.zero + s.load.fallsTo*s.load.height()
	for i, loaded := 0, false; i < len(bins) && s.place(bins[i].T)-s.place(s.began) < minTravel; i++ {
		if loaded = loaded || bins[i].V > 2*gone; loaded && bins[i].V <= gone/4 {
			s.began = bins[i].T
		}
	}
}

// judgeUnseenStop deals with a slide whose stop nothing showed. Its mean holds only
// if the force kept one level from early on, for then it is the same wherever the stop was.
func (s sliding) judgeUnseenStop(early, from, to float64) {
	s.run.Flag("no_stop")
	mean, part := s.force.Mean(from, to), (to-from)/8
	for _, t := range []float64{min(early, from), from, to - part} {
		if math.Abs(s.force.Mean(t, t+part)-mean) > 0.01*mean {
			s.reject("unsteady", "the force stayed on and changed its level, so the slide cannot be told from the standstill; "+
				"take the load off after each slide, or add a displacement channel")
		}
	}
}

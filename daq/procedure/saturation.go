package procedure

import "rigd/daq/record"

// A saturation tells whether a peak is the load cell's limit and not the specimen's.
type saturation struct {
	overloadedAt float64 // the peak when the instrument last said so
	ties         int     // readings equal to the peak
	noisy        bool    // the readings on the way to the peak were too noisy to repeat
	// Readings in a row that equal the one before: now, at the peak, and the most elsewhere.
	repeats, flat, usual int
}

func (s *saturation) newPeak(cell *sensor) {
	s.usual = max(s.usual, s.flat)
	s.ties, s.repeats, s.flat = 0, 0, 0
	s.noisy = cell.Jitters()
}

func (s *saturation) sameOrLess(repeated, atPeak bool) {
	if s.repeats++; !repeated {
		s.repeats = 0
	}
	if atPeak {
		s.ties++
		s.flat = max(s.flat, s.repeats)
	}
}

// saturated reports whether the true peak may be higher than the one that was read:
// the instrument said so, or the curve is cut off flat, either at the cell's capacity
// or where noise would have to show. An instrument that always repeats itself is not.
func (l *load) saturated() bool {
	overloaded := l.overloadedAt > 0 && l.peak.V <= 1.05*l.overloadedAt
	stillOverloaded := l.fault == record.Overload && l.left() >= 0.9
	return overloaded || stillOverloaded ||
		l.ties > l.usual && l.cell.atLimit(l.peak.V) ||
		l.noisy && l.flat >= 10 && l.flat > 4*l.usual
}

package timing

import "time"

// A Spreader times the frames of a device that has no clock. USB adapters hand
// them over in bursts, and when a burst is read jitters by more than the frames
// are apart. So frames are laid out at the rate measured over some seconds, and
// that line is eased towards the bursts that came soonest.
type Spreader struct {
	period  float64 // between frames, or 0 while unknown
	last    float64 // the last frame's time, counted from origin
	origin  int64
	arrived int64 // when the last burst came
	frames  int64
	marks   []mark // the period is measured from the first
	wasLate bool
}

// A mark is how many frames had come by some time.
type mark struct{ time, frames int64 }

const (
	usbLatency = 16 * millisecond
	// A burst further than slack from where the rate puts it is not jitter.
	slack = float64(40 * millisecond)
	// mostEasing is how far a step may differ from the period while easing.
	mostEasing = 0.05
)

// NewSpreader returns a Spreader that goes by the period asked of the device, or
// 0, until it has measured the true one.
func NewSpreader(period time.Duration) Spreader { return Spreader{period: float64(period)} }

// Interrupt says that the port was closed, so the next burst follows no other.
func (s *Spreader) Interrupt() { s.marks = s.marks[:0] }

// Spread returns the time of the first of n frames that have come by now, and
// the step to each next one.
func (s *Spreader) Spread(n int, now int64) (first int64, step float64) {
	if s.frames == 0 {
		s.origin = now
	}
	count, at := float64(n), float64(now-s.origin)
	start, since := s.last, float64(now-s.arrived)
	if s.frames += int64(n); s.period == 0 && len(s.marks) > 0 {
		s.period = since / count
	}
	lag := at - (s.last + count*s.period)
	late := lag > slack
	switch {
	case len(s.marks) == 0:
		if step = s.period; step == 0 {
			step = float64(usbLatency) / count
		}
		start = at - count*step
		s.remeasure(now)
	case late:
		// After one pause the rate is as before. After two, it has changed.
		if s.wasLate {
			s.period = since / count
		}
		step = s.period
		start = at - count*step
		s.remeasure(now)
	case lag < -slack, n == 1 && s.period > slack:
		// The frames come faster than they did, or so slowly that each is read as it comes.
		step = (at - start) / count
		s.period = since / count
		s.remeasure(now)
	default:
		if lag > 0 {
			lag /= 32 // being late is mostly the adapter's or our own doing
		}
		step = s.period + max(-mostEasing*s.period, min(mostEasing*s.period, lag/count))
		s.measure(now)
	}
	if s.frames > int64(n) && start < s.last {
		start, step = s.last, (at-s.last)/count
	}
	step = max(step, float64(microsecond))
	s.last, s.arrived, s.wasLate = start+count*step, now, late
	return s.origin + int64(start+step), step
}

func (s *Spreader) remeasure(now int64) { s.marks = append(s.marks[:0], mark{now, s.frames}) }

func (s *Spreader) measure(now int64) {
	const every, kept = second / 2, 16
	first := s.marks[0]
	// Until a few bursts have come, an earlier measurement is the better one.
	if now-first.time >= every/4 || first.time == s.origin {
		s.period = float64(now-first.time) / float64(s.frames-first.frames)
	}
	if now-s.marks[len(s.marks)-1].time >= every {
		if len(s.marks) == kept {
			s.marks = append(s.marks[:0], s.marks[1:]...)
		}
		s.marks = append(s.marks, mark{now, s.frames})
	}
}

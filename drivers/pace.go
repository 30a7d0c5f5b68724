package drivers

import "time"

// A pacer lets a fast stream's bytes gather between reads, because a wake-up
// costs far more than a frame does.
type pacer struct {
	read, frame int64   // the times of the last read and of its last frame
	bytes       float64 // lately, in one gathering
}

// pause returns how long to wait after reading n bytes, whose last frame has the given time.
func (p *pacer) pause(n int, frame, now int64) time.Duration {
	const gathering = int64(16 * time.Millisecond)
	waited, covered := now-p.read, frame-p.frame
	p.read, p.frame = now, frame
	p.bytes = p.bytes*max(0, 1-float64(waited)/float64(gathering)) + float64(n)
	// A pause would hold up a sender that fills the port's buffer, or a replay
	// that goes as fast as it is read.
	if p.bytes > 2*backlog || covered > max(4*waited, 2*gathering) {
		return 0
	}
	return time.Duration(gathering - now%gathering) // all ports wake together
}

// A poller asks for one reading at a time, so that requests never pile up in a
// device that is slower than the rate.
type poller struct {
	period   time.Duration
	patience time.Duration // for an answer; it follows how long answers take
	next     int64
	asked    int64 // when the open request was sent, or 0
}

// due reports whether to ask now, and for how long after that nothing is due.
func (p *poller) due(now int64) (ask bool, wait time.Duration) {
	if p.asked != 0 {
		if left := p.patience - time.Duration(now-p.asked); left > 0 {
			return false, left
		}
		p.asked, p.patience = 0, min(2*p.patience, retryEvery)
	}
	if now < p.next {
		return false, time.Duration(p.next - now)
	}
	p.asked, p.next = now, nextDue(p.next, p.period, now)
	return true, p.patience
}

func (p *poller) answered(now int64) {
	if p.asked != 0 {
		p.asked, p.patience = 0, min(100*time.Millisecond+4*time.Duration(now-p.asked), retryEvery)
	}
}

// nextDue keeps to a rate, without making up for turns that were missed.
func nextDue(due int64, period time.Duration, now int64) int64 {
	if now-due > int64(period) {
		due = now
	}
	return due + int64(period)
}

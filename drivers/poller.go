package drivers

import (
	"cmp"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

const (
	// leastPatience is well above what USB and a busy computer add to an answer's time.
	leastPatience = 100 * time.Millisecond
	// mostLearnt bounds the wait that is learnt from a late answer, since a device
	// that was switched off looks late too. A slower one needs "timeout".
	mostLearnt = 5 * time.Second
)

// A poller asks for one reading at a time, so that requests never pile up in a
// device that is slower than the rate.
type poller struct {
	period   time.Duration
	timeout  time.Duration // the user's, or 0
	patience time.Duration // for an answer; it follows how long answers take
	usual    time.Duration // how long the last answer took
	commands []string      // those that may be the device's; the last was sent last

	next  int64
	open  int   // requests with no answer yet
	first int64 // since when the device has owed an answer
	asked int64 // when the last request was sent, or the last late answer came
	late  bool  // the device is working through requests that timed out
}

func newPoller(in config.Instrument, period time.Duration, s wire.Stream) *poller {
	p := &poller{period: period, patience: retryEvery, commands: []string{s.Poll}}
	if s.OtherPoll != "" {
		p.commands = append(p.commands, s.OtherPoll)
	}
	if in.Text != nil {
		p.timeout, p.patience = in.Text.Timeout, cmp.Or(in.Text.Timeout, in.Text.FirstTimeout, retryEvery)
	}
	return p
}

func (p *poller) command() string {
	if len(p.commands) > 1 {
		p.commands[0], p.commands[1] = p.commands[1], p.commands[0]
	}
	return p.commands[len(p.commands)-1]
}

// waiting reports whether an answer may still come in time.
func (p *poller) waiting(now int64) bool {
	return p.open > 0 && time.Duration(now-p.asked) < p.patience
}

// due reports whether to ask now, and for how long after that nothing is due.
// isFree says that the poller was not waiting when the caller last looked.
func (p *poller) due(now int64, isFree bool) (ask bool, wait time.Duration) {
	switch {
	case !isFree:
		return false, p.patience - time.Duration(now-p.asked)
	case now < p.next:
		return false, time.Duration(p.next - now)
	case p.open == 0 || p.late:
		p.open, p.first, p.late = 0, now, false
		if p.usual > 0 {
			p.patience = cmp.Or(p.timeout, min(leastPatience+4*p.usual, p.longest()))
		}
	case p.usual > 0 && p.timeout == 0:
		p.patience = min(2*p.patience, p.longest())
	}
	p.open, p.asked, p.next = p.open+1, now, nextDue(p.next, p.period, now)
	return true, p.patience
}

func (p *poller) longest() time.Duration { return max(retryEvery, 2*p.usual) }

// answered takes note of the frames of one read. It reports whether they hold
// readings that may answer a request which has timed out.
func (p *poller) answered(now int64, frames *wire.Frames, width int) (stale bool) {
	if len(frames.Values) > 0 {
		p.commands = p.commands[len(p.commands)-1:]
	}
	if p.open == 0 {
		return false
	}
	took, answers := time.Duration(now-p.asked), len(frames.Values)/width+frames.Bad
	// A device that was off answers the last request, once and at its usual speed.
	if p.open == 1 || !p.late && answers <= 1 && took <= leastPatience/2+2*p.usual {
		p.open, p.usual, p.late = 0, max(took, time.Microsecond), false
		return false
	}
	// A busy one has the other requests still to answer, and gets no more until it has.
	if !p.late {
		p.late, p.patience = true, max(p.timeout, min(time.Duration(now-p.first)*5/4, mostLearnt))
	}
	p.open, p.asked = max(0, p.open-max(1, answers)), now
	return len(frames.Values) > 0
}

// nextDue keeps to a rate, without making up for turns that were missed.
func nextDue(due int64, period time.Duration, now int64) int64 {
	if now-due > int64(period) {
		due = now
	}
	return due + int64(period)
}

package simulator

import (
	"errors"
	"slices"
	"time"

	"rigd/simulator/specimen"
)

const (
	// stride is the most of the rig's time that is sent at once. With several ports, all are read before the next.
	stride = 200 * time.Millisecond
	// The loop naps for no less than this, and no more than that.
	shortestNap = time.Millisecond
	longestNap  = 10 * time.Millisecond
)

// A loop is the one goroutine that owns a rig's time, devices and ports.
type loop struct {
	options     Options
	instruments []*instrument
	requests    chan func()
	heard       chan func()
	stop, done  chan struct{}

	now    time.Duration
	pace   pace
	rest   specimen.State
	play   *play
	played int
	faults []Fault // what befalls each specimen
}

// A pace ties the rig's time to the wall clock.
type pace struct {
	speed float64
	wall  time.Time
	from  time.Duration
}

func (p pace) due() time.Duration {
	if p.speed == 0 {
		return never
	}
	return p.from + time.Duration(min(p.speed*float64(time.Since(p.wall)), 1e18))
}

// A play is a specimen on its way.
type play struct {
	specimen   specimen.Specimen
	speed      float64
	start, end time.Duration
	started    bool
	faults     []Fault // still to come, in order, with At in the rig's time
	done       chan struct{}
}

func newLoop(rest specimen.State, instruments []*instrument, o Options) *loop {
	l := &loop{
		options: o, instruments: instruments, rest: rest,
		requests: make(chan func()), heard: make(chan func(), 256),
		stop: make(chan struct{}), done: make(chan struct{}),
	}
	for _, in := range instruments {
		in.loop = l
		in.reseed(o.Seed)
	}
	return l
}

// do runs f on the loop's goroutine.
func (l *loop) do(f func() error) error {
	result := make(chan error, 1)
	select {
	case l.requests <- func() { result <- f() }:
		return <-result
	case <-l.done:
		return ErrClosed
	}
}

// receiver takes an instrument's input. As on a device, what overruns its buffer is lost.
func (l *loop) receiver(in *instrument) func([]byte) {
	return func(b []byte) {
		select {
		case l.heard <- func() { in.hear(b) }:
		default:
		}
	}
}

func (l *loop) run() {
	defer close(l.done)
	l.pace = pace{speed: 1, wall: time.Now()}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		var task func()
		select {
		case <-l.stop:
			return
		case task = <-l.requests:
		case task = <-l.heard:
		case <-timer.C:
		}
		l.advance()
		if task != nil {
			task()
		}
		for _, in := range l.instruments {
			in.flush()
		}
		timer.Reset(l.nap())
	}
}

// advance moves the rig's time on as far as the pace and the readers allow.
func (l *loop) advance() {
	for _, in := range l.instruments {
		in.recover()
		in.line.Lossless = l.play != nil && l.play.speed != 1 && !in.ailing()
		in.line.Check()
	}
	l.setPace()
	p := l.play
	if p != nil && !l.attendTo(p) || l.heldUp() {
		return
	}
	until := min(l.pace.due(), l.now+stride)
	if p = l.play; p != nil {
		until = min(until, p.nextEvent())
	}
	l.now = max(l.now, until)
	for _, in := range l.instruments {
		in.streamUntil(l.now)
	}
}

// setPace falls back to real time while an instrument is out, since the host must have time to notice.
func (l *loop) setPace() {
	speed := 1.0
	if l.play != nil && !slices.ContainsFunc(l.instruments, (*instrument).ailing) {
		speed = l.play.speed
	}
	if speed != l.pace.speed {
		l.pace = pace{speed, time.Now(), l.now}
	}
}

// heldUp reports whether a reader that must lose nothing is behind.
func (l *loop) heldUp() bool {
	return slices.ContainsFunc(l.instruments, func(in *instrument) bool {
		return in.line.Lossless && (in.line.Queued() || len(l.instruments) > 1 && !in.line.Drained())
	})
}

// attendTo does what is due in a play, and reports whether time may go on.
func (l *loop) attendTo(p *play) bool {
	if l.now < p.nextEvent() {
		return true
	}
	if slices.ContainsFunc(l.instruments, func(in *instrument) bool { return in.line.Lossless && !in.line.Drained() }) {
		return false
	}
	switch {
	case !p.started:
		p.started = true
		for _, in := range l.instruments {
			in.reseed(l.options.Seed + uint64(l.played)<<32)
		}
	case len(p.faults) > 0:
		l.target(p.faults[0]).suffer(p.faults[0])
		p.faults = p.faults[1:]
	default:
		l.finish(p)
	}
	l.setPace()
	return true
}

func (p *play) nextEvent() time.Duration {
	switch {
	case !p.started:
		return p.start
	case len(p.faults) > 0:
		return p.faults[0].At
	}
	return p.end
}

// nap is how long the loop has nothing to do.
func (l *loop) nap() time.Duration {
	if slices.ContainsFunc(l.instruments, func(in *instrument) bool { return in.line.Lossless && in.line.Queued() && in.line.Moving() }) {
		return 0
	}
	due := l.pace.due()
	if l.heldUp() || l.play != nil && l.now >= l.play.nextEvent() {
		return shortestNap / 10
	}
	if due-l.now >= stride {
		return 0
	}
	wait := longestNap
	for _, in := range l.instruments {
		if l.pace.speed == 1 && (in.manual.Wrap == 0 || in.line.Queued()) {
			wait = min(wait, in.beat.next()-due) // the host times these readings by their arrival
		}
	}
	return max(wait, shortestNap)
}

func (l *loop) attended() bool {
	return !slices.ContainsFunc(l.instruments, func(in *instrument) bool { return !in.line.Attended() })
}

func (l *loop) begin(p *play) error {
	if l.play != nil {
		return errors.New("the simulated rig is already testing a specimen")
	}
	// Starting on a beat of the slowest instrument puts the samples at the same places every time.
	slowest := beat{since: l.now, rate: 1e9}
	for _, in := range l.instruments {
		if in.beat.rate > 0 && in.beat.rate < slowest.rate {
			slowest = in.beat
		}
	}
	p.start = slowest.next()
	p.end = p.start + seconds(p.specimen.Duration)
	p.faults = schedule(l.faults, p)
	for _, in := range l.instruments {
		in.script.cue(p.start)
	}
	l.play, l.played = p, l.played+1
	return nil
}

func (l *loop) finish(p *play) {
	if l.play == p {
		l.play, l.rest = nil, p.specimen.At(0)
		for _, in := range l.instruments {
			in.script.cue(never)
		}
		close(p.done)
	}
}

// stateAt returns what the rig feels at an instant, and the number of the specimen in it.
func (l *loop) stateAt(t time.Duration) (specimen.State, int) {
	if l.play == nil || !l.play.started {
		return l.rest, 0
	}
	return l.play.specimen.At((t - l.play.start).Seconds()), l.played
}

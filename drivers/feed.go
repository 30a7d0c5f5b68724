package drivers

import (
	"math"
	"time"

	"rigd/config"
	"rigd/drivers/internal/timing"
	"rigd/drivers/internal/wire"
)

// A feed turns one instrument's frames into batches: it times them, and says
// what befell the instrument between them. It outlasts connections.
type feed struct {
	in     config.Instrument
	sink   Sink
	period time.Duration // between the readings or packets asked for, or 0
	ranges [][2]float64  // by field
	status status

	// ask polls a device on a bus. It knows which answers are still to come, and a
	// device server may deliver those on the next connection.
	ask wire.Poller
	// answerTime is how long a polled device's last answer took.
	answerTime time.Duration

	frames wire.Frames
	batch  Batch

	clock    *timing.Clock // nil where the device has none
	doubted  []float64     // the row whose clock value is in doubt, if any
	spreader timing.Spreader
	arrivals timing.Cadence

	emitted   int64
	arrived   int64   // when frames last came
	looked    int64   // when the port was last read
	last      int64   // the last frame's time
	step      float64 // between the frames of the last burst, where there is no clock
	flowing   bool    // frames have come, and Lost has not been said since
	restarted bool    // the device has restarted since the last frame
}

func newFeed(in config.Instrument, sink Sink) *feed {
	f := &feed{in: in, sink: sink}
	if in.Rate > 0 {
		f.period = time.Duration(float64(time.Second) / in.Rate)
		f.spreader = timing.NewSpreader(f.period)
	}
	if in.Clock != nil {
		f.clock = timing.NewClock(in.Clock.Unit)
	}
	for _, name := range in.Fields {
		limits, ok := in.Ranges[name]
		if !ok {
			limits = [2]float64{-math.MaxFloat64, math.MaxFloat64}
		}
		f.ranges = append(f.ranges, limits)
	}
	return f
}

// deliver hands over what the decoder has found in so many bytes. It is also
// called when nothing has come, to notice silence.
func (f *feed) deliver(now int64, bytes int) {
	if len(f.frames.Values) > 0 {
		if f.stamp(now); f.arrived != 0 {
			f.arrivals.Observe(f.waited(now))
		}
		f.arrived, f.looked = now, now
	} else {
		f.looked = now
		f.restarted = f.restarted || len(f.frames.Restarts) > 0
		f.wait(time.Duration(now - f.arrived))
	}
	if f.frames.Adrift {
		f.lose()
		f.spreader.Interrupt()
	}
	f.status.count(now, bytes, &f.frames, &f.batch, f.flowing)
	f.flush()
}

// waited returns how long the instrument kept us waiting for the frames that came
// now. A stall of this process is left out, or it would hide the next real gap.
func (f *feed) waited(now int64) int64 {
	if !f.in.Polled {
		now = min(now, f.looked+2*int64(wire.Tick))
	}
	return now - f.arrived
}

func (f *feed) stamp(now int64) {
	width, restarts, rejects := len(f.in.Fields), f.frames.Restarts, f.frames.Rejects
	values := f.frames.Values
	first := now
	if n := len(values) / width; f.clock == nil && (!f.in.Polled || n > 1) {
		first, f.step = f.spreader.Spread(n, now)
	}
	if f.clock == nil && time.Duration(first-f.last) > f.silenceLimit() {
		f.lose() // nobody was watching: this process was held up, and no backlog fills the hole
	}
	for i := 0; i*width < len(values); i++ {
		for ; len(restarts) > 0 && restarts[0] <= i*width; restarts = restarts[1:] {
			f.restarted = true
		}
		for ; len(rejects) > 0 && rejects[0] <= i*width; rejects = rejects[1:] {
			f.batch.BadAfter = append(f.batch.BadAfter, f.last)
		}
		if row := values[i*width:][:width]; f.clock != nil {
			f.follow(row, now)
		} else {
			f.emit(row, timing.Stamp{Time: first + int64(float64(i)*f.step), Restarted: f.restarted})
		}
	}
	f.restarted = f.restarted || len(restarts) > 0
}

// wait acts on a silence of the given length.
func (f *feed) wait(quiet time.Duration) {
	if len(f.doubted) > 0 && quiet > max(150*time.Millisecond, 3*time.Duration(f.arrivals.Longest())) {
		if s, ok := f.clock.Expire(); ok { // otherwise the next frame may yet bear it out
			f.emit(f.doubted, s)
			f.doubted = f.doubted[:0]
		}
	}
	if quiet > f.silenceLimit() {
		f.lose()
	}
}

// leastSilence is well above what USB, a network or a busy computer add.
const leastSilence = 500 * time.Millisecond

const noLimit = time.Duration(math.MaxInt64)

// silenceLimit returns how long the instrument may say nothing before it is lost.
func (f *feed) silenceLimit() time.Duration {
	if f.in.Silence > 0 {
		return f.in.Silence
	}
	usual := time.Duration(f.arrivals.Longest())
	if f.period > 0 && f.arrivals.Settled() {
		usual = time.Duration(f.arrivals.Mean()) // its rate is set, so the longest wait was our own delay
	}
	if usual = max(usual, f.period); f.emitted < 2 {
		usual = max(usual, f.answerTime)
	}
	if f.clock != nil {
		usual = max(usual, time.Duration(f.clock.Longest()))
	}
	switch {
	case usual == 0 && f.emitted < 2:
		return noLimit // one frame tells nothing of the rate
	case f.period == 0 && !f.arrivals.Settled():
		return max(2*time.Second, 4*timing.HoleFactor*usual) // and a few tell little
	}
	return max(leastSilence, timing.HoleFactor*usual)
}

// mayGather reports whether frames can wait some milliseconds to be read,
// without their times being the worse for it.
func (f *feed) mayGather() bool {
	return !f.in.Polled && (f.clock != nil || f.step > 0 && f.step < float64(5*time.Millisecond))
}

// disconnect ends a connection. The instrument is lost, unless rigd is stopping.
func (f *feed) disconnect(stopping bool) {
	if f.spreader.Interrupt(); f.clock != nil {
		f.resolve(f.clock.Expire)
		f.clock.Interrupt()
	}
	if !stopping {
		f.lose()
	}
	f.status.count(f.arrived, 0, &f.frames, &f.batch, f.flowing)
	f.flush()
}

func (f *feed) lose() {
	if f.flowing {
		f.event(Lost, 0)
		f.flowing = false
	}
}

func (f *feed) event(kind EventKind, field int) {
	f.batch.Events = append(f.batch.Events, Event{Kind: kind, Time: f.last, Field: field})
}

// emit adds a frame to the batch, with the events that lead up to it.
func (f *feed) emit(row []float64, s timing.Stamp) {
	const microsecond = int64(time.Microsecond)
	if s.Hole {
		f.lose()
	}
	isFirst := f.emitted == 0
	f.emitted++
	f.last = max((s.Time+microsecond/2)/microsecond*microsecond, f.last+microsecond)
	if !f.flowing && !isFirst {
		f.event(Resumed, 0)
	}
	if s.Restarted && !isFirst {
		f.event(Restarted, 0)
	}
	f.flowing, f.restarted = true, f.restarted && !s.Restarted
	for i, v := range row {
		if !(v >= f.ranges[i][0] && v <= f.ranges[i][1]) {
			if math.IsNaN(v) {
				f.event(Invalid, i)
			} else if !math.IsInf(v, -1) {
				f.event(Overload, i)
			}
			v = math.NaN()
		}
		f.batch.Values = append(f.batch.Values, v)
	}
	f.batch.Times = append(f.batch.Times, f.last)
}

func (f *feed) flush() {
	b := &f.batch
	if b.BadFrames = f.frames.Bad; len(b.Times)+len(b.Events)+b.BadFrames > 0 {
		f.sink(f.in.Name, b)
	}
	b.Times, b.Values, b.Events, b.BadAfter = b.Times[:0], b.Values[:0], b.Events[:0], b.BadAfter[:0]
	f.frames.Clear()
}

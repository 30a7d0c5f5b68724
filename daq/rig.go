package daq

import (
	"math"
	"slices"
	"sync"
	"time"

	"rigd/analysis/method"
	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/drivers"
)

// A rig follows one test stand. Its loop runs on the goroutines of the ports that
// feed it, under mu. Nothing that holds mu waits for a disk or the network, so
// reading never does, and there is no queue between a port and its rig to overflow.
type rig struct {
	station   *Station
	config    config.Rig
	leads     string // the channel that starts its runs
	simulated bool
	ended     chan struct{} // wakes the rig's finisher

	mu       sync.Mutex
	retired  bool // a reload has replaced or removed it
	feeds    []*feed
	channels []channel
	buffer   buffer
	faults   []fault // closed ones, lately
	bad      badFrames

	front     int64 // the time of the newest sample
	heard     int64 // the station time at which it came
	heldSince int64 // see drain
	heldUntil int64

	lab       *config.Lab    // for its methods
	armedWith *method.Method // as it was then
	arming    *Arming
	next      record.Run // the run that the next specimen will get
	detector  *procedure.Detector
	unsaved   bool      // the settings have changed since the last commit
	saving    *settings // what the committer is writing; its own

	current *recording
	stepped int64        // how far the wall clock has been set since current began
	open    []*recording // not yet concluded, oldest first; current is the last
	lastEnd int64
	latest  *Outcome
}

// A channel is the live side of one of a rig's channels.
type channel struct {
	record.Channel
	time      int64 // of its newest sample
	raw       float64
	faults    []fault // open ones
	staleTare bool    // its instrument has restarted since it was tared
	swing     swing
}

// accept takes a batch from one of the rig's instruments.
func (r *rig) accept(f *feed, b *drivers.Batch, now int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(b.Times) > 0 {
		r.heard = now
	}
	f.push(b)
	for _, t := range b.BadAfter {
		r.bad.add(max(t, r.front), 1)
	}
	r.bad.add(max(f.last, r.front), b.BadFrames-len(b.BadAfter))
	r.drain(now)
	r.countBadFrames()
	r.countPending()
}

// tick lets time pass on a rig whose instruments are silent.
func (r *rig) tick(now int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.drain(now)
	if r.current != nil && now-r.heard > int64(250*time.Millisecond) {
		r.act(r.detector.Advance(r.sampleTime(now)))
	}
	r.countPending()
}

// sampleTime estimates the time that a sample arriving now would have.
func (r *rig) sampleTime(now int64) int64 {
	if r.heard == 0 {
		return max(now, r.front)
	}
	return r.front + now - r.heard
}

// onFrame takes one frame. Starts and ends take effect after it, so that a run
// never begins or ends between two channels of one instant.
func (r *rig) onFrame(f *feed, t int64, row []float64) {
	r.front = max(r.front, t)
	var first, second procedure.Event
	for i, c := range f.channels {
		raw := row[f.fields[i]]
		if math.IsNaN(raw) {
			continue
		}
		if event := r.onSample(c, t, raw); first == procedure.Nothing {
			first = event
		} else if event != procedure.Nothing {
			second = event
		}
	}
	if first != procedure.Nothing {
		r.act(first)
		r.act(second)
	}
}

func (r *rig) onSample(index int, t int64, raw float64) procedure.Event {
	c := &r.channels[index]
	value := c.Value(raw)
	if math.IsNaN(value - value) { // a wild reading has overflowed the calibration
		return r.onFault(index, record.Invalid)
	}
	c.swing.add(value, c.Capacity)
	if r.current != nil && r.station.overfull.Load() {
		// The detector still sees the sample, so that the run ends when it should.
		r.openFault(index, record.Dropped)
	} else {
		if len(c.faults) > 0 {
			r.closeFaults(index, t)
		}
		if r.current != nil {
			r.current.add(index, t, raw)
		}
	}
	c.time, c.raw = t, raw
	r.buffer.add(index, t, raw)
	if r.detector == nil {
		return procedure.Nothing
	}
	return r.detector.Observe(index, t, value)
}

func (r *rig) act(event procedure.Event) {
	switch {
	case event == procedure.Started && r.current == nil && r.detector != nil:
		r.begin()
	case event == procedure.Ended && r.current != nil:
		r.end(r.detector.End())
	}
}

// conversions returns the channels as a run keeps them.
func (r *rig) conversions() []record.Channel {
	out := make([]record.Channel, len(r.channels))
	for i := range r.channels {
		out[i] = r.channels[i].Channel
	}
	return out
}

// ofLeading gives a value the unit of the leading channel.
func (r *rig) ofLeading(v float64) units.Quantity {
	return units.Quantity{Value: v, Unit: r.channels[r.channelIndex(r.leads)].Unit}
}

func (r *rig) channelIndex(name string) int {
	return slices.IndexFunc(r.channels, func(c channel) bool { return c.Name == name })
}

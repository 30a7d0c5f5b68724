package simulator

import (
	"cmp"
	"math"
	"slices"
	"time"

	"rigd/simulator/internal/device"
)

// usbLatency is the timer of an FTDI adapter.
const usbLatency = 16 * time.Millisecond

// trouble is the state of an instrument's faults. Times are when each ends.
type trouble struct {
	noise, spikes, silence, unplug, restart, overload, bursts time.Duration

	toNoise, toSpike int  // frames until the next
	booting          bool // the device has yet to start again
	awaited          bool // the host has yet to come back to the port
	burst            time.Time
}

func (in *instrument) suffer(f Fault) {
	until := in.now + cmp.Or(f.For, time.Second) + 1 // the reading of this instant has gone already
	if f.For == 0 && f.lingers() {
		until = never
	}
	switch t := &in.trouble; f.Kind {
	case Noise:
		t.noise, t.toNoise = until, 1
	case Spikes:
		t.spikes, t.toSpike = until, 1
	case Silence:
		t.silence = until
	case Unplug:
		t.unplug, t.awaited = until, true
		in.line.Unplug()
	case Restart:
		t.restart, t.booting = until, true
	case Overload:
		t.overload = until
	case Bursts:
		t.bursts = until
	}
}

func (in *instrument) mute() bool { return in.now < in.trouble.silence || in.trouble.booting }

// ailing reports whether the host is without this instrument, through a fault.
func (in *instrument) ailing() bool { return in.mute() || in.trouble.awaited }

// recover ends the faults whose time is up.
func (in *instrument) recover() {
	t := &in.trouble
	if !in.line.Plugged() && in.now >= t.unplug {
		_ = in.line.Plug() // the port stays away, and the next turn tries again
	}
	t.awaited = t.awaited && !in.line.Attended()
	if t.booting && in.now >= t.restart {
		t.booting, in.booted, in.sent = false, in.now, nil
		in.device = in.model.New(in.channels, in.rate)
		in.device.Boot(in)
		in.follow()
	}
}

// spoil applies the faults that act on a reading.
func (in *instrument) spoil(r *device.Reading) {
	t, capacity := &in.trouble, in.channels[0].Capacity
	if in.now < t.overload {
		r.Values[0], r.Overload = capacity, true
	}
	if in.now >= t.spikes {
		return
	}
	if t.toSpike--; t.toSpike == 0 {
		t.toSpike = 15 + in.random.IntN(31)
		// These look like a new peak, a break and a flipped sign; near rest only the first would show.
		wild := []float64{0.9 * capacity, 0, -r.Values[0]}
		if math.Abs(r.Values[0]) < 0.1*capacity {
			wild = wild[:1]
		}
		r.Values[0] = wild[in.random.IntN(len(wild))]
	}
}

// garble returns the frame with junk in it, or nil to leave it whole.
func (in *instrument) garble(frame []byte) []byte {
	t := &in.trouble
	if in.now >= t.noise {
		return nil
	}
	if t.toNoise--; t.toNoise > 0 {
		return nil
	}
	t.toNoise = 10 + in.random.IntN(21)
	junk := make([]byte, 1+in.random.IntN(4))
	for i := range junk {
		junk[i] = "\x00\x80\xe0\xf8\xfe\xff"[in.random.IntN(6)] // what a glitch on an idle line decodes as
	}
	return slices.Insert(slices.Clone(frame), in.random.IntN(max(len(frame)-1, 1)), junk...)
}

// flush writes what the device has sent, unless a USB adapter is sitting on it.
func (in *instrument) flush() {
	if t := &in.trouble; in.now < t.bursts && in.loop.pace.speed == 1 {
		slot := time.Now().Truncate(usbLatency)
		if slot.Equal(t.burst) {
			return
		}
		t.burst = slot
	}
	in.line.Flush()
}

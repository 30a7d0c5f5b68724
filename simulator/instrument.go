package simulator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"rigd/simulator/internal/device"
	"rigd/simulator/internal/port"
	"rigd/simulator/specimen"
)

// never is later than any time that a rig reaches.
const never = time.Duration(math.MaxInt64)

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * 1e9)) }

// An instrument is a device with its sensors and its port. It is the device's bench.
type instrument struct {
	name, driver string
	channels     []device.Channel
	rate         float64
	model        device.Model
	manual       device.Manual
	line         *port.Line

	// The rest belongs to the loop's goroutine.
	loop    *loop
	device  device.Device
	sensors []func(float64) float64
	random  *rand.Rand
	booted  time.Duration // when the device's clock read zero
	now     time.Duration // the instant being measured
	values  []float64
	sent    []Sample // what the next frame carries, if anyone wants to know
	beat    beat
	script  *script // nil unless the rig replays a recording
	trouble trouble
}

// A beat is the instants at which a device streams.
type beat struct {
	since time.Duration
	rate  float64
	count int64
}

func (b beat) next() time.Duration {
	if b.rate == 0 {
		return never
	}
	return b.since + seconds(float64(b.count+1)/b.rate)
}

func newInstrument(driver string, channels []device.Channel, rate float64) (*instrument, error) {
	model, err := device.Find(driver)
	if err != nil {
		return nil, err
	}
	if rate, err = model.Rate(rate); err != nil {
		return nil, fmt.Errorf("the %s device %w", driver, err)
	}
	in := &instrument{name: channels[0].Name, driver: driver, channels: channels, rate: rate, model: model}
	in.device = model.New(channels, rate)
	in.manual, in.values = in.device.Manual(), make([]float64, len(channels))
	in.follow()
	return in, nil
}

func (in *instrument) channelNames() []string {
	names := make([]string, len(in.channels))
	for i, c := range in.channels {
		names[i] = c.Name
	}
	return names
}

// reseed makes the noise from here on depend on the seed alone.
func (in *instrument) reseed(seed uint64) {
	in.random = rand.New(rand.NewPCG(seed, uint64(len(in.name))))
	in.sensors = in.sensors[:0]
	for _, c := range in.channels {
		in.sensors = append(in.sensors, specimen.NewSensor(c.Capacity).Reader(in.random.Uint64()))
	}
}

// follow keeps the beat at the rate that the device has been set to.
func (in *instrument) follow() {
	if rate := in.device.Rate(); rate != in.beat.rate {
		in.beat = beat{since: in.now, rate: rate}
	}
}

// streamUntil sends every reading that is due by then.
func (in *instrument) streamUntil(until time.Duration) {
	for in.step(until) {
		if !in.mute() {
			in.device.Stream(in)
			in.follow()
		}
	}
	in.now = until
}

// step moves on to the instant of the next reading, if that is due by then.
func (in *instrument) step(until time.Duration) bool {
	t, scripted := in.script.next(in.beat)
	if !scripted {
		t = in.beat.next()
	}
	if t > until {
		return false
	}
	in.now = t
	if in.beat.count++; scripted {
		in.script.sent++
		in.beat = beat{since: t, rate: in.beat.rate}
	}
	return true
}

func (in *instrument) hear(b []byte) {
	in.line.Heard()
	if !in.mute() {
		in.device.Hear(in, b)
		in.follow()
	}
}

// Measure implements device.Bench.
func (in *instrument) Measure(leftOut ...int) device.Reading {
	state, number := in.loop.stateAt(in.now)
	r := device.Reading{Uptime: in.now - in.booted, Values: in.values}
	if in.script != nil {
		in.script.read(r.Values)
	} else {
		for i, c := range in.channels {
			r.Values[i] = in.sensors[i](valueOf(state, c.Name))
		}
		r.Overload = math.Abs(valueOf(state, in.name)) > in.channels[0].Capacity
	}
	in.spoil(&r)
	if in.loop.options.Sent != nil && len(leftOut) < len(in.channels) {
		s := Sample{Instrument: in.name, Time: in.now, Specimen: number}
		for i, c := range in.channels {
			if !slices.Contains(leftOut, i) {
				s.Channels, s.Values = append(s.Channels, c.Name), append(s.Values, r.Values[i])
				s.Overload = s.Overload || i == 0 && r.Overload
			}
		}
		in.sent = append(in.sent, s)
	}
	return r
}

// Peek implements device.Bench.
func (in *instrument) Peek() float64 {
	state, _ := in.loop.stateAt(in.now)
	return valueOf(state, in.name)
}

// Send implements device.Bench.
func (in *instrument) Send(frame []byte) {
	var report func()
	if garbled := in.garble(frame); garbled != nil {
		frame = garbled
	} else if samples := in.sent; samples != nil {
		report = func() {
			for _, s := range samples {
				in.loop.options.Sent(s)
			}
		}
	}
	in.line.Send(frame, report)
	in.sent = nil
}

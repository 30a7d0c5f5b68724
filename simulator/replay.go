package simulator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/analysis/units"
	"rigd/simulator/internal/device"
	"rigd/simulator/specimen"
)

// A Recording is a test that has happened, to be sent again sample for sample.
type Recording struct {
	Kind string
	// Setup and Rules go into the lab file.
	Setup, Rules map[string]units.Quantity
	// Force is in N, Displacement in mm and Pressure in kPa. Any may be empty.
	Force, Displacement, Pressure Trace
}

// A Trace is one channel of a recording.
type Trace struct {
	// Times count from the start of the recording, and rise.
	Times  []time.Duration
	Values []float64
	// Capacity is the full scale; by default a quarter more than the largest value.
	Capacity float64
}

// A replay holds its first values for a lead, and its last ones long enough for a run to end.
const replayLead, replayTail = time.Second, 6 * time.Second

// A script is what an instrument sends in place of its sensors' readings.
type script struct {
	times   []time.Duration
	columns [][]float64
	start   time.Duration // the rig's time of the recording's zero; never while at rest
	sent    int
}

// OpenReplay starts a rig for a recording. Channels that were sampled together share a
// text instrument; the options' driver, rates and Like do not apply.
func OpenReplay(rec Recording, o Options) (*Rig, error) {
	var scripts []*script
	var channels [][]device.Channel
	var length time.Duration
	for i, t := range []Trace{rec.Force, rec.Displacement, rec.Pressure} {
		c := roles[i]
		if len(t.Times)+len(t.Values) == 0 {
			continue
		}
		if err := t.check(); err != nil {
			return nil, fmt.Errorf("cannot replay %s: %w", c.Name, err)
		}
		if c.Capacity = t.Capacity; c.Capacity <= 0 {
			c.Capacity = math.Ceil(1.25 * max(slices.Max(t.Values), -slices.Min(t.Values), 1))
		}
		at := slices.IndexFunc(scripts, func(s *script) bool { return slices.Equal(s.times, t.Times) })
		if at < 0 {
			at, scripts, channels = len(scripts), append(scripts, &script{times: t.Times, start: never}), append(channels, nil)
		}
		scripts[at].columns, channels[at] = append(scripts[at].columns, t.Values), append(channels[at], c)
		length = max(length, t.Times[len(t.Times)-1])
	}
	if scripts == nil {
		return nil, errors.New("there is no force, displacement or pressure to replay")
	}

	var instruments []*instrument
	for i, s := range scripts {
		in, err := newInstrument("text:us", channels[i], s.rate())
		if err != nil {
			return nil, err
		}
		in.script, instruments = s, append(instruments, in)
	}
	like := specimen.Specimen{Kind: rec.Kind, Setup: rec.Setup, Duration: (replayLead + length + replayTail).Seconds()}
	like.Truth.Loaded, like.Truth.Ended = replayLead.Seconds(), (replayLead + length).Seconds()
	return start(&Rig{like: like, rules: rec.Rules, instruments: instruments}, o)
}

func (t Trace) check() error {
	if len(t.Times) != len(t.Values) {
		return fmt.Errorf("it has %d times for %d values", len(t.Times), len(t.Values))
	}
	for i, v := range t.Values {
		if t.Times[i] < 0 || i > 0 && t.Times[i] <= t.Times[i-1] || math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("sample %d is out of order or not a number", i+1)
		}
	}
	return nil
}

// Replay sends the recording of a rig from OpenReplay, as Play sends a specimen.
func (r *Rig) Replay(ctx context.Context, speed float64) error {
	if r.instruments[0].script == nil {
		return errors.New("this rig was not opened for a replay")
	}
	return r.play(ctx, &play{specimen: r.like, speed: speed})
}

// rate is the usual one of the recording, at which the instrument also streams around it.
func (s *script) rate() float64 {
	var steps []time.Duration
	for i := 1; i < len(s.times); i += 1 + len(s.times)/1000 {
		steps = append(steps, s.times[i]-s.times[i-1])
	}
	if steps == nil {
		return 1
	}
	slices.Sort(steps)
	return min(max(1/steps[len(steps)/2].Seconds(), 0.1), 100_000)
}

// cue sets the rig's time at which the recording starts.
func (s *script) cue(start time.Duration) {
	if s != nil {
		s.start, s.sent = start, 0
	}
}

// next returns the time of the recording's next sample, if that takes the place of the beat's.
func (s *script) next(b beat) (time.Duration, bool) {
	if s == nil || s.start == never || s.sent == len(s.times) {
		return 0, false
	}
	t := s.start + replayLead + s.times[s.sent]
	return t, s.sent > 0 || t < b.next()+seconds(0.5/b.rate)
}

// read gives the last sample that fell due, or the first while none has.
func (s *script) read(values []float64) {
	for i, column := range s.columns {
		values[i] = column[max(s.sent-1, 0)]
	}
}

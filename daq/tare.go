package daq

import (
	"math"
	"slices"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// Tare takes the last half second of force and displacement as their zero, or of
// the named channels, and returns what is now subtracted from each. A pressure
// is tared only by name, since a beam is already inflated when it is zeroed.
func (s *Station) Tare(name string, channels ...string) (map[string]units.Quantity, error) {
	r, err := s.rig(name)
	if err != nil {
		return nil, err
	}
	for _, c := range channels {
		if _, err := r.instrumentChannel(c); err != nil {
			return nil, err
		}
	}
	if len(channels) == 0 {
		channels = []string{record.Force, record.Displacement}
	}
	tares := map[string]units.Quantity{}
	return tares, r.change(func() error {
		if r.current != nil {
			return r.busy()
		}
		for i := range r.channels {
			c := r.channels[i].Channel
			if !slices.Contains(channels, c.Name) || c.From == record.Manual {
				continue
			}
			if !r.fresh(i, s.clock.now()) {
				return conflict("%s has no reading of %s to tare; \"rigd status\" tells why", name, c.Name)
			}
			c.Tare = 0
			recent := r.buffer.view(record.Span{From: r.channels[i].time - int64(500*time.Millisecond), To: math.MaxInt64})
			level := r.channels[i].raw // a very slow channel's newest reading may have left the buffer
			if raw := recent.read(i, 0).Raw; len(raw) > 0 {
				level, _ = steady(raw)
			}
			tares[c.Name] = units.Quantity{Value: units.Round(c.Value(level)), Unit: c.Unit}
		}
		for channel, tare := range tares {
			c := &r.channels[r.channelIndex(channel)]
			c.Tare, c.staleTare, c.swing = tare.Value, false, swing{}
		}
		return r.rearm()
	})
}

// fresh reports whether a channel's newest sample still tells its value.
func (r *rig) fresh(index int, now int64) bool {
	c := &r.channels[index]
	for _, f := range r.feeds {
		if slices.Contains(f.channels, index) {
			return c.time != 0 && f.live && r.sampleTime(now)-c.time < max(int64(2*time.Second), 5*f.period) &&
				!slices.ContainsFunc(c.faults, func(f fault) bool { return f.kind != record.Dropped })
		}
	}
	return true // an entered weight holds
}

// steady returns the level and scatter of readings that should be constant: the
// mean of their middle half, and the SD that their quartiles imply. A lone spike
// moves neither.
func steady(values []float64) (level, sd float64) {
	slices.Sort(values)
	n := len(values)
	middle := values[(n+1)/4 : n-(n+1)/4]
	for _, v := range middle {
		level += v / float64(len(middle))
	}
	const quartileRange = 1.349 // of the standard normal distribution
	return level, (middle[len(middle)-1] - middle[0]) / quartileRange
}

package physics

import (
	"math"
	"slices"
)

// channels adds the sensors' errors to the true samples.
func (b *bench) channels() map[string]Channel {
	all := map[string]Channel{"force": b.readForce()}
	if b.gauge.period > 0 {
		gain, origin := 1.0, b.oneOf(0, b.between(-200, 400))
		if b.has("gauge_counts_down") {
			gain = -1
		}
		if b.has("dead_gauge") {
			gain = 0
		}
		noise, quantum := b.oneOf(0, b.logBetween(0.001, 0.02)), b.oneOf(0.001, 0.01, 0.01, 0.05)
		all["displacement"] = b.read(b.gauge, b.gaugeLag, noise, quantum,
			func(_, v float64) float64 { return origin + gain*v })
	}
	if b.manometer.period > 0 {
		all["pressure"] = b.read(b.manometer, 0, b.logBetween(0.005, 0.04), 0.01,
			func(_, v float64) float64 { return v })
	}
	return all
}

func (b *bench) read(s sensor, lag, noise, quantum float64, signal func(t, v float64) float64) Channel {
	c := Channel{slices.Clone(s.T), make([]float64, len(s.V))}
	jitter := b.has("time_jitter")
	for i, t := range s.T {
		c.V[i] = quantum * math.Round((signal(t, s.V[i])+noise*b.rng.NormFloat64())/quantum)
		c.T[i] += lag
		if jitter {
			c.T[i] += b.between(0, 0.4*s.period)
		}
	}
	return c
}

func (b *bench) readForce() Channel {
	c := b.read(b.force, 0, b.noise, b.quantum, func(t, v float64) float64 {
		if b.hum > 0 {
			v += b.hum * math.Sin(2*math.Pi*b.mains*t)
		}
		return v + b.offset + b.drift*t
	})
	if !b.has("spikes") {
		return c
	}
	// A spike is lone, and is not at a jump of the load: there, nobody could
	// tell it from the peak.
	gap := func() int { return int(b.between(3, 90) / b.force.period) }
	for i := gap(); i < len(c.V)-3; i += gap() {
		if near := b.force.V[i-2 : i+3]; slices.Max(near)-slices.Min(near) < 0.05*b.nominal {
			c.V[i] += b.sign() * b.nominal * b.between(0.15, 1.3)
		}
	}
	return c
}

// slowHum returns the hum that sampling turns into a slow wave, which looks
// like a moving zero and which no filter removes.
func (r *rig) slowHum() float64 {
	const slowest = 0.5 // Hz
	if math.Abs(math.Remainder(r.mains, 1/r.force.period)) < slowest {
		return r.hum
	}
	return 0
}

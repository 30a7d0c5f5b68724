package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A Sensor spoils a true value as a real one would. The zero Sensor is perfect.
type Sensor struct {
	// Capacity is the full scale, at which readings clip; 0 for no limit.
	Capacity float64
	// Noise is the standard deviation of a reading.
	Noise float64
	// Resolution is the step to which readings are rounded.
	Resolution float64
	// Spikes is the chance that a reading is wild: zero, its own negative, or anything
	// within the capacity. At least ten sound readings come before each.
	Spikes float64
}

// NewSensor returns a good sensor with no spikes: noise of 1/20,000 of its
// capacity, and a power of ten as its step, which gives it 100,000 or more.
func NewSensor(capacity float64) Sensor {
	if capacity <= 0 {
		return Sensor{}
	}
	return Sensor{Capacity: capacity, Noise: capacity / 20000, Resolution: math.Pow(10, math.Floor(math.Log10(capacity))-5)}
}

// Reader returns a function that turns each true value in turn into a reading.
func (s Sensor) Reader(seed uint64) func(value float64) float64 {
	d := newDice(seed, 6)
	sound, steps := 0, units.Round(1/s.Resolution)
	return func(v float64) float64 {
		v += s.Noise * d.NormFloat64()
		if sound++; sound > 10 && s.Spikes > 0 && d.chance(s.Spikes) {
			sound = 0
			v = [...]float64{0, -v, s.Capacity * d.between(-1, 1), s.Capacity * d.between(0.5, 1)}[d.IntN(4)]
		}
		if s.Resolution > 0 {
			// Dividing last gives 0.3 and not 0.30000000000000004; adding 0 turns -0 into 0.
			v = math.Round(v*steps)/steps + 0
		}
		if s.Capacity > 0 {
			v = min(max(v, -s.Capacity), s.Capacity)
		}
		return v
	}
}

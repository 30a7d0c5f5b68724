package curve

import (
	"math"
	"slices"
)

// A Sample is a value at a time in nanoseconds.
type Sample struct {
	T int64
	V float64
}

const (
	opening = 6     // samples that show how a signal moves, before any is judged
	quick   = 150e6 // ns between samples, under which nothing real is over in three
	memory  = 16.0  // samples over which the signal's steps and noise are remembered
	tiny    = 1e-100
)

// A Despiker passes over wild readings and leaves every other exactly as it is.
//
// A reading within reach of the last, judged by the signal's own recent steps and
// noise, passes at once. Any other is held until those after it show whether the
// signal went there or came straight back. So the peak of a coarsely sampled ramp
// stays, while a far smaller jump on a finely sampled one goes.
type Despiker struct {
	scale      float64
	last       Sample
	step, bend float64 // the last first and second differences
	rise, fall float64 // the largest recent steps, fading
	noise      float64
	resolution float64 // the smallest step yet
	interval   float64
	pushed     int64
	opened     bool
	spikes     int64

	held, out     [opening]Sample
	nHeld, passed int
}

// NewDespiker returns a Despiker for a signal of that full scale.
func NewDespiker(scale float64) Despiker {
	return Despiker{scale: scale, resolution: math.Inf(1)}
}

// Spikes counts the readings that were passed over.
func (d *Despiker) Spikes() int64 { return d.spikes }

// Noise estimates the standard deviation of the recent readings about their trend.
func (d *Despiker) Noise() float64 { return d.noise }

// Resolution is the smallest step between two readings yet, or 0 if all were equal.
func (d *Despiker) Resolution() float64 {
	if math.IsInf(d.resolution, 1) {
		return 0
	}
	return d.resolution
}

// Interval is the usual time between recent readings in ns, or 0 before the second.
func (d *Despiker) Interval() int64 { return int64(d.interval) }

// Push takes a reading and returns those now known to be sound, which are valid
// until the next call. It holds back at most five, and does not allocate.
func (d *Despiker) Push(t int64, v float64) []Sample {
	if dt := float64(t - d.pushed); d.interval > 0 {
		d.interval += (lesser(dt, 4*d.interval) - d.interval) / 8
	} else if d.opened || d.nHeld > 0 {
		d.interval = dt
	}
	d.pushed, d.passed = t, 0
	if step := v - d.last.V; d.nHeld == 0 && d.opened {
		if slack := 6 * d.noise; step <= 2*d.rise+slack && -step <= 2*d.fall+slack {
			d.pass(Sample{t, v}, step)
			return d.out[:1]
		}
	}
	d.held[d.nHeld] = Sample{t, v}
	d.nHeld++
	if d.opened || d.nHeld == opening {
		d.release(false, 0)
	}
	return d.out[:d.passed]
}

// Pause judges what is held when the signal falls silent. A single reading stays
// held, since only the next can tell what it was.
func (d *Despiker) Pause() []Sample {
	d.passed = 0
	if d.opened {
		d.release(true, 1)
	}
	return d.out[:d.passed]
}

// Close judges what is held at the end of the signal. A last reading that jumps up
// is a spike. One that falls, but not far below zero, is kept: records often stop there.
func (d *Despiker) Close() []Sample {
	d.passed = 0
	d.release(true, 0)
	return d.out[:d.passed]
}

func (d *Despiker) release(ended bool, keep int) {
	if !d.opened && d.nHeld > 0 {
		d.open()
	}
	for d.nHeld > keep {
		spike, known := d.judge(ended)
		if !known {
			return
		}
		if s := d.held[0]; spike {
			d.spikes++
		} else {
			// A jump is no noise, so only what was within reach counts as such.
			reach := 2*lesser(d.rise, d.fall) + d.slack()
			d.pass(s, max(-reach, min(s.V-d.last.V, reach)))
		}
		d.nHeld = copy(d.held[:], d.held[1:d.nHeld])
	}
}

// open learns the usual step from the first readings, and judges the very first.
func (d *Despiker) open() {
	d.opened, d.last = true, d.held[0]
	if d.nHeld < 4 {
		d.rise, d.fall = d.scale, d.scale // too few to call any of them wild
		return
	}
	var room [opening]float64
	steps := room[:d.nHeld-1]
	for i := range steps {
		steps[i] = math.Abs(d.held[i+1].V - d.held[i].V)
	}
	slices.Sort(steps)
	usual := steps[len(steps)/2]
	d.rise, d.fall = 2*usual, 2*usual
	first, reach := d.held[0].V, 8*usual+0.01*d.scale
	second, third := d.held[1].V, d.held[2].V
	// A record may well open with one reading at rest, before the load comes on.
	resting := math.Abs(first) < 0.05*min(second, third)
	if !resting && (first > max(second, third)+reach || first < min(second, third)-reach) {
		d.spikes++
		d.nHeld = copy(d.held[:], d.held[1:d.nHeld])
		d.last = d.held[0]
	}
}

// slack is how far a reading may stray through noise and rounding alone.
func (d *Despiker) slack() float64 {
	return 6*d.noise + max(0.002*math.Abs(d.last.V), min(2.5*d.resolution, 0.005*d.scale), 5e-5*d.scale)
}

// judge says whether the first held reading is a spike, if that is known yet.
func (d *Despiker) judge(ended bool) (spike, known bool) {
	held, from := d.held[:d.nHeld], d.last.V
	sign, stride := 1.0, d.rise
	if held[0].V < from {
		sign, stride = -1, d.fall
	}
	if d.interval > 0 { // lost readings make for a longer step
		stride *= max(1, min(float64(held[0].T-d.last.T)/d.interval, 3))
	}
	slack := d.slack()
	reach := 2*stride + slack
	fast := d.interval < quick

	away := math.Inf(1) // how far the nearest of the first n readings is from the last sound one
	for n := 1; n <= 2 || fast && n == 3; n++ {
		if away = min(away, sign*(held[n-1].V-from)); away <= reach {
			return false, true
		}
		// One reading shows that a single one came back; more need two.
		after := held[n:min(n+min(n, 2), len(held))]
		if len(after) < min(n, 2) && !ended {
			return false, false
		}
		if len(after) == 0 {
			return n == 1 && (sign > 0 || held[0].V < -0.5*math.Abs(from)-reach), true
		}
		back := max(sign*(after[0].V-from), sign*(after[len(after)-1].V-from))
		// A real step may overshoot. And two slow readings before a fall may be a real last pull.
		overshoot := 0.6 * max(0, back-reach)
		if away-back > slack+overshoot && (n == 1 || fast || back >= -3*reach) {
			return true, true
		}
	}
	return false, true
}

// pass lets a reading through, and learns from it. Its step counts as calm for the noise.
func (d *Despiker) pass(s Sample, calm float64) {
	step := s.V - d.last.V
	const fade = 1 - 1/memory
	// Without tiny, a steady signal would fade these into slow, subnormal numbers.
	d.rise, d.fall = greater(d.rise*fade+tiny, step), greater(d.fall*fade+tiny, -step)
	if size := math.Abs(step); size < d.resolution && size > 0 {
		d.resolution = size
	}
	// Noise bends a curve one way and then the other, as no smooth curve or corner does.
	bend, zigzag := calm-d.step, tiny
	if bend*d.bend < 0 {
		zigzag = lesser(math.Abs(bend), math.Abs(d.bend))
	}
	d.noise += (zigzag - d.noise) / (2 * memory)
	d.last, d.step, d.bend = s, calm, bend
	d.out[d.passed] = s
	d.passed++
}

// greater and lesser spare every sample the care that max and min take over NaN.
func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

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
	// firstReadings show how a signal moves, before any is judged.
	firstReadings = 6
	// At intervals under quickInterval, an excursion of three samples is a spike.
	quickInterval = 150e6 // ns
	// At intervals under denseInterval, only some readings are used to learn the noise, to save time.
	denseInterval = 5e6 // ns
	// Several readings in a row are a spike only if they jump by leastLongSpike of the scale.
	leastLongSpike = 0.05
	// memory is the number of samples over which the signal's steps and noise are remembered.
	memory = 16.0
	// tiny keeps what fades on a steady signal from becoming a slow, subnormal number.
	tiny = 1e-100
)

// A Despiker passes over wild readings and leaves every other exactly as it is.
//
// A reading within reach of the last, judged by the signal's own recent steps and
// noise, passes at once. Any other is held until those after it show whether the
// signal went there or came straight back. So the peak of a coarsely sampled ramp
// stays, while a far smaller jump on a finely sampled one goes.
type Despiker struct {
	scale       float64
	last        Sample
	step        float64 // to last from the one before
	calm, bend  float64 // that step with any jump cut off, and its change
	rise, fall  recentSteps
	largestBend float64 // the largest recent bend, fading faster
	noise       float64
	jitter      float64 // the share of recent readings that added to the noise
	learnt      int64
	highest     float64
	resolution  float64 // the smallest step yet
	interval    float64
	pushed      int64
	skipsLeft   int     // readings that may still pass with no learning,
	skipLimit   float64 // if they move no more than this
	opened      bool
	spikes      int64

	held, out     [firstReadings]Sample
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

// Jitters reports whether most recent readings carry noise well above their resolution,
// so that they would not repeat. A few sharp corners raise Noise too, but not this.
func (d *Despiker) Jitters() bool { return d.jitter > 1.0/3 && d.noise > 3*d.Resolution() }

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
	step := v - d.last.V
	if d.skipsLeft > 0 && math.Abs(step) <= d.skipLimit {
		d.skipsLeft--
		d.bend, d.step, d.calm, d.pushed = step-d.calm, step, step, t
		d.last, d.out[0] = Sample{t, v}, Sample{t, v}
		return d.out[:1]
	}
	d.skipsLeft = 0
	if dt := float64(t - d.pushed); d.interval > 0 {
		if dt > 4*d.interval { // a gap says little of the rate
			dt = 4 * d.interval
		}
		d.interval += (dt - d.interval) / 8
	} else if d.opened || d.nHeld > 0 {
		d.interval = dt
	}
	d.pushed, d.passed = t, 0
	if d.nHeld == 0 && d.opened {
		slack := 6*d.noise + 0.001*d.highest
		if step <= 2*d.rise.usual+slack && -step <= 2*d.fall.usual+slack && math.Abs(step-d.step) <= 2*d.largestBend+slack {
			d.pass(Sample{t, v}, step)
			// Where steps are too small to be spikes, one reading in eight of a fast signal is enough to learn from.
			if d.interval < denseInterval && d.largestBend <= 2*slack && d.rise.largest <= slack && d.fall.largest <= slack {
				d.skipsLeft, d.skipLimit = 7, slack
			}
			return d.out[:1]
		}
	}
	d.held[d.nHeld] = Sample{t, v}
	d.nHeld++
	if d.opened || d.nHeld == firstReadings {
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
			d.count(s.V)
		} else {
			// A jump is no noise, so only what was within reach counts as such.
			reach := 2*min(d.rise.usual, d.fall.usual) + d.slack()
			d.pass(s, max(-reach, min(s.V-d.last.V, reach)))
		}
		d.nHeld = copy(d.held[:], d.held[1:d.nHeld])
	}
}

// count counts a reading that is passed over, unless it is expected: the chatter of a
// load cell whose load is gone, or a small jump before the signal's noise is known.
func (d *Despiker) count(v float64) {
	chatter := max(math.Abs(d.last.V), math.Abs(v)) < 0.1*d.highest
	early := d.learnt < 4*memory && math.Abs(v-d.last.V) < 0.01*d.scale
	if !chatter && !early {
		d.spikes++
	}
}

// open learns the usual step from the first readings, and judges the very first.
func (d *Despiker) open() {
	d.opened, d.last = true, d.held[0]
	if d.nHeld < 4 {
		d.assume(d.scale) // too few to call any of them wild
		return
	}
	var room [firstReadings]float64
	steps := room[:d.nHeld-1]
	for i := range steps {
		steps[i] = math.Abs(d.held[i+1].V - d.held[i].V)
	}
	slices.Sort(steps)
	usual := min(steps[len(steps)/2], 10*steps[1]+0.001*d.scale) // a jump and a spike make three large steps
	d.assume(2 * usual)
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

func (d *Despiker) assume(step float64) {
	d.rise, d.fall, d.largestBend = recentSteps{step, step}, recentSteps{step, step}, step
}

// pass lets a reading through, and learns from it. Its step counts as calm for the noise.
func (d *Despiker) pass(s Sample, calm float64) {
	step := s.V - d.last.V
	d.rise.learn(step)
	d.fall.learn(-step)
	if size := math.Abs(step); size < d.resolution && size > 0 {
		d.resolution = size
	}
	// Noise bends a curve one way and then the other, as no smooth curve or corner does.
	bend := calm - d.calm
	zigzag := max(min(bend, -d.bend), min(-bend, d.bend), tiny)
	d.noise += (zigzag - d.noise) / (2 * memory)
	if d.jitter *= 1 - 1/memory; zigzag > d.noise/4 {
		d.jitter += 1 / memory
	}
	d.jitter, d.learnt = d.jitter+tiny, d.learnt+1
	d.largestBend = max(0.8*d.largestBend+tiny, math.Abs(step-d.step))
	d.last, d.step, d.calm, d.bend = s, step, calm, bend
	if s.V > d.highest {
		d.highest = s.V
	}
	d.out[d.passed] = s
	d.passed++
}

// recentSteps holds the two largest recent steps in one direction, which decay with time.
// The second-largest is used, so that one outlier does not widen the limit.
type recentSteps struct{ largest, usual float64 }

func (s *recentSteps) learn(step float64) {
	const fade = 1 - 1/memory
	largest := s.largest*fade + tiny
	s.largest, s.usual = max(largest, step), max(s.usual*fade+tiny, min(largest, step))
}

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
	wiggle  = 0.05  // share of the scale under which several readings in a row are real
	memory  = 16.0  // samples over which the signal's steps and noise are remembered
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
	scale      float64
	last       Sample
	step       float64 // to last from the one before
	calm, bend float64 // that step with any jump cut off, and its change
	rise, fall stride
	swerve     float64 // the largest recent bend, fading faster
	noise      float64
	highest    float64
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
		slack := 6*d.noise + 0.001*d.highest
		if step <= 2*d.rise.usual+slack && -step <= 2*d.fall.usual+slack && math.Abs(step-d.step) <= 2*d.swerve+slack {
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
			// A load cell chatters once its load is gone. That is passed over too, but is no news.
			if small := 0.1 * d.highest; math.Abs(d.last.V) >= small || math.Abs(s.V) >= small {
				d.spikes++
			}
		} else {
			// A jump is no noise, so only what was within reach counts as such.
			reach := 2*lesser(d.rise.usual, d.fall.usual) + d.slack()
			d.pass(s, max(-reach, min(s.V-d.last.V, reach)))
		}
		d.nHeld = copy(d.held[:], d.held[1:d.nHeld])
	}
}

// open learns the usual step from the first readings, and judges the very first.
func (d *Despiker) open() {
	d.opened, d.last = true, d.held[0]
	if d.nHeld < 4 {
		d.assume(d.scale) // too few to call any of them wild
		return
	}
	var room [opening]float64
	steps := room[:d.nHeld-1]
	for i := range steps {
		steps[i] = math.Abs(d.held[i+1].V - d.held[i].V)
	}
	slices.Sort(steps)
	usual := min(steps[len(steps)/2], 10*steps[1]+0.005*d.scale) // a jump and a spike make three large steps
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
	d.rise, d.fall, d.swerve = stride{step, step}, stride{step, step}, step
}

// slack is how far a reading may stray through noise and rounding alone.
func (d *Despiker) slack() float64 {
	return 6*d.noise + max(0.002*math.Abs(d.last.V), 0.001*d.highest, min(2.5*d.resolution, 0.005*d.scale), 5e-5*d.scale)
}

// judge says whether the first held reading is a spike, if that is known yet.
func (d *Despiker) judge(ended bool) (spike, known bool) {
	held, from := d.held[:d.nHeld], d.last.V
	sign := math.Copysign(1, held[0].V-from)
	stride := max(d.stride(sign).usual, sign*d.step)
	stretch := 1.0
	if d.interval > 0 { // lost readings make for a longer step
		stretch = max(1, min(float64(held[0].T-d.last.T)/d.interval, 3))
	}
	slack := d.slack()
	reach := 2*stride*stretch + slack + 0.2*max(0, -sign*d.step) // a jump may rebound
	fast := d.interval < quick
	if !fast { // a load that rises in jerks may take a larger one yet
		reach += min(d.swerve, 2*d.stride(sign).usual)
	}

	if away := sign * (held[0].V - from); away <= reach {
		return d.judgeNear(sign, away, max(sign*d.step, 0)*stretch, ended)
	}

	away := math.Inf(1) // how far the nearest of the first n readings is from the last sound one
	for n := 1; n <= 2 || fast && n == 3; n++ {
		if away = min(away, sign*(held[n-1].V-from)); away <= reach || n > 1 && away <= wiggle*d.scale {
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
		if away-back <= slack+overshoot || n > 1 && !fast && back < -slack-3*d.stride(-sign).usual {
			continue
		}
		// After a real fall, a spike can pass for the signal coming back higher than its trend.
		if n == 1 && sign < 0 && -back > 2*max(d.step, 0)+2*d.swerve+slack {
			if len(held) < 3 {
				return true, ended
			}
			return from-held[2].V < away/2, true
		}
		return true, true
	}
	return false, true
}

// judgeNear judges a reading that is within reach. It is wild only if it breaks a
// pattern to which the next returns: a smooth trend, or the level that a jump has led to.
func (d *Despiker) judgeNear(sign, away, trend float64, ended bool) (spike, known bool) {
	slack := d.slack()
	bends := 2*d.swerve + slack
	offTrend := away > trend+bends
	offLevel := away > 1.25*trend+slack && trend > 4*d.stride(sign).usual+slack
	if !offTrend && !offLevel {
		return false, true
	} else if d.nHeld < 2 {
		return false, ended
	}
	back := sign * (d.held[1].V - d.last.V)
	return offTrend && away-back > bends+0.6*max(0, back-2*trend) && math.Abs(back-2*sign*d.step) <= 3*bends ||
		offLevel && math.Abs(back) <= 2*slack, true
}

func (d *Despiker) stride(sign float64) stride {
	if sign < 0 {
		return d.fall
	}
	return d.rise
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
	bend, zigzag := calm-d.calm, tiny
	if bend*d.bend < 0 {
		zigzag = lesser(math.Abs(bend), math.Abs(d.bend))
	}
	d.noise += (zigzag - d.noise) / (2 * memory)
	d.swerve = greater(0.8*d.swerve+tiny, math.Abs(step-d.step))
	d.last, d.step, d.calm, d.bend, d.highest = s, step, calm, bend, greater(d.highest, s.V)
	d.out[d.passed] = s
	d.passed++
}

// A stride holds the two largest recent steps one way, fading. One jump makes no habit, so the second is the usual.
type stride struct{ largest, usual float64 }

func (s *stride) learn(step float64) {
	const fade = 1 - 1/memory
	largest := s.largest*fade + tiny
	s.largest, s.usual = greater(largest, step), greater(s.usual*fade+tiny, lesser(largest, step))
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

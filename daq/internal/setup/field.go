package setup

import (
	"math"
	"slices"
	"time"

	"rigd/daq"
)

// A Field is one reading of an instrument.
type Field struct {
	// From names it as a channel does, as in "device-1.load".
	From string `json:"from"`
	// Unit is given where the driver knows it.
	Unit  string   `json:"unit,omitempty"`
	Value *float64 `json:"value"` // nil where there is none now
	// Whole says that every reading has been a whole number, as raw counts are.
	Whole bool `json:"whole"`
	// Ready says that its resting level is known, so that a press can be seen.
	Ready bool `json:"ready"`
	// Press is how far the strongest press moved it. Clarity is that size over the least that counts as a press.
	Press   float64 `json:"press"`
	Clarity float64 `json:"clarity"`
}

const (
	keptReadings = 1 << 15 // a measurement's 2 s, at up to 16 kHz
	staleAfter   = 5 * time.Second

	// The resting level is that of the first readings, for at least so long.
	restTime     = int64(time.Second)
	restReadings = 5
	// A press moves a reading by more than pressNoise times its noise, and more than
	// pressSteps of its last digit. Drift and a flickering digit do neither.
	pressNoise = 20
	pressSteps = 10
	// It lasts, which a spike does not.
	pressTime     = int64(150 * time.Millisecond)
	pressReadings = 3
	// And then the reading comes back to within this share of it, which a counter or a slide does not.
	releaseShare = 0.25
)

// A field follows one reading of an instrument, and notices when its sensor is pressed and let go.
type field struct {
	recent          []float64
	count           int
	heard           time.Time
	lowest, highest float64
	step            float64 // of the last digit

	first       int64
	rest, noise float64
	ready       bool
	counts      bool // it only rises, so it is no sensor

	leftAt   int64 // when the reading left its rest
	away     int   // for how many readings
	farthest float64
	press    float64
}

func newField() *field { return &field{lowest: math.Inf(1), highest: math.Inf(-1), step: 1} }

func (f *field) add(t int64, v float64, now time.Time) {
	if len(f.recent) == 2*keptReadings {
		f.recent = slices.Delete(f.recent, 0, keptReadings)
	}
	if f.count == 0 {
		f.first = t
	}
	f.recent, f.count, f.heard = append(f.recent, v), f.count+1, now
	f.lowest, f.highest = min(f.lowest, v), max(f.highest, v)
	const finestStep, rounding = 1e-9, 1e-3
	for f.step > finestStep && math.Abs(v/f.step-math.Round(v/f.step)) > min(rounding, rounding*math.Abs(v/f.step)) {
		f.step /= 10
	}
	switch {
	case f.ready && !f.counts:
		f.watch(t, v-f.rest)
	case !f.ready && t-f.first >= restTime && f.count >= restReadings:
		m := daq.MeasurementOf(slices.Clone(f.recent))
		f.rest, f.noise, f.ready = m.Raw, m.SD, true
		f.counts = slices.IsSorted(f.recent) && len(slices.Compact(slices.Clone(f.recent))) > len(f.recent)/2
	}
}

func (f *field) leastPress() float64 { return max(pressNoise*f.noise, pressSteps*f.step) }

func (f *field) watch(t int64, change float64) {
	// A swing to the other side of the rest is a release too.
	along := change * math.Copysign(1, f.farthest)
	if f.away > 0 && along < releaseShare*math.Abs(f.farthest) {
		if f.away >= pressReadings && t-f.leftAt >= pressTime && math.Abs(f.farthest) > math.Abs(f.press) {
			f.press = f.farthest
		}
		f.away, f.farthest = 0, 0
	}
	if math.Abs(change) <= f.leastPress() {
		return
	}
	if f.away++; f.away == 1 {
		f.leftAt = t
	}
	if math.Abs(change) > math.Abs(f.farthest) {
		f.farthest = change
	}
}

// since returns the readings after so many, as far as they are kept.
func (f *field) since(count int) []float64 {
	return slices.Clone(f.recent[max(0, len(f.recent)-(f.count-count)):])
}

// wraps knows counts of 24 bits that have passed from near zero to just below 2^24, as
// a negative one does that is printed without its sign.
func (f *field) wraps() bool {
	const span = 1 << 24
	return f.step == 1 && f.lowest >= 0 && f.lowest < span/4 && f.highest >= span*3/4 && f.highest < span && !f.counts
}

func (f *field) value() (v float64, fresh bool) {
	if f.count == 0 || time.Since(f.heard) > staleAfter {
		return 0, false
	}
	return f.recent[len(f.recent)-1], true
}

func (f *field) view(from, unit string) Field {
	v := Field{From: from, Unit: unit, Whole: f.count > 0 && f.step == 1, Ready: f.ready, Press: f.press}
	if value, fresh := f.value(); fresh {
		v.Value = &value
	}
	if f.press != 0 {
		v.Clarity = math.Abs(f.press) / f.leastPress()
	}
	return v
}

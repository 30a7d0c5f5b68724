// Package physics generates simulated recordings of a test bench, with the
// truth about every loading in them. It models machines, specimens, sensors
// and careless operators. It must share no code or threshold with the rules
// that it tests.
//
// Forces are in N, lengths in mm, pressures in kPa and times in s.
package physics

import "math/rand/v2"

// A Day is one continuous recording of one armed rig.
type Day struct {
	Kind     string
	Capacity float64 // of the load cell
	// Specimen holds width and gauge_length (tensile, creep), normal_load
	// (friction), or radius and length (beam).
	Specimen map[string]float64
	// Channels always holds force. It may hold displacement and pressure.
	Channels map[string]Channel
	// Truths holds every specimen and every loading that is no test. They are
	// in time order and do not overlap.
	Truths []Truth
	Traits []string // of the rig
}

// A Channel holds the readings V of one sensor at the strictly rising times T.
type Channel struct{ T, V []float64 }

// A Truth says what really happened in one stretch of a Day.
type Truth struct {
	From, To float64
	Outcome  Outcome
	// Values describes the true load, before the sensor's zero error. It is
	// empty for a Void stretch.
	Values map[string]Range
	// Traits that start with "unsure:" say why a result is Ambiguous. A
	// Censored result with such a trait may also be left out.
	Traits []string
}

// A Range holds the values that an ideal observer would accept.
type Range struct{ Min, Max float64 }

// An Outcome says what a series may take from a stretch.
type Outcome string

const (
	// Good is a sound test that must be included.
	Good Outcome = "good"
	// Censored is a creep runout, included only as a lower bound.
	Censored Outcome = "censored"
	// Void is a stretch from which nothing may be included.
	Void Outcome = "void"
	// Ambiguous is a real result that the channels do not prove. It may be
	// left out, or included with the right values.
	Ambiguous Outcome = "ambiguous"
)

// A procedure sets a bench up for one series. It returns the specimens'
// dimensions and a function that tests one specimen.
type procedure func(*bench) (dimensions map[string]float64, test func())

var procedures = map[string]procedure{
	"tensile": tensile, "friction": friction, "beam": beam, "creep": creep,
}

// Generate returns the simulated day of a seed. The kind is "tensile",
// "friction", "beam" or "creep"; any other is a fault of the caller and panics.
func Generate(kind string, seed uint64) Day {
	day, _ := simulate(kind, seed)
	return day
}

// simulate also returns the bench, which holds the signals without errors.
func simulate(kind string, seed uint64) (Day, *bench) {
	setUp, ok := procedures[kind]
	if !ok {
		panic("physics: unknown kind " + kind)
	}
	// Each kind has its own stream, so one seed gives four different rigs.
	b := &bench{dice: dice{rand.New(rand.NewPCG(seed, uint64(kind[0])))}}
	dimensions, test := setUp(b)
	specimens := b.count(1, 4)
	if b.fast() {
		specimens = 1
	}
	b.wait(b.between(3, 8))
	for i := range specimens {
		if i > 0 {
			b.wait(b.logBetween(5, 40))
		}
		test()
	}
	b.wait(40)
	return Day{
		Kind: kind, Capacity: b.capacity, Specimen: dimensions,
		Channels: b.channels(), Truths: b.truths(), Traits: b.traits,
	}, b
}

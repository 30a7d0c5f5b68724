package specimen

import (
	"fmt"
	"math"
)

// Random draws a specimen that varies widely with the seed, in strength, timing and
// outcome: some strips are unloaded, some beams leak and some creep tests run out.
//
// The rate is that of the slowest instrument, in samples per second. As in a lab, a
// slow instrument gets a slow test, so that a sample falls within 0.1% of the peak.
func Random(kind string, seed uint64, rate float64) (Specimen, error) {
	if err := checkRate(rate); err != nil {
		return Specimen{}, err
	}
	d := newDice(seed, 5)
	switch kind {
	case "tensile":
		return randomTensile(d, rate), nil
	case "friction":
		return randomFriction(d, rate), nil
	case "beam":
		return randomBeam(d, rate), nil
	case "creep":
		return randomCreep(d, rate), nil
	}
	return careful(kind, &Bench{seed: seed, Rate: rate}, d.chance(0.15))
}

func checkRate(rate float64) error {
	if !(rate > 0) || math.IsInf(rate, 0) {
		return fmt.Errorf("a rate of %g samples per second is impossible; give a positive number", rate)
	}
	return nil
}

func randomPauses(d dice, rate float64) Pauses {
	return Pauses{Lead: max(d.between(1, 3), 10/rate), Rest: max(d.between(5, 7), 20/rate), Return: max(d.between(1, 3), 8/rate)}
}

package specimen

import "math"

// Typical draws a specimen from one ordinary batch of its kind, with the scatter
// of the published tests. Unlike Random's, these all fail in the usual way and suit
// one rig. The rate is that of the slowest instrument, in samples per second.
func Typical(kind string, seed uint64, rate float64) (Specimen, error) {
	return fromBatch(kind, seed, rate, false)
}

// Unusual is Typical's specimen with the other outcome of its kind: the strip is
// unloaded, the sample sticks and slips, the beam leaks, the creep test runs out, the tear
// runs out sideways, the peel sticks and slips, the burst test is vented, or the leak test bursts.
func Unusual(kind string, seed uint64, rate float64) (Specimen, error) {
	return fromBatch(kind, seed, rate, true)
}

func fromBatch(kind string, seed uint64, rate float64, unusual bool) (Specimen, error) {
	if err := checkRate(rate); err != nil {
		return Specimen{}, err
	}
	d := newDice(seed, 7)
	pauses := Pauses{Lead: max(2, 10/rate), Rest: max(5, 20/rate), Return: max(2, 8/rate)}
	switch kind {
	case "tensile":
		weibull := 416 * math.Pow(d.ExpFloat64(), 1/21.0)
		return Tensile{
			Strength: weibull, Elongation: 8 * d.scatter(0.05), Loading: max(10, 50/rate),
			YarnBreaks: 1 + d.IntN(3), Unload: unusual, Pauses: pauses, Seed: seed,
		}.Specimen(), nil
	case "friction":
		p := Friction{Kinetic: 0.62 * d.scatter(0.06), Breakaway: max(0.4, 25/rate), Pauses: pauses, Seed: seed}
		p.Static, p.Speed = p.Kinetic*d.between(1.1, 1.2), min(42, 25/p.Breakaway)
		if unusual {
			p.Static, p.StickSlip = 1.25*p.Kinetic, 0.12
		}
		return p.Specimen(), nil
	case "beam":
		p := Beam{
			Collapse: 19.4 * d.scatter(0.03), Wrinkle: 10 * d.scatter(0.03), Drift: d.between(-0.02, 0.01),
			Hold: max(3, 16/rate), Pauses: pauses, Seed: seed,
		}
		if unusual {
			p.LeakAt = 0.6 * p.Collapse
		}
		return p.Specimen(), nil
	case "creep":
		ramp := max(4, 16/rate)
		return Creep{Load: 350.4, Ramp: ramp, Life: 10 * ramp * d.scatter(0.25), Runout: unusual, Pauses: pauses, Seed: seed}.Specimen(), nil
	}
	return careful(kind, &Bench{seed: seed, Rate: rate}, unusual)
}

// Short draws a specimen whose test takes two seconds, or a beam's five, for trying a rig in
// real time. It needs 25 samples a second or more, and suits the same rig as Typical's.
// It returns to rest at once, so leave the rig there for five seconds before playing another.
func Short(kind string, seed uint64) (Specimen, error) {
	d := newDice(seed, 8)
	pauses := Pauses{Lead: 0.3, Rest: 0.4, Return: 0.2}
	switch kind {
	case "tensile":
		return Tensile{Strength: 406 * d.scatter(0.05), Loading: 1.5, YarnBreaks: 1, Pauses: pauses, Seed: seed}.Specimen(), nil
	case "friction":
		pauses.Rest = 3 // a standstill has to be seen to last
		return Friction{Kinetic: 0.62 * d.scatter(0.06), Travel: 84, Breakaway: 0.3, Pauses: pauses, Seed: seed}.Specimen(), nil
	case "beam":
		pauses.Rest = 3 // so does a collapse, before the beam is stood up again
		return Beam{Collapse: 19.4 * d.scatter(0.03), Step: 5, Hold: 1.2, Pauses: pauses, Seed: seed}.Specimen(), nil
	case "creep":
		return Creep{Load: 350.4, Ramp: 0.5, Life: 2 * d.scatter(0.1), Pauses: pauses, Seed: seed}.Specimen(), nil
	}
	return careful(kind, &Bench{seed: seed, Rate: 25, short: true}, false)
}

package specimen

import (
	"math"

	"rigd/analysis/units"
)

// Friction is a weighted fabric sample held still while a carriage slides under it.
type Friction struct {
	// Kinetic is 0.62 by default, and Static 15% more. Static is at least 2% more.
	Static, Kinetic float64
	// NormalLoad is 309 by default, and Area, in mm², 10000.
	NormalLoad, Area float64
	// Speed, in mm/s, is 42 by default, and Travel 300.
	Speed, Travel float64
	// Breakaway is the time to the static peak; 0.4 by default, and at most a quarter of the slide.
	Breakaway float64
	// StickSlip is the swing to each side of the kinetic force, as a share of it. It stays below the static peak.
	StickSlip float64
	Pauses
	Seed uint64
}

// Specimen returns the test. It ends at a standstill, where part of the force stays
// locked in until the sample is lifted and the carriage goes back.
func (p Friction) Specimen() Specimen {
	p.Pauses = p.withDefaults()
	kinetic := or(p.Kinetic, 0.62)
	static := max(or(p.Static, 1.15*kinetic), 1.02*kinetic)
	normal, area, speed, travel := or(p.NormalLoad, 309), or(p.Area, 10000), or(p.Speed, 42), or(p.Travel, 300)
	moving := travel / speed
	breakaway := min(or(p.Breakaway, 0.4), moving/4)
	steady := 1.5 * breakaway
	swing := min(or(p.StickSlip, 0), 0.75*(static/kinetic-1))
	ended := p.Lead + moving

	// Whole numbers of waves over the slide keep its mean at exactly the kinetic value.
	d := newDice(p.Seed, 2)
	long, short, jerks := float64(5+d.IntN(4)), float64(17+d.IntN(12)), float64(18+d.IntN(8))
	sliding := func(u float64) float64 {
		texture := 0.006*math.Sin(2*math.Pi*long*u) + 0.004*math.Sin(2*math.Pi*short*u)
		return kinetic * (1 + texture + swing*sawtooth(jerks*u))
	}
	mu := func(t float64) float64 {
		switch {
		case t <= 0:
			return 0
		case t < breakaway:
			return static * math.Sin(math.Pi/2*t/breakaway)
		case t < steady:
			return static + (kinetic-static)*ease((t-breakaway)/(steady-breakaway))
		case t < moving:
			return sliding((t - steady) / (moving - steady))
		}
		relaxed := 1 - 0.3*ease((t-moving)/min(breakaway, p.Rest/4))
		lifted := ease((t - moving - 0.8*p.Rest) / (0.15 * p.Rest))
		return kinetic * relaxed * (1 - lifted)
	}

	return Specimen{
		Kind:     "friction",
		Setup:    map[string]units.Quantity{"normal_load": quantity(normal, "N"), "area": quantity(area, "mm2")},
		Capacity: State{Force: fullScale(max(static, 1) * normal), Displacement: fullScale(travel)},
		Duration: p.duration(ended),
		Truth: Truth{End: "standstill", StickSlip: swing > 0, Loaded: p.Lead, Ended: ended, Results: map[string]units.Quantity{
			"peak_force":      quantity(static*normal, "N"),
			"mu_static":       quantity(static, ""),
			"mu_kinetic":      quantity(kinetic, ""),
			"speed":           quantity(speed, "mm/s"),
			"normal_pressure": quantity(1000*normal/area, "kPa"),
		}},
		at: func(t float64) State {
			return State{Force: normal * mu(t-p.Lead), Displacement: travel * clamp((t-p.Lead)/moving) * p.away(t, ended)}
		},
	}
}

// sawtooth climbs slowly to 1 and drops quickly to -1, once a cycle, with a mean of 0.
func sawtooth(cycles float64) float64 {
	const stick = 0.8
	_, u := math.Modf(cycles + stick/2)
	if u < stick {
		return 2*u/stick - 1
	}
	return 1 - 2*(u-stick)/(1-stick)
}

func randomFriction(d dice, rate float64) Specimen {
	p := Friction{
		Kinetic: d.between(0.25, 0.85), Travel: d.between(150, 380),
		Breakaway: max(d.between(0.15, 0.5), 25/rate), Pauses: randomPauses(d, rate), Seed: d.Uint64(),
	}
	p.Static = p.Kinetic * d.between(1.05, 1.45)
	p.Speed = min(d.between(35, 50), p.Travel/(12*p.Breakaway))
	if d.chance(0.25) {
		p.Static = max(p.Static, 1.2*p.Kinetic)
		p.StickSlip = d.between(0.08, 0.15)
	}
	return p.Specimen()
}

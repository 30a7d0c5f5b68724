package specimen

import (
	"math"

	"rigd/analysis/units"
)

// Beam is an inflated cantilever, loaded with one weight after another.
type Beam struct {
	// Collapse is the last load held; 19.4 by default. One more weight folds the beam.
	Collapse float64
	// Wrinkle is where the curve leaves its straight line; 52% of Collapse by default, and at most 90%.
	Wrinkle float64
	// Step is one weight; a twentieth of Collapse by default. It is rounded so that 2 to 1000 make up Collapse.
	Step float64
	// Radius, Length and Pressure are 80, 800 and 10 by default.
	Radius, Length, Pressure float64
	// WrinkleDeflection is the deflection at the wrinkle load; 25 by default.
	WrinkleDeflection float64
	// Hold is the time between weights; 3 by default.
	Hold float64
	// Drift is the share, of either sign, by which the pressure changes over the test.
	Drift float64
	// LeakAt is the load under which a slow leak opens, and no more weight is added; 0 for none.
	LeakAt float64
	Pauses
	Seed uint64
}

// A cantilever is a Beam with its defaults filled in and its timetable worked out.
type cantilever struct {
	Beam
	weights       int     // how many are hung, the fatal one included
	ringing       float64 // in radians per second
	leaks, folds  float64 // times; leaks is +Inf for a sound beam
	folded, floor float64 // when the weights land, and the deflection there
}

// leakHolds is the time constant of a leak, in holds.
const leakHolds = 5

func newCantilever(p Beam) cantilever {
	p.Pauses, p.Collapse, p.Hold = p.withDefaults(), or(p.Collapse, 19.4), or(p.Hold, 3)
	p.Wrinkle = min(or(p.Wrinkle, 0.52*p.Collapse), 0.9*p.Collapse)
	p.Pressure, p.WrinkleDeflection = or(p.Pressure, 10), or(p.WrinkleDeflection, 25)
	held := min(max(math.Round(p.Collapse/or(p.Step, p.Collapse/20)), 2), 1000)
	p.Step = p.Collapse / held

	c := cantilever{Beam: p, weights: int(held) + 1, leaks: math.Inf(1)}
	c.ringing = 2 * math.Pi * newDice(p.Seed, 3).between(7, 11) / p.Hold
	c.folds = p.Lead + (held+0.08)*p.Hold
	if p.LeakAt > 0 {
		hung := min(max(math.Round(p.LeakAt/p.Step), 1), held-1)
		c.weights, c.leaks = int(hung), p.Lead+hung*p.Hold
		// What the beam can carry falls in step with its pressure.
		c.folds = c.leaks + leakHolds*p.Hold*math.Log(held/hung)
	}
	c.folded = c.folds + min(0.2*p.Hold, 0.6)
	c.floor = 2.5 * c.deflection(p.Collapse+p.Step)
	return c
}

// deflection is straight up to the wrinkle load, and softens ever faster after it.
func (c cantilever) deflection(load float64) float64 {
	over := max(load-c.Wrinkle, 0)
	return c.WrinkleDeflection / c.Wrinkle * (load + 0.5*over + 1.2*over*over/(c.Collapse-c.Wrinkle))
}

// load is the force on the hanger. Each weight overshoots, and rings down within half a hold.
func (c cantilever) load(t float64) float64 {
	if t <= c.Lead {
		return 0
	}
	before := min(math.Floor((t-c.Lead)/c.Hold), float64(c.weights-1))
	since := t - c.Lead - before*c.Hold
	return c.Step * (before + 1 - math.Exp(-12*since/c.Hold)*math.Cos(c.ringing*since))
}

// airLeft is the share of the pressure that the leak has spared.
func (c cantilever) airLeft(t float64) float64 {
	if t <= c.leaks {
		return 1
	}
	return math.Exp((c.leaks - t) / (leakHolds * c.Hold))
}

func (c cantilever) pressure(t float64) float64 {
	return c.Pressure * (1 + c.Drift*clamp((t-c.Lead)/(c.folds-c.Lead))) * c.airLeft(t)
}

func (c cantilever) at(t float64) State {
	standing := min(t, c.folds)
	load := c.load(standing)
	bent := c.deflection(load / c.airLeft(standing))
	down, away := ease((t-c.folds)/(c.folded-c.folds)), c.away(t, c.folded)
	return State{
		Force:        load * (1 - down),
		Displacement: (bent + (c.floor-bent)*down) * away,
		Pressure:     c.Pressure + (c.pressure(t)-c.Pressure)*away,
	}
}

// Specimen returns the test. The force falls to zero when the weights land on the floor.
func (p Beam) Specimen() Specimen {
	c := newCantilever(p)
	truth := Truth{End: "pressure_loss", Loaded: c.Lead, Ended: c.folded, Results: map[string]units.Quantity{
		"weight_step": quantity(c.Step, "N"),
	}}
	if math.IsInf(c.leaks, 1) {
		truth.End = "collapse"
		truth.Results["wrinkle_load"] = quantity(c.Wrinkle, "N")
		truth.Results["collapse_load"] = quantity(c.Collapse, "N")
		truth.Results["pressure_min"] = quantity(min(c.Pressure, c.pressure(c.folds)), "kPa")
		truth.Results["pressure_max"] = quantity(max(c.Pressure, c.pressure(c.folds)), "kPa")
	}
	return Specimen{
		Kind:     "beam",
		Setup:    map[string]units.Quantity{"radius": quantity(or(p.Radius, 80), "mm"), "length": quantity(or(p.Length, 800), "mm")},
		Capacity: State{Force: fullScale(c.Collapse + 2*c.Step), Displacement: fullScale(c.floor), Pressure: fullScale(c.Pressure)},
		Duration: c.duration(c.folded),
		Truth:    truth,
		at:       c.at,
	}
}

func randomBeam(d dice, rate float64) Specimen {
	p := Beam{
		Pressure: d.between(7, 25), WrinkleDeflection: d.between(15, 35), Drift: d.between(-0.03, 0.02),
		Hold: max(d.between(2, 4), 16/rate), Pauses: randomPauses(d, rate), Seed: d.Uint64(),
	}
	// The collapse moment of an inflated tube is in proportion to its pressure.
	p.Collapse = 1.94 * p.Pressure * d.between(0.9, 1.1)
	p.Wrinkle = p.Collapse * d.between(0.45, 0.62)
	p.Step = p.Collapse / d.between(12, 24)
	if d.chance(0.15) {
		p.LeakAt = p.Collapse * d.between(0.3, 0.65)
	}
	return p.Specimen()
}

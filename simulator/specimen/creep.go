package specimen

import (
	"math"

	"rigd/analysis/units"
)

// Creep is a fabric strip held under a constant load until it ruptures.
type Creep struct {
	// Load is the held force per width in N/mm; 341.6 by default.
	Load float64
	// Width and GaugeLength are 25.4 and 75 by default.
	Width, GaugeLength float64
	// Ramp is the time to reach the load; 4 by default.
	Ramp float64
	// Life is the time from reaching the load to the rupture; 40 by default.
	Life float64
	// Runout takes the load off after Life, as slowly as it came on, with the strip still whole.
	Runout bool
	Pauses
	Seed uint64
}

// Specimen returns the test. The time_to_failure of a runout is the time held: a lower bound.
func (p Creep) Specimen() Specimen {
	p.Pauses = p.withDefaults()
	load, width, gauge := or(p.Load, 341.6), or(p.Width, 25.4), or(p.GaugeLength, 75)
	ramp, life := or(p.Ramp, 4), or(p.Life, 40)
	reached := p.Lead + ramp
	end, fall, tertiary := "rupture", min(0.1, ramp/10), 0.1
	if p.Runout {
		end, fall, tertiary = "runout", ramp, 0
	}
	ended := reached + life + fall
	elastic := 0.06 * gauge
	hunting := float64(6 + newDice(p.Seed, 4).IntN(10)) // cycles of the machine's load control

	return Specimen{
		Kind:     "creep",
		Setup:    map[string]units.Quantity{"width": quantity(width, "mm"), "gauge_length": quantity(gauge, "mm")},
		Capacity: State{Force: fullScale(load * width), Displacement: max(100, fullScale(2*elastic))},
		Duration: p.duration(ended),
		Truth: Truth{End: end, Loaded: p.Lead, Ended: ended, Results: map[string]units.Quantity{
			"load":            quantity(load, "N/mm"),
			"time_to_failure": quantity(life, "s"),
		}},
		at: func(t float64) State {
			on, spent, off := clamp((t-p.Lead)/ramp), clamp((t-reached)/life), clamp((t-reached-life)/fall)
			// Creep is quick at first, then steady, and quickens again before a rupture.
			stretch := on + 0.02*math.Log1p(50*spent) + 0.04*spent + tertiary*math.Pow(spent, 12)
			if p.Runout {
				stretch -= off
			} else {
				stretch += 0.5 * off
			}
			return State{
				Force:        load * width * on * (1 - off) * (1 + 0.0005*math.Sin(2*math.Pi*hunting*spent)),
				Displacement: elastic * stretch * p.away(t, ended),
			}
		},
	}
}

func randomCreep(d dice, rate float64) Specimen {
	p := Creep{
		Load: d.between(280, 351), Ramp: max(d.between(2, 6), 16/rate),
		Runout: d.chance(0.15), Pauses: randomPauses(d, rate), Seed: d.Uint64(),
	}
	p.Life = p.Ramp * 3 * math.Pow(6, d.Float64())
	return p.Specimen()
}

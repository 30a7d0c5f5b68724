package specimen

import "rigd/analysis/units"

// Tensile is a fabric strip pulled at a constant crosshead speed.
type Tensile struct {
	// Strength is the peak force per width in N/mm; 406 by default.
	Strength float64
	// Width and GaugeLength are 25.4 and 75 by default.
	Width, GaugeLength float64
	// Elongation is the extension from the end of the slack to the peak, in % of the gauge length; 8 by default.
	Elongation float64
	// Slack is the travel before any load; a tenth of the extension by default.
	Slack float64
	// Toe is the share of the extension over which the crimp straightens; 0.2 by default, and at most 0.5.
	Toe float64
	// Loading is the time from the end of the slack to the peak; 10 by default.
	Loading float64
	// Fall is the time that the last tear takes; a hundredth of Loading by default.
	Fall float64
	// YarnBreaks is the number of small drops on each side of the peak, up to 8.
	YarnBreaks int
	// Unload takes the load off slowly at the peak, with nothing broken.
	Unload bool
	Pauses
	Seed uint64
}

const (
	// crown is the share of the extension over which failing filaments round off the top of the curve.
	crown = 0.15
	// yarnRecovery is the share of the extension in which neighbours take up a broken yarn's load.
	yarnRecovery = 0.04
)

// A strip is a curve of force against extension, each as a share of its value at the peak.
type strip struct {
	toe, slope    float64
	before, after []yarnBreak
	tear, parted  float64
}

type yarnBreak struct{ at, drop float64 }

func newStrip(p Tensile) strip {
	s := strip{toe: min(or(p.Toe, 0.2), 0.5), tear: 1.025}
	s.slope = 1 / (1 - s.toe/2 - crown/2)
	d := newDice(p.Seed, 1)
	for range min(p.YarnBreaks, 8) {
		s.before = append(s.before, yarnBreak{d.between(0.72, 0.92), d.between(0.01, 0.04)})
		s.after = append(s.after, yarnBreak{s.tear, d.between(0.02, 0.08)})
		s.tear += d.between(0.005, 0.02)
	}
	s.parted = s.tear + or(p.Fall/p.Loading, 0.01)
	return s
}

// intact is the curve with no yarn broken: toe, straight part and crown.
func (s strip) intact(u float64) float64 {
	switch {
	case u <= 0:
		return 0
	case u < s.toe:
		return s.slope * u * u / (2 * s.toe)
	case u < 1-crown:
		return s.slope * (u - s.toe/2)
	}
	return 1 - s.slope*(1-u)*(1-u)/(2*crown)
}

func (s strip) force(u float64) float64 {
	if u >= s.parted {
		return 0
	}
	f := s.intact(min(u, s.tear))
	for _, y := range s.before {
		if u >= y.at {
			f *= 1 - y.drop*clamp(1-(u-y.at)/yarnRecovery)
		}
	}
	for _, y := range s.after {
		if u >= y.at {
			f *= 1 - y.drop
		}
	}
	return f * (1 - ease((u-s.tear)/(s.parted-s.tear)))
}

// work is the area under the curve up to u.
func (s strip) work(u float64) float64 {
	const n = 2000
	sum := 0.0
	for i := range n {
		sum += s.force(u * (float64(i) + 0.5) / n)
	}
	return sum * u / n
}

// Specimen returns the test. Its stiffness is the slope of the straight part, and its
// energy the work done until the strip has parted; energy_to_peak stops at the peak.
func (p Tensile) Specimen() Specimen {
	p.Pauses, p.Loading = p.withDefaults(), or(p.Loading, 10)
	strength, width, gauge := or(p.Strength, 406), or(p.Width, 25.4), or(p.GaugeLength, 75)
	elongation := or(p.Elongation, 8)
	peak, extension := strength*width, elongation/100*gauge
	slack, speed := or(p.Slack, extension/10), extension/p.Loading
	loaded := p.Lead + slack/speed
	if p.Unload {
		p.YarnBreaks = 0
	}
	curve := newStrip(p)

	truth := Truth{End: "break", Loaded: loaded, Ended: loaded + curve.parted*p.Loading, Results: map[string]units.Quantity{
		"peak_force":     quantity(peak, "N"),
		"strength":       quantity(strength, "N/mm"),
		"elongation":     quantity(elongation, "%"),
		"stiffness":      quantity(curve.slope*peak/extension, "N/mm"),
		"energy":         quantity(curve.work(curve.parted)*peak*extension/1000, "J"),
		"energy_to_peak": quantity(curve.work(1)*peak*extension/1000, "J"),
	}}
	if p.Unload {
		truth.End, truth.Ended = "unloaded", loaded+2*p.Loading
		delete(truth.Results, "energy")
	}
	// The crosshead runs on a little before the machine notices the break.
	halted := truth.Ended + min(0.1*p.Loading, p.Rest/2)

	return Specimen{
		Kind:     "tensile",
		Setup:    map[string]units.Quantity{"width": quantity(width, "mm"), "gauge_length": quantity(gauge, "mm")},
		Capacity: State{Force: fullScale(peak), Displacement: max(100, fullScale(speed*(halted-p.Lead)))},
		Duration: p.duration(truth.Ended),
		Truth:    truth,
		at: func(t float64) State {
			u := (min(max(t, p.Lead), halted) - loaded) / p.Loading
			if p.Unload && u > 1 {
				u = max(2-u, 0)
			}
			return State{Force: peak * curve.force(u), Displacement: speed * (loaded - p.Lead + u*p.Loading) * p.away(t, truth.Ended)}
		},
	}
}

func randomTensile(d dice, rate float64) Specimen {
	p := Tensile{
		Strength: 406 * d.between(0.1, 1.3), Elongation: d.between(4, 25), Toe: d.between(0.05, 0.35),
		Loading: max(d.between(2, 12), d.between(45, 70)/rate), YarnBreaks: d.IntN(5),
		Unload: d.chance(0.1), Pauses: randomPauses(d, rate), Seed: d.Uint64(),
	}
	p.Slack = p.Elongation * d.between(0.01, 0.2)
	p.Fall = min(p.Loading*d.between(0.001, 0.03), 0.4)
	return p.Specimen()
}

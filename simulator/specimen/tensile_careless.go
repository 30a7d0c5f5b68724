package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A pull is one strip in the jaws. Its u is its stretch, as a share of that at the peak.
type pull struct {
	*script
	curve                     strip
	peak, extension, speed, u float64
}

func tensileBatch(b *Bench, d dice) func(*script) {
	width, gauge := d.pick(25, 25.4, 50), d.pick(75, 100, 200)
	extension, toe := gauge*d.between(0.05, 0.3), d.between(0.05, 0.35)
	loading := max(d.spread(2, 20), 40/b.Rate)
	if b.has(d, "quick_breaks", 0.12) {
		loading = max(d.between(0.5, 1.5), 20/b.Rate)
	}
	b.level = width * d.spread(10, 400)
	b.setup = map[string]units.Quantity{"width": quantity(width, "mm"), "gauge_length": quantity(gauge, "mm")}
	b.capacity = State{Force: fullScale(1.2 * b.level), Displacement: fullScale(extension * (4 + 3/loading))}
	return func(s *script) {
		p := &pull{script: s, peak: b.level * s.scatter(0.06), extension: extension * s.scatter(0.06), speed: extension / loading}
		p.curve = newStrip(Tensile{Toe: toe, YarnBreaks: s.IntN(4), Loading: loading, Fall: s.spread(0.005, 0.08), Seed: s.Uint64()})
		s.clampJaws(0.15)
		p.test(width)
		s.pullRemnant(0.15)
	}
}

// stretch pulls on to u. A strip that has slipped or relaxed first makes up for the force that it lost.
func (p *pull) stretch(u float64) {
	if lost := p.peak*p.curve.force(p.u) - p.now.Force; lost > 0 {
		p.travel(lost/p.peak/p.curve.slope/1.3, p.now.Force+lost)
	}
	from, length := p.u, (u-p.u)*p.extension
	p.change(length/p.speed, func(s State, v float64) State {
		return State{Force: max(p.peak*p.curve.force(mix(from, u, v)), s.Force*(1-clamp(50*v))), Displacement: s.Displacement + v*length}
	})
	p.u = u
}

// travel moves the crosshead on by a share of the extension, while the force goes straight to a value.
func (p *pull) travel(share, force float64) {
	p.move(share*p.extension/p.speed, force, p.now.Displacement+share*p.extension)
}

// drop lets the force fall at once.
func (p *pull) drop(force float64) { p.travel(p.between(0.005, 0.04)*p.speed/p.extension, force) }

func (p *pull) start() {
	p.u = 0
	p.travel(p.between(0.01, 0.2), 0)
	p.begin()
}

func (p *pull) test(width float64) {
	if p.does("aborted", 0.15) {
		p.start()
		p.stretch(p.between(0.3, 0.75))
		if p.chance(0.5) {
			p.relax(p.between(0.3, 5), 0.03)
		}
		// A machine returns up to ten times as fast as it pulls, but needs time to do so.
		spring := 0.8 * p.u * p.extension
		p.back(min(p.speed*p.spread(1, 10), spring/0.4), spring)
		p.reject("unloaded")
		p.wait(p.idle(2, 12))
	}
	if p.does("weak", 0.05) {
		share := p.between(0.45, 0.75)
		p.peak, p.extension = p.peak*share, p.extension*math.Sqrt(share)
	}
	p.start()
	if p.does("pretension", 0.25) {
		p.stretch(math.Sqrt(2 * p.curve.toe * p.between(0.005, 0.025) / p.curve.slope))
		p.relax(p.between(2, 15), 0.1)
	}
	if p.does("pause", 0.15) {
		p.stretch(p.between(0.25, 0.5))
		p.relax(p.spread(1, 20), p.between(0.02, 0.06))
	}
	if p.letGo() {
		p.reset(0)
		return
	}
	if p.does("slip", 0.1) {
		for i := range 1 + p.IntN(3) {
			p.stretch(0.52 + 0.06*float64(i) + p.between(0, 0.04))
			p.drop(p.now.Force * p.between(0.7, 0.92))
		}
	} else if p.does("big_slip", 0.07) {
		p.stretch(p.between(0.52, 0.7))
		p.drop(p.now.Force * p.between(0.02, 0.5))
	}
	p.fail(width)
	p.reset(p.speed)
}

// letGo may end the test with nothing broken.
func (p *pull) letGo() bool {
	switch {
	case p.does("jaws_opened", 0.03):
		p.stretch(p.between(0.52, 0.75))
		p.relax(p.between(4, 15), p.between(0.04, 0.08))
		p.move(p.between(0.02, 0.2), 0, p.now.Displacement)
	case p.does("slips_out", 0.03):
		p.stretch(p.between(0.52, 0.65))
		grip, teeth := p.now.Force, 8+p.IntN(12)
		for i := range teeth {
			p.drop(p.now.Force * p.between(0.6, 0.8))
			p.travel(max(0.08, 4*p.speed/p.Rate/p.extension), grip*p.between(0.9, 1)*(1-0.3*float64(i)/float64(teeth)))
		}
		p.drop(0)
	default:
		return false
	}
	p.reject("unloaded")
	return true
}

// fail pulls the strip until it has parted.
func (p *pull) fail(width float64) {
	top := 1.0
	brittle := p.does("brittle", 0.25)
	if brittle {
		// It parts on the straight part of the curve, with no warning.
		top, p.curve.before = 1-crown, nil
	}
	p.stretch(top)
	peak := p.peak * p.curve.intact(top)
	samples := 1.0
	if p.spikes > 0 {
		samples = 2
	}
	missed := peak - p.peak*p.curve.intact(top-samples*p.speed/p.Rate/p.extension)
	switch {
	case p.does("gradual_failure", 0.15):
		share, steps := p.between(0.2, 0.9), p.pick(0, 0, 4, 9)
		p.change(share*p.extension/p.speed, func(s State, u float64) State {
			gone := ease(u)
			if steps > 0 {
				whole, rest := math.Modf(u * steps)
				gone = (whole + ease(4*rest-3)) / steps
			}
			return State{Force: s.Force * (1 - gone), Displacement: s.Displacement + u*share*p.extension}
		})
	case p.does("second_hump", 0.12):
		p.drop(peak * p.between(0.01, 0.25))
		p.travel(p.between(0.2, 0.6), peak*p.between(0.3, 0.6))
		p.drop(0)
	case p.does("late_yarns", 0.15):
		force := peak * p.between(0.04, 0.15)
		for range 1 + p.IntN(4) {
			p.drop(force * p.between(0.1, 0.6))
			p.travel(p.between(0.05, 0.2), force)
			force *= p.between(0.5, 0.9)
		}
		p.drop(0)
	case brittle:
		p.drop(0)
	default:
		p.stretch(p.curve.parted + 1e-9)
	}
	if !p.blind() && p.does("recoil", 0.1) {
		p.move(0.03, 0, p.now.Displacement-p.extension*p.between(0.02, 0.1))
	}
	// With force alone, a slow fall may be an unloading, and a deep slip a break.
	proven := !p.blind() || !p.did("gradual_failure", "big_slip")
	force := p.peakRange(peak, missed, "N")
	p.accept(proven, "break", peak, map[string]Range{"peak_force": force, "strength": force.per(width, "N/mm")})
}

package specimen

import (
	"math"

	"rigd/analysis/units"
)

func frictionBatch(b *Bench, d dice) func(*script) {
	normal, kinetic := d.pick(1.96, 20, 50, 309), d.between(0.2, 0.85)
	travel, sliding := d.between(80, 350), max(d.spread(7, 30), 150/b.Rate)
	b.level = kinetic * normal
	b.setup = map[string]units.Quantity{"normal_load": quantity(normal, "N")}
	b.capacity = State{Force: fullScale(3 * b.level), Displacement: fullScale(1.3 * travel)}
	return func(s *script) {
		p := Friction{
			Kinetic: kinetic * s.scatter(0.06), NormalLoad: normal, Travel: travel * s.between(0.9, 1.1), Speed: travel / sliding,
			Breakaway: max(s.between(0.2, 0.6), 8/b.Rate), Pauses: Pauses{Lead: 1}, Seed: s.Uint64(),
		}
		p.Static = p.Kinetic * s.between(1.05, 1.45)
		s.handle("hand_on_line", 0.25, 0.2, 1.3)
		if s.does("false_start", 0.08) {
			s.begin()
			s.move(p.Breakaway/2, p.Kinetic*normal*s.between(0.3, 0.8), p.Speed*p.Breakaway/2)
			s.relax(s.between(0.5, 3), 0.05)
			s.move(s.between(0.4, 1), 0, 0)
			s.reject("")
			s.wait(s.idle(2, 8))
		}
		s.slide(p)
		s.returnSled(p)
	}
}

// slide pulls the sled along, and stops.
func (s *script) slide(p Friction) {
	share := 0.015
	if s.does("stick_slip", 0.2) {
		p.Static, p.StickSlip, share = max(p.Static, 1.25*p.Kinetic), s.between(0.08, 0.15), 0.025
	}
	model, moving := p.Specimen(), p.Travel/p.Speed
	kinetic, static := p.Kinetic*p.NormalLoad, p.Static*p.NormalLoad
	done := 0.0
	until := func(t float64) {
		from := done
		s.change(t-from, func(at State, u float64) State {
			return State{Force: model.At(p.Lead + mix(from, t, u)).Force, Displacement: at.Displacement + u*(t-from)*p.Speed}
		})
		done = t
	}
	if s.does("slack_line", 0.3) {
		slack := moving * s.between(0.02, 0.1)
		s.move(slack, 0, slack*p.Speed)
	}
	s.begin()
	if s.does("line_tensioned_first", 0.2) {
		until(p.Breakaway * 2 / math.Pi * math.Asin(s.between(0.15, 0.55)))
		s.relax(s.between(2, 12), 0.02)
	}
	if s.does("pause", 0.1) {
		until(moving * s.between(0.35, 0.7))
		s.relax(s.between(0.4, 1.5), s.between(0.03, 0.15))
		share += 0.01
	}
	until(moving - 1e-9)
	switch {
	case s.does("end_stop", 0.15):
		// The line stretches until the drive is switched off.
		push := s.between(0.5, 0.25*moving)
		s.move(push, min(kinetic*s.between(1.8, 5), 0.95*s.capacity.Force), s.now.Displacement+push*p.Speed*s.pick(0.05, 1))
		s.relax(s.between(1, 7), 0.05)
	case s.does("quick_return", 0.2):
		s.wait(s.between(0.1, 0.5))
	default:
		s.relax(s.between(3, 10), s.between(0.05, 0.4))
	}
	// The force falls from its peak in half the time that it took to rise.
	missed := static - model.At(p.Lead+p.Breakaway-1.5/s.Rate).Force
	s.accept(!s.blind() || !s.did("pause"), "standstill", kinetic, map[string]Range{
		"mu_kinetic": s.meanRange(kinetic, share, "").per(p.NormalLoad, ""),
		"mu_static":  s.peakRange(static, missed, "").per(p.NormalLoad, ""),
	})
}

// returnSled brings the carriage back, with the sled lifted or still on it.
func (s *script) returnSled(p Friction) {
	s.move(s.between(0.3, 1), 0, s.now.Displacement-min(p.Speed*p.Breakaway, 0.03*p.Travel))
	s.loadings[len(s.loadings)-1].To = s.end
	length := p.Travel / p.Speed / s.spread(1, 5)
	if !s.does("sled_pulled_back", 0.2) {
		s.move(length, 0, 0)
		return
	}
	s.wait(s.between(0.1, 4))
	s.begin()
	// A rigid link pushes the sled. A line round a pulley pulls it, which only displacement can tell from a test.
	force := -p.Kinetic * p.NormalLoad * s.between(0.85, 1.15)
	if !s.blind() && s.chance(0.4) {
		force = -force
	}
	s.change(length, func(at State, u float64) State {
		return State{Force: force * ease(u/0.05) * ease((1-u)/0.05) * (1 + 0.02*math.Sin(40*u)), Displacement: at.Displacement * (1 - u)}
	})
	s.reject("")
}

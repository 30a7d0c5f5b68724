package specimen

import (
	"math"
	"slices"
)

// A script is all that is done to one specimen, with the truth about each loading.
type script struct {
	*Bench
	dice
	timeline
	loadings []Loading
	open     Loading
}

const (
	// zeroAllowed is the error of the zero that a right result may hold, as a share of it.
	// A lab accepts 1% before and after a test, and the zero moves a little more in between.
	zeroAllowed = 0.0125
	// zeroDoubted is the error of the zero from which noise can make it look like 1%.
	zeroDoubted = 0.007
)

// does draws whether something happens in the open loading.
func (s *script) does(trait string, p float64) bool {
	if s.tidy && trait != s.forced || !s.tidy && !s.chance(p) {
		return false
	}
	s.open.Traits = append(s.open.Traits, trait)
	return true
}

func (s *script) did(traits ...string) bool {
	return slices.ContainsFunc(traits, func(t string) bool { return slices.Contains(s.open.Traits, t) })
}

// idle draws a time at rest.
func (s *script) idle(lo, hi float64) float64 {
	if s.short {
		return 0.3
	}
	return max(s.between(lo, hi), 10/s.Rate)
}

// begin marks where the load of the open loading comes on.
func (s *script) begin() { s.open.From = s.end }

// reject closes a loading that gives no result.
func (s *script) reject(end string) { s.finish(Exclude, end, nil) }

// accept closes the loading of a real specimen. Its load is what an error of the zero is measured against.
func (s *script) accept(proven bool, end string, load float64, results map[string]Range) {
	verdict := Include
	switch {
	case !proven || s.zeroError()+s.wander() > zeroDoubted*load:
		verdict = Unproven
	case s.open.Censored:
		verdict = Runout
	}
	s.finish(verdict, end, results)
}

func (s *script) finish(v Verdict, end string, results map[string]Range) {
	s.open.To, s.open.Verdict, s.open.End, s.open.Accepted = s.end, v, end, results
	s.loadings, s.open = append(s.loadings, s.open), Loading{}
}

func (s *script) zeroError() float64 { return math.Abs(s.zeroAt(s.clock + s.end)) }

// peakRange is for the highest reading of a load, of which the samples may miss so much.
func (s *script) peakRange(v, missed float64, unit string) Range {
	e := 0.005*v + min(s.zeroError(), zeroAllowed*v) + s.hum + 4.5*s.noise + s.step
	return Range{v, v - e - missed, v + e, unit}
}

// meanRange is for a mean of readings, which the choice of their stretch may move by a share.
func (s *script) meanRange(v, share float64, unit string) Range {
	e := share*v + min(s.zeroError(), zeroAllowed*v) + max(s.wander(), s.hum/3) + 2*s.noise + s.step/2
	return Range{v, v - e, v + e, unit}
}

// touch is a hand that presses with about so much force, and trembles.
func (s *script) touch(length, force float64) {
	slow, quick, phase := s.between(0.7, 2), s.between(3, 7), s.between(0, 6)
	s.change(length, func(at State, u float64) State {
		t := 2 * math.Pi * u * length
		at.Force += force * ease(u/0.3) * ease((1-u)/0.3) * (1 + 0.12*math.Sin(slow*t+phase) + 0.04*math.Sin(quick*t))
		return at
	})
}

// handle may add a hand's loading, of so many times the usual load.
func (s *script) handle(trait string, p, lo, hi float64) {
	if !s.does(trait, p) {
		return
	}
	s.begin()
	s.touch(s.between(0.6, 3), s.level*s.between(lo, hi)*s.pick(1, 1, 1, -1))
	s.reject("")
	s.wait(s.idle(1, 6))
}

// clampJaws may load the cell while the jaws are closed, with the crosshead at rest.
func (s *script) clampJaws(most float64) {
	s.handle("hand_clamping", 0.3, most/8, most)
	if !s.does("spanner_clamping", 0.15) {
		return
	}
	s.begin()
	force := s.level * most * s.between(0.3, 1)
	for range 2 + s.IntN(3) {
		s.touch(s.between(0.5, 1.2), force*s.between(0.6, 1.3))
		s.wait(s.between(0.2, 1.5))
	}
	s.reject("")
	s.wait(s.idle(1, 6))
}

// pullRemnant may tug what is left of a specimen out of the jaws, which let go at once.
func (s *script) pullRemnant(most float64) {
	if !s.does("remnant_pulled_out", 0.15) {
		return
	}
	s.wait(s.idle(2, 6))
	s.begin()
	force, length, tremor := s.level*most*s.between(0.2, 1), s.between(0.4, 1.5), s.between(2, 5)
	s.change(length, func(at State, u float64) State {
		at.Force = force * ease(1.3*u) * (1 + 0.08*math.Sin(2*math.Pi*tremor*u*length))
		return at
	})
	s.move(s.between(0.02, 0.15), 0, s.now.Displacement)
	s.reject("")
	s.wait(s.idle(1, 3))
}

// reset stops a crosshead that moves at a speed with no load, and brings it back.
func (s *script) reset(speed float64) {
	if !s.tidy && s.chance(0.3) {
		last := &s.loadings[len(s.loadings)-1]
		last.Traits = append(last.Traits, "quick_return")
		runOn := s.between(0.1, 0.4)
		s.move(runOn, 0, s.now.Displacement+speed*runOn)
		s.move(s.between(0.4, 1.5), 0, 0)
		return
	}
	runOn := s.idle(0.3, 2)
	s.move(runOn, 0, s.now.Displacement+speed*runOn)
	s.wait(s.idle(1, 6))
	s.move(s.idle(1, 4), 0, 0)
}

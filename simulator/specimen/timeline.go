package specimen

import (
	"math"
	"sort"
)

// A timeline is the state of a rig over time, built one part after another.
type timeline struct {
	parts []part
	end   float64
	now   State // at the end
}

type part struct {
	from, length float64
	at           func(t float64) State // t counts from the part's start
}

func (l *timeline) add(length float64, at func(t float64) State) {
	l.parts = append(l.parts, part{l.end, length, at})
	l.end, l.now = l.end+length, at(length)
}

func (l *timeline) at(t float64) State {
	p := l.parts[max(sort.Search(len(l.parts), func(i int) bool { return l.parts[i].from > t })-1, 0)]
	return p.at(min(t-p.from, p.length))
}

// change adds a part that starts from the present state. Its u goes from 0 to 1.
func (l *timeline) change(length float64, f func(s State, u float64) State) {
	from := l.now
	l.add(length, func(t float64) State { return f(from, t/length) })
}

func (l *timeline) wait(length float64) {
	l.change(length, func(s State, _ float64) State { return s })
}

// move goes in a straight line to a force and a displacement.
func (l *timeline) move(length, force, displacement float64) {
	l.change(length, func(s State, u float64) State {
		s.Force, s.Displacement = mix(s.Force, force, u), mix(s.Displacement, displacement, u)
		return s
	})
}

// relax stands still while the fabric sheds a share of its force, quickly at first.
func (l *timeline) relax(length, share float64) {
	l.change(length, func(s State, u float64) State {
		s.Force *= 1 - share*math.Log1p(20*u)/math.Log(21)
		return s
	})
}

// back returns the crosshead to zero at a speed. The force is gone once it has gone back by spring.
func (l *timeline) back(speed, spring float64) {
	l.change(max(l.now.Displacement/speed, 0.05), func(s State, u float64) State {
		left := 1 - clamp(u*max(s.Displacement/spring, 1))
		s.Force, s.Displacement = s.Force*left*math.Sqrt(left), s.Displacement*(1-u)
		return s
	})
}

func mix(from, to, u float64) float64 { return from + (to-from)*u }

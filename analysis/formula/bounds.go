package formula

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"rigd/analysis/interval"
)

// Bounds are the range of a formula over intervals. The true range lies within
// Outer and holds Reached, so where the two agree it is known exactly.
type Bounds struct{ Outer, Reached interval.Interval }

// Range bounds the formula while each variable keeps to its interval. It uses
// interval arithmetic with outward rounding, and tightens that by branch and
// bound, so a variable that occurs twice does not widen the answer.
func (f *Formula) Range(ctx context.Context, intervals map[string]interval.Interval) (Bounds, error) {
	s := search{f: f, names: f.Names()}
	var whole []span
	for _, name := range s.names {
		v, ok := intervals[name]
		if !ok {
			return Bounds{}, fmt.Errorf("%s has no interval", name)
		}
		whole = append(whole, span{v.Lo, v.Hi})
	}
	s.whole = whole
	s.budget = max(50, min(20000, int(5e6/((f.Cost()+1)*float64(len(whole)+1)))))
	if err := s.checkDomain(); err != nil {
		return Bounds{}, err
	}
	lo, least, err := s.minimise(ctx, f.root)
	if err != nil {
		return Bounds{}, err
	}
	hi, most, err := s.minimise(ctx, apply(negate, f.root))
	if err != nil {
		return Bounds{}, err
	}
	if math.IsInf(lo, 0) || math.IsInf(hi, 0) {
		return Bounds{}, errors.New("the formula has no finite bounds over these intervals; look for a divisor, or the argument of a log, that can reach zero")
	}
	return Bounds{interval.Interval{Lo: lo, Hi: 0 - hi}, interval.Range(least, 0-most)}, nil
}

type search struct {
	f      *Formula
	names  []string
	whole  []span
	budget int // of boxes
}

// A piece is a box with a lower bound on the formula, and the variable to cut next.
type piece struct {
	spans []span
	floor float64
	cut   int
}

func (p piece) halves() [2][]span {
	a, b := slices.Clone(p.spans), slices.Clone(p.spans)
	a[p.cut].hi = p.spans[p.cut].middle()
	b[p.cut].lo = a[p.cut].hi
	return [2][]span{a, b}
}

// atMiddle evaluates a tree at the middle of a box.
func (s *search) atMiddle(n *node, spans []span) (float64, error) {
	values := make(map[string]float64, len(spans))
	for i, name := range s.names {
		values[name] = spans[i].middle()
	}
	v := n.at(values)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("the formula gives %v within the intervals: %s", v, s.f.Explain(values))
	}
	return v, nil
}

// share is how much of a variable's interval a box still spans.
func (s *search) share(spans []span, i int) float64 {
	if spans[i].lo == spans[i].hi {
		return 0
	}
	return (spans[i].hi - spans[i].lo) / (s.whole[i].hi - s.whole[i].lo)
}

// checkDomain looks for a point where the formula has no value, by halving the
// boxes that may hold one. It follows the variables that settle the doubt.
func (s *search) checkDomain() error {
	doubtful := func(spans []span) bool {
		x := box{names: s.names, spans: spans}
		x.enclose(s.f.root, false)
		return x.doubtful
	}
	queue := [][]span{s.whole}
	for tried := 0; len(queue) > 0 && tried < s.budget/4; tried++ {
		spans := queue[0]
		if _, err := s.atMiddle(s.f.root, spans); err != nil {
			return err
		}
		if queue = queue[1:]; len(spans) == 0 || !doubtful(spans) {
			continue
		}
		best, score := piece{spans: spans}, -1.0
		for i := range spans {
			h, merit := piece{spans: spans, cut: i}.halves(), s.share(spans, i)
			if merit > 1e-12 && (!doubtful(h[0]) || !doubtful(h[1])) {
				merit++
			}
			if merit > score {
				best.cut, score = i, merit
			}
		}
		h := best.halves()
		queue = append(queue, h[:]...)
	}
	return nil
}

// minimise returns a value that the tree never falls below, and the least that it was seen to take.
func (s *search) minimise(ctx context.Context, n *node) (floor, reached float64, err error) {
	reached = math.Inf(1)
	var open []piece // by falling floor
	next := [][]span{slices.Clone(s.whole)}
	for tried := 0; ; tried += len(next) {
		for _, spans := range next {
			p := s.bound(n, spans)
			v, err := s.atMiddle(n, p.spans)
			if err != nil {
				return 0, 0, err
			}
			reached = min(reached, v)
			i, _ := slices.BinarySearchFunc(open, p, func(a, b piece) int { return cmp.Compare(b.floor, a.floor) })
			open = slices.Insert(open, i, p)
		}
		p := open[len(open)-1]
		if p.cut < 0 || tried >= s.budget || reached-p.floor <= 1e-10*math.Abs(reached) || ctx.Err() != nil {
			return min(p.floor, reached), reached, ctx.Err()
		}
		h := p.halves()
		open, next = open[:len(open)-1], h[:]
	}
}

// bound finds a floor for a box. Where the tree only rises or only falls with a
// variable, the box first shrinks to the face that holds the least value.
func (s *search) bound(n *node, spans []span) piece {
	x := box{names: s.names, spans: spans}
	var e enclosure
	for shrunk := true; shrunk; {
		e, shrunk = x.enclose(n, true), false
		for i, v := range spans {
			if d := e.slope(i); v.lo < v.hi && d.lo >= 0 {
				spans[i], shrunk = point(v.lo), true
			} else if v.lo < v.hi && d.hi <= 0 {
				spans[i], shrunk = point(v.hi), true
			}
		}
	}
	// The mean value form closes in with the square of the box's size.
	centre := box{names: s.names}
	for _, v := range spans {
		centre.spans = append(centre.spans, point(v.middle()))
	}
	mean := centre.enclose(n, false).value
	p, most := piece{spans: spans, cut: -1}, 0.0
	for i, v := range spans {
		change := e.slope(i).times(v.minus(centre.spans[i]))
		mean = mean.plus(change)
		merit := min(change.hi-change.lo, 1e300*s.share(spans, i))
		if merit > most && s.share(spans, i) > 1e-13 {
			p.cut, most = i, merit
		}
	}
	p.floor = max(e.value.lo, mean.lo)
	return p
}

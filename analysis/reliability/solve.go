package reliability

import (
	"errors"
	"fmt"
	"math"
)

// A Miss says by how much a trial value misses its target, with a sign, and
// within what that counts as a hit.
type Miss func(x float64) (by, tolerance float64, err error)

// errUnreached is the error of a search that found its target at no value.
var errUnreached = errors.New("the target is not reached")

type trial struct {
	x, by, tolerance float64
}

func (t trial) hit() bool { return math.Abs(t.by) <= t.tolerance }

func (miss Miss) try(x float64) (trial, error) {
	by, tolerance, err := miss(x)
	return trial{x, by, tolerance}, err
}

func (t trial) brackets(u trial) bool { return t.hit() || u.hit() || (t.by < 0) != (u.by < 0) }

// Between returns the lowest value from lo to hi that is found to hit the target.
func (miss Miss) Between(lo, hi float64) (float64, error) {
	const steps = 8 // in case the target is crossed twice
	last, err := miss.try(lo)
	for i := 1.0; i <= steps && err == nil; i++ {
		var next trial
		if next, err = miss.try(lo + (hi-lo)*i/steps); err == nil && last.brackets(next) {
			return miss.refine(last, next)
		}
		last = next
	}
	if err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("%w from %.6g to %.6g", errUnreached, lo, hi)
}

// Near returns a value that hits the target, searching outwards from start. A
// value at which miss fails is taken for the end of what is possible that way.
func (miss Miss) Near(start float64) (float64, error) {
	origin, err := miss.try(start)
	if err != nil || origin.hit() {
		return start, err
	}
	unit := start
	factors := [2][]float64{{1.1, 1.3, 1.6, 2, 3, 5, 10, 100, 1e3}, {0.9, 0.75, 0.6, 0.45, 0.3, 0.1, 1e-2, 1e-3, -1, -10, -1e3}}
	if start == 0 {
		unit, factors = 1, [2][]float64{{0.1, 0.5, 0.9, 3, 10, 100, 1e4}, {-0.1, -0.5, -0.9, -3, -10, -100, -1e4}}
	}
	last := [2]trial{origin, origin}
	for len(factors[0])+len(factors[1]) > 0 {
		// Go on in the direction that has come closer.
		w := 0
		if len(factors[0]) == 0 || len(factors[1]) > 0 && math.Abs(last[1].by) < math.Abs(last[0].by) {
			w = 1
		}
		next, err := miss.try(unit * factors[w][0])
		switch {
		case err != nil:
			factors[w] = nil
		case last[w].brackets(next):
			return miss.refine(last[w], next)
		default:
			last[w], factors[w] = next, factors[w][1:]
		}
	}
	return 0, fmt.Errorf("%w from %.6g to %.6g", errUnreached, min(last[0].x, last[1].x), max(last[0].x, last[1].x))
}

// refine closes in by the Illinois form of false position.
func (miss Miss) refine(a, b trial) (float64, error) {
	if a.hit() {
		return a.x, nil
	}
	for range 80 {
		if b.hit() {
			return b.x, nil
		}
		x := b.x - b.by*(b.x-a.x)/(b.by-a.by)
		if share := (x - a.x) / (b.x - a.x); !(share > 0 && share < 1) {
			x = (a.x + b.x) / 2
		}
		// A sampled result moves in small jumps, one of which may straddle the target.
		if width := math.Abs((b.x - a.x) / x); width < 1e-5 && math.Abs(b.by) < 10*b.tolerance {
			return b.x, nil
		} else if width < 1e-12 {
			break
		}
		next, err := miss.try(x)
		if err != nil {
			return 0, err
		}
		if (next.by < 0) == (b.by < 0) {
			a.by /= 2
		} else {
			a = b
		}
		b = next
	}
	return 0, fmt.Errorf("the search did not converge: the result jumps past the target near %.6g", b.x)
}

package reliability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A start is where a search for a design point begins. With a branch, the search follows that first.
type start struct {
	u      []float64
	branch *space
}

// only returns the space with another margin of the same variables.
func (s *space) only(ls LimitState) *space {
	out := *s
	out.states, out.scales = []LimitState{ls}, nil
	return &out
}

// pointSearch returns a search that takes the origin for safe, whatever the margin's sign there.
func (s *space) pointSearch() pointSearch {
	d := pointSearch{s.worker(), 1}
	if d.at(make([]float64, s.dim())) < 0 {
		d.side = -1
	}
	return d
}

// starts returns those that every search tries, and the rest, for which a large
// problem may have no time.
func (s *space) starts(seed uint64, failedStarts [][]float64) (first, rest []start) {
	const branches = 64
	d, origin := s.pointSearch(), make([]float64, s.dim())
	offOrigin, crossings := d.rays(seed)
	// An iteration evaluates two points for each variable, so large problems get fewer starts.
	n := min(len(crossings), int(min(48, max(4, 4e6/(s.cost()*float64(s.dim()))))))
	for _, u := range slices.Concat([][]float64{origin}, offOrigin, crossings[:n], failedStarts, s.pastSwitches()) {
		first = append(first, start{u: u})
	}
	if ls := s.states[0]; ls.branches != nil && d.side > 0 {
		for _, branch := range ls.branches() {
			rest = append(rest, start{origin, s.only(branch)})
		}
	}
	first, rest = append(first, rest[:min(len(rest), branches)]...), rest[min(len(rest), branches):]
	for _, u := range crossings[n:] {
		rest = append(rest, start{u: u})
	}
	return first, rest
}

// findDesignPoints searches from the origin, from where rays in many directions first fail,
// from any failed points, and along each branch of the formula. The nearest design point comes first.
func (s *space) findDesignPoints(ctx context.Context, seed uint64, failedStarts [][]float64) ([]surfacePoint, error) {
	const round, budget = 16, 1e9 // starts, and rough nanoseconds
	first, rest := s.starts(seed, failedStarts)
	found, err := s.searchFrom(ctx, first)
	if err != nil {
		return nil, err
	}
	designPoints := distinct(found.designPoints)
	if designPoints == nil {
		return nil, fmt.Errorf("the search for a design point did not converge from any of %d starts: %w", len(first), found.cause)
	}
	// A chain of a hundred links has a hundred design points, and each that is missed lowers the answer.
	for spent := 0.0; spent < budget; spent += float64(found.evaluations) * s.cost() {
		rest = slices.DeleteFunc(rest, func(from start) bool {
			return from.branch == nil && slices.ContainsFunc(designPoints, func(p surfacePoint) bool { return pastTangentPlane(from.u, p.u) })
		})
		n := min(round, len(rest))
		if n == 0 {
			break
		}
		if found, err = s.searchFrom(ctx, rest[:n]); err != nil {
			return nil, err
		}
		known, rays := len(designPoints), rest[0].branch == nil
		if designPoints, rest = distinct(append(designPoints, found.designPoints...)), rest[n:]; rays && len(designPoints) == known {
			break // rays that fail further out matter still less
		}
	}
	return designPoints, nil
}

// pastTangentPlane reports whether u is near or past the tangent plane at c.
func pastTangentPlane(u, c []float64) bool {
	const near = 0.8 // of the distance to the plane
	return floats.Dot(u, c) >= near*floats.Dot(c, c)
}

// A searchResult holds the results of some searches.
type searchResult struct {
	designPoints []surfacePoint
	cause        error // why one found no design point
	evaluations  int
}

func (s *space) searchFrom(ctx context.Context, starts []start) (searchResult, error) {
	each, err := inParallel(ctx, 0, len(starts), func() func(int) searchResult {
		whole := s.pointSearch()
		return func(i int) (out searchResult) {
			p := surfacePoint{u: starts[i].u}
			if branch := starts[i].branch; branch != nil {
				d := pointSearch{branch.worker(), whole.side}
				p, out.cause = d.from(p.u)
				if out.evaluations = d.evaluations; out.cause != nil {
					return out
				}
			}
			whole.evaluations = 0
			if p, out.cause = whole.from(p.u); out.cause == nil {
				out.designPoints = []surfacePoint{p}
			}
			out.evaluations += whole.evaluations
			return out
		}
	})
	var all searchResult
	for _, f := range each {
		all.designPoints, all.evaluations = append(all.designPoints, f.designPoints...), all.evaluations+f.evaluations
		// A symmetric margin is flat at the origin, which explains nothing.
		if f.cause != nil && (all.cause == nil || errors.Is(all.cause, errFlat)) {
			all.cause = f.cause
		}
	}
	return all, err
}

// A point whose squared distance exceeds another's by negligibleDistance is 100000 times less likely.
const negligibleDistance = 2 * 5 * math.Ln10

// distinct sorts design points by distance, and drops repeats and those too far off to matter.
func distinct(designPoints []surfacePoint) []surfacePoint {
	slices.SortStableFunc(designPoints, func(a, b surfacePoint) int { return cmp.Compare(math.Abs(a.beta), math.Abs(b.beta)) })
	const samePoint = 0.1 // two points closer than this share of their distance are one
	var out []surfacePoint
	for _, p := range designPoints {
		repeat := slices.ContainsFunc(out, func(q surfacePoint) bool { return floats.Distance(p.u, q.u, 2) < samePoint*max(1, math.Abs(q.beta)) })
		if !repeat && p.beta*p.beta-designPoints[0].beta*designPoints[0].beta < negligibleDistance {
			out = append(out, p)
		}
	}
	return out
}

// rays walks out along every axis and in random directions. It returns a few points off
// the origin, and the points where rays first cross the surface, nearest first.
func (d pointSearch) rays(seed uint64) (offOrigin, crossings [][]float64) {
	const random, steps, offOriginRays = 96, 40, 6
	const sameDirection = 0.97 // the cosine of 14°
	rng, dim := stream(seed, forStarts, 0), d.dim()
	var all [][]float64
	origin := make([]float64, dim)
	for k := range 2*dim + random {
		ray := make([]float64, dim)
		if k < 2*dim {
			ray[k/2] = float64(1 - 2*(k%2))
		} else {
			for j := range ray {
				ray[j] = rng.NormFloat64()
			}
			floats.Scale(1/norm(ray), ray)
		}
		radius := func(i int) float64 { return 0.25*float64(i+1) + math.Pow(1.1, float64(i)) - 1 }
		values := d.around(origin, steps, func(i int, v []float64) { floats.ScaleTo(v, radius(i), ray) })
		if i := slices.IndexFunc(values, func(g float64) bool { return d.side*g < 0 }); i >= 0 {
			all = append(all, floats.ScaleTo(make([]float64, dim), radius(i), ray))
		}
		if k >= 2*dim+random-offOriginRays {
			offOrigin = append(offOrigin, floats.ScaleTo(ray, 2, ray))
		}
	}
	slices.SortStableFunc(all, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, a), floats.Dot(b, b)) })
	for _, u := range all {
		near := slices.ContainsFunc(crossings, func(v []float64) bool {
			return floats.Dot(u, v) > sameDirection*math.Sqrt(floats.Dot(u, u)*floats.Dot(v, v))
		})
		if !near {
			crossings = append(crossings, u)
		}
	}
	return offOrigin, crossings
}

// pastSwitches returns the most likely point on the far side of each of the first conditions.
func (s *space) pastSwitches() (points [][]float64) {
	const most = 32
	var switches []LimitState
	for _, ls := range s.states {
		if ls.switches != nil {
			switches = append(switches, ls.switches()...)
		}
	}
	for _, ls := range switches[:min(len(switches), most)] {
		if p, err := s.only(ls).pointSearch().from(make([]float64, s.dim())); err == nil {
			points = append(points, floats.ScaleTo(p.u, 1.01, p.u))
		}
	}
	return points
}

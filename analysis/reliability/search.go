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

// A start is where a search for a site begins. With a branch, the search follows that first.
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

// descent returns a search that takes the origin for safe, whatever the margin's sign there.
func (s *space) descent() descent {
	d := descent{s.worker(), 1}
	if d.at(make([]float64, s.dim())) < 0 {
		d.side = -1
	}
	return d
}

// starts returns those that every search tries, and the rest, for which a large
// problem may have no time.
func (s *space) starts(seed uint64, hints [][]float64) (first, rest []start) {
	const branches = 64
	d, origin := s.descent(), make([]float64, s.dim())
	blind, crossings := d.rays(seed)
	// An iteration evaluates two points for each variable, so large problems get fewer starts.
	n := min(len(crossings), int(min(48, max(4, 4e6/(s.cost()*float64(s.dim()))))))
	for _, u := range slices.Concat([][]float64{origin}, blind, crossings[:n], hints, s.pastSwitches()) {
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

// findSites searches from the origin, from where rays in many directions first fail,
// from any hints, and along each branch of the formula. The nearest site comes first.
func (s *space) findSites(ctx context.Context, seed uint64, hints [][]float64) ([]site, error) {
	const round, budget = 16, 1e9 // starts, and rough nanoseconds
	first, rest := s.starts(seed, hints)
	found, err := s.searchFrom(ctx, first)
	if err != nil {
		return nil, err
	}
	sites := distinct(found.sites)
	if sites == nil {
		return nil, fmt.Errorf("the search for a design point did not converge from any of %d starts: %w", len(first), found.cause)
	}
	// A chain of a hundred links has a hundred sites, and each that is missed lowers the answer.
	for spent := 0.0; spent < budget; spent += float64(found.evaluations) * s.cost() {
		rest = slices.DeleteFunc(rest, func(from start) bool {
			return from.branch == nil && slices.ContainsFunc(sites, func(p site) bool { return beyond(from.u, p.u) })
		})
		n := min(round, len(rest))
		if n == 0 {
			break
		}
		if found, err = s.searchFrom(ctx, rest[:n]); err != nil {
			return nil, err
		}
		known, rays := len(sites), rest[0].branch == nil
		if sites, rest = distinct(append(sites, found.sites...)), rest[n:]; rays && len(sites) == known {
			break // rays that fail further out promise still less
		}
	}
	return sites, nil
}

// beyond reports whether u is near or past the tangent plane at c.
func beyond(u, c []float64) bool { return floats.Dot(u, c) >= 0.8*floats.Dot(c, c) }

// A finding is what some searches came to.
type finding struct {
	sites       []site
	cause       error // why one found no site
	evaluations int
}

func (s *space) searchFrom(ctx context.Context, starts []start) (finding, error) {
	each, err := inParallel(ctx, 0, len(starts), func() func(int) finding {
		whole := s.descent()
		return func(i int) (out finding) {
			p := site{u: starts[i].u}
			if branch := starts[i].branch; branch != nil {
				d := descent{branch.worker(), whole.side}
				p, out.cause = d.from(p.u)
				if out.evaluations = d.evaluations; out.cause != nil {
					return out
				}
			}
			whole.evaluations = 0
			if p, out.cause = whole.from(p.u); out.cause == nil {
				out.sites = []site{p}
			}
			out.evaluations += whole.evaluations
			return out
		}
	})
	var all finding
	for _, f := range each {
		all.sites, all.evaluations = append(all.sites, f.sites...), all.evaluations+f.evaluations
		// A symmetric margin is flat at the origin, which explains nothing.
		if f.cause != nil && (all.cause == nil || errors.Is(all.cause, errFlat)) {
			all.cause = f.cause
		}
	}
	return all, err
}

// A point whose squared distance exceeds another's by negligible is 100000 times less likely.
const negligible = 2 * 5 * math.Ln10

// distinct sorts sites by distance, and drops repeats and those too far off to matter.
func distinct(sites []site) []site {
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(math.Abs(a.beta), math.Abs(b.beta)) })
	var out []site
	for _, p := range sites {
		repeat := slices.ContainsFunc(out, func(q site) bool { return floats.Distance(p.u, q.u, 2) < 0.1*max(1, math.Abs(q.beta)) })
		if !repeat && p.beta*p.beta-sites[0].beta*sites[0].beta < negligible {
			out = append(out, p)
		}
	}
	return out
}

// rays walks out along every axis and in random directions. It returns a few points off
// the origin, and the points where rays first cross the surface, nearest first.
func (d descent) rays(seed uint64) (blind, crossings [][]float64) {
	const random, steps, blindRays = 96, 40, 6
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
		if k >= 2*dim+random-blindRays {
			blind = append(blind, floats.ScaleTo(ray, 2, ray))
		}
	}
	slices.SortStableFunc(all, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, a), floats.Dot(b, b)) })
	for _, u := range all {
		near := slices.ContainsFunc(crossings, func(v []float64) bool {
			return floats.Dot(u, v) > 0.97*math.Sqrt(floats.Dot(u, u)*floats.Dot(v, v))
		})
		if !near {
			crossings = append(crossings, u)
		}
	}
	return blind, crossings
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
		if p, err := s.only(ls).descent().from(make([]float64, s.dim())); err == nil {
			points = append(points, floats.ScaleTo(p.u, 1.01, p.u))
		}
	}
	return points
}

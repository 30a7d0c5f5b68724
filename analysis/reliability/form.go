package reliability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A DesignPoint is a most likely way to fail: a point of the failure surface
// that is nearer the origin of standard normal space than those around it.
type DesignPoint struct {
	Beta float64
	// Corner marks a point on an edge of the surface, where FORM overstates the probability.
	Corner    bool
	Variables []DesignValue
}

// A DesignValue is one variable at a design point.
type DesignValue struct {
	Name  string
	Value float64
	// Importance is the variable's share of the margin's variance, from 0 to 1.
	Importance float64
}

// findSites searches from the origin, from where rays in many directions first
// fail, from any hints, and along each branch of the formula. The nearest site comes first.
func (s *space) findSites(ctx context.Context, seed uint64, hints [][]float64) ([]site, error) {
	w, origin := s.worker(), make([]float64, s.dim())
	side := 1.0
	if g := w.at(origin); g < 0 {
		side = -1
	}
	type start struct {
		space *space
		u     []float64
	}
	starts := []start{{s, origin}}
	for _, u := range append(descent{w, side}.rayStarts(seed), hints...) {
		starts = append(starts, start{s, u})
	}
	if ls := s.states[0]; ls.branches != nil && side > 0 {
		for _, branch := range ls.branches() {
			alone := *s
			alone.states = []LimitState{branch}
			starts = append(starts, start{&alone, origin})
		}
	}
	type outcome struct {
		site site
		err  error
	}
	outcomes, err := inParallel(ctx, 0, len(starts), func() func(int) outcome {
		whole := descent{s.worker(), side}
		return func(i int) outcome {
			u := starts[i].u
			if starts[i].space != s {
				found, err := descent{starts[i].space.worker(), side}.from(u)
				if err != nil {
					return outcome{err: err}
				}
				u = found.u
			}
			found, err := whole.from(u)
			return outcome{found, err}
		}
	})
	if err != nil {
		return nil, err
	}
	var sites []site
	cause := outcomes[0].err
	for _, o := range outcomes {
		if o.err == nil {
			sites = append(sites, o.site)
		} else if errors.Is(cause, errFlat) {
			cause = o.err // a symmetric margin is flat at the origin, which explains nothing
		}
	}
	if sites == nil {
		return nil, fmt.Errorf("the search for a design point did not converge from any of %d starts: %w", len(starts), cause)
	}
	return distinct(sites), nil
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

// rayStarts walks out along every axis and in random directions. It returns the
// points where the nearest rays first cross the surface, and a few points off
// the origin in case none does.
func (d descent) rayStarts(seed uint64) [][]float64 {
	const random, steps, blind = 96, 40, 6
	rng, dim := stream(seed, forStarts, 0), d.dim()
	var crossings, starts [][]float64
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
			crossings = append(crossings, floats.ScaleTo(make([]float64, dim), radius(i), ray))
		}
		if k >= 2*dim+random-blind {
			starts = append(starts, floats.ScaleTo(ray, 2, ray))
		}
	}
	slices.SortStableFunc(crossings, func(a, b []float64) int { return cmp.Compare(norm(a), norm(b)) })
	// An iteration evaluates two points for each variable, so large problems get fewer starts.
	most := blind + int(min(48, max(4, 4e6/(d.cost()*float64(dim)))))
	for _, u := range crossings {
		near := slices.ContainsFunc(starts[blind:], func(v []float64) bool { return floats.Dot(u, v) > 0.97*norm(u)*norm(v) })
		if !near && len(starts) < most {
			starts = append(starts, u)
		}
	}
	return starts
}

// direction returns the unit vector in u along which the margin falls at a site.
func (s *space) direction(p site) []float64 {
	alpha := slices.Clone(p.u)
	if math.Abs(p.beta) > 1e-3 {
		floats.Scale(math.Copysign(1/norm(alpha), p.beta), alpha)
	} else if _, gradient, err := (descent{s.worker(), 1}).linearise(p.u); err == nil {
		floats.ScaleTo(alpha, -1/norm(gradient), gradient)
	}
	return alpha
}

// loadings writes the tangent plane's α·u as a sum over the correlated normal
// variables, one for each of the space's variables, and returns the coefficients.
func (s *space) loadings(p site) []float64 {
	a := s.direction(p)
	if s.lower != nil {
		v := mat.NewVecDense(len(a), a)
		_ = v.SolveVec(s.lower.T(), v) // NewModel has checked the matrix's condition
	}
	return a
}

func (s *space) describe(p site) DesignPoint {
	w, a := s.worker(), s.loadings(p)
	w.at(p.u)
	out := DesignPoint{Beta: p.beta, Corner: p.corner}
	for j := range a {
		out.Variables = append(out.Variables, DesignValue{s.variable(j).Name, w.x[j][0], a[j] * a[j] / max(floats.Dot(a, a), tiniest)})
	}
	return out
}

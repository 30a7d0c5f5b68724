package reliability

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"rigd/analysis/dist"
)

// A Quick estimates one limit state's failure probability in each of many models
// that differ in a few distributions. An estimate takes a fraction of a millisecond.
// It is safe for concurrent use.
type Quick struct {
	space        *space
	designPoints []surfacePoint
}

// Quick finds the design points from which the estimates will start.
func (m *Model) Quick(ctx context.Context, ls LimitState, seed uint64) (*Quick, error) {
	s, err := m.space(ls)
	if err != nil {
		return nil, err
	}
	designPoints, _ := s.findDesignPoints(ctx, seed, nil) // without any, every model gets subset simulation
	return &Quick{s, designPoints[:min(len(designPoints), listedPoints)]}, ctx.Err()
}

// PF returns the failure probability in a model that With has made of the first one.
// It searches again from the origin and from each design point, and samples about
// what it finds. Its error is about 10% for 512 samples.
func (q *Quick) PF(ctx context.Context, m *Model, samples int, rng *rand.Rand) float64 {
	s := *q.space
	s.model = m
	d := s.pointSearch()
	var found []surfacePoint
	for _, p := range append([]surfacePoint{{u: make([]float64, s.dim())}}, q.designPoints...) {
		if point, err := d.from(p.u); err == nil {
			found = append(found, point)
		}
	}
	if len(found) == 0 || len(q.designPoints) == 0 {
		return s.quickSubset(ctx, rng)
	}
	around := newMixture(centresOf(distinct(found))).withWideCopies()
	weigh, u := around.weigher(), make([]float64, s.dim())
	sum, n := 0.0, 0
	for ; n < samples; n += block {
		around.draw(rng, d.u, block)
		for i, g := range d.evaluate(block) {
			if !safe(g) {
				for j := range u {
					u[j] = d.u[j][i]
				}
				weight, _ := weigh(u)
				sum += weight
			}
		}
	}
	return min(1, sum/float64(n)*math.Exp(-around.shift))
}

func (s *space) quickSubset(ctx context.Context, rng *rand.Rand) float64 {
	run := newModeChains(s.failureModes(), 500).run(ctx, rng, false)
	if run.pf == 0 {
		return run.bound
	}
	return run.pf
}

// With returns the model with another distribution for one variable. The normal
// variables behind the model keep their correlations.
func (m *Model) With(name string, d dist.Dist) *Model {
	out := *m
	out.variables = slices.Clone(m.variables)
	if i := m.index(name); i >= 0 {
		out.variables[i].Dist = d
	}
	return &out
}

// Repeat runs a task for each number from first on, n times, on every core. Each has
// random numbers of its own, so a seed gives one answer on any number of cores.
func Repeat[T any](ctx context.Context, seed uint64, first, n int, task func(*rand.Rand) T) ([]T, error) {
	return inParallel(ctx, first, n, func() func(int) T {
		return func(i int) T { return task(stream(seed, forRepeats, i)) }
	})
}

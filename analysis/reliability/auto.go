package reliability

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An automatic analysis rations its effort by the rough cost of a sample and
// never by the clock, so that its answer does not depend on the machine.
type automatic struct {
	space *space
	o     Options
	// target is the wanted CoV, and budget the rough nanoseconds that one method may take.
	target, budget float64
	// sites are the design points. They are searched for unless search is false.
	sites     []site
	search    bool
	searchErr error
}

func (s *space) automatic(o Options) *automatic {
	a := &automatic{space: s, o: o, target: 0.005, budget: 7e8, search: true}
	if o.Rough {
		a.target, a.budget = 0.02, 1e8
	}
	return a
}

// affords returns how many samples of some cost a share of the budget buys.
func (a *automatic) affords(share, cost float64) int64 {
	if a.o.Samples > 0 {
		return a.o.Samples
	}
	return max(2*chunk, int64(share*a.budget/cost))
}

// needs returns the number of samples at which an estimate would reach a CoV.
func needs(e Estimate, cov float64) int64 {
	if e.Bound {
		return math.MaxInt64
	}
	return int64(min(1.1*float64(e.Samples)*e.CoV*e.CoV/(cov*cov), maxSamples))
}

// run returns the estimates of the sampling methods that were worth trying.
// Plain sampling settles a likely failure. A rare one goes to subset simulation,
// which knows nothing of design points, and to importance sampling about them.
func (a *automatic) run(ctx context.Context) ([]Estimate, error) {
	plain, cost := a.space.monteCarlo(a.o.Seed), a.space.cost()
	draw := func(n int64) (Estimate, error) {
		err := plain.extend(ctx, n, nil)
		return plain.total().estimate(MonteCarlo, 1), err
	}
	pilot, err := draw(min(a.affords(0.03, cost), 16*chunk))
	if err != nil {
		return nil, err
	}
	if _, err := pilot.checkDefined(); err != nil && plain.total().undefined >= 10 {
		return nil, err
	}
	a.o.report(0.1)
	if n := needs(pilot, a.target); n <= a.affords(0.3, cost) {
		if err := a.findSites(ctx, nil); err != nil {
			return nil, err
		}
		e, err := draw(n)
		return []Estimate{e}, err
	}
	estimates, err := a.rare(ctx)
	if err != nil {
		return nil, err
	}
	// Where neither did well, as with a margin that only jumps, plain sampling may yet.
	best, _ := choose(append(estimates, pilot))
	if most := a.affords(1.5, cost); best.Bound && best.PF > 1/float64(most) || best.CoV > 4*a.target && best.PF*float64(most)*best.CoV*best.CoV > 1 {
		if pilot, err = draw(min(most, needs(pilot, a.target))); err != nil {
			return nil, err
		}
	}
	return append(estimates, pilot), nil
}

func (a *automatic) findSites(ctx context.Context, hints [][]float64) error {
	if a.search {
		a.sites, a.searchErr = a.space.findSites(ctx, a.o.Seed, hints)
	}
	return ctx.Err()
}

func (a *automatic) rare(ctx context.Context) ([]Estimate, error) {
	const firstRuns, sorting = witnessRuns, 100 // the latter in nanoseconds a sample
	levels := &subsetSampler{space: a.space, seed: a.o.Seed, size: 1000}
	if a.o.Rough {
		levels.size = 400
	}
	if err := levels.extend(ctx, firstRuns, Options{}); err != nil {
		return nil, err
	}
	a.o.report(0.3)
	if err := a.findSites(ctx, levels.hints()); err != nil {
		return nil, err
	}
	e := levels.estimate()
	most := a.affords(2, a.space.cost()+sorting)
	rival := math.Inf(1) // the CoV that subset simulation could reach
	if !e.Bound {
		rival = e.CoV * math.Sqrt(float64(e.Samples)/float64(most))
	}
	weighted, ok, err := a.weighted(ctx, levels, rival)
	if err != nil {
		return nil, err
	}
	a.o.report(0.7)
	// Subset simulation gets its full effort where it may be the answer, and some more where it falls short.
	samples := int64(0)
	switch {
	case e.Bound:
	case !ok || weighted.CoV > max(3*a.target, rival) || e.exceeds(weighted):
		samples = min(most, needs(e, 2*a.target))
	case weighted.exceeds(e):
		samples = min(most, 4*e.Samples)
	}
	if err := levels.extend(ctx, int(samples*firstRuns/e.Samples), Options{}); err != nil {
		return nil, err
	}
	if ok {
		return []Estimate{weighted, levels.estimate()}, nil
	}
	return []Estimate{levels.estimate()}, nil
}

// centres returns the design points, and any failed points in a direction where
// there is none, as there is not where the margin jumps.
func (a *automatic) centres(failures [][]float64) [][]float64 {
	d, points := descent{a.space.worker(), 1}, a.space.pastSwitches()
	// Among many variables, a failed sample or ray is mostly noise.
	if a.space.dim() <= 12 {
		blind, crossings := d.rays(a.o.Seed)
		points = slices.Concat(points, failures, blind, crossings)
	}
	points = slices.DeleteFunc(points, func(u []float64) bool { return safe(d.at(u)) })
	slices.SortStableFunc(points, func(u, v []float64) int { return cmp.Compare(norm(u), norm(v)) })
	centres := centresOf(a.sites)
	for _, u := range points {
		covered := slices.ContainsFunc(centres, func(c []float64) bool {
			return beyond(u, c) || floats.Dot(u, u)-floats.Dot(c, c) > negligible
		})
		if !covered {
			centres = append(centres, u)
		}
	}
	return centres
}

// weighted is importance sampling: about the design points and, where that does
// badly, about the whole cloud of failures. It is false where no sample failed.
func (a *automatic) weighted(ctx context.Context, levels *subsetSampler, rival float64) (best Estimate, ok bool, err error) {
	var estimates []Estimate
	try := func(m mixture, err error) error {
		if err != nil {
			return err
		}
		e, found, err := a.sampleFrom(ctx, m, levels, rival)
		if found {
			estimates = append(estimates, e)
			best, _ = choose(estimates)
		}
		return err
	}
	centres := a.centres(levels.hints())
	if len(centres) > 0 {
		if err := try(newMixture(centres).adapted(ctx, a.space, a.o.Seed)); err != nil {
			return best, false, err
		}
	}
	if estimates != nil && best.CoV <= 4*a.target {
		return best, true, nil
	}
	points, pf := levels.failures(), levels.estimate().PF
	if len(points) == 0 && estimates != nil {
		points, pf = centres, best.PF // failure is too rare for subset simulation
	}
	if len(points) > 1 {
		err = try(a.space.cloudAbout(ctx, points, pf, a.o.Seed))
	}
	return best, estimates != nil, err
}

// sampleFrom draws from a mixture. It gives up once it cannot beat a rival's CoV.
func (a *automatic) sampleFrom(ctx context.Context, m mixture, levels *subsetSampler, rival float64) (e Estimate, ok bool, err error) {
	s := a.space.importance(m, a.o.Seed)
	// The last of the precision is worth only a little of the budget.
	some, most := a.affords(0.25, s.cost()), a.affords(1.5, s.cost())
	for n := min(most, 2*chunk); n > s.total().n; {
		if err := s.extend(ctx, n, nil); err != nil {
			return e, false, err
		}
		if e, ok = s.estimate(); !ok || e.Bound || e.CoV <= a.target || needs(e, max(rival, 3*a.target)) > 2*most {
			break
		}
		n = min(max(min(some, needs(e, a.target)), min(most, needs(e, 3*a.target))), 8*n)
	}
	if ok && !e.Bound {
		// The samples' own scatter cannot show a way to fail that they never reach. So what
		// subset simulation found where one sample would move the answer by 5% counts as error.
		weigh := s.mixture.weigher()
		missed := levels.share(func(u []float64) bool {
			weight, _ := weigh(u)
			return weight > 0.05*s.total().sum
		})
		e.CoV = math.Hypot(e.CoV, missed/(missed+e.PF))
	}
	return e, ok, nil
}

package reliability

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An automatic analysis limits its effort by the rough cost of a sample and
// never by the clock, so that its answer does not depend on the machine.
type automatic struct {
	space *space
	o     Options
	// target is the wanted CoV, and budget the rough nanoseconds that one method may take.
	target, budget float64
	// designPoints are searched for unless search is false.
	designPoints []surfacePoint
	search       bool
	searchErr    error
}

const (
	// The wanted CoV, and the budget in nanoseconds, of a main result and of a point of a sweep.
	fineCoV, fineBudget   = 0.005, 7e8
	roughCoV, roughBudget = 0.02, 1e8
	// The shares of the budget: for the first plain samples, for plain sampling that
	// settles the answer, for the last of the precision of importance sampling, for
	// any one method, and for subset simulation, which has no method after it.
	pilotShare, plainShare, polishShare, methodShare, subsetShare = 0.03, 0.3, 0.25, 1.5, 2
	// A CoV of fairCoVs times the wanted one needs no more effort, and one of poorCoVs calls for another method.
	fairCoVs, poorCoVs = 3, 4
	// fewVariables is the most among which a failed sample or ray is more than noise.
	fewVariables = 12
	// heavyWeight is the share of the answer at which one sample shows a region that is too rarely drawn.
	heavyWeight = 0.05
)

func (s *space) automatic(o Options) *automatic {
	a := &automatic{space: s, o: o, target: fineCoV, budget: fineBudget, search: true}
	if o.Rough {
		a.target, a.budget = roughCoV, roughBudget
	}
	return a
}

// samplesWithin returns how many samples of some cost fit in a share of the budget.
func (a *automatic) samplesWithin(share, cost float64) int64 {
	if a.o.Samples > 0 {
		return a.o.Samples
	}
	return max(2*chunk, int64(share*a.budget/cost))
}

// samplesForCoV returns the number of samples at which an estimate would reach a CoV.
func samplesForCoV(e Estimate, cov float64) int64 {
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
	pilot, err := draw(min(a.samplesWithin(pilotShare, cost), 16*chunk))
	if err != nil {
		return nil, err
	}
	if _, err := pilot.checkDefined(); err != nil && plain.total().undefined >= 10 {
		return nil, err
	}
	a.o.report(0.1)
	if n := samplesForCoV(pilot, a.target); n <= a.samplesWithin(plainShare, cost) {
		if err := a.findDesignPoints(ctx, nil); err != nil {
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
	if most := a.samplesWithin(methodShare, cost); best.Bound && best.PF > 1/float64(most) || best.CoV > poorCoVs*a.target && best.PF*float64(most)*best.CoV*best.CoV > 1 {
		if pilot, err = draw(min(most, samplesForCoV(pilot, a.target))); err != nil {
			return nil, err
		}
	}
	return append(estimates, pilot), nil
}

func (a *automatic) findDesignPoints(ctx context.Context, failedStarts [][]float64) error {
	if a.search {
		a.designPoints, a.searchErr = a.space.findDesignPoints(ctx, a.o.Seed, failedStarts)
	}
	return ctx.Err()
}

func (a *automatic) rare(ctx context.Context) ([]Estimate, error) {
	const firstRuns, sorting = keepingRuns, 100 // the latter in nanoseconds a sample
	levels := &subsetSampler{space: a.space, seed: a.o.Seed, size: 1000}
	if a.o.Rough {
		levels.size = 400
	}
	if err := levels.extend(ctx, firstRuns, Options{}); err != nil {
		return nil, err
	}
	a.o.report(0.3)
	if err := a.findDesignPoints(ctx, levels.failedStarts()); err != nil {
		return nil, err
	}
	e := levels.estimate()
	most := a.samplesWithin(subsetShare, a.space.cost()+sorting)
	subsetCoV := math.Inf(1) // the CoV that subset simulation could reach
	if !e.Bound {
		subsetCoV = e.CoV * math.Sqrt(float64(e.Samples)/float64(most))
	}
	weighted, ok, err := a.weighted(ctx, levels, subsetCoV)
	if err != nil {
		return nil, err
	}
	a.o.report(0.7)
	// Subset simulation gets its full effort where it may be the answer, and some more where it falls short.
	samples := int64(0)
	switch {
	case e.Bound:
	case !ok || weighted.CoV > max(fairCoVs*a.target, subsetCoV) || e.exceeds(weighted):
		samples = min(most, samplesForCoV(e, 2*a.target))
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
	d, points := pointSearch{a.space.worker(), 1}, a.space.pastSwitches()
	if a.space.dim() <= fewVariables {
		offOrigin, crossings := d.rays(a.o.Seed)
		points = slices.Concat(points, failures, offOrigin, crossings)
	}
	points = slices.DeleteFunc(points, func(u []float64) bool { return safe(d.at(u)) })
	slices.SortStableFunc(points, func(u, v []float64) int { return cmp.Compare(norm(u), norm(v)) })
	centres := centresOf(a.designPoints)
	for _, u := range points {
		covered := slices.ContainsFunc(centres, func(c []float64) bool {
			return pastTangentPlane(u, c) || floats.Dot(u, u)-floats.Dot(c, c) > negligibleDistance
		})
		if !covered {
			centres = append(centres, u)
		}
	}
	return centres
}

// weighted is importance sampling: about the design points and, where that does
// badly, about all the failures together. It is false where no sample failed.
func (a *automatic) weighted(ctx context.Context, levels *subsetSampler, subsetCoV float64) (best Estimate, ok bool, err error) {
	var estimates []Estimate
	try := func(m mixture, err error) error {
		if err != nil {
			return err
		}
		e, found, err := a.sampleFrom(ctx, m, levels, subsetCoV)
		if found {
			estimates = append(estimates, e)
			best, _ = choose(estimates)
		}
		return err
	}
	centres := a.centres(levels.failedStarts())
	if len(centres) > 0 {
		if err := try(newMixture(centres).adapted(ctx, a.space, a.o.Seed)); err != nil {
			return best, false, err
		}
	}
	if estimates != nil && best.CoV <= poorCoVs*a.target {
		return best, true, nil
	}
	points, pf := levels.failures(), levels.estimate().PF
	if len(points) == 0 && estimates != nil {
		points, pf = centres, best.PF // failure is too rare for subset simulation
	}
	if len(points) > 1 {
		err = try(a.space.fitToFailures(ctx, points, pf, a.o.Seed))
	}
	return best, estimates != nil, err
}

// sampleFrom draws from a mixture. It gives up once it cannot reach the CoV of subset simulation.
func (a *automatic) sampleFrom(ctx context.Context, m mixture, levels *subsetSampler, subsetCoV float64) (e Estimate, ok bool, err error) {
	s := a.space.importance(m, a.o.Seed)
	// The last of the precision is worth only a little of the budget.
	some, most := a.samplesWithin(polishShare, s.cost()), a.samplesWithin(methodShare, s.cost())
	for n := min(most, 2*chunk); n > s.total().n; {
		if err := s.extend(ctx, n, nil); err != nil {
			return e, false, err
		}
		if e, ok = s.estimate(); !ok || e.Bound || e.CoV <= a.target || samplesForCoV(e, max(subsetCoV, fairCoVs*a.target)) > 2*most {
			break
		}
		n = min(max(min(some, samplesForCoV(e, a.target)), min(most, samplesForCoV(e, fairCoVs*a.target))), 8*n)
	}
	if ok && !e.Bound {
		// The samples' own scatter cannot show a way to fail that they never reach. So what
		// subset simulation found where one sample would have a heavy weight counts as error.
		weigh := s.mixture.weigher()
		missed := levels.share(func(u []float64) bool {
			weight, _ := weigh(u)
			return weight > heavyWeight*s.total().sum
		})
		e.CoV = math.Hypot(e.CoV, missed/(missed+e.PF))
	}
	return e, ok, nil
}

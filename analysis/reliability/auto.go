package reliability

import (
	"context"
	"fmt"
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
	a := &automatic{space: s, o: o, target: 0.005, budget: 6e8, search: true}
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
	return int64(min(1.1*float64(e.Samples)*e.CoV*e.CoV/(cov*cov), MaxSamples))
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
	if most := a.affords(1.5, cost); best.Bound && best.PF > 1/float64(most) || best.CoV > 2*a.target && best.PF*float64(most)*best.CoV*best.CoV > 1 {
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
	const firstRuns = 16
	levels := &subsetSampler{space: a.space, seed: a.o.Seed, size: 2000}
	if a.o.Rough {
		levels.size = 500
	}
	if err := levels.extend(ctx, firstRuns, Options{}); err != nil {
		return nil, err
	}
	a.o.report(0.3)
	if err := a.findSites(ctx, levels.failures()); err != nil {
		return nil, err
	}
	weighted, ok, err := a.weighted(ctx, levels.failures())
	if err != nil {
		return nil, err
	}
	a.o.report(0.7)
	e := levels.estimate()
	// Subset simulation gets its full effort where it may be the answer, or disputes it.
	if !e.Bound && (!ok || weighted.CoV > 2*a.target || e.exceeds(weighted) || weighted.exceeds(e)) {
		const sorting = 80 // nanoseconds a sample
		perRun := float64(e.Samples) / firstRuns
		most := 2 * a.budget / (1.5*a.space.cost() + sorting) / perRun
		if a.o.Samples > 0 {
			most = float64(a.o.Samples) / perRun
		}
		if err := levels.extend(ctx, int(min(most, float64(needs(e, 2*a.target))/perRun)), Options{}); err != nil {
			return nil, err
		}
	}
	if ok {
		return []Estimate{weighted, levels.estimate()}, nil
	}
	return []Estimate{levels.estimate()}, nil
}

// weighted samples about the design points, and about any failures that lie in
// a direction where there is none.
func (a *automatic) weighted(ctx context.Context, failures [][]float64) (e Estimate, ok bool, err error) {
	centres := centresOf(a.sites)
	for _, u := range failures {
		// Within a few variables, a failed sample is a fair centre; among many it is mostly noise.
		if len(u) <= 12 && !slices.ContainsFunc(centres, func(c []float64) bool { return floats.Dot(u, c) > 0.8*floats.Dot(c, c) }) {
			centres = append(centres, u)
		}
	}
	if len(centres) == 0 {
		return e, false, nil
	}
	s, err := a.space.importance(ctx, centres, a.o.Seed)
	if err != nil {
		return e, false, err
	}
	most := a.affords(1, s.cost())
	for n := min(most, 2*chunk); n > s.total().n; n = min(most, needs(e, a.target), 8*n) {
		if err := s.extend(ctx, n, nil); err != nil {
			return e, false, err
		}
		if e, ok = s.estimate(); !ok || e.Bound || e.CoV <= a.target {
			break
		}
	}
	return e, ok, nil
}

// choose returns the most precise estimate that no other clearly exceeds. Each
// method errs by missing a way to fail, so of two that disagree the higher is
// the one to believe. It warns if they do.
func choose(estimates []Estimate) (best Estimate, warnings []string) {
	// An estimate that rests on a few failures is too skewed to overrule another.
	disputes := func(e, f Estimate) bool { return e.exceeds(f) && (e.CoV < 0.3 || f.Bound) }
	found := false
	for _, e := range estimates {
		if slices.ContainsFunc(estimates, func(f Estimate) bool { return disputes(f, e) }) {
			continue
		}
		better := e.CoV < best.CoV
		if e.Bound && best.Bound {
			better = e.PF < best.PF
		} else if e.Bound || best.Bound {
			better = best.Bound && e.PF <= best.PF || e.Bound && e.PF < best.PF
		}
		if !found || better {
			best, found = e, true
		}
	}
	for _, e := range estimates {
		if disputes(best, e) && !e.Bound {
			warnings = append(warnings, fmt.Sprintf("the methods disagree: %s gives %.3g and %s %.3g; the higher is reported, since a method errs by missing a way to fail",
				best.Method.title(), best.PF, e.Method.title(), e.PF))
		}
	}
	return best, warnings
}

func (m Method) title() string {
	return map[Method]string{MonteCarlo: "Monte Carlo", Importance: "importance sampling", Subset: "subset simulation"}[m]
}

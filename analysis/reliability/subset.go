package reliability

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Each level of a subset simulation keeps a tenth of its samples, so the last
// level reaches a probability of about 1e-30.
const (
	keptOneIn = 10
	maxLevels = 30
)

// A subsetSampler makes independent runs of subset simulation (Au and Beck).
// Their scatter gives the error, which thus includes the correlation along the
// chains and between the levels.
type subsetSampler struct {
	space *space
	seed  uint64
	size  int // samples in each level of a run
	runs  []subsetRun
}

type subsetRun struct {
	pf, bound   float64 // pf is 0 for a run that saw no failure
	undefined   float64 // the part of pf at which the margin was no finite number
	why         string  // it was none
	evaluations int64
	failures    [][]float64 // some of the points that failed
}

// extend adds runs until there are n.
func (s *subsetSampler) extend(ctx context.Context, n int, o Options) error {
	first, modes := len(s.runs), s.space.failureModes()
	runs, err := inRounds(ctx, max(0, n-first), o, func() func(int) subsetRun {
		u := newModeChains(modes, s.size)
		return func(task int) subsetRun {
			return u.run(ctx, stream(s.seed, forSubset, first+task), first+task < keepingRuns)
		}
	})
	s.runs = append(s.runs, runs...)
	return err
}

func (s *subsetSampler) estimate() Estimate {
	var pfs []float64
	var undefined, bound float64
	var evaluations int64
	var why string
	for _, r := range s.runs {
		pfs, bound, evaluations = append(pfs, r.pf), max(bound, r.bound), evaluations+r.evaluations
		undefined, why = undefined+r.undefined, cmp.Or(why, r.why)
	}
	mean, sd := stat.MeanStdDev(pfs, nil)
	n := float64(len(pfs))
	e := fromProbability(Subset, mean)
	if mean == 0 {
		e = fromProbability(Subset, bound)
		e.Bound = true
	} else {
		e.CoV, e.undefined, e.why = max(sd/mean/math.Sqrt(n), 1/float64(evaluations)), undefined/(n*mean), why
	}
	e.Samples = evaluations
	return e
}

// The first keepingRuns runs each keep about keptFailures failed points.
const keepingRuns, keptFailures = 16, 64

// failedStarts returns a failed point from each of the first runs, spread over the failure modes.
func (s *subsetSampler) failedStarts() [][]float64 {
	var out [][]float64
	for i, r := range s.runs {
		if len(r.failures) > 0 {
			out = append(out, r.failures[i*len(r.failures)/keepingRuns])
		}
	}
	return out
}

// failures returns the failed points that the first runs kept.
func (s *subsetSampler) failures() [][]float64 {
	var out [][]float64
	for _, r := range s.runs {
		out = append(out, r.failures...)
	}
	return out
}

// share returns the part of the failure probability that lies at points of some kind.
func (s *subsetSampler) share(is func(u []float64) bool) float64 {
	runs, pf := s.runs[:min(len(s.runs), keepingRuns)], 0.0
	for _, r := range runs {
		for _, u := range r.failures {
			if is(u) {
				pf += r.pf / float64(len(r.failures)*len(runs))
			}
		}
	}
	return pf
}

// chains holds the samples of one level: point i is u[j][i], with margin g[i].
// A margin that is no finite number is held as -Inf.
type chains struct {
	*worker
	size        int
	level, next [][]float64 // the columns of u, and g as a last one
	spread      float64     // of a step, which adapts to the level
}

func (c *chains) margins() []float64 { return c.level[c.dim()] }

func ordered(g float64) float64 {
	if finite(g) {
		return g
	}
	return math.Inf(-1)
}

// run descends to the level that fails, or to one whose probability is below a floor.
// It returns that level's probability.
func (c *chains) run(ctx context.Context, rng *rand.Rand, floor float64) (reached float64, evaluations int64) {
	if c.level == nil {
		c.level, c.next = columns(c.dim()+1, c.size), columns(c.dim()+1, c.size)
	}
	for at := 0; at < c.size; at += block {
		n := min(block, c.size-at)
		fillNormal(rng, c.u, n)
		for i, g := range c.evaluate(n) {
			c.margins()[at+i] = ordered(g)
		}
		for j, u := range c.u {
			copy(c.level[j][at:], u[:n])
		}
	}
	c.spread = 0.6
	reached, evaluations = 1, int64(c.size)
	for depth := 1; ; depth++ {
		sorted := slices.Clone(c.margins())
		slices.Sort(sorted)
		// Samples strictly below the threshold go on, so a plateau of equal margins is stepped off.
		threshold := sorted[c.size/keptOneIn]
		kept, _ := slices.BinarySearch(sorted, threshold)
		if kept == 0 && threshold >= 0 {
			if above := slices.IndexFunc(sorted, func(g float64) bool { return g > threshold }); above > 0 {
				threshold, kept = sorted[above], above
			}
		}
		if threshold <= 0 || kept == 0 || depth == maxLevels || reached < floor || ctx.Err() != nil {
			return reached, evaluations
		}
		reached *= float64(kept) / float64(c.size)
		c.descend(rng, threshold)
		evaluations += int64(c.size - kept)
	}
}

// count sums the last level's failures, each shared with the other modes that fail there.
func (c *chains) count(others []float64) (last tally) {
	for i, g := range c.margins() {
		if g >= 0 {
			continue
		}
		if !finite(g) && last.why == "" {
			c.at(c.point(i))
		}
		last.fail(c.worker, 0, g, 1/(1+others[i]))
	}
	return last
}

func (c *chains) point(i int) []float64 {
	u := make([]float64, c.dim())
	for j := range u {
		u[j] = c.level[j][i]
	}
	return u
}

// failures returns failed points of the last level. It takes the latest, which have moved furthest from their seeds.
func (c *chains) failures(most int) (points [][]float64) {
	for i, g := range slices.Backward(c.margins()) {
		if g < 0 && finite(g) && len(points) < most {
			points = append(points, c.point(i))
		}
	}
	return points
}

// descend fills the next level with chains that start from the samples below
// the threshold and stay below it. A step is √(1-s²)·u + s·ε, which leaves the
// normal density as it is in any dimension (Papaioannou and others, 2015).
func (c *chains) descend(rng *rand.Rand, threshold float64) {
	seeds := 0
	for _, i := range rng.Perm(c.size) {
		if c.margins()[i] < threshold {
			for j := range c.level {
				c.next[j][seeds] = c.level[j][i]
			}
			seeds++
		}
	}
	c.level, c.next = c.next, c.level
	for at := seeds; at < c.size; {
		n, from := min(block, seeds, c.size-at), at-seeds
		keep := math.Sqrt(1 - c.spread*c.spread)
		fillNormal(rng, c.u, n)
		for j, u := range c.u {
			for i, old := range c.level[j][from : from+n] {
				u[i] = keep*old + c.spread*u[i]
			}
		}
		for _, column := range c.level {
			copy(column[at:at+n], column[from:])
		}
		accepted := 0
		for i, g := range c.evaluate(n) {
			if g = ordered(g); g < threshold {
				accepted++
				c.margins()[at+i] = g
				for j, u := range c.u {
					c.level[j][at+i] = u[i]
				}
			}
		}
		const bestAcceptance = 0.44 // the share of accepted steps at which chains mix fastest
		c.spread = min(1, c.spread*math.Exp((float64(accepted)-bestAcceptance*float64(n))/float64(max(n, 100))))
		at += n
	}
}

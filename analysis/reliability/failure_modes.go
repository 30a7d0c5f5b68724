package reliability

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
)

// maxFailureModes bounds the work of following each failure mode by itself.
const maxFailureModes = 8

// failureModes returns a space for each branch of each limit state, or s itself if there are
// too many. Chains that follow the least margin all drift to the branch that falls
// first, and never see one that falls late and steeply.
func (s *space) failureModes() (modes []*space) {
	for _, ls := range s.states {
		var branches []LimitState
		if ls.branches != nil {
			branches = ls.branches()
		}
		if branches == nil {
			branches = []LimitState{ls}
		}
		for _, branch := range branches {
			modes = append(modes, s.only(branch))
		}
	}
	if len(modes) > maxFailureModes {
		return []*space{s}
	}
	return modes
}

// modeChains holds the chains of every failure mode.
type modeChains []*chains

func newModeChains(modes []*space, size int) (u modeChains) {
	for _, mode := range modes {
		u = append(u, &chains{worker: mode.worker(), size: size})
	}
	return u
}

// run sums a subset simulation of each mode. A point at which n modes fail counts 1/n
// for each, so the sum is the probability of their union (Karp and Luby, 1983).
func (u modeChains) run(ctx context.Context, rng *rand.Rand, keepFailures bool) (out subsetRun) {
	const negligibleShare = 1e-4 // of the sum so far: a mode that is rarer is not followed further
	pfs := make([]float64, len(u))
	for k, c := range u {
		reached, evaluations := c.run(ctx, rng, negligibleShare*out.pf)
		last := c.count(u.failing(c))
		pfs[k] = reached * last.sum / float64(c.size)
		out.pf += pfs[k]
		out.undefined += reached * last.undefined / float64(c.size)
		out.why = cmp.Or(out.why, last.why)
		// A chain's samples are worth about one independent sample.
		out.bound += reached * noFailureBound(float64(c.size/keptOneIn))
		out.evaluations += evaluations
	}
	for k, c := range u {
		if keepFailures && pfs[k] > 0 {
			out.failures = append(out.failures, c.failures(int(math.Round(keptFailures*pfs[k]/out.pf)))...)
		}
	}
	return out
}

// failing returns how many of the other modes fail at each point of c's last level.
func (u modeChains) failing(c *chains) []float64 {
	counts := make([]float64, c.size)
	for _, other := range u {
		for at := 0; other != c && at < c.size; at += block {
			n := min(block, c.size-at)
			for j, column := range other.u {
				copy(column, c.level[j][at:at+n])
			}
			for i, g := range other.evaluate(n) {
				if !safe(g) {
					counts[at+i]++
				}
			}
		}
	}
	return counts
}

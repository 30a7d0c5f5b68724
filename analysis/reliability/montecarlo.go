package reliability

import (
	"context"
	"math/rand/v2"
)

// chunk is the number of samples that share one stream of random numbers.
const chunk = 32 * block

// A sampler draws samples in chunks, and can be asked for more. It keeps a tally
// for each limit state of its space, and a last one for their series system.
type sampler struct {
	space   *space
	seed    uint64
	purpose purpose
	// start returns the function with which one goroutine tallies a block of n samples.
	start   func(w *worker) func(rng *rand.Rand, n int, into []tally)
	tallies []tally
	chunks  int
}

func (s *sampler) total() tally {
	if s.tallies == nil {
		return tally{}
	}
	return s.tallies[len(s.tallies)-1]
}

// extend draws until there are n samples.
func (s *sampler) extend(ctx context.Context, n int64, report func(done float64)) error {
	if s.tallies == nil {
		s.tallies = make([]tally, len(s.space.states)+1)
	}
	// A round is about a tenth of a second's work, and at least enough for many cores.
	round := int64(max(64, 2e8/s.space.cost()/chunk))
	for s.total().n < n {
		first, left := s.chunks, n-s.total().n
		results, err := inParallel(ctx, first, int(min(round, (left+chunk-1)/chunk)), func() func(int) []tally {
			draw := s.start(s.space.worker())
			return func(task int) []tally {
				rng, into := stream(s.seed, s.purpose, task), make([]tally, len(s.tallies))
				for todo := int(min(chunk, left-int64(task-first)*chunk)); todo > 0; todo -= block {
					draw(rng, min(block, todo), into)
					for k := range into {
						into[k].n += int64(min(block, todo))
					}
				}
				return into
			}
		})
		if err != nil {
			return err
		}
		for _, result := range results {
			for k := range result {
				s.tallies[k].add(result[k])
			}
		}
		s.chunks += len(results)
		if report != nil {
			report(float64(s.total().n) / float64(n))
		}
	}
	return nil
}

// monteCarlo returns the sampler of plain Monte Carlo.
func (s *space) monteCarlo(seed uint64) *sampler {
	return &sampler{space: s, seed: seed, purpose: forMonteCarlo, start: func(w *worker) func(*rand.Rand, int, []tally) {
		return func(rng *rand.Rand, n int, into []tally) {
			fillNormal(rng, w.u, n)
			w.count(w.evaluate(n), into)
		}
	}}
}

// count tallies the failures of a block that has just been evaluated.
func (w *worker) count(least []float64, into []tally) {
	for i, g := range least {
		if safe(g) {
			continue
		}
		into[len(w.margins)].fail(w, i, g, 1)
		for k, margin := range w.margins {
			if !safe(margin[i]) {
				into[k].fail(w, i, margin[i], 1)
			}
		}
	}
}

// SampleMargins returns a limit state's margin at n random points, for a
// histogram. Values that are no finite number are left out.
func (m *Model) SampleMargins(ls LimitState, n int, seed uint64) ([]float64, error) {
	s, err := m.space(ls)
	if err != nil {
		return nil, err
	}
	return s.sampleMargins(n, seed), nil
}

func (s *space) sampleMargins(n int, seed uint64) []float64 {
	w, rng := s.worker(), stream(seed, forMargins, 0)
	out := make([]float64, 0, n)
	for ; n > 0; n -= block {
		fillNormal(rng, w.u, min(n, block))
		for _, g := range w.evaluate(min(n, block)) {
			if finite(g) {
				out = append(out, g)
			}
		}
	}
	return out
}

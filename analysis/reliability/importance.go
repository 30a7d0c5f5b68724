package reliability

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rigd/analysis/dist"
)

// A bell is one normal density of an importance sampler's mixture.
type bell struct {
	centre []float64
	sd     float64
	share  float64
}

// A mixture is the density from which importance sampling draws.
type mixture struct {
	bells []bell
	// shift is added to the logarithm of every weight, so that squares of weights
	// near 1e-200 do not underflow.
	shift float64
}

// newMixture puts a bell of unit spread on each centre. Most of the samples go
// by the centres' likelihood, and the rest evenly, in case that misleads.
func newMixture(centres [][]float64) mixture {
	nearest := math.Inf(1)
	for _, c := range centres {
		nearest = min(nearest, floats.Dot(c, c))
	}
	likelihood := make([]float64, len(centres))
	for k, c := range centres {
		likelihood[k] = math.Exp((nearest - floats.Dot(c, c)) / 2)
	}
	m := mixture{shift: nearest / 2}
	for k, c := range centres {
		m.bells = append(m.bells, bell{c, 1, 0.8*likelihood[k]/floats.Sum(likelihood) + 0.2/float64(len(centres))})
	}
	return m
}

// guarded adds a wider twin to each bell. That bounds the weights, which keeps
// the estimate's own error honest where the surface bends round the origin.
func (m mixture) guarded() mixture {
	const twin = 0.2
	out := mixture{shift: m.shift}
	for _, b := range m.bells {
		wide := 1 + 1.5/math.Sqrt(float64(len(b.centre)))
		out.bells = append(out.bells, bell{b.centre, 1, (1 - twin) * b.share}, bell{b.centre, wide, twin * b.share})
	}
	return out
}

// draw fills a block.
func (m mixture) draw(rng *rand.Rand, u [][]float64, n int) {
	fillNormal(rng, u, n)
	for i := range n {
		k := 0
		for r := rng.Float64() - m.bells[0].share; r > 0 && k+1 < len(m.bells); r -= m.bells[k].share {
			k++
		}
		for j, c := range m.bells[k].centre {
			u[j][i] = c + m.bells[k].sd*u[j][i]
		}
	}
}

// weigher returns a function that gives the standard normal density over the
// mixture's at a point, shifted, and each bell's part in the latter.
func (m mixture) weigher() func(u []float64) (weight float64, parts []float64) {
	parts, heights, squares := make([]float64, len(m.bells)), make([]float64, len(m.bells)), make([]float64, len(m.bells))
	for k, b := range m.bells {
		heights[k] = math.Log(b.share) - float64(len(b.centre))*math.Log(b.sd) - m.shift
		squares[k] = floats.Dot(b.centre, b.centre)
	}
	return func(u []float64) (float64, []float64) {
		own, total := floats.Dot(u, u), 0.0
		for k, b := range m.bells {
			apart := own - 2*floats.Dot(u, b.centre) + squares[k]
			parts[k] = math.Exp(min(heights[k]+(own-apart/(b.sd*b.sd))/2, 700))
			total += parts[k]
		}
		return 1 / total, parts
	}
}

// adapted moves each bell to the mean of the failures that it accounts for, and
// its share towards theirs: a step of the cross-entropy method. A bell with too
// few failures for its dimension stays.
func (m mixture) adapted(ctx context.Context, s *space, seed uint64, step int) (mixture, error) {
	type moments struct {
		tallies []tally
		sums    [][]float64
	}
	empty := func() moments { return moments{make([]tally, len(m.bells)), columns(len(m.bells), s.dim())} }
	const tasks, blocks = 8, 8
	results, err := inParallel(ctx, step*tasks, tasks, func() func(int) moments {
		w, weigh := s.worker(), m.weigher()
		return func(task int) moments {
			rng, out := stream(seed, forAdapting, task), empty()
			for range blocks {
				m.draw(rng, w.u, block)
				for i, g := range w.evaluate(block) {
					if safe(g) {
						continue
					}
					u := w.get(i)
					weight, parts := weigh(u)
					for k, part := range parts {
						own := weight * (weight * part)
						out.tallies[k].add(tally{sum: own, squares: own * own})
						floats.AddScaled(out.sums[k], own, u)
					}
				}
			}
			return out
		}
	})
	if err != nil {
		return m, err
	}
	all, total := empty(), 0.0
	for _, r := range results {
		for k := range m.bells {
			all.tallies[k].add(r.tallies[k])
			floats.Add(all.sums[k], r.sums[k])
			total += r.tallies[k].sum
		}
	}
	if !(total > 0 && finite(total)) {
		return m, nil
	}
	out := mixture{slices.Clone(m.bells), m.shift}
	for k, t := range all.tallies {
		if t.squares > 0 && t.sum*t.sum/t.squares > float64(10+2*s.dim()) {
			out.bells[k].centre = floats.ScaleTo(all.sums[k], 1/t.sum, all.sums[k])
		}
		out.bells[k].share = 0.3*m.bells[k].share + 0.7*t.sum/total
	}
	return out, nil
}

// An importanceSampler draws about the likely ways to fail, and weighs each sample back.
type importanceSampler struct {
	sampler
	mixture mixture
}

func (s *space) importance(ctx context.Context, centres [][]float64, seed uint64) (*importanceSampler, error) {
	m := newMixture(centres)
	for step := range 2 {
		var err error
		if m, err = m.adapted(ctx, s, seed, step); err != nil {
			return nil, err
		}
	}
	m = m.guarded()
	start := func(w *worker) func(*rand.Rand, int, []tally) {
		weigh, u := m.weigher(), make([]float64, s.dim())
		return func(rng *rand.Rand, n int, into []tally) {
			m.draw(rng, w.u, n)
			for i, g := range w.evaluate(n) {
				if !safe(g) {
					for j := range u {
						u[j] = w.u[j][i]
					}
					weight, _ := weigh(u)
					into[len(into)-1].fail(w, i, g, weight)
				}
			}
		}
	}
	return &importanceSampler{sampler{space: s, seed: seed, purpose: forImportance, start: start}, m}, nil
}

func (s *importanceSampler) cost() float64 {
	return s.space.cost() + float64(len(s.mixture.bells)*(10+s.space.dim()/8))
}

// estimate is false where no sample failed, since weighted samples then bound nothing.
func (s *importanceSampler) estimate() (Estimate, bool) {
	t := s.total()
	return t.estimate(Importance, math.Exp(-s.mixture.shift)), t.sum > 0 && finite(t.squares)
}

// centresOf returns the points about which to sample. Where failure is the
// likely outcome, that is the origin.
func centresOf(sites []site) [][]float64 {
	var centres [][]float64
	for _, p := range sites {
		if dist.Phi(-p.beta) > 0.5 {
			return [][]float64{make([]float64, len(p.u))}
		}
		centres = append(centres, p.u)
	}
	return centres
}

package reliability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A failureShare holds the weighted failures that one component accounts for.
type failureShare struct {
	tally
	offset []float64 // the sum of their offsets from its centre
	spread float64   // and of those offsets' squares
}

const (
	// evenWeights is the effective share of the samples at which adapting has done enough.
	evenWeights = 0.05
	// leastPart is the part of a failure below which a component's share is not worth the time.
	leastPart = 1e-3
	// keptShare is how much of a component's old share it keeps, so that one poor step cannot end it.
	keptShare = 0.3
	// A component's sd stays within these limits: a narrower one gives weights without a variance.
	leastComponentSD, mostComponentSD = 0.7, 2
)

// effective returns the number of equal samples that the failures are worth.
func (t tally) effective() float64 {
	if t.squares == 0 {
		return 0
	}
	return t.sum * t.sum / t.squares
}

// adapted fits the components to the failures, by steps of the cross-entropy method,
// until the weights are even enough or the steps run out.
func (m mixture) adapted(ctx context.Context, s *space, seed uint64) (mixture, error) {
	const steps, tasks, blocks = 6, 8, 4
	for step := range steps {
		results, err := inParallel(ctx, step*tasks, tasks, func() func(int) []failureShare {
			w, weigh := s.worker(), m.weigher()
			return func(task int) []failureShare {
				rng, shares := stream(seed, forAdapting, task), m.emptyShares()
				for range blocks {
					m.draw(rng, w.u, block)
					for i, g := range w.evaluate(block) {
						if !safe(g) {
							m.shareFailure(shares, w.get(i), weigh)
						}
					}
				}
				return shares
			}
		})
		if err != nil {
			return m, err
		}
		all, worth := m.emptyShares(), 0.0
		for k := range all {
			for _, shares := range results {
				all[k].add(shares[k].tally)
				all[k].spread += shares[k].spread
				floats.Add(all[k].offset, shares[k].offset)
			}
			worth += all[k].effective()
		}
		if m = m.moved(all); worth > evenWeights*tasks*blocks*block {
			break
		}
	}
	return m, nil
}

func (m mixture) emptyShares() []failureShare {
	shares := make([]failureShare, len(m.components))
	for k, b := range m.components {
		shares[k].offset = make([]float64, len(b.centre))
	}
	return shares
}

// shareFailure shares a failure among the components that may have drawn it.
func (m mixture) shareFailure(shares []failureShare, u []float64, weigh func([]float64) (float64, []float64)) {
	weight, parts := weigh(u)
	for k, part := range parts {
		if weight*part < leastPart {
			continue
		}
		own, c := weight*(weight*part), &shares[k]
		c.add(tally{sum: own, squares: own * own})
		for j, centre := range m.components[k].centre {
			c.offset[j] += own * (u[j] - centre)
			c.spread += own * (u[j] - centre) * (u[j] - centre)
		}
	}
}

// moved takes each component towards the mean, spread and share of its failures. It
// goes the less far the fewer they are, since among many variables the mean of a
// few is mostly noise.
func (m mixture) moved(shares []failureShare) mixture {
	total := 0.0
	for _, c := range shares {
		total += c.sum
	}
	if !(total > 0 && finite(total)) {
		return m
	}
	out := mixture{slices.Clone(m.components), m.shift, m.axes}
	for k, c := range shares {
		b, dim, worth := &out.components[k], float64(len(c.offset)), c.effective()
		if b.share = keptShare*b.share + (1-keptShare)*c.sum/total; !(worth > 0) {
			continue
		}
		floats.Scale(worth/(worth+2+dim/2)/c.sum, c.offset)
		b.centre = floats.AddTo(make([]float64, len(c.offset)), b.centre, c.offset)
		// Failures crowd against the surface. The 1 gives that direction its spread back, which its tail needs.
		variance := (c.spread/c.sum - floats.Dot(c.offset, c.offset) + 1) / dim
		b.sd += (min(max(math.Sqrt(max(variance, 0)), leastComponentSD), mostComponentSD) - b.sd) * worth / (worth + 2)
	}
	return out
}

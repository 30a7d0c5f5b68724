package reliability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A catch holds the weighted failures that one bell accounts for.
type catch struct {
	tally
	offset []float64 // the sum of their offsets from its centre
	spread float64   // and of those offsets' squares
}

// effective returns the number of equal samples that the failures are worth.
func (t tally) effective() float64 {
	if t.squares == 0 {
		return 0
	}
	return t.sum * t.sum / t.squares
}

// adapted fits the bells to the failures, by steps of the cross-entropy method,
// until the weights are even enough or the steps run out.
func (m mixture) adapted(ctx context.Context, s *space, seed uint64) (mixture, error) {
	const steps, tasks, blocks = 6, 8, 4
	for step := range steps {
		results, err := inParallel(ctx, step*tasks, tasks, func() func(int) []catch {
			w, weigh := s.worker(), m.weigher()
			return func(task int) []catch {
				rng, catches := stream(seed, forAdapting, task), m.emptyCatches()
				for range blocks {
					m.draw(rng, w.u, block)
					for i, g := range w.evaluate(block) {
						if !safe(g) {
							m.catch(catches, w.get(i), weigh)
						}
					}
				}
				return catches
			}
		})
		if err != nil {
			return m, err
		}
		all, worth := m.emptyCatches(), 0.0
		for k := range all {
			for _, catches := range results {
				all[k].add(catches[k].tally)
				all[k].spread += catches[k].spread
				floats.Add(all[k].offset, catches[k].offset)
			}
			worth += all[k].effective()
		}
		if m = m.moved(all); worth > 0.05*tasks*blocks*block {
			break
		}
	}
	return m, nil
}

func (m mixture) emptyCatches() []catch {
	catches := make([]catch, len(m.bells))
	for k, b := range m.bells {
		catches[k].offset = make([]float64, len(b.centre))
	}
	return catches
}

// catch shares a failure among the bells that may have drawn it.
func (m mixture) catch(catches []catch, u []float64, weigh func([]float64) (float64, []float64)) {
	weight, parts := weigh(u)
	for k, part := range parts {
		if weight*part < 1e-3 {
			continue
		}
		own, c := weight*(weight*part), &catches[k]
		c.add(tally{sum: own, squares: own * own})
		for j, centre := range m.bells[k].centre {
			c.offset[j] += own * (u[j] - centre)
			c.spread += own * (u[j] - centre) * (u[j] - centre)
		}
	}
}

// moved takes each bell towards the mean, spread and share of its failures. It
// goes the less far the fewer they are, since among many variables the mean of a
// few is mostly noise.
func (m mixture) moved(catches []catch) mixture {
	total := 0.0
	for _, c := range catches {
		total += c.sum
	}
	if !(total > 0 && finite(total)) {
		return m
	}
	out := mixture{slices.Clone(m.bells), m.shift, m.axes}
	for k, c := range catches {
		b, dim, worth := &out.bells[k], float64(len(c.offset)), c.effective()
		if b.share = 0.3*b.share + 0.7*c.sum/total; !(worth > 0) {
			continue
		}
		floats.Scale(worth/(worth+2+dim/2)/c.sum, c.offset)
		b.centre = floats.AddTo(make([]float64, len(c.offset)), b.centre, c.offset)
		// Failures crowd against the surface. The 1 gives that direction its spread back, which its tail needs.
		variance := (c.spread/c.sum - floats.Dot(c.offset, c.offset) + 1) / dim
		b.sd += (min(max(math.Sqrt(max(variance, 0)), 0.7), 2) - b.sd) * worth / (worth + 2)
	}
	return out
}

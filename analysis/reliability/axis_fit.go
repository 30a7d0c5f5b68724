package reliability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// An axisFit sums weighted failures, to fit one component with a spread of its own along
// each variable. That suits a surface so curved that most failures lie far from
// any design point, as they do outside a sphere or within a narrow valley.
type axisFit struct {
	tally
	first, second []float64 // the sums of each coordinate, and of its square
}

func newAxisFit(dim int) *axisFit {
	return &axisFit{first: make([]float64, dim), second: make([]float64, dim)}
}

func (c *axisFit) put(u []float64, weight float64) {
	c.add(tally{sum: weight, squares: weight * weight})
	for j, v := range u {
		c.first[j] += weight * v
		c.second[j] += weight * v * v
	}
}

const (
	// tailVariance is the least variance along a variable that leads to failure, and leastVariance along any.
	tailVariance, leastVariance = 0.6, 1e-4
	// distinctVariances is how far a value lies from the median, squared, to be more than noise: 4 sd.
	distinctVariances = 16
	// pointsPerAncestor is how many points of subset simulation are worth one independent point.
	pointsPerAncestor = 12
)

// fit returns the component of failures that are worth so many independent ones.
func (c *axisFit) fit(worth, shift float64) mixture {
	centre, axes := make([]float64, len(c.first)), make([]float64, len(c.first))
	for j := range centre {
		centre[j] = c.first[j] / c.sum
		// Along a variable that leads to failure, the tail beyond the surface needs its spread.
		axes[j] = math.Log(max(c.second[j]/c.sum-centre[j]*centre[j], min(tailVariance, centre[j]*centre[j]), leastVariance)) / 2
	}
	shrink(axes, 1/(2*worth))
	for j := range axes {
		axes[j] = math.Exp(axes[j])
	}
	shrink(centre, floats.Dot(axes, axes)/float64(len(axes))/worth)
	return mixture{[]component{{centre, 1, 1}}, shift, axes}
}

// shrink draws together the values that differ by little more than their noise,
// given as a variance (James and Stein). Among many variables, noise would add up.
func shrink(values []float64, noise float64) {
	median := percentile(slices.Sorted(slices.Values(values)), 0.5)
	apart := func(v float64) bool { return (v-median)*(v-median) > distinctVariances*noise }
	alike := slices.DeleteFunc(slices.Clone(values), apart)
	if len(alike) < 4 {
		return
	}
	mean, variance := stat.MeanVariance(alike, nil)
	for j, v := range values {
		if !apart(v) {
			values[j] = mean + (v-mean)*(1-noise/max(variance, noise))
		}
	}
}

// fitToFailures fits a component to some failed points, and refines it by steps of the
// cross-entropy method. The probability that it expects only scales the weights.
func (s *space) fitToFailures(ctx context.Context, points [][]float64, pf float64, seed uint64) (mixture, error) {
	const steps, tasks, blocks = 3, 8, 4
	c := newAxisFit(s.dim())
	for _, u := range points {
		c.put(u, 1)
	}
	worth := max(2, float64(len(points))/pointsPerAncestor)
	m := c.fit(worth, -math.Log(pf))
	for step := range steps {
		parts, err := inParallel(ctx, step*tasks, tasks, func() func(int) *axisFit {
			w, weigh := s.worker(), m.weigher()
			return func(task int) *axisFit {
				rng, c := stream(seed, forAxisFit, task), newAxisFit(s.dim())
				for range blocks {
					m.draw(rng, w.u, block)
					for i, g := range w.evaluate(block) {
						if !safe(g) {
							u := w.get(i)
							weight, _ := weigh(u)
							c.put(u, weight)
						}
					}
				}
				return c
			}
		})
		if err != nil {
			return m, err
		}
		c = newAxisFit(s.dim())
		for _, part := range parts {
			c.add(part.tally)
			floats.Add(c.first, part.first)
			floats.Add(c.second, part.second)
		}
		if !(c.effective() > worth/2) {
			break
		}
		worth = c.effective()
		m = c.fit(worth, m.shift)
	}
	return m, nil
}

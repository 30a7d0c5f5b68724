package reliability

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"rigd/analysis/dist"
)

// A component is one normal density of an importance sampler's mixture.
type component struct {
	centre []float64
	sd     float64
	share  float64
}

// A mixture is the density from which importance sampling draws.
type mixture struct {
	components []component
	// shift is added to the logarithm of every weight, so that squares of weights
	// near 1e-200 do not underflow.
	shift float64
	// axes, if set, stretch every component along each variable.
	axes []float64
}

// newMixture puts a component of unit spread on each centre. Most of the samples go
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
	const evenShare = 0.2
	m := mixture{shift: nearest / 2}
	for k, c := range centres {
		m.components = append(m.components, component{c, 1, (1-evenShare)*likelihood[k]/floats.Sum(likelihood) + evenShare/float64(len(centres))})
	}
	return m
}

// withWideCopies adds a wider copy of each component. That bounds the weights, which keeps
// the estimate's own error honest where the surface bends round the origin.
func (m mixture) withWideCopies() mixture {
	const wideShare = 0.2
	out := mixture{shift: m.shift, axes: m.axes}
	for _, b := range m.components {
		wide := 1 + 1.5/math.Sqrt(float64(len(b.centre)))
		out.components = append(out.components, component{b.centre, b.sd, (1 - wideShare) * b.share}, component{b.centre, b.sd * wide, wideShare * b.share})
	}
	return out
}

// draw fills a block.
func (m mixture) draw(rng *rand.Rand, u [][]float64, n int) {
	fillNormal(rng, u, n)
	for j, axis := range m.axes {
		floats.Scale(axis, u[j][:n])
	}
	for i := range n {
		k := 0
		for r := rng.Float64() - m.components[0].share; r > 0 && k+1 < len(m.components); r -= m.components[k].share {
			k++
		}
		for j, c := range m.components[k].centre {
			u[j][i] = c + m.components[k].sd*u[j][i]
		}
	}
}

// weigher returns a function that gives the standard normal density over the
// mixture's at a point, shifted, and each component's part in the latter.
func (m mixture) weigher() func(u []float64) (weight float64, parts []float64) {
	parts, heights, squares := make([]float64, len(m.components)), make([]float64, len(m.components)), make([]float64, len(m.components))
	unstretched := func(into, u []float64) []float64 {
		if m.axes == nil {
			return u
		}
		return floats.DivTo(into, u, m.axes)
	}
	volume := 0.0
	for _, axis := range m.axes {
		volume += math.Log(axis)
	}
	centres, scratch := columns(len(m.components), len(m.axes)), make([]float64, len(m.axes))
	for k, b := range m.components {
		heights[k] = math.Log(b.share) - float64(len(b.centre))*math.Log(b.sd) - volume - m.shift
		centres[k] = unstretched(centres[k], b.centre)
		squares[k] = floats.Dot(centres[k], centres[k])
	}
	return func(u []float64) (float64, []float64) {
		v := unstretched(scratch, u)
		own, square, total := floats.Dot(u, u), floats.Dot(v, v), 0.0
		for k, b := range m.components {
			apart := square - 2*floats.Dot(v, centres[k]) + squares[k]
			parts[k] = math.Exp(min(heights[k]+(own-apart/(b.sd*b.sd))/2, 700))
			total += parts[k]
		}
		return 1 / total, parts
	}
}

// An importanceSampler draws about the likely ways to fail, and weighs each sample back.
type importanceSampler struct {
	sampler
	mixture mixture
}

func (s *space) importance(m mixture, seed uint64) *importanceSampler {
	m = m.withWideCopies()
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
	return &importanceSampler{sampler{space: s, seed: seed, purpose: forImportance, start: start}, m}
}

func (s *importanceSampler) cost() float64 {
	return s.space.cost() + float64(len(s.mixture.components)*(20+s.space.dim()/4))
}

// estimate is false where no sample failed, since weighted samples then bound nothing.
func (s *importanceSampler) estimate() (Estimate, bool) {
	t := s.total()
	return t.estimate(Importance, math.Exp(-s.mixture.shift)), t.sum > 0 && finite(t.squares)
}

// centresOf returns the points about which to sample. Where failure is the
// likely outcome, that is the origin.
func centresOf(designPoints []surfacePoint) [][]float64 {
	var centres [][]float64
	for _, p := range designPoints {
		if dist.Phi(-p.beta) > 0.5 {
			return [][]float64{make([]float64, len(p.u))}
		}
		centres = append(centres, p.u)
	}
	return centres
}

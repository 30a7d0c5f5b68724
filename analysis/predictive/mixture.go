package predictive

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
)

// A mixture is a weighted mean of one distribution at many locations and scales.
// Its components are the nodes of a trapezoidal rule over the parameters.
type mixture struct {
	kernel     tails
	components []component
}

type component struct{ weight, location, scale float64 }

// negligible is how far a log weight falls below the largest before it is left out.
// Tail probabilities are right down to about exp(-negligible), which is 1e-26.
const negligible = 60

// newMixture takes components whose weights are logarithms.
func newMixture(kernel tails, components []component) *mixture {
	logs := make([]float64, len(components))
	for i, c := range components {
		logs[i] = c.weight
	}
	total, m := floats.LogSumExp(logs), &mixture{kernel: kernel}
	for _, c := range components {
		if c.weight > total-negligible {
			m.components = append(m.components, component{math.Exp(c.weight - total), c.location, c.scale})
		}
	}
	return m
}

func (m *mixture) tails(z float64) (below, above, density float64) {
	for _, c := range m.components {
		b, a, d := m.kernel((z - c.location) / c.scale)
		below, above, density = below+c.weight*b, above+c.weight*a, density+c.weight*d/c.scale
	}
	return below, above, density
}

func (m *mixture) draw(rng *rand.Rand) component {
	left := rng.Float64()
	for _, c := range m.components {
		if left -= c.weight; left < 0 {
			return c
		}
	}
	return m.components[0]
}

// walk visits evenly spaced points on both sides of start, until a log density
// with one peak has fallen by depth.
func walk(start, step, depth float64, logDensity func(float64) float64) {
	peak := math.Inf(-1)
	for _, way := range [][2]float64{{start, step}, {start - step, -step}} {
		for x := way[0]; ; x += way[1] {
			d := logDensity(x)
			if peak = max(peak, d); !(d > peak-depth) {
				break
			}
		}
	}
}

// logScaleStep is about 0.6 standard deviations of the logarithm of the scale, at
// which the trapezoidal rule is exact for our purpose.
func logScaleStep(failures int) float64 { return 0.45 / math.Sqrt(float64(failures)) }

// weibullMixture takes the standardised logarithms of r failures and of lower bounds.
// A shape k has the weight k^(r-2)·Πx^k/S^r, with S = Σx^k over all specimens. For
// that shape, the next specimen is below x with the probability 1 - (1 + x^k/S)^-r.
func weibullMixture(failed, bounds []float64) *mixture {
	all, r := slices.Concat(failed, bounds), float64(len(failed))
	top, sum := floats.Max(all), floats.Sum(failed)
	var components []component
	walk(0, logScaleStep(len(failed)), negligible, func(logShape float64) float64 {
		k, s := math.Exp(logShape), 0.0
		for _, y := range all {
			s += math.Exp(k * (y - top))
		}
		logS := k*top + math.Log(s)
		weight := (r-1)*logShape + k*sum - r*logS
		components = append(components, component{weight, logS / k, 1 / k})
		return weight
	})
	return newMixture(func(z float64) (below, above, density float64) {
		const largest = 700 // of which the exponential is a float64
		e := math.Exp(min(z, largest))
		hazard := r * math.Log1p(e)
		if hazard < 1 {
			below = -math.Expm1(-hazard)
			above = 1 - below
		} else {
			above = math.Exp(-hazard)
			below = 1 - above
		}
		return below, above, r * above * e / (1 + e)
	}, components)
}

// normalMixture takes standardised failures and lower bounds, and integrates their
// likelihood over the mean and the logarithm of the standard deviation. With rough,
// the means at each standard deviation are merged into one wider component.
func normalMixture(failed, bounds []float64, rough bool) *mixture {
	r := float64(len(failed))
	centre, variance := stat.PopMeanVariance(failed, nil)
	// The mean's standard deviation is at least sd/√n. Beyond meanDepth it adds nothing to any tail.
	const meanDepth = 32
	step := 1 / math.Sqrt(r+float64(len(bounds)))
	var components []component
	walk(0, logScaleStep(len(failed)), negligible, func(logSD float64) float64 {
		sd := math.Exp(logSD)
		var means, weights []float64
		walk(0, step, meanDepth, func(shift float64) float64 {
			weight := (1-r)*logSD - r*(variance/(sd*sd)+shift*shift)/2
			for _, b := range bounds {
				weight += logNormalTail((b-centre)/sd - shift)
			}
			means, weights = append(means, centre+shift*sd), append(weights, weight)
			return weight
		})
		total := floats.LogSumExp(weights)
		for i, mean := range means {
			if !rough {
				components = append(components, component{weights[i], mean, sd})
			}
			weights[i] = math.Exp(weights[i] - total)
		}
		if rough {
			mean, spread := stat.PopMeanVariance(means, weights)
			components = append(components, component{total, mean, math.Sqrt(sd*sd + max(spread, 0))})
		}
		return total
	})
	return newMixture(func(z float64) (below, above, density float64) {
		tail := dist.Phi(-math.Abs(z))
		if z < 0 {
			return tail, 1 - tail, normalDensity(z)
		}
		return 1 - tail, tail, normalDensity(z)
	}, components)
}

// logNormalTail returns ln(1 - Φ(z)), also where 1 - Φ(z) underflows.
func logNormalTail(z float64) float64 {
	if z < 30 {
		return math.Log(dist.Phi(-z))
	}
	return -z*z/2 - math.Log((z+1/z)*math.Sqrt(2*math.Pi))
}

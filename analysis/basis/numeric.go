package basis

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"rigd/analysis/dist"
)

// solve returns the root of a rising function, or NaN if it finds none. It brackets
// the root outward from a guess, then closes in by false position, as Anderson and
// Björck modified it.
func solve(f func(float64) float64, guess, step float64) float64 {
	a, fa := guess, f(guess)
	if fa > 0 {
		step = -step
	}
	b, fb := a+step, f(a+step)
	for i := 0; fa != 0 && fb != 0 && (fa > 0) == (fb > 0); i++ {
		if i == 100 {
			return math.NaN()
		}
		step *= 2
		a, fa = b, fb
		b, fb = a+step, f(a+step)
	}
	if fa == 0 {
		return a
	}
	for i := 0; i < 200 && fb != 0; i++ {
		c := b - fb*(b-a)/(fb-fa)
		if math.Abs(c-b) <= 1e-13*(1+math.Abs(b)) || math.IsNaN(c) {
			return c
		}
		fc := f(c)
		switch shrink := 1 - fc/fb; {
		case (fc > 0) != (fb > 0):
			a, fa = b, fb
		case shrink > 0.5:
			fa *= shrink
		default:
			fa /= 2
		}
		b, fb = c, fc
	}
	return b
}

// gammaCDF is the regularised lower incomplete gamma function P(r, x) for a whole r.
func gammaCDF(r int, x float64) float64 {
	if r > 60 && !math.IsNaN(x) {
		return mathext.GammaIncReg(float64(r), x)
	}
	// For small r the Poisson sum is several times faster.
	term := math.Exp(-x)
	sum := term
	for k := 1; k < r; k++ {
		term *= x / float64(k)
		sum += term
	}
	return 1 - sum
}

// logNormalTail returns ln(1 - Φ(z)), also where 1 - Φ(z) underflows.
func logNormalTail(z float64) float64 {
	if z < 30 {
		return math.Log(dist.Phi(-z))
	}
	return -z*z/2 - math.Log(normalHazard(z)*math.Sqrt(2*math.Pi))
}

// normalHazard returns φ(z) / (1 - Φ(z)).
func normalHazard(z float64) float64 {
	if z < 30 {
		return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / dist.Phi(-z)
	}
	return z + 1/(z+2/(z+3/(z+4/z))) // Laplace's continued fraction
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// negligible is how far a log density falls below its peak before it stops counting.
const negligible = 36

// A mesh holds the trapezoidal rule for a density: nodes, and weights that sum to 1.
// For a smooth density on the whole line that rule converges faster than any power
// of the step.
type mesh struct{ nodes, weights []float64 }

// newMesh walks both ways from a point near the density's only peak until the density
// is negligible. It calls logDensity once for each node, in the order of the nodes.
func newMesh(logDensity func(float64) float64, start, step float64) mesh {
	var m mesh
	peak := math.Inf(-1)
	walk := func(x, step float64) {
		for ; ; x += step {
			d := logDensity(x)
			m.nodes, m.weights, peak = append(m.nodes, x), append(m.weights, d), max(peak, d)
			if !(d > peak-negligible) {
				return
			}
		}
	}
	walk(start, step)
	walk(start-step, -step)
	total := floats.LogSumExp(m.weights)
	for i, d := range m.weights {
		m.weights[i] = math.Exp(d - total)
	}
	return m
}

// mean returns the weighted mean of f over the indices of the nodes.
func (m mesh) mean(f func(i int) float64) float64 {
	var sum float64
	for i, w := range m.weights {
		sum += w * f(i)
	}
	return sum
}

// legendre is the 128-point Gauss-Legendre rule on 0..1.
var legendre = sync.OnceValue(func() mesh {
	m := mesh{make([]float64, 128), make([]float64, 128)}
	quad.Legendre{}.FixedLocations(m.nodes, m.weights, 0, 1)
	return m
})

func integrate(f func(float64) float64, from, to float64) float64 {
	rule := legendre()
	return (to - from) * rule.mean(func(i int) float64 { return f(from + (to-from)*rule.nodes[i]) })
}

// solveProbability finds where a rising probability reaches p. On the probit scale
// such a function is nearly straight, which saves most of the steps.
func solveProbability(probability func(float64) float64, p, guess, step float64) float64 {
	want := dist.PhiInverse(p)
	return solve(func(x float64) float64 {
		v := probability(x)
		if math.IsNaN(v) {
			return v
		}
		return dist.PhiInverse(min(max(v, 1e-15), 1-1e-15)) - want
	}, guess, step)
}

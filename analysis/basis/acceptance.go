package basis

import (
	"math"
	"slices"

	"rigd/analysis/dist"
)

// acceptanceFactors returns how many standard deviations below the population's mean
// the limits on a sample's minimum and mean lie, such that a good sample of n is as
// likely to fail either, and fails one or both with probability alpha (Vangel, "Lot
// acceptance and compliance testing using the sample mean and an extremum",
// Technometrics 44, 2002).
func acceptanceFactors(size int, alpha float64) (kMinimum, kMean float64) {
	n := float64(size)
	factors := func(each float64) (float64, float64) {
		return -dist.PhiInverse(-math.Expm1(math.Log1p(-each) / n)), -dist.PhiInverse(each) / math.Sqrt(n)
	}
	// Each limit's own chance of failure lies between alpha/2 and alpha.
	chance := func(x float64) float64 { return alpha / 2 * (1 + dist.Phi(x)) }
	return factors(chance(solve(func(x float64) float64 {
		kMinimum, kMean := factors(chance(x))
		return (2*chance(x)-bothBelow(n, -kMinimum, -kMean))/alpha - 1
	}, -1, 0.5)))
}

// bothBelow returns the chance that a standard normal sample has both its minimum
// and its mean below their limits. The distance from minimum to mean is independent
// of the mean. Like the handbook's tables, this takes that distance from Vangel's
// saddlepoint approximation, as (n-1)/n·(h(t) - t) with h the normal hazard.
func bothBelow(n, minimum, mean float64) float64 {
	distance := func(t float64) float64 {
		excess, _ := truncatedNormal(t)
		return (n - 1) / n * excess
	}
	logDensity := func(t float64) float64 {
		excess, variance := truncatedNormal(t)
		return (n-1)*((n-1)/(2*n)*excess*excess+t*excess-math.Log(normalHazard(t))) + math.Log(variance)/2
	}
	// The integrand has a corner where the limit that binds changes.
	corner := solve(func(t float64) float64 { return mean - minimum - distance(t) }, 0, 1)
	cuts := []float64{-13, -6, -3, 0, 8, min(max(corner, -13), 100)}
	slices.Sort(cuts)
	typical := logDensity(dist.PhiInverse(1 / (n + 1)))
	total := func(f func(t float64) float64) float64 {
		weighted := func(t float64) float64 { return f(t) * math.Exp(logDensity(t)-typical) }
		last := cuts[len(cuts)-1]
		sum := integrate(func(v float64) float64 { return weighted(last/v) * last / (v * v) }, 0, 1)
		for i := range len(cuts) - 1 {
			sum += integrate(weighted, cuts[i], cuts[i+1])
		}
		return sum
	}
	return total(func(t float64) float64 {
		return dist.Phi(math.Sqrt(n) * min(mean, minimum+distance(t)))
	}) / total(func(float64) float64 { return 1 })
}

// truncatedNormal returns the mean excess over t, and the variance, of a standard
// normal variable that exceeds t.
func truncatedNormal(t float64) (excess, variance float64) {
	if t < 6 {
		h := normalHazard(t)
		return h - t, 1 - h*(h-t)
	}
	// Far out those differences cancel, and Laplace's continued fraction has them.
	var rest float64
	for i := 30.0; i >= 2; i-- {
		rest = i / (t + rest)
	}
	excess = 1 / (t + rest)
	return excess, excess * (rest - excess)
}

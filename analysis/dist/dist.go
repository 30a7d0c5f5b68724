// Package dist holds the probability distributions of a study's variables. Each
// is a rising map from a standard normal variable, accurate far into both tails,
// which is the form that reliability methods need.
package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Dist is a continuous distribution.
type Dist interface {
	// Moments returns the mean and the standard deviation.
	Moments() (mean, sd float64)
	// FromNormal sets x[i] to the quantile at probability Φ(u[i]). The two
	// slices have one length, and may be the same.
	FromNormal(x, u []float64)
}

// Quantile returns the value that d stays below with probability p.
func Quantile(d Dist, p float64) float64 {
	x := []float64{PhiInverse(p)}
	d.FromNormal(x, x)
	return x[0]
}

// Phi is the standard normal distribution function.
func Phi(u float64) float64 { return math.Erfc(-u/math.Sqrt2) / 2 }

// PhiInverse is the standard normal quantile. It is infinite at 0 and 1, and beyond.
func PhiInverse(p float64) float64 { return mathext.NormalQuantile(min(max(p, 0), 1)) }

// hazard returns -ln(1 - Φ(u)), which is a standard exponential variable.
func hazard(u float64) float64 {
	switch {
	case u < 0:
		return -math.Log1p(-Phi(u))
	case u < underflow:
		return -math.Log(Phi(-u))
	}
	return logTail(u)
}

// logHazard returns ln(hazard(u)), which is a standard smallest extreme value.
func logHazard(u float64) float64 {
	if u < -underflow {
		return -logTail(-u)
	}
	return math.Log(hazard(u))
}

// Beyond underflow standard deviations, a tail probability is no float64.
const underflow = 37

// logTail is the asymptotic form of -ln(1 - Φ(u)).
func logTail(u float64) float64 {
	v := 1 / (u * u)
	return u*u/2 + math.Log(u*math.Sqrt(2*math.Pi)) - math.Log1p(v*(3*v-1))
}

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

// Package uncertainty says how well a mean is known, and a ratio of two means.
package uncertainty

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Coverage is the probability that an expanded uncertainty covers the true value.
const Coverage = 0.95

// A Budget is the uncertainty of a mean, after the GUM (JCGM 100).
type Budget struct {
	Mean float64
	// Scatter is the standard error of the mean, and Combined adds the other parts to it.
	Scatter, Combined float64
	// DoF is the effective degrees of freedom by Welch and Satterthwaite. It may be infinite.
	DoF float64
	// Expanded is Combined times Factor.
	Factor, Expanded float64
}

// WithinLimits returns the standard uncertainty of an error that may lie anywhere within ±limit.
func WithinLimits(limit float64) float64 { return limit / math.Sqrt(3) }

// OfMean gives the budget of the mean of values. Each share is a standard uncertainty,
// over the mean, that all values have in common. Such an error does not average out.
func OfMean(values []float64, shares ...float64) (Budget, error) {
	if len(values) < 2 {
		return Budget{}, errors.New("one specimen shows no scatter")
	}
	n := float64(len(values))
	mean, sd := stat.MeanStdDev(values, nil)
	b := Budget{Mean: mean, Scatter: sd / math.Sqrt(n), DoF: math.Inf(1), Factor: distuv.UnitNormal.Quantile((1 + Coverage) / 2)}
	b.Combined = b.Scatter
	for _, share := range shares {
		b.Combined = math.Hypot(b.Combined, share*mean)
	}
	if b.Scatter > 0 {
		b.DoF = (n - 1) * math.Pow(b.Combined/b.Scatter, 4)
	}
	const likeNormal = 1e6
	if b.DoF < likeNormal { // the GUM rounds the degrees of freedom down
		b.Factor = distuv.StudentsT{Sigma: 1, Nu: math.Floor(b.DoF)}.Quantile((1 + Coverage) / 2)
	}
	b.Expanded = b.Factor * b.Combined
	return b, nil
}

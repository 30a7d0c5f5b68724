package uncertainty

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// LowerRatio returns the one-sided lower confidence limit of mean(top)/mean(bottom), for
// two independent samples with means above zero. It is Fieller's limit, with
// Satterthwaite's degrees of freedom, so the two need not scatter alike. It is 0 where
// the mean of top is not clearly above zero.
func LowerRatio(top, bottom []float64, confidence float64) (float64, error) {
	if len(top) < 2 || len(bottom) < 2 {
		return 0, errors.New("one specimen shows no scatter")
	}
	n1, n2 := float64(len(top)), float64(len(bottom))
	m1, v1 := stat.MeanVariance(top, nil)
	m2, v2 := stat.MeanVariance(bottom, nil)
	if !(m1 > 0 && m2 > 0) {
		return 0, errors.New("both means must be above zero")
	}
	// These are the squared standard errors, each over its squared mean.
	c1, c2 := v1/n1/(m1*m1), v2/n2/(m2*m2)
	if c1+c2 == 0 {
		return m1 / m2, nil
	}
	dof := (c1 + c2) * (c1 + c2) / (c1*c1/(n1-1) + c2*c2/(n2-1))
	t := distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(confidence)
	g1, g2 := t*t*c1, t*t*c2
	if g1 >= 1 {
		return 0, nil
	}
	// The lower root of (1 - x)² = g1 + g2·x², in a form that also holds where g2 is 1 or more.
	return m1 / m2 * (1 - g1) / (1 + math.Sqrt(g1+g2-g1*g2)), nil
}

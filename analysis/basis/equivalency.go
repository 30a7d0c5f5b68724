package basis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Statistics sum up a sample. N may be 0 where only the mean and SD are on record.
type Statistics struct {
	N    int     `json:"n"`
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
}

// Statistics returns the figures of a sample of one condition with nothing censored.
func (s Sample) Statistics() (Statistics, error) {
	if err := checkValues(s.Values()); err != nil {
		return Statistics{}, err
	}
	switch n := len(s.conditions()); {
	case n == 0:
		return Statistics{}, errors.New("there are no values")
	case n > 1:
		return Statistics{}, fmt.Errorf("the values are from %d conditions; compare one condition at a time", n)
	case s.censored() > 0:
		return Statistics{}, errors.New("some values are censored (lower bounds), which this test cannot use")
	}
	mean, sd := meanSD(s.values())
	return Statistics{len(s), mean, sd}, nil
}

// EquivalencyOptions set the tests of a lot.
type EquivalencyOptions struct {
	// Alpha is the chance of failing a good lot; 0 means 0.05.
	Alpha float64
	// ModifiedCV raises the qualified material's scatter as Options.ModifiedCV does.
	ModifiedCV bool
}

// An Equivalency is CMH-17's two comparisons of a new lot with a qualified material.
type Equivalency struct {
	Alpha     float64    `json:"alpha"`
	Unit      string     `json:"unit"`
	Qualified Statistics `json:"qualified"`
	// ModifiedCV, if set, stood in for the qualified material's own.
	ModifiedCV float64    `json:"modified_cv,omitempty"`
	Lot        Statistics `json:"lot"`
	// MeanAndMinimum is the test for a strength, which must not have fallen.
	MeanAndMinimum MeanAndMinimum `json:"mean_and_minimum"`
	// ChangeInMean is the test for a stiffness or thickness, which must not have
	// moved either way. It is nil where the qualified sample's size is not known.
	ChangeInMean *ChangeInMean `json:"change_in_mean"`
	Warnings     []string      `json:"warnings"`
}

// MeanAndMinimum fails a lot whose mean or whose weakest specimen is below its limit.
type MeanAndMinimum struct {
	Equivalent    bool    `json:"equivalent"`
	Minimum       float64 `json:"minimum"`
	MinimumLimit  float64 `json:"minimum_limit"`
	MinimumPasses bool    `json:"minimum_passes"`
	MeanLimit     float64 `json:"mean_limit"`
	MeanPasses    bool    `json:"mean_passes"`
	KMinimum      float64 `json:"k_minimum"`
	KMean         float64 `json:"k_mean"`
}

// ChangeInMean is the two-sided t test with a pooled standard deviation.
type ChangeInMean struct {
	Equivalent bool       `json:"equivalent"`
	Limits     [2]float64 `json:"limits"` // on the lot's mean
	PooledSD   float64    `json:"pooled_sd"`
	T          float64    `json:"t"`
	Critical   float64    `json:"critical"`
}

// Equivalent tests a new lot against a qualified material.
func Equivalent(qualified Statistics, lot Sample, o EquivalencyOptions) (Equivalency, error) {
	e := Equivalency{Alpha: cmp.Or(o.Alpha, 0.05), Qualified: qualified, Warnings: []string{}}
	var err error
	if e.Lot, err = lot.Statistics(); err != nil {
		return e, fmt.Errorf("the new lot: %w", err)
	}
	switch {
	case !(e.Alpha >= 1e-6 && e.Alpha <= 0.5):
		return e, fmt.Errorf("alpha, the chance of failing a good lot, must be from 0.000001 to 0.5, not %g", e.Alpha)
	case e.Lot.N < 2:
		return e, errors.New("the new lot has only 1 value, and at least 2 are needed")
	case qualified.N < 0 || qualified.N == 1 || checkValues([]float64{qualified.Mean, qualified.SD}, nil) != nil ||
		qualified.SD <= 1e-12*math.Abs(qualified.Mean):
		return e, fmt.Errorf("the qualified material needs at least 2 values that differ, but has n %d, mean %g and standard deviation %g", qualified.N, qualified.Mean, qualified.SD)
	case o.ModifiedCV && qualified.Mean <= 0:
		return e, errMeanNotPositive
	case o.ModifiedCV:
		e.ModifiedCV = modifiedCV(qualified.SD / qualified.Mean)
		qualified.SD = e.ModifiedCV * qualified.Mean
	}

	m := &e.MeanAndMinimum
	m.KMinimum, m.KMean = acceptanceFactors(e.Lot.N, e.Alpha)
	m.Minimum = slices.Min(lot.values())
	m.MinimumLimit, m.MeanLimit = qualified.Mean-m.KMinimum*qualified.SD, qualified.Mean-m.KMean*qualified.SD
	m.MinimumPasses, m.MeanPasses = m.Minimum >= m.MinimumLimit, e.Lot.Mean >= m.MeanLimit
	m.Equivalent = m.MinimumPasses && m.MeanPasses
	if qualified.N > 0 {
		e.ChangeInMean = changeInMean(qualified, e.Lot, e.Alpha)
	}

	if qualified.N > 0 && qualified.N < 18 {
		e.Warnings = append(e.Warnings, fmt.Sprintf("the limits on mean and minimum take the qualified mean and scatter as exact, but those come from only %d specimens, so good lots will fail more often than alpha says", qualified.N))
	}
	if e.Lot.N < 5 {
		e.Warnings = append(e.Warnings, fmt.Sprintf("with only %d specimens from the new lot, a real change can easily pass", e.Lot.N))
	}
	return e, nil
}

func changeInMean(qualified, lot Statistics, alpha float64) *ChangeInMean {
	a, b := float64(qualified.N), float64(lot.N)
	c := &ChangeInMean{
		PooledSD: math.Sqrt(((a-1)*qualified.SD*qualified.SD + (b-1)*lot.SD*lot.SD) / (a + b - 2)),
		Critical: -distuv.StudentsT{Sigma: 1, Nu: a + b - 2}.Quantile(alpha / 2),
	}
	spread := c.PooledSD * math.Sqrt(1/a+1/b)
	c.T = (lot.Mean - qualified.Mean) / spread
	c.Limits = [2]float64{qualified.Mean - c.Critical*spread, qualified.Mean + c.Critical*spread}
	c.Equivalent = math.Abs(c.T) <= c.Critical
	return c
}

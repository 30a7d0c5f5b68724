package basis

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// pool gives each condition its own mean and a scatter estimated from all: a common
// standard deviation (pooled-sd) or a common coefficient of variation (pooled-cv).
func pool(conditions []Sample, o Options) ([]Result, error) {
	results := make([]Result, len(conditions))
	unit := func(r *Result) float64 { // what the pooled scatter is a multiple of
		if o.Method == PooledCV {
			return r.Mean
		}
		return 1
	}
	var squares, dof float64
	for i, s := range conditions {
		r := describe(s, o)
		switch {
		case r.Censored > 0:
			return nil, errCensored(o.Method)
		case r.Mean <= 0 && (o.Method == PooledCV || o.ModifiedCV):
			return nil, fmt.Errorf("condition %s: %w", label(r.Condition), errMeanNotPositive)
		}
		sd := r.SD
		if o.ModifiedCV {
			r.Parameters["modified_cv"] = modifiedCV(r.SD / r.Mean)
			sd = r.Parameters["modified_cv"] * r.Mean
		}
		squares += float64(r.N-1) * math.Pow(sd/unit(&r), 2)
		dof += float64(r.N - 1)
		results[i] = r
	}
	if !slices.ContainsFunc(valuesOf(conditions), func(x []float64) bool { return !identical(x) }) {
		return nil, errors.New("no condition has 2 values that differ, so there is no scatter to pool")
	}
	scatter, name := math.Sqrt(squares/dof), map[string]string{PooledSD: "pooled_sd", PooledCV: "pooled_cv"}[o.Method]
	for i := range results {
		r := &results[i]
		k := toleranceFactor(float64(r.N), dof, o.Coverage, o.Confidence)
		r.Basis = r.Mean + o.sign()*k*scatter*unit(r)
		r.Parameters["k"], r.Parameters[name], r.Parameters["dof"] = k, scatter, dof
		if err := r.finish(); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// poolingTests check what pooling assumes: that the values, each over its condition's
// mean, are normal, and that the conditions share a variance or a CV.
func poolingTests(conditions []Sample, o Options) findings {
	groups, relative := valuesOf(conditions), valuesOf(conditions)
	for i, g := range groups {
		mean, _ := meanSD(g)
		if mean <= 0 {
			return findings{tests: []Diagnostic{notRun(testPooledFit, "the tests for pooling need means above zero")}}
		}
		if o.ModifiedCV {
			groups[i] = withModifiedCV(g)
		}
		for j, v := range groups[i] {
			relative[i][j] = v / mean
		}
	}
	fit := fitTest(slices.Concat(relative...), Normal)
	fit.Test, fit.Text = testPooledFit, "over all conditions, "+fit.Text
	return findings{tests: []Diagnostic{
		fit,
		leveneTest(testPooledSD, "the conditions' variances", groups),
		leveneTest(testPooledCV, "the conditions' CVs", relative),
	}}
}

package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
	"rigd/analysis/interval"
	"rigd/analysis/predictive"
	"rigd/config"
)

// A variable is an input whose data, if any, have been read and turned into parameters.
type variable struct {
	config.Variable
	load bool
	// sets are its data, and values those of the set that governs.
	sets   []dataSet
	values []float64
	// candidates are the predictive distributions of its data, and creep the line of the set that governs.
	candidates []candidate
	creep      *predictive.Creep
	// factor is what the variable has been scaled by since its data were read; 0 stands for 1.
	factor float64
}

// A setting is a value for every input. It is never changed, only copied.
type setting struct {
	variables    []variable
	correlations []config.Correlation
	// varied names the inputs that a sweep or a solve has set.
	varied []string
}

func (s setting) find(name string) (variable, bool) {
	i := slices.IndexFunc(s.variables, func(v variable) bool { return v.Name == name })
	if i < 0 {
		return variable{}, false
	}
	return s.variables[i], true
}

// with returns the setting with a variable replaced or added.
func (s setting) with(v variable) setting {
	s.variables = slices.Clone(s.variables)
	if i := slices.IndexFunc(s.variables, func(w variable) bool { return w.Name == v.Name }); i >= 0 {
		s.variables[i] = v
	} else {
		s.variables = append(s.variables, v)
	}
	return s
}

// fixedValues returns the values of the variables that are fixed.
func (s setting) fixedValues() map[string]float64 {
	values := map[string]float64{}
	for _, v := range s.variables {
		if v.form() == fixed {
			values[v.Name] = v.Value
		}
	}
	return values
}

func (v variable) form() form {
	switch {
	case v.load:
		return sampled
	case v.Dist == "":
		return fixed
	case v.Dist == "interval":
		return bounded
	}
	return random
}

// hasOnlyCoV reports whether the variable is given by a cov alone.
func (v variable) hasOnlyCoV() bool {
	return v.form() == random && len(v.Parameters) == 1 && v.Parameters["cov"] > 0
}

func (v variable) distribution() (dist.Dist, error) { return dist.New(v.Dist, v.Parameters) }

// interval returns the bounds of a variable that is an interval or fixed.
func (v variable) interval() (interval.Interval, error) {
	if v.form() == fixed {
		return interval.New(v.Value, v.Value)
	}
	if len(v.Parameters) != 2 {
		return interval.Interval{}, errors.New("an interval takes min and max")
	}
	return interval.New(v.Parameters["min"], v.Parameters["max"])
}

// moments returns the mean and the standard deviation; of an interval, its centre and 0.
func (v variable) moments() (mean, sd float64, err error) {
	switch v.form() {
	case sampled:
		mean, sd = stat.MeanStdDev(v.values, nil)
	case random:
		var d dist.Dist
		if d, err = v.distribution(); err == nil {
			mean, sd = d.Moments()
		}
	default:
		var bounds interval.Interval
		bounds, err = v.interval()
		mean = bounds.Centre()
	}
	return mean, sd, err
}

// least returns the smallest value of a variable, or the mean of a random one.
func (v variable) least() (float64, error) {
	switch v.form() {
	case sampled:
		return slices.Min(v.values), nil
	case random:
		mean, _, err := v.moments()
		return mean, err
	}
	bounds, err := v.interval()
	return bounds.Lo, err
}

// withParameters returns a copy whose parameters may be changed. A beta
// distribution's ends are spelt out, so that they can be moved.
func (v variable) withParameters() variable {
	given := v.Parameters
	if v.Parameters = map[string]float64{}; v.Dist == "beta" {
		v.Parameters["min"], v.Parameters["max"] = 0, 1
	}
	maps.Copy(v.Parameters, given)
	return v
}

// scaled returns the variable times a factor above zero.
func (v variable) scaled(factor float64) variable {
	v = v.withParameters()
	for key := range v.Parameters {
		switch {
		case v.HasUnit(key):
			v.Parameters[key] *= factor
		case key == "log_mean":
			v.Parameters[key] += math.Log(factor)
		case key == "rate":
			v.Parameters[key] /= factor
		}
	}
	v.Value *= factor
	v.factor = cmp.Or(v.factor, 1) * factor
	v.values = slices.Clone(v.values)
	for i := range v.values {
		v.values[i] *= factor
	}
	return v
}

// withMean moves a variable. It keeps the sd or cov that was given; one given by
// its ends keeps its width, and any other its cov.
func (v variable) withMean(mean float64) (variable, error) {
	v = v.withParameters()
	_, hasMean := v.Parameters["mean"]
	_, hasEnds := v.Parameters["min"]
	if v.form() == fixed {
		v.Value = mean
		return v, nil
	}
	if v.hasOnlyCoV() || hasMean && v.sets == nil {
		v.Parameters["mean"] = mean
		return v, nil
	}
	old, _, err := v.moments()
	switch {
	case err != nil:
		return v, err
	case hasEnds:
		v.Parameters["min"] += mean - old
		v.Parameters["max"] += mean - old
		return v, nil
	case !(mean/old > 0) || old == 0:
		return v, fmt.Errorf("%s keeps its cov, so its mean cannot go from %g to %g", v.Name, old, mean)
	}
	return v.scaled(mean / old), nil
}

// withParameter sets one parameter. Setting sd or cov keeps the mean.
func (v variable) withParameter(key string, value float64) (variable, error) {
	if key == "mean" {
		return v.withMean(value)
	}
	v = v.withParameters()
	if _, given := v.Parameters[key]; !given {
		mean, _, err := v.moments()
		if err != nil {
			return v, err
		}
		maps.DeleteFunc(v.Parameters, func(key string, _ float64) bool { return v.Dist != "beta" || key != "min" && key != "max" })
		v.Parameters["mean"] = mean
	}
	v.Parameters[key] = value
	return v, nil
}

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/basis"
	"rigd/analysis/units"
)

// fit reads a variable's data, and gives it the parameters of the set that governs.
func (r *runner) fit(ctx context.Context, v variable) (variable, error) {
	in, _ := r.kind.input(v.Name)
	governing, lowest := 0, basis.Result{}
	for i, d := range v.Data {
		set, err := r.readData(ctx, v, d)
		if err != nil {
			return v, err
		}
		if i == 0 {
			v.Unit = cmp.Or(v.Unit, set.unit)
		}
		if err := set.convert(v.Unit); err != nil {
			return v, fmt.Errorf("mismatched units in %s: %w", set.Name, err)
		}
		values, _ := set.sample.Values()
		if set.N = len(values); set.N < 2 {
			return v, fmt.Errorf("%s: at least 2 values are needed, and there are %d", set.Name, set.N)
		}
		if slices.ContainsFunc(values, func(x float64) bool { return max(x, -x) > 1e100 }) {
			return v, fmt.Errorf("%s holds a value beyond 1e100", set.Name)
		}
		if set.Mean = stat.Mean(values, nil); set.Origin != nil {
			set.N = len(set.Runs)
		}
		if in.tail != "" {
			if set.design, err = set.takeBasis(v, in.tail); err != nil {
				return v, fmt.Errorf("%s: %w", set.Name, err)
			}
			if i == 0 || set.design.Governs(&lowest) {
				governing, lowest = i, set.design
			}
		}
		v.sets = append(v.sets, set)
	}
	set := &v.sets[governing]
	set.Governs = true
	r.warn(v.Name+" ("+set.Name+"): ", lowest.Warnings...)
	if slices.ContainsFunc(set.sample, func(o basis.Observation) bool { return o.Condition != set.sample[0].Condition }) {
		r.warn(v.Name+": ", "the runs of "+set.Name+` were tested in different conditions, and are taken together; choose one with condition = "..."`)
	}
	if err := r.estimate(&v, *set); err != nil {
		return v, fmt.Errorf("%s: %w", set.Name, err)
	}
	return v, nil
}

// convert brings the values to a unit. Values that have none are taken to be in it.
func (d *dataSet) convert(unit string) error {
	if d.unit == "" && d.Origin == nil {
		d.unit = unit
	}
	scale, offset, err := units.Conversion(d.unit, unit)
	d.unit = unit
	for i := range d.sample {
		d.sample[i].Value = d.sample[i].Value*scale + offset
	}
	return err
}

// takeBasis finds the set's basis value. Of several test conditions, it keeps the one that governs.
func (d *dataSet) takeBasis(v variable, tail string) (basis.Result, error) {
	value, err := basis.Compute(d.sample, basis.Options{Method: cmp.Or(v.Basis, v.Dist), Tail: tail, Coverage: v.Coverage, Confidence: v.Confidence})
	if err != nil {
		return value, err
	}
	if !(value.Basis > 0) {
		return value, fmt.Errorf("the basis value is %.4g, which no design can use; test more specimens, or use a lognormal or Weibull distribution", value.Basis)
	}
	if len(value.Conditions) > 1 {
		d.sample = slices.DeleteFunc(d.sample, func(o basis.Observation) bool { return o.Condition != value.Condition })
		d.Name, d.N = d.Name+", "+value.Condition, len(d.sample)
		d.Runs = slices.DeleteFunc(d.Runs, func(id string) bool {
			return !slices.ContainsFunc(d.sample, func(o basis.Observation) bool { return o.Name == "run "+id })
		})
	}
	d.Mean, d.Basis, d.BasisMethod = value.Mean, &value.Basis, value.Method
	return value, nil
}

// estimate sets a variable's parameters from a set of data.
func (r *runner) estimate(v *variable, set dataSet) error {
	values, censored := set.sample.Values()
	v.values = values
	switch v.Dist {
	case "normal":
		fit, err := basis.FitNormal(values, censored)
		v.Parameters = map[string]float64{"mean": fit.Mean, "sd": fit.SD}
		return err
	case "lognormal":
		fit, err := basis.FitLognormal(values, censored)
		v.Parameters = map[string]float64{"log_mean": fit.LogMean, "log_sd": fit.LogSD}
		return err
	case "weibull":
		fit, err := basis.FitWeibull(values, censored)
		v.Parameters = map[string]float64{"shape": fit.Shape, "scale": fit.Scale}
		return err
	case "interval":
		v.Parameters = map[string]float64{"min": slices.Min(values), "max": slices.Max(values)}
		r.warn(v.Name+": ", fmt.Sprintf("the range of %d specimens holds the next one with a probability of only %.0f%%", set.N, 100*float64(set.N-1)/float64(set.N+1)))
		if slices.Contains(censored, true) {
			r.warn(v.Name+": ", "some values are only lower bounds, so the true range may reach higher")
		}
		return nil
	}
	if slices.Contains(censored, true) {
		return errors.New("some values are only lower bounds, which would understate a load")
	}
	return nil
}

// governing returns the set of data that a variable was fitted to.
func (v variable) governing() (dataSet, bool) {
	i := slices.IndexFunc(v.sets, func(d dataSet) bool { return d.Governs })
	if i < 0 {
		return dataSet{}, false
	}
	return v.sets[i], true
}

// specimens counts the values behind each fitted distribution, less those that are only lower bounds.
func (s setting) specimens() map[string]int {
	counts := map[string]int{}
	for _, v := range s.variables {
		set, _ := v.governing()
		for _, o := range set.sample {
			if !o.Censored && v.form() == random {
				counts[v.Name]++
			}
		}
	}
	return counts
}

package studyform

import (
	"fmt"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/dist"
	"rigd/config"
	"rigd/daq/study"
)

// Kinds lists the kinds of study that have a form.
var Kinds = []string{"plug", "beam", "pipe", "cladding", "reliability"}

const formulaStart = `[variables]
R = { dist = "weibull", series = "vectran-warp" }
S = { dist = "normal", mean = "200 N/mm", cov = 0.1 }
[limit_states]
fabric = "R - S"`

// Blank returns a kind's form with the values of its example, and without series that the lab lacks.
func Blank(kind string, stored []string) (*Form, error) {
	text := []byte(formulaStart)
	if !slices.Contains(Kinds, kind) {
		return nil, fmt.Errorf("there is no form for a %q structure", kind)
	}
	for _, name := range []string{kind + "-demo", kind} {
		if example, err := config.Example(name); err == nil && kind != "reliability" {
			text = example
			break
		}
	}
	s, err := config.ParseStudy(kind, text)
	if err != nil {
		return nil, err
	}
	f, _ := Of(s)
	if f.Title, f.Measure, f.Target = "", "pf", "1e-4"; kind == "beam" {
		f.Measure, f.Target = "eta", "1.5"
	}
	for i := range f.Variables {
		v := &f.Variables[i]
		v.Series = slices.DeleteFunc(v.Series, func(name string) bool { return !slices.Contains(stored, name) })
	}
	return f, nil
}

// Of returns a study's form, and whether that holds all of the study.
func Of(s *config.Study) (f *Form, whole bool) {
	f = &Form{Kind: s.Kind, Title: s.Title}
	if s.Target != nil {
		f.Measure, f.Target = s.Target.Measure, number(s.Target.Value)
	}
	usual := config.Bootstrap{Draws: 500, Resamples: 1000, Confidence: 0.9, Percentile: 0.9}
	whole = s.Method == "auto" && s.Samples == 0 && s.Seed == 1 && s.Bootstrap == usual &&
		len(s.Correlations)+len(s.Sweeps) == 0 && s.Solve == nil && (len(s.Loads) == 0 || !f.HasFormulas())
	inputs, given := study.Inputs(s.Kind), slices.Concat(s.Variables, s.Loads)
	for _, v := range s.Variables {
		if f.HasFormulas() {
			inputs = append(inputs, freeInput(v.Name))
		}
	}
	for _, in := range inputs {
		v := Variable{Input: in}
		v.Way = v.Ways()[0].Name
		if i := slices.IndexFunc(given, func(g config.Variable) bool { return g.Name == in.Name }); i >= 0 {
			whole = v.fill(given[i]) && whole
		}
		f.Variables = append(f.Variables, v)
	}
	for _, ls := range s.LimitStates {
		f.LimitStates = append(f.LimitStates, LimitState{ls.Name, ls.Formula})
	}
	return f, whole
}

// fill reports whether the row holds all of the variable.
func (v *Variable) fill(g config.Variable) (whole bool) {
	withUnit := func(value float64) string { return strings.TrimSpace(number(value) + " " + g.Unit) }
	v.Dist, v.Result, v.Condition, v.Epistemic = g.Dist, g.Result, g.Condition, g.Epistemic
	if g.Coverage != 0 {
		v.Coverage = number(100 * g.Coverage)
	}
	whole = g.Confidence == 0 && g.Basis == ""
	switch {
	case v.Sampled:
		var values []string
		for _, value := range g.Data[0].Values {
			values = append(values, number(value))
		}
		v.Values, v.ValuesUnit = strings.Join(values, " "), g.Unit
		return whole && values != nil && len(g.Parameters) == 0
	case g.Dist == "":
		v.Way, v.Value = Fixed, withUnit(g.Value)
		return whole
	case g.Data != nil:
		for _, d := range g.Data {
			v.Series = append(v.Series, d.Series)
		}
		if v.Way = Fitted; g.Dist == "interval" {
			v.Way = Range
		} else if g.Duration > 0 {
			v.Way, v.Duration = Lasting, basis.FormatDuration(g.Duration)
		}
		return whole && g.Data[0].Series != "" && g.Unit == "" && !g.Epistemic
	}
	if v.Way = Distribution; g.Dist == "interval" {
		v.Way = Interval
	}
	fields := map[string]*string{"mean": &v.Mean, "sd": &v.SD, "min": &v.Min, "max": &v.Max}
	for key, value := range g.Parameters {
		if field := fields[key]; field != nil {
			*field = withUnit(value)
		} else if key == "cov" {
			v.CoV = number(100 * value)
		} else if d, err := dist.New(g.Dist, g.Parameters); err == nil {
			// The form has no field for a shape, and the mean and sd fix the same distribution.
			mean, sd := d.Moments()
			v.Mean, v.SD = withUnit(mean), withUnit(sd)
		}
	}
	return whole && (g.Dist == "interval" || slices.Contains(v.Dists(), g.Dist))
}

package study

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
	"rigd/config"
)

// A sweepInput is an input that a sweep or a solve varies.
type sweepInput struct {
	name string
	unit string
	// unitOptional lets a number without a unit stand for one in that unit.
	unitOptional bool
	// current gives its value in a setting, if it has one there.
	current func(setting) (float64, bool)
	set     func(setting, float64) (setting, error)
}

var correlationInput = regexp.MustCompile(`^rho\(\s*([^\s,]+)\s*,\s*([^\s,]+)\s*\)$`)

// findInput finds the input of a name: "x", "x.cov" or "rho(x, y)".
func (r *runner) findInput(base setting, input string) (sweepInput, error) {
	if m := correlationInput.FindStringSubmatch(input); m != nil && r.kind.correlated {
		return findCorrelation(base, input, [2]string(m[1:]))
	}
	name, parameter, _ := strings.Cut(input, ".")
	in, isInput := r.kind.input(name)
	v, ok := base.find(name)
	if !ok && (!isInput || !in.allows(fixed)) {
		known := base.names()
		for _, in := range r.kind.inputs {
			if in.allows(fixed) {
				known = append(known, in.name)
			}
		}
		return sweepInput{}, fmt.Errorf("unknown input %q%s", name, spelling.Suggest(name, known))
	}
	if !ok {
		v.Variable = config.Variable{Name: name, Value: in.preset}
	}
	if !ok || v.hasOnlyCoV() {
		v.Unit = in.unit
	}
	if parameter == "" {
		parameter = "mean"
	} else if choices := v.adjustable(); !slices.Contains(choices, parameter) {
		return sweepInput{}, fmt.Errorf("%s has no parameter %q that can be varied%s", name, parameter, spelling.Suggest(parameter, choices))
	}
	k := sweepInput{name: input, unitOptional: r.plain}
	if v.HasUnit(parameter) {
		k.unit = v.Unit
	}
	k.current = func(s setting) (float64, bool) {
		w, ok := s.find(name)
		mean, sd, err := w.moments()
		values := map[string]float64{"mean": mean, "sd": sd, "cov": sd / max(mean, -mean)}
		maps.Copy(values, w.withParameters().Parameters)
		value, known := values[parameter]
		return value, ok && known && (err == nil || parameter == "cov") && optional(value) != nil
	}
	k.set = func(s setting, value float64) (setting, error) {
		w, ok := s.find(name)
		if !ok || w.hasOnlyCoV() {
			w.Name, w.Unit = name, v.Unit
		}
		w, err := w.withParameter(parameter, value)
		if s = s.with(w); parameter == "mean" {
			s.varied = append(slices.Clone(s.varied), name)
		}
		return s, err
	}
	return k, nil
}

// adjustable lists the parameters that a sweep may vary. Data fix a variable's scatter.
func (v variable) adjustable() []string {
	given := slices.Collect(maps.Keys(v.withParameters().Parameters))
	switch {
	case v.form() != random:
		return given
	case v.sets != nil:
		return []string{"mean"}
	case v.Dist == "exponential" || v.hasOnlyCoV():
		return append(given, "mean")
	}
	return append(given, "mean", "sd", "cov")
}

func findCorrelation(base setting, input string, pair [2]string) (sweepInput, error) {
	for _, name := range pair {
		if err := base.checkRandom(name); err != nil {
			return sweepInput{}, err
		}
	}
	same := func(c config.Correlation) bool { return c.Between == pair || c.Between == [2]string{pair[1], pair[0]} }
	return sweepInput{
		name: input,
		current: func(s setting) (float64, bool) {
			if i := slices.IndexFunc(s.correlations, same); i >= 0 {
				return s.correlations[i].Rho, true
			}
			return 0, true
		},
		set: func(s setting, rho float64) (setting, error) {
			s.correlations = append(slices.DeleteFunc(slices.Clone(s.correlations), same), config.Correlation{Between: pair, Rho: rho})
			return s, nil
		},
	}, nil
}

// value brings a quantity to the input's unit.
func (k sweepInput) value(q units.Quantity) (float64, error) {
	if q.Unit == "" && (k.unitOptional || q.Value == 0) {
		return q.Value, nil
	}
	value, err := q.In(k.unit)
	if err != nil {
		return 0, fmt.Errorf("mismatched units for %s: %w", k.name, err)
	}
	if scale, offset, _ := units.Conversion(q.Unit, k.unit); offset != 0 && strings.HasSuffix(k.name, ".sd") {
		return q.Value * scale, nil // a difference of temperatures
	}
	return value, nil
}

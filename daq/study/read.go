package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"rigd/analysis/formula"
	"rigd/analysis/spelling"
	"rigd/config"
)

// read turns the study's variables into a setting, and reports all that is wrong with them.
func (r *runner) read(ctx context.Context) (setting, error) {
	s, faults := r.readAll(ctx)
	return s, errors.Join(faults...)
}

func (r *runner) readAll(ctx context.Context) (setting, []error) {
	if r.kind.assess == nil || !slices.Contains(config.StudyMethods(), r.Method) {
		return setting{}, []error{fmt.Errorf("unknown kind %q or method %q", r.Kind, r.Method)}
	}
	var all []variable
	for i, v := range slices.Concat(r.Variables, r.Loads) {
		all = append(all, variable{Variable: v, load: i >= len(r.Variables)})
	}
	r.plain = r.kind.inputs == nil && !slices.ContainsFunc(all, func(v variable) bool { return v.Unit != "" })
	if r.kind.inputs != nil {
		if err := r.checkInputs(all); err != nil {
			return setting{}, []error{err}
		}
	}
	var errs []error
	for i, v := range all {
		err := r.checkVariable(v, all[:i])
		if err == nil && v.Data != nil {
			if all[i], err = r.fit(ctx, v); err != nil && v.Data[0].Series != "" {
				errs = append(errs, seriesError{r.errorAt(v, "%s: %v", v.Name, err)})
				continue
			}
		}
		if in, _ := r.kind.input(v.Name); err == nil && (!v.hasOnlyCoV() || in.name != designedMean) {
			_, _, err = all[i].moments()
		}
		if err != nil {
			errs = append(errs, r.errorAt(v, "%s: %v", v.Name, err))
		}
	}
	s := setting{variables: all[:len(r.Variables)], correlations: r.Correlations}
	r.loads = all[len(r.Variables):]
	for i, c := range s.correlations {
		for _, name := range c.Between {
			if err := s.checkRandom(name); err != nil {
				errs = append(errs, r.Errorf([]string{"correlation", strconv.Itoa(i), "between"}, "%v", err))
			}
		}
	}
	if len(errs) > 0 {
		return s, errs
	}
	if err := r.checkPairs(); err != nil {
		return s, []error{err}
	}
	return s, nil
}

// checkVariable refuses a key that would have no effect in this study.
func (r *runner) checkVariable(v variable, earlier []variable) error {
	in, _ := r.kind.input(v.Name)
	switch {
	case slices.ContainsFunc(earlier, func(w variable) bool { return w.Name == v.Name }):
		return errors.New("it is under both [variables] and [loads]")
	case in.tail == "" && (v.Coverage != 0 || v.Confidence != 0 || v.Basis != ""):
		return errors.New("coverage, confidence and basis set a plug's load and resistance factors, and have no meaning here")
	case v.Data == nil && (v.Confidence != 0 || v.Basis != ""):
		return errors.New("confidence and basis need data: a series, a file or values")
	case len(v.Data) > 1 && !in.several:
		return errors.New("only a plug's strength and friction choose among several sets of data; give one")
	case v.Duration > 0 && r.kind.inputs != nil && !in.lasting:
		return errors.New("only a strength takes a duration")
	case v.Epistemic && (len(r.Loads) == 0 || v.form() != random):
		return errors.New("only a distribution can be epistemic, and only in a study with [loads]")
	}
	return formula.CheckName(v.Name)
}

func (s setting) names() []string {
	var names []string
	for _, v := range s.variables {
		names = append(names, v.Name)
	}
	return names
}

func (s setting) checkRandom(name string) error {
	switch v, ok := s.find(name); {
	case !ok:
		return fmt.Errorf("unknown variable %q%s", name, spelling.Suggest(name, s.names()))
	case v.form() != random:
		return fmt.Errorf("%s has no distribution, so it cannot be correlated", name)
	}
	return nil
}

// checkPairs makes sure that the i-th values of all the loads are of one event.
func (r *runner) checkPairs() error {
	for _, v := range r.loads {
		first := r.loads[0]
		a, b := first.sets[0], v.sets[0]
		switch {
		case len(v.values) != len(first.values):
			return r.errorAt(v, "%s has %d values but %s has %d; loads are taken in pairs", v.Name, len(v.values), first.Name, len(first.values))
		case a.file == b.file && a.series() == b.series() && !slices.EqualFunc(a.sample, b.sample, sameSpecimen):
			return r.errorAt(v, "%s and %s lack values in different rows or runs; loads are taken in pairs", first.Name, v.Name)
		}
	}
	return nil
}

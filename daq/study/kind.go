package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
	"rigd/config"
)

// A kind is a kind of study.
type kind struct {
	title string
	// inputs are the variables of a design. A study of formulas has none, and names its own.
	inputs []input
	// correlated says that the study may hold [[correlation]].
	correlated bool
	// random says that the design makes random variables of fixed inputs.
	random bool
	assess func(context.Context, *runner, setting, request) (*assessment, error)
}

var kinds = map[string]kind{
	"reliability": {title: "Reliability study", correlated: true, assess: assessFormulas},
	"plug":        {title: "Confined plug", inputs: plugInputs, correlated: true, assess: assessPlug},
	"beam":        {title: "Inflated beam", inputs: beamInputs, assess: assessBeam},
	"pipe":        {title: "Buried flexible pipe", inputs: pipeInputs, random: true, assess: assessPipe},
	"cladding":    {title: "Sacrificial cladding", inputs: claddingInputs, correlated: true, assess: assessCladding},
}

// A form is a way in which a variable may be given.
type form int

const (
	fixed form = 1 << iota
	random
	bounded
	sampled // under [loads]
)

// An input is a variable of a design.
type input struct {
	name string
	unit string // in which the design takes it
	// example shows a value. It is given for exactly the inputs that a study must have.
	example string
	forms   form    // none means fixed
	preset  float64 // stands in for a missing value, unless it is zero
	// check says what is wrong with a value; none means that it must be above zero.
	check func(float64) string
	// tail is the end from which a design value is taken, and several allows more than one set of data.
	tail    string
	several bool
	// lasting allows a strength after a duration under load.
	lasting bool
	// results are those that a series gives by default, where not its main one.
	results []string
}

func notNegative(v float64) string {
	if v < 0 {
		return "it cannot be negative"
	}
	return ""
}

func (k kind) input(name string) (input, bool) {
	i := slices.IndexFunc(k.inputs, func(in input) bool { return in.name == name })
	if i < 0 {
		return input{}, false
	}
	return k.inputs[i], true
}

func (in input) allows(f form) bool { return in.forms&f != 0 || in.forms == 0 && f == fixed }

func (in input) describeForms() string {
	var ways []string
	for i, text := range []string{"a fixed value", "a distribution", "an interval", "a sample under [loads]"} {
		if in.allows(1 << i) {
			ways = append(ways, text)
		}
	}
	return strings.Join(ways, " or ")
}

// checkInputs compares the variables of a design's file with those that it takes.
func (r *runner) checkInputs(given []variable) error {
	var errs []error
	var names []string
	for _, in := range r.kind.inputs {
		names = append(names, in.name)
	}
	for _, v := range given {
		switch in, known := r.kind.input(v.Name); {
		case !known:
			errs = append(errs, r.errorAt(v, "a %s study has no variable %q%s", r.Kind, v.Name, spelling.Suggest(v.Name, names)))
		case !in.allows(v.form()):
			errs = append(errs, r.errorAt(v, "%s must be %s", v.Name, in.describeForms()))
		}
	}
	for _, in := range r.kind.inputs {
		if in.example != "" && !slices.ContainsFunc(given, func(v variable) bool { return v.Name == in.name }) {
			place := "variables"
			if in.forms == sampled {
				place = "loads"
			}
			errs = append(errs, r.Errorf([]string{place}, "a %s study needs %q under [%s], as in %s = %s", r.Kind, in.name, place, in.name, in.example))
		}
	}
	if len(r.Correlations) > 0 && !r.kind.correlated {
		errs = append(errs, r.Errorf([]string{"correlation"}, "a %s study takes no [[correlation]]; see \"rigd example %s\"", r.Kind, r.Kind))
	}
	return errors.Join(errs...)
}

// inDesignUnits returns a setting's variables in the units that the design
// takes, with its presets added, once each has been checked.
func (r *runner) inDesignUnits(s setting) (setting, error) {
	var errs []error
	given := s.variables
	s.variables = nil
	for _, v := range given {
		converted, err := r.convertInput(v)
		s.variables, errs = append(s.variables, converted), append(errs, err)
	}
	for _, in := range r.kind.inputs {
		if _, ok := s.find(in.name); !ok && in.preset != 0 {
			s.variables = append(s.variables, variable{Variable: config.Variable{Name: in.name, Value: in.preset, Unit: in.unit}})
		}
	}
	return s, errors.Join(errs...)
}

func (r *runner) convertInput(v variable) (variable, error) {
	in, _ := r.kind.input(v.Name)
	if v.hasOnlyCoV() {
		v.Unit = in.unit // the design supplies the mean
		return v, nil
	}
	least, err := v.least()
	if err != nil {
		return v, r.errorAt(v, "%s: %v", v.Name, err)
	}
	written := units.Quantity{Value: least, Unit: v.Unit}
	if written.Unit == "" && in.unit == "%" {
		return v, r.errorAt(v, "%s needs its unit, as in %s = \"2 %%\"", v.Name, v.Name)
	}
	value, err := written.In(in.unit)
	if err != nil && (least != 0 || v.Unit != "" || v.form() != fixed) {
		return v, r.errorAt(v, "mismatched units in %s: %v", v.Name, err)
	}
	problem := ""
	if in.check != nil {
		problem = in.check(value)
	} else if value <= 0 {
		problem = "it must be above zero"
	}
	if size := max(value, -value); size > 1e15 || size != 0 && size < 1e-15 {
		problem = "that is too far from the sizes of a structure"
	}
	if problem != "" {
		return v, r.errorAt(v, "%s is %s; %s", v.Name, written, problem)
	}
	if scale, _, err := units.Conversion(v.Unit, in.unit); err == nil {
		v = v.scaled(scale)
	}
	v.Unit = in.unit
	return v, nil
}

func (r *runner) errorAt(v variable, format string, args ...any) error {
	place := "variables"
	if v.load {
		place = "loads"
	}
	return r.Errorf([]string{place, v.Name}, format, args...)
}

// A figure is one number of a design.
type figure struct {
	key, label string
	units.Quantity
	// swept figures have a column in the tables of sweeps.
	swept bool
	// axis is the one against which a sweep charts it, if any.
	axis Axis
}

func newFigure(key, label string, value float64, unit string) figure {
	return figure{key: key, label: label, Quantity: units.Quantity{Value: value, Unit: unit}}
}

func (f figure) inSweeps() figure {
	f.swept = true
	return f
}

func (a *assessment) add(figures ...figure) {
	if a.Design == nil {
		a.Design = map[string]units.Quantity{}
	}
	for _, f := range figures {
		a.Design[f.key], a.figures = f.Quantity, append(a.figures, f)
	}
}

func (a *assessment) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/analysis/formula"
	"rigd/analysis/interval"
	"rigd/analysis/reliability"
	"rigd/analysis/units"
)

// A margin is a limit state's formula, with its units checked and its fixed values put in.
type margin struct {
	name, unit string
	*formula.Formula
}

// assessFormulas assesses a study that brings its own limit states.
func assessFormulas(ctx context.Context, r *runner, s setting, q request) (*assessment, error) {
	all := setting{variables: slices.Concat(s.variables, r.loads)}
	intervals := map[string]interval.Interval{}
	for _, v := range s.variables {
		if v.form() == bounded {
			var err error
			if intervals[v.Name], err = v.interval(); err != nil {
				return nil, r.errorAt(v, "%s: %v", v.Name, err)
			}
		}
	}
	margins, err := r.margins(all, q)
	if err != nil {
		return nil, err
	}
	a := newAssessment(s)
	var states, bestCases []reliability.LimitState
	for _, m := range margins {
		a.order = append(a.order, m.name)
		names := m.Names()
		switch others := slices.DeleteFunc(m.Names(), func(name string) bool { _, ok := intervals[name]; return ok }); len(others) {
		case 0:
			if err := a.bound(ctx, m, intervals); err != nil {
				return nil, r.stateError(m.name, err)
			}
		case len(names):
			states = append(states, reliability.FromFormula(m.name, m.unit, m.Formula))
		default:
			worst, exact := m.extreme(intervals, false)
			best, _ := m.extreme(intervals, true)
			states, bestCases = append(states, worst), append(bestCases, best)
			a.warn("%s: it mixes intervals with random variables, so its failure probability is an upper bound over the intervals", m.name)
			if !exact {
				a.warn("%s: an interval occurs more than once, so that bound may be far on the safe side", m.name)
			}
		}
	}
	if len(states) == 0 || q.indicesOnly {
		return a, nil
	}
	if len(states) < len(margins) {
		a.warn("the system's failure probability leaves out the limit states that have intervals alone; see their eta")
	}
	variables, err := r.randomVariables(s)
	if err != nil {
		return nil, err
	}
	if err := r.analyse(ctx, a, variables, states, q); err != nil || len(bestCases) == 0 || !q.detailed {
		return a, err
	}
	best := newAssessment(s)
	if err := r.analyse(ctx, best, variables, bestCases, request{progress: silent, rough: true, predictiveOnly: true}); err != nil {
		a.warn("the best case over the intervals was not found: %v", err)
	}
	for name, ls := range best.LimitStates {
		a.LimitStates[name].BestCase = &ls.Estimate
	}
	return a, nil
}

// margins reads the limit states that are asked for.
func (r *runner) margins(all setting, q request) ([]margin, error) {
	unitOf, values := map[string]string{}, all.fixedValues()
	for _, v := range all.variables {
		unitOf[v.Name] = v.Unit
	}
	var margins []margin
	var errs []error
	unused := all.names()
	for _, ls := range r.LimitStates {
		if q.only != "" && q.only != ls.Name {
			continue
		}
		m := margin{name: ls.Name}
		var err error
		if m.Formula, err = formula.Parse(ls.Formula, all.names()); err == nil {
			names := m.Names()
			unused = slices.DeleteFunc(unused, func(name string) bool { return slices.Contains(names, name) })
			if r.plain {
				err = checkPlainUnits(names, unitOf)
			} else {
				m.Formula, m.unit, err = m.WithUnits(unitOf, values)
			}
		}
		if err != nil {
			errs = append(errs, r.stateError(ls.Name, err))
			continue
		}
		if q.detailed && !r.plain {
			r.checkTemperatures(m, all)
		}
		m.Formula = m.Bind(values)
		margins = append(margins, m)
	}
	for _, name := range unused {
		if q.detailed {
			r.warn("", "no limit state uses the variable "+name)
		}
	}
	return margins, errors.Join(errs...)
}

// checkPlainUnits catches data of one kind in two units, which a study without units would not convert.
func checkPlainUnits(names []string, unitOf map[string]string) error {
	for _, a := range names {
		for _, b := range names {
			if unitOf[a] != "" && unitOf[b] != "" && unitOf[a] != unitOf[b] && units.Same(unitOf[a], unitOf[b]) {
				return fmt.Errorf("mismatched units: the data of %s are in %s and those of %s in %s; give the variables a unit, as in unit = %q",
					a, unitOf[a], b, unitOf[b], unitOf[a])
			}
		}
	}
	return nil
}

// checkTemperatures warns of a margin that depends on where °C or °F has its zero.
// That is right for a gas law, and wrong for a rise in temperature.
func (r *runner) checkTemperatures(m margin, all setting) {
	values := map[string]float64{}
	for _, name := range m.Names() {
		v, _ := all.find(name)
		values[name], _, _ = v.moments() // a fault is reported where the variable is used
	}
	// Warm the temperatures by one kelvin, one after another. In a difference the changes cancel.
	var names []string
	var change, largest float64
	before := m.At(values)
	for _, name := range m.Names() {
		v, _ := all.find(name)
		if scale, offset, _ := units.Conversion(v.Unit, "K"); offset != 0 {
			values[name] += 1 / scale
			names, change = append(names, name), math.Abs(m.At(values)-before)
			largest = max(largest, change)
		}
	}
	if change > 1e-6*largest {
		r.warn(m.name+": ", "the formula counts "+strings.Join(names, ", ")+" from absolute zero, so 30 °C is 303.15 K; give a rise or a difference of temperature in K")
	}
}

// extreme returns the limit state at its worst over the intervals, or with best, at its best.
func (m margin) extreme(intervals map[string]interval.Interval, best bool) (ls reliability.LimitState, exact bool) {
	e := m.Extreme(intervals, best)
	explain := func(map[string]float64) string {
		return "within the intervals, it divides by zero or takes a root or logarithm of a negative number"
	}
	return reliability.LimitState{Name: m.name, Unit: m.unit, Variables: e.Names, New: e.New, Cost: e.Cost, Explain: explain}, e.Exact
}

// bound gives a formula of intervals its index.
func (a *assessment) bound(ctx context.Context, m margin, intervals map[string]interval.Interval) error {
	b, err := m.Range(ctx, intervals)
	if err != nil {
		return err
	}
	if slack := b.Outer.Radius() - b.Reached.Radius(); slack > 1e-3*b.Outer.Radius() && slack > 1e-12*max(b.Outer.Hi, -b.Outer.Lo) {
		a.warn("%s: the margin's bounds are safe but may be too wide; the values seen were from %.5g to %.5g", m.name, b.Reached.Lo, b.Reached.Hi)
	}
	if len(m.Names()) == 0 {
		b.Outer = b.Reached
		a.warn("%s: every variable in it is fixed, so its margin is one number", m.name)
	}
	a.recordIndex(m.name, m.unit, b.Outer, interval.Index(b.Outer, interval.Interval{}))
	return nil
}

// recordIndex records the index of a limit state, and keeps the system's at the lowest.
func (a *assessment) recordIndex(name, unit string, margin interval.Interval, eta interval.Eta) {
	reliable := eta.Reliable()
	index := Index{Eta: &eta, Reliable: &reliable}
	a.LimitStates[name] = &LimitState{Estimate: Estimate{Method: "interval"}, Index: index, Unit: unit, Margin: &margin}
	if a.System.Eta == nil || eta < *a.System.Eta {
		a.System.Index, a.System.Method = index, "interval"
	}
}

package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"rigd/analysis/units"
	"rigd/config"
)

// A sweepPlan holds the setting of every point, so that a wrong one is found before any work is done.
type sweepPlan struct {
	input    sweepInput
	sweep    Sweep
	settings []setting
}

func (r *runner) planSweeps(base setting) ([]sweepPlan, error) {
	var plans []sweepPlan
	var errs []error
	for _, s := range r.Sweeps {
		plan, err := r.planSweep(base, s)
		plans, errs = append(plans, plan), append(errs, err)
	}
	return plans, errors.Join(errs...)
}

func (r *runner) planSweep(base setting, s config.Sweep) (plan sweepPlan, err error) {
	plan.sweep.Input = s.Input
	starts, each := []setting{base}, []units.Quantity(nil)
	if s.ForEach != nil {
		plan.sweep.ForEach = s.ForEach.Input
		if _, starts, each, err = r.steps(base, *s.ForEach); err != nil {
			return plan, err
		}
	}
	for i, start := range starts {
		var settings []setting
		var values []units.Quantity
		if plan.input, settings, values, err = r.steps(start, s.Steps); err != nil {
			return plan, err
		}
		plan.settings = append(plan.settings, settings...)
		for _, value := range values {
			p := Point{Value: value}
			if each != nil {
				p.ForEach = &each[i]
			}
			plan.sweep.Points = append(plan.sweep.Points, p)
		}
	}
	return plan, nil
}

// steps returns the setting at each value of an input, and those values in its unit.
func (r *runner) steps(base setting, s config.Steps) (k sweepInput, settings []setting, values []units.Quantity, err error) {
	if k, err = r.findInput(base, s.Input); err != nil {
		return k, nil, nil, r.Errorf(append(slices.Clone(s.Keys), "input"), "%v", err)
	}
	for _, q := range s.Values {
		value, err := k.value(q)
		next := base
		if err == nil {
			next, err = k.set(base, value)
		}
		if err != nil {
			return k, nil, nil, r.Errorf(append(slices.Clone(s.Keys), "values"), "%v", err)
		}
		settings, values = append(settings, next), append(values, units.Quantity{Value: value, Unit: k.unit})
	}
	return k, settings, values, nil
}

func (plan sweepPlan) run(ctx context.Context, r *runner, report progress) (Sweep, error) {
	n := float64(len(plan.settings))
	for i, s := range plan.settings {
		p := &plan.sweep.Points[i]
		a, err := r.kind.assess(ctx, r, s, request{progress: report.span(float64(i)/n, float64(i+1)/n), rough: true})
		if err != nil {
			return Sweep{}, fmt.Errorf("%w (in the sweep, at %s)", err, plan.sweep.place(*p))
		}
		for _, ls := range a.LimitStates {
			ls.DesignPoints = nil
		}
		p.Assessment = a.Assessment
	}
	return plan.sweep, nil
}

func (s Sweep) place(p Point) string {
	place := s.Input + " = " + p.Value.String()
	if p.ForEach != nil {
		place += ", " + s.ForEach + " = " + p.ForEach.String()
	}
	return place
}

// section lays a sweep out with the columns of the study's main assessment.
func (s Sweep) section(main *assessment) Section {
	columns := main.columns()
	x := label(s.Input, s.Points[0].Value.Unit)
	table, out := Table{Header: []string{x}}, Section{Title: "Sweep over " + s.Input}
	if s.ForEach != "" {
		table.Header = []string{label(s.ForEach, s.Points[0].ForEach.Unit), x}
		out.Title += ", for each " + s.ForEach
	}
	for _, c := range columns {
		table.Header = append(table.Header, c.heading)
	}
	var warned []string
	for _, p := range s.Points {
		if i := slices.IndexFunc(p.Warnings, func(w string) bool { return !slices.Contains(main.Warnings, w) }); i >= 0 {
			warned = append(warned, s.place(p)+": "+p.Warnings[i])
		}
		row := []string{digits(p.Value.Value, 6)}
		if p.ForEach != nil {
			row = []string{digits(p.ForEach.Value, 6), row[0]}
		}
		for _, c := range columns {
			_, text := c.of(p.Assessment)
			row = append(row, text)
		}
		table.Rows = append(table.Rows, row)
	}
	if len(warned) > 0 {
		out.Notes = []string{fmt.Sprintf("%d of %d points have warnings, which the JSON lists. At %s.", len(warned), len(s.Points), warned[0])}
	}
	if main.predictive != nil {
		out.Notes = append(out.Notes, "The probabilities are predictive, except where a heading says otherwise.")
	}
	out.Tables, out.Charts = []Table{table}, s.charts(x, columns)
	return out
}

// charts draws the columns together or, where each is a family of lines, one by one.
func (s Sweep) charts(x string, columns []column) []Chart {
	var charts []Chart
	for _, c := range columns {
		if c.axis.Label == "" {
			continue
		}
		title := "Sweep over " + s.Input
		if s.ForEach != "" || c.axis == scatterAxis {
			title += ": " + c.heading
		}
		i := slices.IndexFunc(charts, func(chart Chart) bool { return chart.Title == title && chart.Y == c.axis })
		if i < 0 {
			i, charts = len(charts), append(charts, Chart{Title: title, X: Axis{Label: x}, Y: c.axis})
		}
		for _, p := range s.Points {
			name, lines := c.heading, &charts[i].Lines
			if p.ForEach != nil {
				name = s.ForEach + " = " + p.ForEach.String()
			}
			if len(*lines) == 0 || (*lines)[len(*lines)-1].Name != name {
				*lines = append(*lines, Line{Name: name})
			}
			line := &(*lines)[len(*lines)-1]
			y, _ := c.of(p.Assessment)
			line.X, line.Y = append(line.X, p.Value.Value), append(line.Y, y)
		}
	}
	var out []Chart
	for _, c := range charts {
		out = append(out, c.drawable()...)
	}
	return out
}

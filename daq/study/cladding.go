package study

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rigd/analysis/design/cladding"
	"rigd/analysis/reliability"
)

var claddingInputs = []input{
	{name: "width", unit: "mm", forms: fixed | random, example: `"1 m"`},
	{name: "depth", unit: "mm", forms: fixed | random, example: `"80 mm"`},
	{name: "second_moment", unit: "mm^4", forms: fixed | random, example: `"120 cm^4"`},
	{name: "span", unit: "mm", forms: fixed | random, example: `"2 m"`},
	{name: "yield_strength", unit: "MPa", forms: fixed | random, example: `{ dist = "lognormal", mean = "554 MPa", cov = 0.11 }`},
	{name: "modulus", unit: "MPa", forms: fixed | random, example: `"200 GPa"`},
	{name: "period", unit: "ms", forms: fixed | random, example: `"3.4 ms"`},
	{name: "span_ratio", forms: fixed | random, preset: 1},
	{name: "strength_factor", forms: fixed | random, preset: 1},
	{name: "ductility_factor", forms: fixed | random, preset: 1},
	{name: "stiffness_factor", forms: fixed | random, preset: 1},
	{name: "stress_factor", forms: fixed | random, preset: 1},
	{name: "flattening_factor", forms: fixed | random, preset: 1},
	{name: "ductility_limit"},
	{name: cladding.Overpressure, unit: "kPa", forms: sampled, example: `{ values = [13.5, 14.0, 13.0], unit = "kPa" }`},
	{name: cladding.Duration, unit: "ms", forms: sampled, example: `{ values = [35.5, 35.7, 35.2], unit = "ms" }`},
}

func assessCladding(ctx context.Context, r *runner, s setting, q request) (*assessment, error) {
	s, err := r.inDesignUnits(s)
	if err != nil {
		return nil, err
	}
	variables, err := r.randomVariables(s)
	if err != nil {
		return nil, err
	}
	loads, err := r.sampleOfLoads()
	if err != nil {
		return nil, err
	}
	if loads[0].Name != cladding.Overpressure {
		slices.Reverse(loads)
	}
	means, varying := s.fixedValues(), []string{cladding.Overpressure, cladding.Duration}
	for _, v := range variables {
		means[v.Name], _ = v.Dist.Moments()
		varying = append(varying, v.Name)
	}
	worst := floats.MaxIdx(loads[0].Values)
	means[cladding.Overpressure], means[cladding.Duration] = loads[0].Values[worst], loads[1].Values[worst]
	sheet := cladding.NewSheet(means)

	a := newAssessment(s)
	if err := r.analyse(ctx, a, variables, sheet.LimitStates(varying), q); err != nil {
		return nil, err
	}
	periods := sheet.Pulse / sheet.Period
	ductility := cladding.Ductility(periods, sheet.Resistance()/sheet.Overpressure)
	a.add(
		newFigure("share_lost", "conservative share of sheets lost", 100*a.Bootstrap.Limit, "%"),
		newFigure("mean_share_lost", "mean share of sheets lost", 100**a.System.PF, "%"),
		newFigure("resistance", "resistance of the mean sheet", sheet.Resistance(), "kPa").inSweeps(),
		newFigure("load_factor", "its load factor in the strongest blast", cladding.LoadFactor(periods), ""),
		newFigure("ductility_ratio", "its ductility ratio in that blast", ductility, ""),
	)
	if sheet.DuctilityLimit == 0 && ductility > 1 {
		a.warn("the mean sheet yields (ductility ratio %.3g), and the paper's deflection margin then passes it, however far it bends, whenever ductility_factor is 1 or more; set ductility_limit", ductility)
	}
	if !q.detailed {
		return a, nil
	}
	surface, err := r.fragilitySurface(ctx, a, loads[0].Values, loads[1].Values)
	a.extra = append(a.extra, surface)
	return a, err
}

// fragilitySurface gives the share of sheets that each of a grid of blasts would
// destroy. The grid reaches well beyond the sample, which is often narrow.
func (r *runner) fragilitySurface(ctx context.Context, a *assessment, overpressures, durations []float64) (Section, error) {
	const samples = 20000
	xs := floats.Span(make([]float64, 13), 0.75*floats.Min(overpressures), 1.25*floats.Max(overpressures))
	ys := floats.Span(make([]float64, 4), 0.25*floats.Min(durations), 1.25*floats.Max(durations))
	grid := []reliability.Load{{Name: cladding.Overpressure}, {Name: cladding.Duration}}
	for _, y := range ys {
		grid[0].Values, grid[1].Values = append(grid[0].Values, xs...), append(grid[1].Values, slices.Repeat([]float64{y}, len(xs))...)
	}
	p, err := a.model.Fragility(ctx, a.states, grid, samples, r.Seed)
	if err != nil {
		return Section{}, err
	}
	chart := Chart{Title: "Fragility", X: Axis{Label: "overpressure (kPa)"}, Y: Axis{Label: "share of sheets lost"}}
	table := Table{Header: []string{chart.X.Label}}
	for _, x := range xs {
		table.Rows = append(table.Rows, []string{digits(x, 4)})
	}
	for k, y := range ys {
		line := Line{Name: digits(y, 3) + " ms", X: xs, Y: p[k*len(xs) : (k+1)*len(xs)]}
		chart.Lines, table.Header = append(chart.Lines, line), append(table.Header, line.Name)
		for i, share := range line.Y {
			table.Rows[i] = append(table.Rows[i], probability(cmp.Or(share, 3.0/samples), share == 0))
		}
	}
	note := "The share of sheets lost under one blast, by its overpressure and duration, averaged over what is not known. The standard error is at most 0.0036."
	return Section{Title: "Fragility surface", Tables: []Table{table}, Notes: []string{note}, Charts: chart.drawable()}, nil
}

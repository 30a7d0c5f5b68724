package study

import (
	"context"
	"math"

	"rigd/analysis/design/pipe"
	"rigd/analysis/dist"
	"rigd/analysis/reliability"
	"rigd/config"
)

var pipeInputs = []input{
	{name: "diameter", unit: "m", example: `"1.2 m"`},
	{name: "thickness", unit: "m", example: `"8 mm"`},
	{name: "modulus", unit: "kPa", example: `"210 GPa"`},
	{name: "soil_modulus", unit: "kPa", example: `"4.83 MPa"`},
	{name: "depth", unit: "m", example: `"3.5 m"`},
	{name: "trench_width", unit: "m", example: `"1.8 m"`},
	{name: "unit_weight", unit: "kN/m^3", example: `"18 kN/m^3"`},
	{name: "vacuum", unit: "kPa", example: `"50 kPa"`, check: notNegative},
	{name: "wall_friction", preset: 0.165},
	{name: "bedding", preset: 0.1},
	{name: "lag_factor", preset: 1},
	{name: "buoyancy", preset: 1},
	{name: "safety_factor", preset: 2.5},
	{name: "deflection_limit", unit: "%", preset: 2},
	{name: "cov", example: "0.3", check: pipeCoV},
	{name: "load_cov", check: pipeCoV},
	{name: "correlation", check: func(rho float64) string {
		if math.Abs(rho) >= 1 {
			return "that is an impossible correlation, which must lie strictly between -1 and 1"
		}
		return ""
	}},
}

var scatterAxis = Axis{Label: "coefficient of variation"}

func pipeCoV(cov float64) string {
	if cov < 0 || cov >= 1 {
		return "it must be at least 0 and below 1, as in 0.3"
	}
	return ""
}

func assessPipe(ctx context.Context, r *runner, s setting, q request) (*assessment, error) {
	s, err := r.inDesignUnits(s)
	if err != nil {
		return nil, err
	}
	v := s.fixedValues()
	p := pipe.Pipe{
		Diameter: v["diameter"], Thickness: v["thickness"], Modulus: v["modulus"],
		Depth: v["depth"], TrenchWidth: v["trench_width"], UnitWeight: v["unit_weight"], WallFriction: v["wall_friction"],
		Bedding: v["bedding"], Lag: v["lag_factor"], Buoyancy: v["buoyancy"], Vacuum: v["vacuum"],
		SafetyFactor: v["safety_factor"], DeflectionLimit: v["deflection_limit"],
	}
	switch {
	case 2*p.Thickness >= p.Diameter:
		return nil, r.Errorf([]string{"variables", "thickness"}, "a wall %g m thick fills a pipe of %g m; check the units", p.Thickness, p.Diameter)
	case p.TrenchWidth < p.Diameter:
		return nil, r.Errorf([]string{"variables", "trench_width"}, "a trench %g m wide cannot hold a pipe of %g m", p.TrenchWidth, p.Diameter)
	}
	loadCoV, ok := v["load_cov"]
	if !ok {
		loadCoV = v["cov"]
	}
	var variables []reliability.Variable
	add := func(name, unit string, mean, cov float64) {
		given := config.Variable{Name: name, Dist: "normal", Unit: unit, Parameters: map[string]float64{"mean": mean, "cov": cov}}
		if cov == 0 {
			given = config.Variable{Name: name, Unit: unit, Value: mean}
		}
		s, variables = s.with(variable{Variable: given}), append(variables, reliability.Variable{Name: name, Dist: dist.Normal{Mean: mean, SD: mean * cov}})
	}
	add(pipe.SoilModulus, "kPa", v[pipe.SoilModulus], v["cov"])
	add(pipe.Load, "kN/m", p.Load(), loadCoV)
	if v["cov"] > 0 && loadCoV > 0 {
		s.correlations = []config.Correlation{{Between: [2]string{pipe.Load, pipe.SoilModulus}, Rho: v["correlation"]}}
	}

	a := newAssessment(s)
	a.add(newFigure("load", "Marston load", p.Load(), "N/mm"))
	if v["cov"] == 0 && loadCoV == 0 {
		a.recordCertain(p, q.only)
		return a, nil
	}
	if err := r.analyse(ctx, a, variables, p.LimitStates(), q); err != nil {
		return nil, err
	}
	return a, r.comparePointEstimates(ctx, a, p, q)
}

// recordCertain assesses a pipe in which nothing scatters. It fails for certain, or not at all.
func (a *assessment) recordCertain(p pipe.Pipe, only string) {
	values := a.setting.fixedValues()
	a.System.Estimate = Estimate{PF: new(0.0), Method: "exact"}
	for _, ls := range p.LimitStates() {
		if only != "" && only != ls.Name {
			continue
		}
		var inputs [][]float64
		for _, name := range ls.Variables {
			inputs = append(inputs, []float64{values[name]})
		}
		margin, e := []float64{0}, Estimate{PF: new(0.0), Method: "exact"}
		if ls.New()(margin, inputs); margin[0] < 0 {
			e.PF, a.System.PF = new(1.0), new(1.0)
		}
		a.states, a.order = append(a.states, ls), append(a.order, ls.Name)
		a.LimitStates[ls.Name] = &LimitState{Estimate: e, Unit: ls.Unit, Checks: []Estimate{e}}
		a.describeMargin(p, ls.Name, reliability.Moments{Mean: margin[0]})
	}
	a.System.Lower, a.System.Upper = a.System.PF, a.System.PF
	a.predictAsFitted()
}

// describeMargin adds the mean and the scatter of a limit state's output.
func (a *assessment) describeMargin(p pipe.Pipe, name string, m reliability.Moments) {
	a.LimitStates[name].MarginMean, a.LimitStates[name].MarginSD = &m.Mean, &m.SD
	scatter := newFigure("buckling_margin_cov", "cov of the buckling margin", m.SD/math.Abs(m.Mean), "")
	if name == "deflection" {
		a.add(newFigure("deflection_mean", "mean deflection", p.DeflectionLimit-m.Mean, "%").inSweeps(), newFigure("deflection_sd", "sd of the deflection", m.SD, "%"))
		scatter = newFigure("deflection_cov", "cov of the deflection", m.SD/(p.DeflectionLimit-m.Mean), "")
	} else {
		a.add(newFigure("buckling_margin_mean", "mean buckling margin", m.Mean, "kPa"), newFigure("buckling_margin_sd", "sd of the buckling margin", m.SD, "kPa"))
	}
	if scatter.axis = scatterAxis; optional(scatter.Value) != nil {
		a.add(scatter.inSweeps())
	}
}

// comparePointEstimates sets the paper's method beside a sampled value, since it can be far too low.
func (r *runner) comparePointEstimates(ctx context.Context, a *assessment, p pipe.Pipe, q request) error {
	points, err := a.model.Analyse(ctx, a.states, reliability.Options{Method: reliability.PointEstimates})
	if err != nil {
		return r.engineError(err)
	}
	const tolerance = 1.25 // the ratio to the sampled value that earns a warning
	var sampled *reliability.Outcome
	if r.Method == string(reliability.PointEstimates) {
		if sampled, err = a.model.Analyse(ctx, a.states, reliability.Options{Method: reliability.Auto, Seed: r.Seed, Rough: !q.detailed}); err != nil {
			return r.engineError(err)
		}
	}
	for i, found := range points.LimitStates {
		name := a.states[i].Name
		ls := a.LimitStates[name]
		a.describeMargin(p, name, *found.Moments)
		if sampled == nil {
			ls.Checks = append(ls.Checks, newEstimate(found.Estimate))
			continue
		}
		check := sampled.LimitStates[i].Estimate
		if ls.Checks = append(ls.Checks, newEstimate(check)); !check.Bound && check.PF > tolerance*found.PF {
			a.warn("%s: point estimates give %.3g, but sampling gives %.3g", name, found.PF, check.PF)
		}
	}
	a.notes = append(a.notes, "Means and sds are Rosenblueth's point estimates (pem). Their failure probability takes the margin as normal, and can be far too low.")
	return nil
}

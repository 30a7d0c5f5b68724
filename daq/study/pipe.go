package study

import (
	"context"
	"math"

	"rigd/analysis/design/pipe"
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

func pipeCoV(cov float64) string {
	if cov <= 0 || cov >= 1 {
		return "it must be above 0 and below 1, as in 0.3"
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
	normal := func(name, unit string, mean, cov float64) variable {
		return variable{Variable: config.Variable{Name: name, Dist: "normal", Unit: unit, Parameters: map[string]float64{"mean": mean, "cov": cov}}}
	}
	s = s.with(normal(pipe.Load, "kN/m", p.Load(), loadCoV)).with(normal(pipe.SoilModulus, "kPa", v[pipe.SoilModulus], v["cov"]))
	s.correlations = []config.Correlation{{Between: [2]string{pipe.Load, pipe.SoilModulus}, Rho: v["correlation"]}}

	a := newAssessment(s)
	a.add(newFigure("load", "Marston load", p.Load(), "N/mm"))
	variables, err := r.randomVariables(s)
	if err != nil {
		return nil, err
	}
	if err := r.analyse(ctx, a, variables, p.LimitStates(), q); err != nil {
		return nil, err
	}
	return a, r.comparePointEstimates(ctx, a, p, q)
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
		ls.MarginMean, ls.MarginSD = &found.Moments.Mean, &found.Moments.SD
		if name == "deflection" {
			a.add(newFigure("deflection_mean", "mean deflection", p.DeflectionLimit-found.Moments.Mean, "%").inSweeps(),
				newFigure("deflection_sd", "sd of the deflection", found.Moments.SD, "%"))
		} else {
			a.add(newFigure("buckling_margin_mean", "mean buckling margin", found.Moments.Mean, "kPa"),
				newFigure("buckling_margin_sd", "sd of the buckling margin", found.Moments.SD, "kPa"))
		}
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

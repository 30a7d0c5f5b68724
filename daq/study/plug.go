package study

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rigd/analysis/basis"
	"rigd/analysis/design/plug"
	"rigd/analysis/dist"
	"rigd/config"
)

// designedMean is the one variable whose mean may be left for the design to find.
const designedMean = plug.Inflation

var plugInputs = []input{
	{name: "conduit_radius", unit: "mm"},
	{name: "conduit_area", unit: "mm²"},
	{name: "conduit_perimeter", unit: "mm"},
	{name: "plug_radius", unit: "mm", example: `"0.635 m"`},
	{name: "importance", example: "1.2"},
	{name: "contact_length", unit: "mm"},
	{name: plug.External, unit: "kPa", forms: fixed | random, tail: basis.Upper, example: `{ dist = "normal", mean = "207 kPa", cov = 0.05 }`},
	{name: plug.Inflation, unit: "kPa", forms: random, tail: basis.Lower, example: `{ dist = "normal", mean = "310 kPa", cov = 0.10 }`},
	{name: plug.Strength, unit: "N/mm", forms: fixed | random, tail: basis.Lower, several: true, lasting: true, example: `{ dist = "weibull", series = "vectran-warp" }`},
	{name: plug.Friction, forms: fixed | random, tail: basis.Lower, several: true, example: `{ dist = "lognormal", series = "smooth-wet" }`},
}

func assessPlug(ctx context.Context, r *runner, s setting, q request) (*assessment, error) {
	s, err := r.inDesignUnits(s)
	if err != nil {
		return nil, err
	}
	p, strength, err := r.newPlug(s)
	if err != nil {
		return nil, err
	}
	// The importance factor acts only through the required values, so varying it makes a new design.
	redesigns := func(name string) bool {
		return slices.Contains(s.varied, "importance") && !slices.Contains(s.varied, name)
	}
	inflation, _ := s.find(plug.Inflation)
	if inflation.hasOnlyCoV() || redesigns(plug.Inflation) {
		if inflation, err = inflation.withMean(p.RequiredPressure()); err != nil {
			return nil, r.errorAt(inflation, "%v", err)
		}
	}
	pressure, _, err := inflation.moments()
	if err != nil {
		return nil, r.errorAt(inflation, "%s: %v", inflation.Name, err)
	}
	length, chosen := s.fixedValues()["contact_length"]
	if !chosen || redesigns("contact_length") {
		length = p.RequiredLength(pressure)
	}
	s = s.with(inflation).with(variable{Variable: config.Variable{Name: "contact_length", Value: length, Unit: "mm"}})

	a := newAssessment(s)
	a.describePlug(p, pressure, strength, length)
	variables, err := r.randomVariables(s)
	if err != nil {
		return nil, err
	}
	return a, r.analyse(ctx, a, variables, p.LimitStates(length, s.fixedValues()), q)
}

// newPlug also returns the fabric's mean strength.
func (r *runner) newPlug(s setting) (p plug.Plug, strength float64, err error) {
	values := s.fixedValues()
	p = plug.Plug{Radius: values["plug_radius"], Importance: values["importance"]}
	radius, given := values["conduit_radius"], plug.Section{Area: values["conduit_area"], Perimeter: values["conduit_perimeter"]}
	switch {
	case radius > 0 && given == plug.Section{}:
		p.Conduit = plug.Circle(radius)
	case radius > 0 || given.Area == 0 || given.Perimeter == 0:
		return p, 0, r.Errorf([]string{"variables"}, "a plug study needs either conduit_radius, or both conduit_area and conduit_perimeter")
	case !given.Possible():
		return p, 0, r.Errorf([]string{"variables", "conduit_area"}, "a perimeter of %.4g mm cannot enclose %.4g mm²; check the units", given.Perimeter, given.Area)
	default:
		p.Conduit = given
	}
	var ignored float64
	for _, f := range []struct {
		name, tail   string
		mean, factor *float64
	}{
		{plug.External, basis.Upper, &p.External, &p.Factors.ExternalLoad},
		{plug.Inflation, basis.Lower, &ignored, &p.Factors.InflationResistance},
		{plug.Inflation, basis.Upper, &ignored, &p.Factors.InflationLoad},
		{plug.Strength, basis.Lower, &strength, &p.Factors.Strength},
		{plug.Friction, basis.Lower, &p.Friction, &p.Factors.Friction},
	} {
		v, _ := s.find(f.name)
		if *f.mean, *f.factor, err = v.designFactor(f.tail); err != nil {
			return p, 0, r.errorAt(v, "%s: %v", v.Name, err)
		}
		if !(*f.factor > 0) {
			return p, 0, r.errorAt(v, "%s scatters so widely that its design value is not above zero; lower its cov or coverage, or make it lognormal", v.Name)
		}
	}
	return p, strength, nil
}

// designFactor returns a variable's mean, and its design value over that: the
// basis value of data, or the quantile of a distribution that is known.
func (v variable) designFactor(tail string) (mean, factor float64, err error) {
	if v.form() == fixed {
		return v.Value, 1, nil
	}
	if set, ok := v.governing(); ok {
		value := set.design
		if value.Tail != tail {
			value, err = set.takeBasis(v, tail)
		}
		// The variable's values follow any change of its unit or mean, and the set's do not.
		read, _ := set.sample.Values()
		return value.Mean * floats.Sum(v.values) / floats.Sum(read), value.Basis / value.Mean, err
	}
	if v.hasOnlyCoV() {
		if v, err = v.withMean(1); err != nil {
			return 0, 0, err
		}
	}
	d, err := v.distribution()
	if err != nil {
		return 0, 0, err
	}
	share := cmp.Or(v.Coverage, 0.95)
	if tail == basis.Lower {
		share = 1 - share
	}
	mean, _ = d.Moments()
	return mean, dist.Quantile(d, share) / mean, nil
}

func (a *assessment) describePlug(p plug.Plug, pressure, strength, length float64) {
	for _, pair := range [][2]figure{
		{newFigure("required_pressure", "required inflation pressure", p.RequiredPressure(), "kPa"), newFigure(plug.Inflation, "inflation pressure", pressure, "kPa").inSweeps()},
		{newFigure("required_strength", "required fabric strength", p.RequiredStrength(pressure), "N/mm").inSweeps(), newFigure(plug.Strength, "mean fabric strength", strength, "N/mm")},
		{newFigure("required_length", "required contact length", p.RequiredLength(pressure), "mm"), newFigure("contact_length", "contact length", length, "mm").inSweeps()},
	} {
		required, provided := pair[0], pair[1]
		if a.add(required, provided); provided.Value < required.Value*(1-1e-9) {
			a.warn("the design fails its check: the %s is %s, and %s is required", provided.label, provided.Quantity, required.Quantity)
		}
	}
	f := p.Factors
	a.add(
		newFigure("external_load_factor", "load factor, external pressure", f.ExternalLoad, ""),
		newFigure("inflation_load_factor", "load factor, inflation pressure", f.InflationLoad, ""),
		newFigure("inflation_resistance_factor", "resistance factor, inflation pressure", f.InflationResistance, ""),
		newFigure("strength_resistance_factor", "resistance factor, strength", f.Strength, ""),
		newFigure("friction_resistance_factor", "resistance factor, friction", f.Friction, ""),
	)
	for _, v := range a.setting.variables {
		if set, ok := v.governing(); ok && len(v.sets) > 1 {
			a.notes = append(a.notes, set.Name+" governs the "+v.Name+", with the lowest basis value.")
		}
	}
	if inscribed := 2 * p.Conduit.Area / p.Conduit.Perimeter; p.Radius < inscribed*(1-1e-9) {
		a.warn("a plug_radius of %.4g mm is too small to fill this conduit, which takes at least %.4g mm, so the fabric's load is understated", p.Radius, inscribed)
	}
}

package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/design/beam"
	"rigd/analysis/interval"
	"rigd/daq/series"
)

var beamInputs = []input{
	{name: "radius", unit: "mm", example: `"80 mm"`},
	{name: "length", unit: "mm", example: `"800 mm"`},
	{name: "pressure", unit: "kPa", forms: fixed | bounded, results: []string{"pressure_min", "pressure_max"}, example: `{ dist = "interval", min = "9.5 kPa", max = "10.5 kPa" }`},
	{name: "load", unit: "N", forms: fixed | bounded, check: notNegative, example: `{ dist = "interval", min = "7 N", max = "8 N" }`},
	{name: "wrinkle_load", unit: "N", forms: fixed | bounded, results: []string{"wrinkle_load"}},
	{name: "collapse_load", unit: "N", forms: fixed | bounded, results: []string{"collapse_load"}},
	{name: "target_eta", preset: 1},
	{name: "stiffness", unit: "N/mm", forms: fixed | bounded, results: []string{"stiffness"}},
	{name: "gauge_position", unit: "mm"},
}

func assessBeam(_ context.Context, r *runner, s setting, q request) (*assessment, error) {
	s, err := r.inDesignUnits(s)
	if err != nil {
		return nil, err
	}
	bounds := map[string]interval.Interval{}
	for _, v := range s.variables {
		bounds[v.Name], _ = v.interval() // inDesignUnits has checked it
	}
	b := beam.Beam{Radius: bounds["radius"].Lo, Length: bounds["length"].Lo, Pressure: bounds["pressure"]}
	load, target, wrinkle := bounds["load"], bounds["target_eta"].Lo, b.Wrinkle()

	a := newAssessment(s)
	bounds["theory"] = wrinkle
	for _, state := range [][2]string{{"wrinkle", "theory"}, {"measured_wrinkle", "wrinkle_load"}, {"collapse", "collapse_load"}} {
		if resistance, ok := bounds[state[1]]; ok && (q.only == "" || q.only == state[0]) {
			a.order = append(a.order, state[0])
			a.recordIndex(state[0], "N", interval.Interval{Lo: resistance.Lo - load.Hi, Hi: resistance.Hi - load.Lo}, interval.Index(resistance, load))
		}
	}
	required := b.RequiredPressure(load, target)
	a.add(
		newFigure("wrinkle_load_min", "wrinkle load, least", wrinkle.Lo, "N").inSweeps(),
		newFigure("wrinkle_load_max", "wrinkle load, greatest", wrinkle.Hi, "N").inSweeps(),
		newFigure("required_pressure", "required pressure", required.Centre(), "kPa"),
		newFigure("required_pressure_min", "required pressure, least", required.Lo, "kPa"),
		newFigure("required_pressure_max", "required pressure, greatest", required.Hi, "kPa"),
	)
	a.notes = append(a.notes, "The required pressure gives an eta of "+digits(target, 5)+" against wrinkling, with a pressure interval as wide as the present one.")
	if wrinkle.Radius()+load.Radius() == 0 {
		a.warn("neither the pressure nor the load has any width, so the required pressure is that at which the beam just wrinkles, whatever the target eta")
	}
	a.checkMeasuredBeams(b)
	a.addMembraneModulus(b, bounds)
	if q.detailed {
		a.chartBeams()
	}
	return a, nil
}

// addMembraneModulus gives the wall's modulus from the stiffness before wrinkling: that
// of the input, or else the mean of the tested beams.
func (a *assessment) addMembraneModulus(b beam.Beam, bounds map[string]interval.Interval) {
	stiffness := bounds["stiffness"].Centre()
	for _, v := range a.setting.variables {
		set, _ := v.governing()
		if v.Name == "stiffness" && v.values != nil {
			stiffness = stat.Mean(v.values, nil)
		} else if d, err := series.Values(set.runs, "stiffness"); err == nil && stiffness == 0 && d.Unit == "N/mm" {
			stiffness = stat.Mean(d.Values, nil)
		}
	}
	if !(stiffness > 0) {
		return
	}
	gauge := cmp.Or(bounds["gauge_position"].Lo, b.Length)
	a.add(newFigure("membrane_modulus", "membrane modulus", beam.MembraneModulus(stiffness, b.Radius, b.Length, gauge), "N/mm"))
	note := "The membrane modulus is from a stiffness of " + digits(stiffness, 4) + " N/mm, with the deflection read " + digits(gauge, 5) + " mm from the root."
	if _, given := bounds["gauge_position"]; !given {
		note += " If the gauge was not at the load, give gauge_position."
	}
	a.notes = append(a.notes, note)
}

// checkMeasuredBeams warns where measured loads are those of another beam than the study's.
func (a *assessment) checkMeasuredBeams(b beam.Beam) {
	const tolerance = 0.02 // sizes and pressures this close are the same
	for _, name := range []string{"wrinkle_load", "collapse_load"} {
		v, _ := a.setting.find(name)
		set, _ := v.governing()
		for _, run := range set.runs {
			differs := func(key string, size float64) bool {
				tested, err := run.Specimen[key].In("mm")
				return err == nil && math.Abs(tested/size-1) > tolerance
			}
			highest, ok := run.Results["pressure_max"]
			apart := ok && (run.Results["pressure_min"].Value > (1+tolerance)*b.Pressure.Hi || highest.Value < (1-tolerance)*b.Pressure.Lo)
			if slices.Contains(set.Runs, run.ID) && (apart || differs("radius", b.Radius) || differs("length", b.Length)) {
				a.warn("%s: run %s was of another size or pressure than this beam, and measured loads are not scaled", name, run.ID)
				break
			}
		}
	}
}

// chartBeams adds the curves of eta against load, from the first stored series that has them.
func (a *assessment) chartBeams() {
	for _, v := range a.setting.variables {
		set, _ := v.governing()
		found, err := series.Interval(set.runs, series.IntervalOptions{})
		if err != nil || len(found.Curves) == 0 {
			continue
		}
		chart := Chart{Title: "Index against load, from the deflections of " + set.Name, X: Axis{Label: "load (N)"}, Y: Axis{Label: "eta"}}
		table := Table{Header: []string{"threshold", "its load (N)", "load at which eta falls to 1 (N)"}}
		for _, c := range found.Curves {
			line := Line{Name: c.Name}
			for _, p := range c.Points {
				line.X, line.Y = append(line.X, p.Load), append(line.Y, float64(p.Eta))
			}
			chart.Lines, table.Rows = append(chart.Lines, line), append(table.Rows, []string{c.Name, digits(c.Threshold, 5), digits(c.Limit, 5)})
		}
		a.extra = append(a.extra, Section{Title: "Tested beams", Tables: []Table{table}, Charts: chart.drawable()})
		return
	}
}

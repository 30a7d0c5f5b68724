package series

import (
	"math"
	"slices"

	"rigd/analysis/interval"
	"rigd/daq/record"
)

// A Curve is a beam series' index against load (N), from its deflections (mm).
type Curve struct {
	// Name is the threshold: "wrinkle", the theoretical load, or "collapse", the measured one.
	Name string `json:"name"`
	interval.Curve
}

// addBeams adds what only a beam series has.
func (r *IntervalResult) addBeams(d *Data) {
	wrinkle, threshold, ok := wrinkleLoad(d.runs)
	switch {
	case !ok:
		d.warn("there is no theoretical wrinkle load, and no curve for it: that needs a radius, a length and a pressure")
	case d.Unit != "N":
	case r.Load != nil:
		r.Wrinkle = new(NewIndex(wrinkle, r.Load))
		if *r.Reliable && !*r.Wrinkle.Reliable {
			d.warn("the load reaches the theoretical wrinkle load, so the beam will hold it only in a wrinkled state")
		}
	case d.ResultName == "collapse_load":
		r.Index, r.LoadIsWrinkle = NewIndex(r.Resistance, &wrinkle), true
	}

	beams, held := d.beams()
	if len(beams) == 0 {
		return
	}
	add := func(name string, threshold float64) {
		c, err := interval.EtaCurve(beams, threshold)
		if err != nil {
			d.warn("there is no %s curve: %v", name, err)
			return
		}
		r.Curves = append(r.Curves, Curve{name, c})
	}
	if ok {
		add("wrinkle", threshold)
	}
	add("collapse", held)
}

// beams returns the runs' steps, and the highest load that all of them held.
func (d *Data) beams() (beams []interval.Beam, held float64) {
	held = math.Inf(1)
	var stepless []string
	for _, run := range d.runs {
		var b interval.Beam
		var top float64
		for _, s := range run.Steps {
			b, top = append(b, interval.Step{Load: s.Load, Deflection: s.Deflection}), max(top, s.Load)
		}
		if len(b) == 0 {
			stepless = append(stepless, run.ID)
			continue
		}
		if collapse, ok := result(&run, "collapse_load", "N"); ok {
			top = min(top, collapse)
		}
		beams, held = append(beams, b), min(held, top)
	}
	if len(stepless) > 0 {
		d.warn("left out of the eta curves for lack of load steps: %s", runList(stepless))
	}
	return beams, held
}

// wrinkleLoad returns the theoretical wrinkle load's range over the runs and their
// pressures, and the lowest of the runs' own values, which is the curve's threshold.
func wrinkleLoad(runs []record.Run) (span interval.Interval, threshold float64, ok bool) {
	var own, ends []float64
	for _, r := range runs {
		critical, hasCritical := result(&r, "critical_load", "N")
		if !hasCritical {
			continue
		}
		own = append(own, critical)
		radius, radiusErr := r.Specimen["radius"].In("mm")
		length, lengthErr := r.Specimen["length"].In("mm")
		for _, name := range []string{"pressure_min", "pressure_max"} {
			if p, ok := result(&r, name, "kPa"); ok && radiusErr == nil && lengthErr == nil && length > 0 {
				ends = append(ends, interval.WrinkleLoad(p, radius, length))
			}
		}
	}
	if len(own) == 0 {
		return span, 0, false
	}
	return interval.Range(slices.Concat(own, ends)...), slices.Min(own), true
}

func result(r *record.Run, name, unit string) (float64, bool) {
	v, err := r.Results[name].In(unit)
	return v, err == nil
}

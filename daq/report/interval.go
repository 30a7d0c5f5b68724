package report

import (
	"fmt"

	"rigd/analysis/interval"
	"rigd/daq/display"
	"rigd/daq/internal/charts"
	"rigd/daq/internal/label"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/series"
)

// addInterval shows the interval index and eta curves, for a kind of test that is judged by them.
func (r *Report) addInterval(runs []record.Run, o series.Options) {
	if !procedure.KindOf(runs[0].Test).Analysis.Interval {
		return
	}
	v, err := series.Interval(runs, series.IntervalOptions{Result: o.Result})
	if err != nil {
		r.Warn(fmt.Sprintf("there is no interval index: %v", err))
		return
	}
	r.Warn(v.Warnings...)
	unit, load, deflection := r.style.Unit(v.ResultName, v.Unit), r.style.Unit("load", "N"), r.style.Unit("deflection", "mm")
	span := func(i interval.Interval, in display.Unit) string { return in.Number(i.Lo) + " to " + in.Text(i.Hi) }
	s := section{Title: "Interval reliability"}
	s.fact("Range of "+label.Words(v.ResultName), span(v.Resistance, unit))
	if v.Eta != nil {
		s.fact("Theoretical wrinkle load", span(*v.Load, unit))
		s.fact("Index η between them", v.Eta.String())
	}
	if t := v.Tolerance; t != nil {
		if s.fact("Tolerance limits", span(t.Resistance, unit)+" (normal; each with 95% coverage and 95% confidence)"); t.Eta != nil {
			s.fact("Index η from those limits", t.Eta.String()+", against the same load")
		}
	}
	s.Notes = []string{"The index is η = (Rc − Sc) / (Rr + Sr), from the centres and radii of a resistance R and a load S. " +
		"It is above 1 exactly when the two ranges do not overlap."}

	limits := table{Header: []string{"Threshold", "Load", "Deflection there", "η falls to 1 at"}}
	for _, curve := range v.Curves {
		limits.add(label.Capital(curve.Name), load.Text(curve.Threshold), span(curve.Critical, deflection), load.Text(curve.Limit))
	}
	s.Tables, s.Charts = []table{limits}, []*display.Chart{charts.Eta(r.style, v.Curves)}
	r.add(s)
}

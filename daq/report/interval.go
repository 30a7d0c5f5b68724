package report

import (
	"fmt"

	"rigd/analysis/interval"
	"rigd/daq/record"
	"rigd/daq/series"
)

// addInterval shows a beam series' interval index and eta curves.
func (r *Report) addInterval(runs []record.Run, o series.Options) {
	if runs[0].Test != "beam" {
		return
	}
	v, err := series.Interval(runs, series.IntervalOptions{Result: o.Result})
	if err != nil {
		r.Warn(fmt.Sprintf("there is no interval index: %v", err))
		return
	}
	r.Warn(v.Warnings...)
	span := func(i interval.Interval, unit string) string { return figure(i.Lo, "") + " to " + figure(i.Hi, unit) }
	s := section{Title: "Interval reliability"}
	s.fact("Range of "+words(v.ResultName), span(v.Resistance, v.Unit))
	if v.Eta != nil {
		s.fact("Theoretical wrinkle load", span(*v.Load, v.Unit))
		s.fact("Index η between them", v.Eta.String())
	}
	s.Notes = []string{"The index is η = (Rc − Sc) / (Rr + Sr), from the centres and radii of a resistance R and a load S. " +
		"It is above 1 exactly when the two ranges do not overlap."}

	// Near no load the index is so large that only a logarithmic axis shows where it falls to 1.
	c := &chart{
		name: "eta", Title: "the index against load", x: axis{label: "load (N)"}, y: axis{label: "index η", log: true},
		Caption: "At each load, the beams' range of deflection is set against their range at the threshold load.",
		rules:   []rule{{label: "η = 1", at: 1}},
	}
	limits := table{Header: []string{"Threshold", "Load", "Deflection there", "η falls to 1 at"}}
	for i, curve := range v.Curves {
		limits.add(capital(curve.Name), figure(curve.Threshold, "N"), span(curve.Critical, "mm"), figure(curve.Limit, "N"))
		line := trace{name: curve.Name, colour: i}
		for _, p := range curve.Points {
			if p.Eta >= 0.1 {
				line.add(p.Load, float64(p.Eta))
			}
		}
		c.traces = append(c.traces, line)
	}
	s.Tables, s.Charts = []table{limits}, []*chart{c}
	r.add(s)
}

package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rigd/analysis/units"
	"rigd/daq/study"
)

// OfStudy reports on a study's result.
func OfStudy(result *study.Result) *Report {
	r := &Report{page{Kind: capital(result.Kind) + " study", Title: result.Title, Headlines: studyHeadlines(result)}}
	r.Warn(result.Warnings...)
	for _, v := range result.Variables {
		r.page.Simulated = r.page.Simulated || slices.ContainsFunc(v.Data, func(d study.Data) bool { return d.Origin != nil && d.Simulated })
	}
	named := map[string]int{}
	for _, from := range result.Sections {
		s := section{Title: from.Title, Notes: from.Notes}
		for _, t := range from.Tables {
			out := table{Header: t.Header}
			for _, cells := range t.Rows {
				out.add(cells...)
			}
			s.Tables = append(s.Tables, out)
		}
		for _, c := range from.Charts {
			out := studyChart(c)
			if named[out.name]++; named[out.name] > 1 {
				out.name += fmt.Sprint("-", named[out.name])
			}
			s.Charts = append(s.Charts, out)
		}
		r.add(s)
	}
	s := section{Title: "Reproducing this study"}
	s.fact("Method asked for", result.Method)
	s.fact("Seed", fmt.Sprint(result.Seed))
	r.add(s)
	return r
}

func studyHeadlines(result *study.Result) (all []headline) {
	probability := func(p float64, upperBound bool) string {
		if upperBound {
			return "< " + fmt.Sprintf("%.3g", p)
		}
		return fmt.Sprintf("%.3g", p)
	}
	system := result.System
	if system.PF != nil {
		all = append(all, headline{"failure probability", probability(*system.PF, system.UpperBound), "of the system; method: " + system.Method})
	}
	if system.Beta != nil && !system.UpperBound {
		all = append(all, headline{Label: "reliability index β", Value: units.Format(*system.Beta, 3)})
	}
	if system.Eta != nil {
		all = append(all, headline{"interval index η", system.Eta.String(), "reliable above 1"})
	}
	if b := result.Bootstrap; b != nil {
		all = append(all, headline{"conservative failure probability", probability(b.Limit, b.UpperBound), fmt.Sprintf("from %d loads", b.Loads)})
	}
	return all
}

var notInName = regexp.MustCompile(`[^\pL\pN]+`)

func studyChart(from study.Chart) *chart {
	c := &chart{
		name: strings.Trim(notInName.ReplaceAllString(strings.ToLower(from.Title), "-"), "-"), Title: from.Title,
		x: axis{label: from.X.Label, log: from.X.Log}, y: axis{label: from.Y.Label, log: from.Y.Log},
	}
	for i, line := range from.Lines {
		t := trace{colour: i}
		if len(from.Lines) > 1 {
			t.name = line.Name
		}
		if line.Bars && !c.x.log && !c.y.log {
			t.style = bars
		} else if len(line.X) <= 15 {
			t.style = joined
		}
		for j, x := range line.X {
			t.add(x, line.Y[j])
		}
		c.traces = append(c.traces, t)
	}
	for _, m := range from.Marks {
		c.rules = append(c.rules, rule{m.Name, m.X, true})
	}
	return c
}

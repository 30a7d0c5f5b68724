package report

import (
	"cmp"
	"fmt"
	"maps"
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
	formulas := table{Header: []string{"limit state", "margin, which fails below zero"}}
	for _, name := range slices.Sorted(maps.Keys(result.LimitStates)) {
		if formula := result.LimitStates[name].Formula; formula != "" {
			formulas.add(name, formula)
		}
	}
	r.add(section{Title: "Formulas", Tables: []table{formulas}})
	r.add(studyTerms(result))
	s := section{Title: "Reproducing this study"}
	s.fact("Method asked for", result.Method)
	s.fact("Seed", fmt.Sprint(result.Seed))
	r.add(s)
	return r
}

var studyMethods = map[string]string{
	"form":       "first-order reliability method",
	"sorm":       "second-order reliability method",
	"mc":         "Monte Carlo sampling",
	"importance": "importance sampling",
	"subset":     "subset simulation",
	"pem":        "Rosenblueth's point estimates",
}

// studyTerms spells out the short names in a study's tables, for a reader who has never run one.
func studyTerms(result *study.Result) section {
	s := section{Title: "Terms"}
	used, indexed := map[string]bool{result.System.Method: true}, false
	for _, state := range result.LimitStates {
		used[state.Method], indexed = true, indexed || state.Eta != nil
		for _, check := range state.Checks {
			used[check.Method] = true
		}
	}
	s.fact("system", "all the limit states in series: it fails when any of them does")
	if result.System.PF != nil {
		s.fact("pf", "failure probability, which is also what a sweep gives under a limit state's name")
		s.fact("error, ±", "standard error of a sampled failure probability, as a share of it")
		s.fact("beta", "reliability index β = −Φ⁻¹(pf)")
	}
	if indexed {
		s.fact("eta", "interval reliability index η, which is above 1 when no values within the bounds fail")
	}
	for _, method := range slices.Sorted(maps.Keys(used)) {
		s.fact(method, studyMethods[method])
	}
	return s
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
		all = append(all, headline{"failure probability", probability(*system.PF, system.UpperBound), "of the system, by " + cmp.Or(studyMethods[system.Method], system.Method)})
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

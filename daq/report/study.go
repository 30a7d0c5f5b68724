package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/analysis/units"
	"rigd/daq/internal/charts"
	"rigd/daq/internal/label"
	"rigd/daq/study"
)

// OfStudy reports on a study's result, in the default style.
func OfStudy(result *study.Result) *Report { return Maker{}.OfStudy(result) }

// OfStudy reports on a study's result.
func (m Maker) OfStudy(result *study.Result) *Report {
	r := &Report{style: m.Style, page: page{Kind: label.Capital(result.Kind) + " study", Title: result.Title, Headlines: studyHeadlines(result)}}
	r.Warn(result.Warnings...)
	for _, v := range result.Variables {
		r.page.Simulated = r.page.Simulated || slices.ContainsFunc(v.Data, func(d study.Data) bool { return d.Origin != nil && d.Simulated })
	}
	named := map[string]int{}
	for _, from := range result.Sections {
		from = from.In(m.Style)
		s := section{Title: from.Title, Notes: from.Notes}
		for _, t := range from.Tables {
			s.Tables = append(s.Tables, studyTable(t))
		}
		for _, c := range from.Charts {
			out := charts.Study(c)
			if named[out.Name]++; named[out.Name] > 1 {
				out.Name += fmt.Sprint("-", named[out.Name])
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
		s.fact("predictive", "averaged over all the parameters that the specimens allow; \"as fitted\" takes their best estimates as exact")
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

const targetLabel = "target"

func studyHeadlines(result *study.Result) (all []headline) {
	system := result.System
	if j := result.Judgement; j != nil {
		all = append(all, headline{targetLabel, strings.ReplaceAll(j.Verdict, "_", " "), study.TargetText(*result.Target)})
	}
	if p := system.Predictive; p != nil {
		first := headline{"failure probability", study.Probability(*p.PF, p.UpperBound), "of the system, by " + cmp.Or(studyMethods[p.Method], p.Method)}
		if *p.PF != *system.PF {
			first.Label, first.Note = "predictive failure probability", first.Note+"; as fitted, "+study.Probability(*system.PF, system.UpperBound)
		}
		if all = append(all, first); p.Beta != nil && !p.UpperBound {
			all = append(all, headline{Label: "reliability index β", Value: units.Format(*p.Beta, 3)})
		}
	}
	if system.Eta != nil {
		all = append(all, headline{"interval index η", system.Eta.String(), "for " + result.IndexLoad + "; reliable above 1"})
	}
	if system.ToleranceEta != nil {
		all = append(all, headline{"index η from tolerance limits", system.ToleranceEta.String(), "in place of the specimens' range"})
	}
	if b := result.Bootstrap; b != nil {
		all = append(all, headline{"conservative failure probability", study.Probability(b.Limit, b.UpperBound), fmt.Sprintf("from %d loads", b.Loads)})
	}
	return all
}

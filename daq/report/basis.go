package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/series"
)

func (r *Report) addBasis(b *series.BasisResult, runs []record.Run, o series.Options) {
	r.Warn(b.Warnings...)
	side, factor, mean := "above", "Resistance factor", "mean"
	if b.Tail == basis.Upper {
		side, factor = "below", "Load factor"
	}
	if b.Censored > 0 || b.LongTerm != nil {
		mean = "fitted mean"
	}
	title := b.Title()
	if b.LongTerm == nil {
		title += " of " + words(b.ResultName)
	}
	r.page.Headlines = append(r.page.Headlines,
		headline{title, figure(b.Basis, b.Unit), capital(b.Method) + " method"},
		headline{mean, figure(b.Mean, b.Unit), "CoV " + percent(b.CoV)},
		headline{"specimens", fmt.Sprint(b.N), fmt.Sprintf("%d left out", len(b.LeftOut))})

	s := section{Title: "Basis value"}
	s.fact(capital(b.Title()), fmt.Sprintf("%s: %s%% of the population lies %s it, with %s%% confidence",
		figure(b.Basis, b.Unit), units.Format(100*b.Coverage, 10), side, units.Format(100*b.Confidence, 10)))
	s.fact("Governing condition", b.Condition)
	var parameters []string
	for _, name := range slices.Sorted(maps.Keys(b.Parameters)) {
		parameters = append(parameters, cmp.Or(parameterNames[name], words(name))+"\u00a0=\u00a0"+figure(b.Parameters[name], ""))
	}
	s.fact("Method", strings.Join(append([]string{methodName(b.Method)}, parameters...), "; "))
	s.fact(capital(mean), fmt.Sprintf("%s; standard deviation %s", figure(b.Mean, b.Unit), figure(b.SD, b.Unit)))
	s.fact(factor, units.Format(b.ResistanceFactor, 4))
	if b.Censored > 0 {
		s.fact("Censored", fmt.Sprintf("%d of the %d values are only lower bounds", b.Censored, b.N))
	}
	conditions := table{Header: []string{"Condition", "Specimens", "Mean", "CoV", "Method", "Basis value"}}
	for _, c := range b.Conditions {
		conditions.add(c.Condition, fmt.Sprint(c.N), figure(c.Mean, c.Unit), percent(c.CoV), c.Method, figure(c.Basis, c.Unit))
	}
	s.Tables, s.Notes = []table{conditions}, b.Explanation
	if b.LongTerm != nil {
		s.fact("Taking the line as exact", figure(b.LongTerm.PaperBasis, b.Unit)+" (Barbero and Gutierrez's method)")
		s.Charts = append(s.Charts, creepChart(b, runs))
	} else if p, err := series.Plot(runs, o); err == nil {
		s.Charts = append(s.Charts, probabilityChart(b, p))
	}
	r.add(s)

	tests := table{Header: []string{"Outcome", "Finding"}}
	for _, d := range b.Diagnostics {
		tests.add(capital(words(d.Outcome)), sentence(strings.TrimPrefix(d.Condition+": "+d.Text, ": ")))
	}
	others := table{Header: []string{"Another method", "Would give"}}
	for _, other := range b.Alternatives {
		if other.Basis != nil && other.Method != b.Method {
			others.add(methodName(other.Method), figure(*other.Basis, b.Unit))
		}
	}
	s = section{Title: "Diagnostics", Tables: []table{tests, others}}
	if history, err := series.History(runs, o); err == nil && b.N > 3 {
		s.Charts = append(s.Charts, historyChart(b, history))
	}
	r.add(s)
}

var parameterNames = map[string]string{
	"v": "V", "paper_k": "k with the line taken as exact", "msb": "mean square between batches", "mse": "mean square within batches", "dof": "degrees of freedom",
}

func methodName(method string) string {
	if name, ok := map[string]string{
		"normal":            "Normal, with the exact tolerance factor",
		"lognormal":         "Lognormal, with the exact tolerance factor",
		"weibull":           "Weibull, by Lawless's conditional method",
		"weibull-handbook":  "Weibull, with the CMH-17 handbook's V",
		"weibull-tabulated": "Weibull, with Barbero and Gutierrez's V",
		"hanson-koopmans":   "Hanson-Koopmans, which assumes no distribution",
		"woodward-frawley":  "Woodward-Frawley, which assumes no distribution",
		"nonparametric":     "An order statistic, which assumes no distribution",
		"anova":             "ANOVA, for batches that differ",
	}[method]; ok {
		return name
	}
	return capital(method)
}

func probabilityChart(b *series.BasisResult, p basis.ProbabilityPlot) *chart {
	name := capital(p.Distribution)
	c := &chart{
		name: "probability", Title: name + " probability plot",
		Caption: "Points near the line support the distribution. The basis value lies beyond the line's own percentile, since the line is itself uncertain.",
		x:       axis{label: withUnit(words(b.ResultName), b.Unit), log: p.Log}, y: axis{label: "share of specimens below (%)"},
		rules: []rule{{b.Title() + " " + figure(b.Basis, b.Unit), b.Basis, true}},
	}
	fit, points := trace{name: name + " fit"}, trace{name: "specimens", style: dots, colour: black}
	for _, at := range p.Line {
		fit.add(at.Value, at.Score)
	}
	for _, at := range p.Points {
		points.add(at.Value, at.Score)
	}
	for _, at := range p.Ticks {
		c.y.ticks = append(c.y.ticks, plot.Tick{Value: at.Score, Label: units.Format(100*at.Probability, 6)})
	}
	c.traces = []trace{fit, points}
	return c
}

func historyChart(b *series.BasisResult, history []series.HistoryPoint) *chart {
	values := trace{name: "specimen", style: rings, colour: black}
	means, bases := trace{name: "mean", style: dashed, colour: grey}, trace{name: "basis value", style: joined}
	for _, h := range history {
		values.add(float64(h.N), h.Value)
		// Two specimens, or three of a creep series, give a value that would dwarf the rest.
		if h.Basis != nil && h.N > 2 && (*h.Basis > 0 || b.Basis <= 0) {
			means.add(float64(h.N), *h.Mean)
			bases.add(float64(h.N), *h.Basis)
		}
	}
	c := &chart{
		name: "history", Title: "the basis value as specimens were added",
		x: axis{label: "specimens"}, y: axis{label: withUnit(words(b.ResultName), b.Unit)}, traces: []trace{values, means, bases},
	}
	for n := 1; len(history) < 10 && n <= len(history); n++ {
		c.x.ticks = append(c.x.ticks, plot.Tick{Value: float64(n), Label: fmt.Sprint(n)})
	}
	return c
}

func creepChart(b *series.BasisResult, runs []record.Run) *chart {
	ruptures, runouts := trace{name: "ruptures", style: dots, colour: black}, trace{name: "runouts", style: rings, colour: black}
	fit, shortest := b.LongTerm, b.LongTerm.Duration
	for _, run := range runs {
		if life := run.Results["time_to_failure"].Value; life > 0 && (slices.Contains(b.Runs, run.ID) || run.Included && run.Censored) {
			into := &ruptures
			if run.Censored {
				into = &runouts
			}
			into.add(life/3600, run.Results[b.ResultName].Value)
			shortest = min(shortest, life)
		}
	}
	line, value := trace{name: "fitted mean"}, trace{name: "basis value", style: dots, colour: 1, labels: []string{figure(b.Basis, b.Unit)}}
	for _, seconds := range []float64{shortest, max(fit.Duration, fit.LongestTest)} {
		line.add(seconds/3600, fit.Intercept+fit.Slope*math.Log(seconds))
	}
	value.add(fit.Duration/3600, b.Basis)
	return &chart{
		name: "long-term", Title: "load against time to rupture",
		x: axis{label: "time to rupture (h)", log: true}, y: axis{label: withUnit("load", b.Unit)}, traces: []trace{line, ruptures, runouts, value},
	}
}

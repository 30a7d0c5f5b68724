package web

import (
	"math"
	"slices"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/series"
	"rigd/daq/study"
)

// A chart is drawn by static/chart.js, whose types say what each field does.
type chart struct {
	Title  string  `json:"title"`
	X      axis    `json:"x"`
	Y      axis    `json:"y"`
	Lines  []line  `json:"lines"`
	Marks  []place `json:"uprights,omitempty"`
	Levels []place `json:"levels,omitempty"`
}

type axis struct {
	Label string  `json:"label"`
	Log   bool    `json:"log,omitempty"`
	Whole bool    `json:"whole,omitempty"`
	Range []int   `json:"range,omitempty"`
	Ticks []place `json:"ticks,omitempty"`
}

type line struct {
	Name  string    `json:"name"`
	Style string    `json:"style,omitempty"`
	X     []float64 `json:"x"`
	Y     []float64 `json:"y"`
	Notes []string  `json:"notes,omitempty"`
}

func (l *line) add(x, y float64) { l.X, l.Y = append(l.X, x), append(l.Y, y) }

// A place is a named value on an axis.
type place struct {
	Name string  `json:"name"`
	At   float64 `json:"at"`
}

func axisLabel(name, unit string) string {
	if unit == "" {
		return label(name)
	}
	return label(name) + " (" + unit + ")"
}

func probabilityChart(result *series.BasisResult, plot basis.ProbabilityPlot) chart {
	c := chart{
		Title: "Probability plot", X: axis{Label: axisLabel(result.ResultName, result.Unit), Log: plot.Log}, Y: axis{Label: "Share below"},
	}
	if !plot.Log || result.Basis > 0 {
		c.Marks = []place{{result.Title(), result.Basis}}
	}
	specimens, fit := line{Name: "Specimens", Style: "points"}, line{Name: label(plot.Distribution) + " fit"}
	share := func(p basis.PlotPoint) string { return units.Format(100*p.Probability, 3) + "%" }
	for _, p := range plot.Points {
		specimens.add(p.Value, p.Score)
		specimens.Notes = append(specimens.Notes, share(p)+", "+p.Name)
	}
	for _, p := range plot.Line {
		fit.add(p.Value, p.Score)
		fit.Notes = append(fit.Notes, share(p))
	}
	for _, p := range plot.Ticks {
		c.Y.Ticks = append(c.Y.Ticks, place{share(p), p.Score})
	}
	c.Lines = []line{specimens, fit}
	return c
}

// creepChart sets the specimens beside their line, and the basis value at its duration.
func creepChart(result *series.BasisResult, runs []record.Run) chart {
	ruptures, runouts := line{Name: "Ruptures", Style: "points"}, line{Name: "Runouts", Style: "points"}
	fit := result.LongTerm
	for _, run := range runs {
		hours, load := run.Results["time_to_failure"].Value/3600, run.Results[result.ResultName].Value
		switch {
		case slices.Contains(result.Runs, run.ID):
			ruptures.add(hours, load)
		case run.Included && run.Censored && hours > 0:
			runouts.add(hours, load)
		}
	}
	mean, value := line{Name: "Fitted mean"}, line{Name: "Basis value", Style: "points"}
	value.add(fit.Duration/3600, result.Basis)
	hours := slices.Concat(ruptures.X, value.X)
	for _, h := range []float64{slices.Min(hours), slices.Max(hours)} {
		mean.add(h, fit.Intercept+fit.Slope*math.Log(3600*h))
	}
	return chart{
		Title: "Load against time to rupture", X: axis{Label: "Time (h)", Log: true}, Y: axis{Label: axisLabel(result.ResultName, result.Unit)},
		Lines: slices.DeleteFunc([]line{ruptures, mean, value, runouts}, func(l line) bool { return len(l.X) == 0 }),
	}
}

func historyChart(result *series.BasisResult, history []series.HistoryPoint) chart {
	value, mean, specimens := line{Name: "Basis value", Style: "both"}, line{Name: "Mean"}, line{Name: "Specimens", Style: "points"}
	for _, p := range history {
		specimens.add(float64(p.N), p.Value)
		// The first few specimens can give a value far below zero, which would flatten the rest.
		if p.Basis != nil && p.Mean != nil && (*p.Basis >= 0 || result.Basis < 0) {
			value.add(float64(p.N), *p.Basis)
			mean.add(float64(p.N), *p.Mean)
		}
	}
	return chart{
		Title: "The basis value as specimens were added", Lines: []line{value, mean, specimens},
		X: axis{Label: "Specimens", Whole: true}, Y: axis{Label: axisLabel(result.ResultName, result.Unit)},
	}
}

func etaCharts(index *series.IntervalResult) []chart {
	if len(index.Curves) == 0 {
		return nil
	}
	// At small loads eta is huge, and would flatten the part that matters, around 1.
	const highestEta = 10
	eta := chart{Title: "Eta against load", X: axis{Label: "Load (N)"}, Y: axis{Label: "Eta", Range: []int{0, highestEta}}, Levels: []place{{"Reliable above 1", 1}}}
	least, most := line{Name: "Least"}, line{Name: "Most"}
	deflection := chart{Title: "Range of deflection", X: eta.X, Y: axis{Label: "Deflection (mm)"}}
	for _, curve := range index.Curves {
		l := line{Name: "Against " + curve.Name + " at " + figure(curve.Threshold) + " N"}
		for _, p := range curve.Points {
			if !p.Eta.Unbounded() {
				l.add(p.Load, float64(p.Eta))
			}
			if n := len(least.X); n == 0 || p.Load > least.X[n-1] {
				least.add(p.Load, p.Deflection.Lo)
				most.add(p.Load, p.Deflection.Hi)
			}
		}
		eta.Lines = append(eta.Lines, l)
		deflection.Marks = append(deflection.Marks, place{label(curve.Name), curve.Threshold})
	}
	deflection.Lines = []line{least, most}
	return []chart{eta, deflection}
}

func studyChart(from study.Chart) chart {
	c := chart{Title: capital(from.Title), X: axis{Label: from.X.Label, Log: from.X.Log}, Y: axis{Label: from.Y.Label, Log: from.Y.Log}}
	for _, l := range from.Lines {
		drawn := line{Name: l.Name, X: l.X, Y: l.Y}
		switch {
		case l.Bars:
			drawn.Style = "bars"
		case len(l.X) <= 15:
			drawn.Style = "both"
		}
		c.Lines = append(c.Lines, drawn)
	}
	for _, m := range from.Marks {
		c.Marks = append(c.Marks, place{m.Name, m.X})
	}
	return c
}

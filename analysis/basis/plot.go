package basis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rigd/analysis/dist"
)

// A ProbabilityPlot sets a sample against a fitted distribution. Drawn as Score
// against Value, on a logarithmic axis of values where Log is set, the fit is straight.
type ProbabilityPlot struct {
	Distribution string      `json:"distribution"`
	Log          bool        `json:"log"`
	Points       []PlotPoint `json:"points"` // the failures, lowest first
	// Line is the two ends of the fit, which span the points and 1% to 99%.
	Line [2]PlotPoint `json:"line"`
	// Ticks place round probabilities on the axis of scores; their values are the fit's.
	Ticks []PlotPoint `json:"ticks"`
}

// A PlotPoint is a value, the share of the population below it, and that share's
// place on the plot's axis.
type PlotPoint struct {
	Name        string  `json:"name,omitempty"`
	Value       float64 `json:"value"`
	Probability float64 `json:"probability"`
	Score       float64 `json:"score"`
}

// Plot sets the sample that r came from, or its governing condition, against the
// distribution that r's method assumes (the normal, if it assumes none). Points are
// at Benard's median ranks, with Johnson's adjustment for censored values.
func (r *Result) Plot(s Sample) (ProbabilityPlot, error) {
	s = slices.DeleteFunc(s.named(), func(o Observation) bool { return label(o.Condition) != label(r.Condition) })
	name := cmp.Or(distribution(r.Method), Normal)
	plot := ProbabilityPlot{Distribution: name, Log: name != Normal}
	x, censored := s.Values()
	if err := checkSample(x, censored); err != nil {
		return plot, err
	}
	fit, score, back := fitGauss, dist.PhiInverse, func(y float64) float64 { return y }
	if plot.Log {
		if err := s.positive(name); err != nil {
			return plot, err
		}
		x, back = logs(x), math.Exp
	}
	if name == Weibull {
		fit, score = fitExtreme, func(p float64) float64 { return math.Log(-math.Log1p(-p)) }
	}
	location, spread := fit(x, censored)
	fitted := func(p float64) PlotPoint {
		return PlotPoint{Value: back(location + spread*score(p)), Probability: p, Score: score(p)}
	}

	// A specimen censored at a value outlasted one that failed at it.
	slices.SortStableFunc(s, func(a, b Observation) int {
		return cmp.Or(cmp.Compare(a.Value, b.Value), count([]bool{a.Censored})-count([]bool{b.Censored}))
	})
	n, rank := float64(len(s)), 0.0
	for i, o := range s {
		if !o.Censored {
			rank += (n + 1 - rank) / (n + 1 - float64(i))
			p := (rank - 0.3) / (n + 0.4)
			plot.Points = append(plot.Points, PlotPoint{o.Name, o.Value, p, score(p)})
		}
	}
	lo, hi := min(0.01, plot.Points[0].Probability), max(0.99, plot.Points[len(plot.Points)-1].Probability)
	plot.Line = [2]PlotPoint{fitted(lo), fitted(hi)}
	if !finite(plot.Line[0].Value, plot.Line[1].Value) {
		return ProbabilityPlot{}, fmt.Errorf("no probability plot: %w", errScatter)
	}
	for _, p := range []float64{0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999} {
		if p >= lo && p <= hi {
			plot.Ticks = append(plot.Ticks, fitted(p))
		}
	}
	return plot, nil
}

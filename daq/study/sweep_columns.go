package study

import "math"

// A column is one figure of an assessment, in the tables of sweeps and solutions.
type column struct {
	heading string
	axis    Axis // against which it is charted, if it is
	// of gives the value to chart, which is NaN where there is none, and its text.
	of func(Assessment) (float64, string)
}

var (
	probabilityAxis = Axis{Label: "failure probability", Log: true}
	indexAxis       = Axis{Label: "eta"}
)

func (a *assessment) columns() []column {
	var columns []column
	for _, f := range a.figures {
		if f.swept {
			columns = append(columns, column{label(f.label, f.Unit), f.axis, func(b Assessment) (float64, string) {
				if _, ok := b.Design[f.key]; !ok {
					return math.NaN(), "-"
				}
				return b.Design[f.key].Value, digits(b.Design[f.key].Value, 5)
			}})
		}
	}
	estimate := func(heading string, axis Axis, pick func(Assessment) Estimate) {
		columns = append(columns, column{heading, axis, func(b Assessment) (float64, string) {
			e := pick(b)
			if e.PF == nil || e.UpperBound {
				return math.NaN(), e.withError()
			}
			return *e.PF, e.withError()
		}})
	}
	index := func(heading string, pick func(Assessment) Index) {
		columns = append(columns, column{heading + " eta", indexAxis, func(b Assessment) (float64, string) {
			return float64(*pick(b).Eta), pick(b).Eta.String()
		}})
	}
	for _, name := range a.order {
		ls := a.LimitStates[name]
		if ls.PF == nil {
			index(name, func(b Assessment) Index { return b.LimitStates[name].Index })
			continue
		}
		estimate(name, probabilityAxis, func(b Assessment) Estimate { return b.LimitStates[name].Predictive.Estimate })
		// Point estimates are shown beside a sampled value, which is the last check.
		if last := len(ls.Checks) - 1; ls.MarginMean != nil && last >= 0 {
			estimate(name+map[bool]string{true: ", sampled", false: ", pem"}[ls.Method == "pem"], Axis{}, func(b Assessment) Estimate {
				checks := b.LimitStates[name].Checks
				return checks[len(checks)-1]
			})
		}
	}
	if len(a.states) > 1 {
		estimate("system", probabilityAxis, func(b Assessment) Estimate { return b.System.Predictive.Estimate })
	}
	if a.predictive != nil {
		heading := map[bool]string{true: "system as fitted", false: "as fitted"}[len(a.states) > 1]
		estimate(heading, probabilityAxis, func(b Assessment) Estimate { return b.System.Estimate })
	}
	if len(a.order)-len(a.states) > 1 {
		index("system", func(b Assessment) Index { return b.System.Index })
	}
	if a.Bootstrap != nil {
		estimate("conservative", probabilityAxis, func(b Assessment) Estimate { return b.Bootstrap.estimate() })
	}
	return columns
}

func (b *Bootstrap) estimate() Estimate {
	e := Estimate{PF: &b.Limit, UpperBound: b.UpperBound}
	if b.StandardError > 0 {
		e.CoV = optional(b.StandardError / b.Limit)
	}
	return e
}

package study

import (
	"context"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/units"
)

// addToleranceIndex assesses the study again, with tolerance limits in place of each
// range of specimens. The range of a few says little of the next.
func (r *runner) addToleranceIndex(ctx context.Context, base setting, a *assessment) {
	if a.System.Eta == nil {
		return
	}
	wide := base
	var ranges []string
	for _, v := range base.variables {
		set, ok := v.governing()
		if !ok || v.form() != bounded {
			continue
		}
		lo, hi, err := basis.ToleranceRange(set.sample)
		if err != nil {
			a.warn("%s: there is no index from tolerance limits: %v", v.Name, err)
			return
		}
		v = v.withParameters()
		// A design refuses a resistance of zero, so a trace of it stays.
		const trace = 1e-9
		if lo == 0 {
			lo = trace * v.Parameters["min"]
		}
		v.Parameters["min"], v.Parameters["max"] = min(lo, v.Parameters["min"]), max(hi, v.Parameters["max"])
		wide, ranges = wide.with(v), append(ranges, v.Name+" "+v.span())
	}
	if ranges == nil {
		return
	}
	b, err := r.kind.assess(ctx, r, wide, request{progress: silent, indicesOnly: true})
	if err != nil {
		a.warn("there is no index from tolerance limits: %v", err)
		return
	}
	for _, name := range a.order {
		if ls := a.LimitStates[name]; ls.Eta != nil {
			if ls.ToleranceEta = b.LimitStates[name].Eta; *ls.Reliable && !ls.ToleranceEta.Reliable() {
				a.warn("%s: it is reliable over the range of the specimens, but not over their tolerance limits (eta %s); test more", name, ls.ToleranceEta)
			}
		}
	}
	a.System.ToleranceEta = b.System.Eta
	a.indexNotes = append(a.indexNotes, "The normal tolerance limits, each with 95% coverage and 95% confidence, are: "+strings.Join(ranges, ", ")+".")
}

// span writes an interval or a fixed value with its unit.
func (v variable) span() string {
	bounds, _ := v.interval() // the study has checked it
	hi := quantity(units.Quantity{Value: bounds.Hi, Unit: v.Unit})
	switch {
	case bounds.Lo == bounds.Hi:
		return hi
	case bounds.Lo > 0 && bounds.Lo < 1e-6*bounds.Hi:
		return "0 to " + hi
	}
	return digits(bounds.Lo, 5) + " to " + hi
}

// describeLoad says what an index holds for: a design's load, or else all the intervals.
func (r *runner) describeLoad(a *assessment) string {
	if v, ok := a.setting.find("load"); ok && r.kind.inputs != nil {
		return "a load of " + v.span()
	}
	var parts []string
	for _, v := range a.setting.variables {
		if v.form() == bounded {
			parts = append(parts, v.Name+" = "+v.span())
		}
	}
	const most = 8
	if len(parts) > most {
		parts = append(slices.Clone(parts[:most]), "and the other intervals")
	}
	if parts == nil {
		return "the fixed values"
	}
	return strings.Join(parts, ", ")
}

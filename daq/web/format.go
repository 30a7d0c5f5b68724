package web

import (
	"cmp"
	"encoding/json"
	"html/template"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"rigd/analysis/basis"
	"rigd/analysis/interval"
	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

func templateFuncs() template.FuncMap {
	return template.FuncMap{
		"label": label, "capital": capital, "figure": figure, "quantity": quantity, "results": results, "reasons": quickReasons,
		"studyChart": studyChart, "specimen": specimenName, "segment": url.PathEscape, "join": strings.Join, "duration": basis.FormatDuration,
		"endWords":  func(end record.End) string { return endWords[end] },
		"flagWords": func(flag string) string { return flagWords[flag] },
		"percent":   func(share float64) string { return units.Format(100*share, 3) + "%" },
		"scatter":   func(cov float64) string { return strconv.FormatFloat(100*cov, 'f', 1, 64) + "%" },
		"when":      func(t time.Time) string { return t.Local().Format("2006-01-02 15:04:05") },
		"day":       func(t time.Time) string { return t.Local().Format(time.DateOnly) },
		"eta":       etaFigure,
		"result": func(run record.Run, name string) *units.Quantity {
			if q, ok := run.Results[name]; ok {
				return &q
			}
			return nil
		},
		"list": func(items ...any) []any { return items },
		"json": func(v any) (string, error) {
			data, err := json.Marshal(v)
			return string(data), err
		},
	}
}

// figure writes four significant digits, or every digit of a larger whole number.
// It keeps trailing zeros, so that a column lines up.
func figure(v float64) string {
	size := math.Abs(v)
	if size < 1e-4 || size >= 1e9 {
		return units.Format(v, 4)
	}
	return strconv.FormatFloat(v, 'f', max(0, 3-int(math.Floor(math.Log10(size)))), 64)
}

func etaFigure(eta interval.Eta) string {
	if eta.Unbounded() {
		return eta.String()
	}
	return figure(float64(eta))
}

func quantity(q units.Quantity) string { return strings.TrimSpace(figure(q.Value) + " " + q.Unit) }

func specimenName(run record.Run) string { return cmp.Or(run.Name, run.ID) }

// A shownResult is one result of a run, as a page writes it.
type shownResult struct{ Name, Value, Unit, Help string }

// results lists what a run has, its kind's main result first.
func results(run record.Run) (shown []shownResult) {
	kind, _ := procedure.Lookup(run.Test) // a newer rigd on another bench may know more kinds
	for _, r := range kind.Results {
		q, ok := run.Results[r.Name]
		if !ok {
			continue
		}
		result := shownResult{r.Name, figure(q.Value), q.Unit, r.Help}
		if q.Unit == "s" && q.Value >= 3600 {
			result.Value, result.Unit, _ = strings.Cut(basis.FormatDuration(q.Value), " ")
		}
		if run.Censored && len(shown) == 0 {
			result.Value = "≥ " + result.Value
		}
		shown = append(shown, result)
	}
	return shown
}

// A field is an input for a specimen key or a rule.
type field struct {
	procedure.Setting
	// Value is what the field holds, and Hint what holds while it is empty.
	Value, Hint string
}

// fields makes inputs that hold the given values, and hint at the fallbacks.
func fields(settings []procedure.Setting, given, fallback map[string]units.Quantity) (all []field) {
	text := func(q units.Quantity, unit string) string {
		if v, err := q.In(unit); err == nil {
			return units.Format(v, 10)
		}
		return q.String()
	}
	for _, s := range settings {
		f := field{Setting: s}
		if q, ok := given[s.Name]; ok {
			f.Value = text(q, s.Unit)
		}
		switch q, ok := fallback[s.Name]; {
		case ok:
			f.Hint = text(q, s.Unit)
		case s.Required:
			f.Hint = "needed"
		case s.OfCapacity:
			f.Hint = units.Format(s.Default, 6) + "% of capacity"
		case s.Default != 0:
			f.Hint = units.Format(s.Default, 6)
		}
		all = append(all, f)
	}
	return all
}

package config

import (
	"strconv"

	"rigd/analysis/units"
)

// A Sweep repeats a study over the values of an input, and once more for each value of another.
type Sweep struct {
	Steps
	ForEach *Steps
}

// Steps are the values that an input takes.
type Steps struct {
	// Input is a variable, one of its parameters ("p.cov"), or a correlation ("rho(a, b)").
	Input  string
	Values []units.Quantity
	// Keys is the table's place in the file, for Errorf.
	Keys []string
}

// A Solve asks for the value of an input that meets a target.
type Solve struct {
	Input string
	// Target is "pf", "beta" or "eta", and Value its wanted value.
	Target string
	Value  float64
	// LimitState is the one that must meet the target; "" is the system.
	LimitState string
	// Range, if set, holds the two ends of the search.
	Range []units.Quantity
}

// maxPoints bounds the points of all the sweeps of a study.
const maxPoints = 1000

func (s *Study) readSweeps(top *table) {
	var tables []*table
	if _, single := top.values["sweep"].(map[string]any); single {
		tables = []*table{top.table("sweep")}
	} else {
		tables = top.tables("sweep")
	}
	points := 0
	for _, t := range tables {
		sweep, lines := Sweep{Steps: readSteps(t)}, 1
		if t.has("for_each") {
			inner := t.table("for_each")
			each := readSteps(inner)
			inner.done()
			if sweep.ForEach, lines = &each, len(each.Values); each.Input == sweep.Input {
				t.fail("for_each", "for_each must name another input than the sweep's own")
			}
		}
		t.done()
		points += lines * len(sweep.Values)
		s.Sweeps = append(s.Sweeps, sweep)
	}
	if points > maxPoints {
		top.fail("sweep", "the sweeps have %d points; the limit is %d", points, maxPoints)
	}
}

func readSteps(t *table) Steps {
	t.require("input", `"L"`)
	s := Steps{Input: t.text("input", ""), Keys: t.path}
	ends, n := t.ends(), t.integer("steps", 11, 2, maxPoints)
	list := typed[[]any](t, "values", nil, `a list, such as [1.0, 1.2] or ["3.5 m", "5 m"]`)
	if ranged := t.has("from") || t.has("to") || t.has("steps"); ranged == (len(list) > 0) || ranged && ends == nil {
		t.fail("", "a sweep takes either a list of values, or from and to with any number of steps")
	}
	items := &table{doc: t.doc, path: t.below("values"), values: map[string]any{}}
	for i, item := range list {
		key := strconv.Itoa(i)
		items.values[key] = item
		if q, ok := items.quantity(key); ok {
			s.Values = append(s.Values, q)
		}
	}
	for i := 0; ends != nil && i < n; i++ {
		share := float64(i) / float64(n-1)
		s.Values = append(s.Values, units.Quantity{Value: units.Round(ends[0].Value*(1-share) + ends[1].Value*share), Unit: ends[0].Unit})
	}
	return s
}

// ends reads "from" and "to", in the former's unit. It is nil unless both are there.
func (t *table) ends() []units.Quantity {
	from, hasFrom := t.quantity("from")
	to, hasTo := t.quantity("to")
	if !hasFrom || !hasTo {
		return nil
	}
	if from.Value == 0 && from.Unit == "" {
		from.Unit = to.Unit
	}
	value, err := to.In(from.Unit)
	if err != nil {
		t.fail("to", "mismatched units in from and to: %v", err)
	}
	return []units.Quantity{from, {Value: value, Unit: from.Unit}}
}

func readSolve(t *table) *Solve {
	defer t.done()
	t.require("input", `"L"`)
	s := &Solve{Input: t.text("input", ""), LimitState: t.text("limit_state", ""), Range: t.ends()}
	if t.has("from") != t.has("to") {
		t.fail("", `give both "from" and "to", or neither`)
	}
	goal := t.target("[solve]")
	s.Target, s.Value = goal.Measure, goal.Value
	return s
}

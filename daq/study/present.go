package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// present fills in a result's variables, and lays it all out, the answer first.
func (r *runner) present(result *Result, a *assessment) {
	inputs := slices.Concat(a.setting.variables, r.loads)
	for _, v := range inputs {
		result.Variables[v.Name] = v.describe()
	}
	sections := []Section{a.limitStateSection(), a.designSection(), a.familySection(), a.smallSampleSection()}
	if j := result.Judgement; j != nil {
		sections[0].Notes = slices.Insert(sections[0].Notes, 0, "The target is "+strings.ReplaceAll(j.Verdict, "_", " ")+": "+j.Reason+".")
	}
	sections = append(append(sections, a.extra...), a.checkSection(), a.designPointSection())
	for _, s := range result.Sweeps {
		sections = append(sections, s.section(a))
	}
	if result.Solution != nil {
		sections = append(sections, result.Solution.section(a))
	}
	sections = append(sections, variableSection(inputs, a.setting), dataSection(inputs))
	for _, s := range sections {
		if s.Tables = slices.DeleteFunc(s.Tables, func(t Table) bool { return len(t.Rows) == 0 }); len(s.Tables) > 0 {
			result.Sections = append(result.Sections, s)
		}
	}
}

func (a *assessment) designSection() Section {
	table := Table{Header: []string{"figure", "value"}}
	for _, f := range a.figures {
		table.Rows = append(table.Rows, []string{f.label, quantity(f.Quantity)})
	}
	return Section{Title: "Design", Tables: []Table{table}, Notes: a.notes}
}

func (e Estimate) row(name string) []string {
	beta, standardError := shown(e.Beta, 4), "-"
	if e.UpperBound && e.Beta != nil {
		beta = "> " + beta
	}
	if e.CoV != nil {
		standardError = digits(100**e.CoV, 2) + "%"
	}
	return []string{name, probability(*e.PF, e.UpperBound), standardError, beta, e.Method}
}

func estimateTable() Table {
	return Table{Header: []string{"limit state", "pf", "error", "beta", "method"}}
}

func (a *assessment) smallSampleSection() Section {
	table := Table{Header: []string{"limit state", "pf as fitted", "90% confidence interval"}}
	add := func(name string, e Estimate, s *SmallSample) {
		if s != nil {
			table.Rows = append(table.Rows, []string{name, probability(*e.PF, e.UpperBound), fmt.Sprintf("%.1e to %.1e", s.Lower, s.Upper)})
		}
	}
	for _, name := range a.order {
		add(name, a.LimitStates[name].Estimate, a.LimitStates[name].SmallSample)
	}
	if len(a.states) > 1 {
		add("system", a.System.Estimate, a.System.SmallSample)
	}
	var fitted []string
	counts := a.setting.specimens()
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		fitted = append(fitted, fmt.Sprintf("%s (n = %d)", name, counts[name]))
	}
	note := "The interval allows for the parameters of " + strings.Join(fitted, ", ") + " being estimates. The predictive probability is the mean over all plausible parameters. It can lie above this interval, because rare parameters weigh heavily."
	return Section{Title: "Uncertainty from small samples", Tables: []Table{table}, Notes: []string{note}}
}

func (a *assessment) checkSection() Section {
	table := estimateTable()
	for _, name := range a.order {
		for _, check := range a.LimitStates[name].Checks {
			table.Rows = append(table.Rows, check.row(name))
		}
	}
	return Section{Title: "Cross-checks", Tables: []Table{table}}
}

func (a *assessment) designPointSection() Section {
	const listed = 12
	table := Table{Header: []string{"limit state", "variable", "value", "importance", "partial factor"}}
	notes := []string{"These are of the distributions as fitted. A partial factor is the value at the design point over the mean."}
	for _, name := range a.order {
		points := a.LimitStates[name].DesignPoints
		if len(points) == 0 {
			continue
		}
		values := points[0].Variables
		names := slices.SortedFunc(maps.Keys(values), func(p, q string) int {
			return cmp.Or(cmp.Compare(values[q].Importance, values[p].Importance), cmp.Compare(p, q))
		})
		for _, variable := range names[:min(len(names), listed)] {
			v := values[variable]
			table.Rows = append(table.Rows, []string{name, variable, quantity(v.Quantity), strconv.FormatFloat(100*v.Importance, 'f', 1, 64) + "%", shown(v.PartialFactor, 4)})
		}
		if len(points) > 1 || len(names) > listed {
			notes = append(notes, name+" has further design points or variables, which the JSON lists.")
		}
	}
	return Section{Title: "Design points", Tables: []Table{table}, Notes: notes}
}

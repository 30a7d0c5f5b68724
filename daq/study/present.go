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
	sections := []Section{a.designSection(), a.limitStateSection(), a.smallSampleSection()}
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
	if e.UpperBound {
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

func (a *assessment) limitStateSection() Section {
	probabilities, indices := estimateTable(), Table{Header: []string{"limit state", "margin", "eta", "reliable"}}
	verdict := map[bool]string{true: "yes", false: "NO"}
	out := Section{Title: "Limit states", Charts: a.histograms}
	for _, name := range a.order {
		ls := a.LimitStates[name]
		if ls.PF == nil {
			margin := strings.TrimSpace(digits(ls.Margin.Lo, 5) + " to " + digits(ls.Margin.Hi, 5) + " " + ls.Unit)
			indices.Rows = append(indices.Rows, []string{name, margin, ls.Eta.String(), verdict[*ls.Reliable]})
			continue
		}
		if probabilities.Rows = append(probabilities.Rows, ls.row(name)); ls.BestCase != nil {
			probabilities.Rows = append(probabilities.Rows, ls.BestCase.row(name+", best case"))
		}
		if ls.Method == "pem" {
			out.Notes = append(out.Notes, fmt.Sprintf("The %s of %s has a mean of %s and an sd of %s, and is taken as normal.",
				label("margin", ls.Unit), name, shown(ls.MarginMean, 5), shown(ls.MarginSD, 5)))
		}
	}
	system := a.System
	if len(a.states) > 1 {
		probabilities.Rows = append(probabilities.Rows, system.row("system"))
		note := "The system lies between " + probability(*system.Lower, false) + " and " + probability(*system.Upper, false)
		if d := system.Ditlevsen; d != nil {
			note += "; by Ditlevsen's bounds, between " + probability(d[0], false) + " and " + probability(d[1], false)
		}
		if system.Samples == 0 {
			note += ". This method samples nothing, so the system's row is the tightest upper bound"
		}
		out.Notes = append(out.Notes, note+".")
	}
	if len(indices.Rows) > 1 {
		indices.Rows = append(indices.Rows, []string{"system", "-", system.Eta.String(), verdict[*system.Reliable]})
	}
	out.Tables = []Table{probabilities, indices}
	return out
}

func (a *assessment) smallSampleSection() Section {
	table := Table{Header: []string{"limit state", "pf as fitted", "90% confidence interval", "mean pf"}}
	add := func(name string, e Estimate, s *SmallSample) {
		if s != nil {
			table.Rows = append(table.Rows, []string{name, probability(*e.PF, e.UpperBound), fmt.Sprintf("%.1e to %.1e", s.Lower, s.Upper), fmt.Sprintf("%.1e", s.Mean)})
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
	note := "The interval and the mean allow for the parameters of " + strings.Join(fitted, ", ") + " being estimates. They take the choice of distribution as right."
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
	notes := []string{"A partial factor is the value at the design point over the mean."}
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

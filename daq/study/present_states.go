package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// limitStateSection gives the answer. Where anything is fitted, the predictive probability leads.
func (a *assessment) limitStateSection() Section {
	out := Section{Title: "Limit states", Charts: a.histograms}
	probabilities, notes := a.probabilityTable()
	indices := a.indexTable()
	if len(indices.Rows) > 0 {
		notes = append(append(notes, "Eta holds for "+a.IndexLoad+"."), a.indexNotes...)
	}
	out.Tables, out.Notes = []Table{probabilities, indices}, notes
	return out
}

func (a *assessment) probabilityTable() (table Table, notes []string) {
	if table = estimateTable(); a.predictive != nil {
		table.Header = append(table.Header, "pf as fitted")
		table.Header[1] = "predictive pf"
		notes = append(notes, "The predictive probability allows for how few specimens were tested, and is the one to sign. The probability as fitted takes the fitted parameters as exact.")
	}
	add := func(name string, predicted Estimate, asFitted *Estimate) {
		row := predicted.row(name)
		if a.predictive != nil && asFitted != nil {
			row = append(row, probability(*asFitted.PF, asFitted.UpperBound))
		} else if a.predictive != nil {
			row = append(row, "-")
		}
		table.Rows = append(table.Rows, row)
	}
	for _, name := range a.order {
		ls := a.LimitStates[name]
		if ls.PF == nil {
			continue
		}
		if add(name, ls.Predictive.Estimate, &ls.Estimate); ls.BestCase != nil {
			add(name+", best case", *ls.BestCase, nil)
		}
		if ls.Method == "pem" {
			notes = append(notes, fmt.Sprintf("The %s of %s has a mean of %s and an sd of %s, and is taken as normal.",
				label("margin", ls.Unit), name, shown(ls.MarginMean, 5), shown(ls.MarginSD, 5)))
		}
	}
	if len(a.states) == 0 {
		return table, nil
	}
	system := a.System.Predictive
	if len(a.states) > 1 {
		add("system", system.Estimate, &a.System.Estimate)
		notes = append(notes, a.boundsNote())
	}
	for _, name := range slices.Sorted(maps.Keys(system.Governing)) {
		notes = append(notes, "Of the data for "+name+", "+system.Governing[name]+" gives the highest predictive probability, which is the one shown.")
	}
	return table, notes
}

func (a *assessment) boundsNote() string {
	between := func(lo, hi float64) string {
		return "between " + probability(lo, false) + " and " + probability(hi, false)
	}
	system := a.System.Predictive
	note := "The system lies " + between(*system.Lower, *system.Upper)
	if a.predictive != nil {
		note += "; as fitted, " + between(*a.System.Lower, *a.System.Upper)
	}
	if d := a.System.Ditlevsen; d != nil {
		note += ", or by Ditlevsen's bounds " + between(d[0], d[1])
	}
	if system.Samples == 0 {
		note += ". This method samples nothing, so the system's row is the tightest upper bound"
	}
	return note + "."
}

func (a *assessment) indexTable() Table {
	table := Table{Header: []string{"limit state", "margin", "eta", "reliable"}}
	if a.System.ToleranceEta != nil {
		table.Header = append(table.Header, "eta from tolerance limits", "reliable then")
	}
	verdict := map[bool]string{true: "yes", false: "NO"}
	add := func(name, margin string, index Index) {
		row := []string{name, margin, index.Eta.String(), verdict[*index.Reliable]}
		if eta := index.ToleranceEta; eta != nil {
			row = append(row, eta.String(), verdict[eta.Reliable()])
		}
		table.Rows = append(table.Rows, row)
	}
	for _, name := range a.order {
		if ls := a.LimitStates[name]; ls.PF == nil {
			add(name, strings.TrimSpace(digits(ls.Margin.Lo, 5)+" to "+digits(ls.Margin.Hi, 5)+" "+ls.Unit), ls.Index)
		}
	}
	if len(table.Rows) > 1 {
		add("system", "-", a.System.Index)
	}
	return table
}

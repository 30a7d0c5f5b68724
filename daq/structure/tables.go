package structure

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/units"
	"rigd/daq/study"
)

// VerdictText writes the verdict for people: "not met".
func (a Answer) VerdictText() string { return strings.ReplaceAll(a.Verdict, "_", " ") }

// TargetText writes the target as a limit.
func (a Answer) TargetText() string {
	if a.Target == nil {
		return "-"
	}
	return study.TargetText(*a.Target)
}

// Summary gives the answer in a few words, or the reason why there is none.
func (a Answer) Summary() string {
	switch {
	case a.Verdict == study.Unknown || a.Headline() == "":
		return a.Reason
	case a.ConservativePF != nil:
		return "conservative pf " + a.Headline()
	case a.PredictivePF != nil:
		return "predictive pf " + a.Headline()
	case a.ToleranceEta != nil:
		return a.Headline() + " for " + a.IndexLoad + "; " + a.ToleranceEta.String() + " from tolerance limits"
	}
	return a.Headline() + " for " + a.IndexLoad
}

// Movement says how the runs that changed moved the answer, and the limit states that they moved most.
func (a Answer) Movement() string {
	who := "This specimen"
	if len(a.Changed) > 1 {
		who = fmt.Sprintf("This specimen and %d more", len(a.Changed)-1)
	}
	if a.Before == nil || a.Before.Headline() == "" || a.Headline() == "" {
		return who + " changed the verdict to " + a.VerdictText() + "."
	}
	text := who + " left it at " + a.Headline()
	if a.Before.Headline() != a.Headline() {
		text = who + " moved it from " + a.Before.Headline() + " to " + a.Headline()
	}
	if a.Eta != nil {
		text += ", for " + a.IndexLoad
	}
	const mostNamed = 2
	change := func(name string) float64 { return math.Abs(math.Log(a.LimitStates[name] / a.Before.LimitStates[name])) }
	var moved []string
	for _, name := range slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(a.LimitStates))), func(p, q string) int { return cmp.Compare(change(q), change(p)) }) {
		was, is := study.Probability(a.Before.LimitStates[name], false), study.Probability(a.LimitStates[name], false)
		if was != is && a.Before.LimitStates[name] > 0 && len(a.LimitStates) > 1 && len(moved) < mostNamed {
			moved = append(moved, name+": "+was+" to "+is)
		}
	}
	if len(moved) > 0 {
		text += " (" + strings.Join(moved, "; ") + ")"
	}
	return text + "."
}

// LimitStateTable lays out the predictive probability of each limit state, for a view that still lacks its result.
func (f Figures) LimitStateTable() study.Table {
	table := study.Table{Header: []string{"limit state", "predictive pf"}}
	for _, name := range slices.Sorted(maps.Keys(f.LimitStates)) {
		table.Rows = append(table.Rows, []string{name, study.Probability(f.LimitStates[name], false)})
	}
	return table
}

// RunsOf counts the runs of a series that the result rests on.
func (v *View) RunsOf(series string) (n int) {
	if v.Result == nil {
		return 0
	}
	for _, variable := range v.Result.Variables {
		for _, d := range variable.Data {
			if d.Origin != nil && d.Series == series {
				n = max(n, len(d.Runs))
			}
		}
	}
	return n
}

// NextTable lays out what to test next: a row for each series, the best first.
func (v *View) NextTable() study.Table {
	table, rows := study.Table{Header: []string{"series", "1 more", "5 more", "15 more"}}, map[string]int{}
	for _, o := range v.Next {
		if _, ok := rows[o.Series]; !ok {
			rows[o.Series], table.Rows = len(table.Rows), append(table.Rows, []string{o.Series, "", "", ""})
		}
		text := fmt.Sprintf("%.0f%%", 100*o.ChanceMet)
		if o.MedianPF != nil {
			text += " (" + study.Rough(*o.MedianPF) + ")"
		} else if o.MedianEta != nil {
			text += " (eta " + units.Format(*o.MedianEta, 3) + ")"
		}
		for i, heading := range table.Header {
			if heading == strconv.Itoa(o.Specimens)+" more" {
				table.Rows[rows[o.Series]][i] = text
			}
		}
	}
	return table
}

// NextLegend explains the cells of NextTable.
const NextLegend = "Each cell gives the chance that the target is met after that many more specimens. The median answer is in brackets."

// HistoryTable lays out the newest answers, oldest first.
func (v *View) HistoryTable(newest int) study.Table {
	table := study.Table{Header: []string{"time", "id", "revision", "answer", "verdict", "runs", "cause"}}
	for _, a := range v.History[max(0, len(v.History)-newest):] {
		table.Rows = append(table.Rows, []string{
			a.Time.Local().Format("2006-01-02 15:04"), a.ID[strings.LastIndex(a.ID, "-")+1:], strconv.Itoa(a.Revision),
			cmp.Or(a.Headline(), "-"), a.VerdictText(), strconv.Itoa(len(a.Runs)), a.Cause,
		})
	}
	return table
}

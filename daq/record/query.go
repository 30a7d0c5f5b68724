package record

import (
	"cmp"
	"slices"

	"rigd/analysis/method"
)

// Matches reports whether a run passes the query's filters. Paging is Page's job.
func (q Query) Matches(r *Run) bool {
	for _, pair := range [][2]string{
		{q.Series, r.Series}, {q.Rig, r.Rig}, {q.Test, r.Test}, {q.Batch, r.Batch}, {q.Condition, r.Condition},
		{q.Operator, r.Operator}, {q.Bench, r.Bench}, {string(q.End), string(r.End)},
		{q.Method, cmp.Or(r.Method, method.None)}, {q.Verdict, r.Verdict},
	} {
		if pair[0] != "" && pair[0] != pair[1] {
			return false
		}
	}
	for name, text := range q.Fields {
		if r.Fields[name] != text {
			return false
		}
	}
	for _, want := range q.Ranges {
		got, ok := r.Results[want.Result]
		if !ok || got.Value < want.Min || got.Value > want.Max {
			return false
		}
	}
	return (q.Flag == "" || slices.Contains(r.Flags, q.Flag)) &&
		(q.Included == nil || *q.Included == r.Included) &&
		(q.Since.IsZero() || !r.Started.Before(q.Since)) &&
		(q.Until.IsZero() || r.Started.Before(q.Until))
}

// Page sorts runs oldest first, in place, and returns the query's page of them.
func (q Query) Page(runs []Run) []Run {
	slices.SortFunc(runs, func(a, b Run) int {
		return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID))
	})
	lo := min(max(q.Offset, 0), len(runs))
	hi := len(runs)
	if q.Limit > 0 && q.Limit < hi-lo {
		hi = lo + q.Limit
	}
	if q.Newest {
		lo, hi = len(runs)-hi, len(runs)-lo
	}
	return runs[lo:hi]
}

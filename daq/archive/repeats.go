package archive

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"rigd/daq/record"
)

// FlagDuplicate marks an imported run whose specimen is in its series already, from
// another bench. The mark is made when the series is read, and is not stored.
const FlagDuplicate = "duplicate"

// curveKey is equal for two records of one curve. Six digits outlast an export.
func curveKey(r *record.Run) string {
	if len(r.Results) == 0 {
		return ""
	}
	var readings int64
	for _, n := range r.Samples {
		readings = max(readings, n)
	}
	key := fmt.Sprintf("%s %d %.6g", r.Test, readings, r.Duration)
	if peak, ok := r.Results["peak_force"]; ok { // the other results may differ with the specimen's size
		return key + fmt.Sprintf(" %.6g %.6g", peak.Value, r.Marks["peak"].Time)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Results)) {
		key += fmt.Sprintf(" %s %.6g", name, r.Results[name].Value)
	}
	return key
}

// markRepeats leaves out each imported run of a series that repeats another: the same
// part of the same file, or the same curve on another bench. The one that counts is
// one that a person included, else one that was recorded live, else the first. Two
// equal curves both count if a person included both.
func markRepeats(runs []record.Run) {
	if !slices.ContainsFunc(runs, func(r record.Run) bool { return r.File != nil }) {
		return
	}
	rank := func(r *record.Run) int {
		if c := r.Decision(); c != nil && c.Action == record.ActionInclude {
			return 0
		} else if r.File == nil {
			return 1
		}
		return 2
	}
	var order []*record.Run
	for i := range runs {
		if runs[i].State == record.Ended {
			order = append(order, &runs[i])
		}
	}
	slices.SortStableFunc(order, func(a, b *record.Run) int { return rank(a) - rank(b) })
	first := map[string]*record.Run{}
	for _, r := range order {
		var file string
		if r.File != nil {
			file = fmt.Sprint("file ", r.File.SHA256, " ", r.File.Part)
		}
		curve := curveKey(r)
		original, same := first[file], "file"
		other := first[curve]
		if original == nil && other != nil && other.Bench != r.Bench && (r.File != nil || other.File != nil) && rank(r) > 0 {
			original, same = other, "curve"
		}
		if original != nil && r.Included {
			r.Included, r.Flags = false, append(slices.Clone(r.Flags), FlagDuplicate)
			r.Reason = fmt.Sprintf("the same %s as run %s of the bench %q, and a specimen counts once", same, original.ID, original.Bench)
			if !original.Included {
				r.Reason += `; that run is left out, and "rigd include" counts this one in its place`
			}
		}
		for _, key := range []string{file, curve} {
			if key != "" && first[key] == nil {
				if first[key] = r; original != nil {
					first[key] = original
				}
			}
		}
	}
}

// withoutRepeats corrects a page of runs from many series for the marks of markRepeats.
func (a *Archive) withoutRepeats(ctx context.Context, q record.Query, page []record.Run) ([]record.Run, error) {
	if q.Included == nil && q.Flag == "" && !slices.ContainsFunc(page, func(r record.Run) bool { return r.File != nil }) {
		return page, nil
	}
	bySeries, err := remembered(ctx, a, "duplicates", func(runs []record.Run) []record.Run {
		return matching(record.Query{Flag: FlagDuplicate}, runs)
	})
	repeats := slices.Concat(bySeries...)
	if err != nil || len(repeats) == 0 {
		return page, err
	}
	wider := firstPages(q)
	if wider.Limit > 0 {
		wider.Limit += len(repeats)
	}
	runs, err := a.joined(ctx, wider)
	marked := map[string]bool{}
	for _, r := range repeats {
		marked[r.ID] = true
	}
	runs = slices.DeleteFunc(runs, func(r record.Run) bool { return marked[r.ID] })
	return q.Page(append(runs, matching(q, repeats)...)), err
}

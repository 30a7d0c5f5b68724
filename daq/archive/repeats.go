package archive

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"rigd/daq/record"
)

// FlagDuplicate marks an imported run whose specimen is in its series already, from
// another bench. The mark is made when the series is read, and is not stored.
const FlagDuplicate = "duplicate"

// curveKey is equal for two records of one curve. Six digits outlast an export.
func curveKey(r *record.Run) string {
	var readings int64
	for _, n := range r.Samples {
		readings = max(readings, n)
	}
	peak := r.Marks["peak"]
	return fmt.Sprintf("%s %d %.6g %.6g %.6g %.6g", r.Test, readings, r.Duration, peak.Value(), peak.Time, r.Results["peak_force"].Value)
}

// sameResult is the share by which a fitted result may differ between a live run and
// its export, in which the start of the test can be found one sample apart.
const sameResult = 1e-3

// isSameCurve tells apart two runs with one curveKey. A measured peak force at one instant
// is proof enough. A load of weights is not, since two specimens may hold the same ones.
func isSameCurve(a, b *record.Run) bool {
	if _, ok := a.Results["peak_force"]; ok {
		return true
	}
	shared := 0
	for name, x := range a.Results {
		if y, ok := b.Results[name]; ok {
			if shared++; math.Abs(x.Value-y.Value) > sameResult*math.Abs(x.Value) {
				return false
			}
		}
	}
	return shared > 0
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
	// counted holds, for each run so far, the one that counts for its specimen.
	counted := map[*record.Run]*record.Run{}
	byFile, byCurve := map[string]*record.Run{}, map[string][]*record.Run{}
	for _, r := range order {
		var file string
		if r.File != nil {
			file = fmt.Sprint(r.File.SHA256, " ", r.File.Part)
		}
		curve := curveKey(r)
		original, same := byFile[file], "file"
		for _, earlier := range byCurve[curve] {
			other := counted[earlier]
			if original == nil && other.Bench != r.Bench && (r.File != nil || other.File != nil) && rank(r) > 0 && isSameCurve(earlier, r) {
				original, same = other, "curve"
			}
		}
		if original != nil && r.Included {
			r.Included, r.Flags = false, append(slices.Clone(r.Flags), FlagDuplicate)
			r.SetVerdict()
			r.Reason = fmt.Sprintf("the same %s as run %s of the bench %q, and a specimen counts once", same, original.ID, original.Bench)
			if !original.Included {
				r.Reason += `; that run is left out, and "rigd include" counts this one in its place`
			}
		}
		counted[r], byCurve[curve] = cmp.Or(original, r), append(byCurve[curve], r)
		if file != "" && byFile[file] == nil {
			byFile[file] = counted[r]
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

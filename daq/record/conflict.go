package record

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// FlagConflict marks a run with two changes that disagree, and were each made
// without knowing the other. The later one holds. The flag goes when someone who
// has seen both decides, or amends, again.
const FlagConflict = "conflict"

func withoutConflict(flags []string) []string {
	return slices.DeleteFunc(append([]string{}, flags...), func(flag string) bool { return flag == FlagConflict })
}

// markConflicts sets each change's Conflict, and the run's flag. The trail is sorted.
func (r *Run) markConflicts() {
	if slices.Contains(r.Flags, FlagConflict) {
		r.Flags = withoutConflict(r.Flags)
	}
	known := knownTo(r.Audit)
	for i := range r.Audit {
		earlier := &r.Audit[i]
		earlier.Conflict = ""
		for _, later := range r.Audit[i+1:] {
			if known[later.ID][earlier.ID] || !disagree(earlier, &later) {
				continue
			}
			earlier.Conflict = fmt.Sprintf("in conflict with the later %s by %s at %s, which overrules it",
				later.Action, cmp.Or(later.By, "an unnamed user"), later.Time.UTC().Format(time.RFC3339))
			settled := slices.ContainsFunc(r.Audit, func(c Change) bool {
				sameSort := c.decides() && later.decides() || c.Action == ActionAmend && !later.decides()
				return sameSort && known[c.ID][earlier.ID] && known[c.ID][later.ID]
			})
			if !settled {
				r.Flag(FlagConflict)
			}
		}
	}
}

// knownTo returns, for each change, the ids of those that its author could see.
func knownTo(trail []Change) map[string]map[string]bool {
	known := map[string]map[string]bool{}
	for _, c := range trail {
		ids := map[string]bool{}
		for id := range strings.FieldsSeq(c.Follows) {
			ids[id] = true
			maps.Copy(ids, known[id])
		}
		known[c.ID] = ids
	}
	return known
}

func disagree(a, b *Change) bool {
	if a.decides() && b.decides() {
		return a.Action != b.Action
	}
	if a.After == nil || b.After == nil {
		return false
	}
	for name, value := range *a.After {
		if other, ok := (*b.After)[name]; ok && !isInclusionField(name) && !bytes.Equal(value, other) {
			return true
		}
	}
	return false
}

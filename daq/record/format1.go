package record

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// contentID starts the id of a change that came without one.
const contentID = "c-"

// FromFormat1 reports whether the change came without an id, as every change
// does from a rigd with store format 1.
func (c *Change) FromFormat1() bool { return strings.HasPrefix(c.ID, contentID) }

// Identify completes a trail in which changes have no id. It works from the run
// alone, so every computer gives them the same ids. The run's state stays as it is.
func (r *Run) Identify() {
	if !slices.ContainsFunc(r.Audit, func(c Change) bool { return c.ID == "" }) {
		return
	}
	// The times are whole seconds. A change that another computer made in the same
	// second without seeing this one probably came first, so this one sorts last.
	const lastInstant, step = time.Second - time.Microsecond, 1000
	r.Audit = slices.Clone(r.Audit)
	repeats := map[string]int{}
	var last Change
	for i := range r.Audit {
		c := &r.Audit[i]
		text := fmt.Sprintf("%q %d %q %q %q", r.ID, c.Time.UnixNano(), c.By, c.Action, c.Text)
		repeats[text]++
		sum := sha256.Sum256(fmt.Append(nil, text, repeats[text]))
		c.ID, c.Follows, c.Conflict = fmt.Sprintf("%s%x", contentID, sum[:6]), last.ID, ""
		c.Order = max(c.Time.Truncate(time.Second).Add(lastInstant).UnixMicro(), last.Order+step)
		last = *c
	}
	r.inferPatches()
}

// inferPatches works out what each amendment set, from what the next one replaced.
// Only the last that derived the results carries them.
func (r *Run) inferPatches() {
	next := &Superseded{Labels: r.Labels, End: r.End, Specimen: r.Specimen, Results: r.Results, Flags: r.Flags, Version: r.Version}
	resultsCarried := false
	for i := range slices.Backward(r.Audit) {
		was := r.Audit[i].Before
		if was == nil {
			continue
		}
		before, _ := fieldsOf(&Run{Labels: was.Labels}) // texts always encode
		after, _ := fieldsOf(&Run{Labels: next.Labels})
		patch := difference(before, after, false)
		derived := was.Rules != nil || was.Channels != nil || was.End != next.End || was.Version != next.Version ||
			!maps.Equal(was.Specimen, next.Specimen) || !maps.Equal(was.Results, next.Results) || !slices.Equal(was.Flags, next.Flags)
		if derived && !resultsCarried {
			fields, _ := fieldsOf(r) // a run that does not encode is refused when it is stored
			maps.Copy(patch, withoutLabels(fields))
			resultsCarried = true
		}
		if len(patch) > 0 {
			r.Audit[i].After = &patch
		}
		next = was
	}
}

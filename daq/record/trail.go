package record

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"
)

// A run is what was recorded, plus a set of changes. Replaying the changes in
// their Order sets every field that any of them touched. So any two copies of a
// run become equal once each has the other's changes.

// The actions that decide whether a run counts, and the one that corrects it.
const (
	ActionExclude = "exclude"
	ActionInclude = "include"
	ActionAmend   = "amend"
)

func (c *Change) decides() bool { return c.Action == ActionExclude || c.Action == ActionInclude }

// Edit changes a run through edit, and completes each Change that edit appends
// to the trail. The last of them carries whatever fields of an ended run were
// changed; if edit appends none, Edit adds one. No earlier change is lost, and a
// person's last exclusion or inclusion holds over what edit derives.
func (r *Run) Edit(edit func(*Run) error) error {
	r.Identify()
	trail := slices.Clone(r.Audit)
	var before Patch
	var err error
	if r.State == Ended {
		if before, err = fieldsOf(r); err != nil {
			return err
		}
	}
	if err := edit(r); err != nil {
		return err
	}
	added := slices.DeleteFunc(slices.Clone(r.Audit), func(c Change) bool { return c.ID != "" })
	if before != nil {
		after, err := fieldsOf(r)
		if err != nil {
			return err
		}
		if patch := difference(before, after, len(added) > 0 && added[len(added)-1].decides()); len(patch) > 0 {
			if len(added) == 0 {
				added = []Change{{Time: time.Now().UTC().Truncate(time.Second), Action: ActionAmend}}
			}
			added[len(added)-1].After = &patch
		}
	}
	for _, c := range added {
		c.ID, c.Order, c.Follows = strings.ToLower(rand.Text()[:12]), time.Now().UnixMicro(), newest(trail)
		if len(trail) > 0 {
			c.Order = max(c.Order, trail[len(trail)-1].Order+1)
		}
		trail = append(trail, c)
	}
	r.Audit = trail
	return r.replay()
}

// newest returns the ids of the changes that no other follows.
func newest(trail []Change) string {
	ids := map[string]bool{}
	for _, c := range trail {
		ids[c.ID] = true
		for id := range strings.FieldsSeq(c.Follows) {
			delete(ids, id)
		}
	}
	return strings.Join(slices.Sorted(maps.Keys(ids)), " ")
}

// Merge takes in changes that were made to another copy of the run, in any order
// and however often. It reports whether any was new.
func (r *Run) Merge(changes []Change) (bool, error) {
	r.Identify()
	trail, changed := slices.Clone(r.Audit), false
	for _, c := range changes {
		switch i := slices.IndexFunc(trail, func(known Change) bool { return known.ID == c.ID }); {
		case i < 0:
			trail, changed = append(trail, c), true
		case c.FromFormat1() && saysMore(c, trail[i]):
			trail[i], changed = c, true
		}
	}
	if !changed {
		return false, nil
	}
	r.Audit = trail
	return true, r.replay()
}

// saysMore picks one of two forms of a change, the same on every computer.
// Identify gives different forms when it sees a run before and after a later change.
func saysMore(a, b Change) bool {
	a.Conflict, b.Conflict = "", ""
	textA, _ := json.Marshal(a) // both came from JSON
	textB, _ := json.Marshal(b)
	return cmp.Or(cmp.Compare(len(textA), len(textB)), slices.Compare(textA, textB)) > 0
}

// replay sorts the trail, and makes the run what its changes add up to.
func (r *Run) replay() error {
	slices.SortStableFunc(r.Audit, func(a, b Change) int { return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.ID, b.ID)) })
	if err := r.apply(r.amended()); err != nil {
		return err
	}
	if c := r.Decision(); c != nil && c.Action == ActionExclude {
		r.Included, r.Reason = false, c.Text
	} else if c != nil {
		r.Included, r.Reason = true, ""
	}
	r.SetVerdict()
	r.markConflicts()
	return nil
}

// amended returns the last value that the trail gives to each field.
func (r *Run) amended() Patch {
	all := Patch{}
	for _, c := range r.Audit {
		if c.After != nil {
			maps.Copy(all, *c.After)
		}
	}
	return all
}

// Decision returns the exclusion or inclusion that holds, or nil if there is none.
func (r *Run) Decision() *Change {
	for i := range slices.Backward(r.Audit) {
		if r.Audit[i].decides() {
			return &r.Audit[i]
		}
	}
	return nil
}

// MoreComplete reports whether this copy of a run saw more of the test than
// another, such as one from a backup that was made while the run was recording.
func (r *Run) MoreComplete(other *Run) bool {
	rank := func(run *Run) []int64 {
		var ended, samples, ownEnd int64
		if run.State == Ended {
			ended = 1
		}
		for _, n := range run.Samples {
			samples += n
		}
		if run.End != Interrupted && run.End != "" {
			ownEnd = 1
		}
		return []int64{ended, samples, ownEnd}
	}
	return slices.Compare(rank(r), rank(other)) > 0
}

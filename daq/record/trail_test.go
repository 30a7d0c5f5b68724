package record

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"rigd/analysis/units"
)

func copyOf(t *testing.T, r Run) (c Run, text string) {
	data, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(data, &c)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c, string(data)
}

func TestCopiesAgreeWhateverTheOrderOfChanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		copies := make([]Run, 3)
		for i := range copies {
			copies[i] = Run{ID: "a", State: Ended, Flags: []string{}, Results: map[string]units.Quantity{}}
		}
		merge := func(into *Run, changes []Change) {
			changes = slices.Clone(changes)
			rng.Shuffle(len(changes), func(i, j int) { changes[i], changes[j] = changes[j], changes[i] })
			for _, c := range slices.Concat(changes, changes[:len(changes)/2]) {
				if _, err := into.Merge([]Change{c}); err != nil {
					t.Fatal(err)
				}
			}
		}
		const steps = 12
		for step := range steps {
			r := &copies[rng.IntN(3)]
			if rng.IntN(3) == 0 {
				merge(r, copies[rng.IntN(3)].Audit)
			}
			action := []string{ActionExclude, ActionInclude, ActionAmend, ActionAmend}[rng.IntN(4)]
			err := r.Edit(func(r *Run) error {
				if action == ActionAmend && rng.IntN(2) == 0 {
					r.Batch = []string{"", "b1", "b2"}[rng.IntN(3)]
				} else if action == ActionAmend {
					r.Censored, r.Included, r.Results = !r.Censored, true, map[string]units.Quantity{fmt.Sprint("r", step): {Value: 1}}
				}
				r.Audit = append(r.Audit, Change{Action: action, Text: fmt.Sprint(step)})
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		all := slices.Concat(copies[0].Audit, copies[1].Audit, copies[2].Audit)
		var texts []string
		for i := range copies {
			merge(&copies[i], all)
			_, text := copyOf(t, copies[i])
			texts = append(texts, text)
		}
		if len(slices.Compact(texts)) != 1 || len(copies[0].Audit) != steps || len(copies[0].Results) > 1 {
			t.Fatalf("the copies are %q", texts)
		}
	}
}

func TestASlowClockCannotUndoALaterDecision(t *testing.T) {
	run := Run{ID: "a", State: Ended}
	_, err := run.Merge([]Change{{ID: "fast", Action: ActionInclude, Order: time.Now().Add(24 * time.Hour).UnixMicro()}})
	if err == nil {
		err = run.Edit(func(r *Run) error {
			r.Audit = append(r.Audit, Change{Action: ActionExclude, Text: "jaw break"})
			return nil
		})
	}
	if err != nil || run.Included || run.Reason != "jaw break" || len(run.Flags) > 0 {
		t.Errorf("%+v, %v", run, err)
	}
}

func TestAnAmendmentFromFormat1ReachesAnOlderCopy(t *testing.T) {
	strength := func(v float64) map[string]units.Quantity { return map[string]units.Quantity{"strength": {Value: v}} }
	backup := Run{ID: "a", State: Ended, Labels: Labels{Series: "warp"}, Flags: []string{}, Results: strength(400)}
	amended, _ := copyOf(t, backup)
	amended.Series, amended.Results = "fill", strength(200)
	amended.Audit = []Change{
		{Action: ActionAmend, Before: &Superseded{Labels: Labels{Series: "warp"}, Results: strength(400)}},
		{Action: ActionAmend, Before: &Superseded{Labels: Labels{Series: "warp"}, Results: strength(200)}},
	}
	amended.Identify()
	_, err := backup.Merge(amended.Audit)
	_, got := copyOf(t, backup)
	if _, want := copyOf(t, amended); err != nil || got != want || backup.Series != "fill" || backup.Results["strength"].Value != 200 {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
}

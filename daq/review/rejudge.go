package review

import (
	"context"
	"math"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// An Outcome is what the rules, and any person's decision, make of a run.
type Outcome struct {
	End       record.End                `json:"end"`
	Included  bool                      `json:"included"`
	Unsettled bool                      `json:"unsettled,omitempty"`
	Censored  bool                      `json:"censored,omitempty"`
	Reason    string                    `json:"reason,omitempty"`
	Evidence  string                    `json:"evidence,omitempty"`
	Results   map[string]units.Quantity `json:"results"`
}

func outcomeOf(run *record.Run) Outcome {
	o := Outcome{run.End, run.Included, run.Unsettled(), run.Censored, run.Reason, run.Observed(), map[string]units.Quantity{}}
	if run.Results != nil {
		o.Results = run.Results
	}
	if c := run.Decision(); c != nil && c.Action == record.ActionExclude {
		o.Included, o.Reason = false, c.Text
	} else if c != nil {
		o.Included, o.Reason = true, ""
	}
	return o
}

// A Difference is a stored run that today's rules would judge differently.
type Difference struct {
	Run    string  `json:"run"`
	Test   string  `json:"test"`
	Series string  `json:"series"`
	Name   string  `json:"name"`
	Was    Outcome `json:"was"`
	Now    Outcome `json:"now"`
	// Result names the result that differs, or else the main one.
	Result string `json:"result,omitempty"`
	// Decided says that a person has included or excluded the run, which holds.
	Decided bool `json:"decided,omitempty"`
}

// The shares by which a result must move to count as different. The main one sets the design value.
const mainResultMoves, otherResultMoves = 0.001, 0.01

// Compare judges an ended run by today's rules, and changes nothing. It returns nil if they agree with what is stored.
func (r Reviewer) Compare(ctx context.Context, id string) (*Difference, error) {
	old, err := r.runs.Stored(ctx, id)
	if err != nil {
		return nil, err
	}
	if old.State != record.Ended {
		return nil, refuse("run %s is still recording", old.ID)
	}
	run := old
	if err := r.deriveAgain(ctx, &run, &old); err != nil {
		return nil, err
	}
	was, now := outcomeOf(&old), outcomeOf(&run)
	result, moved := movedResult(procedure.KindOf(run.Test), was.Results, now.Results)
	if !moved && was.End == now.End && was.Included == now.Included && was.Unsettled == now.Unsettled && was.Censored == now.Censored {
		return nil, nil
	}
	return &Difference{old.ID, old.Test, old.Series, old.Name, was, now, result, old.Decision() != nil}, nil
}

// movedResult returns the first result that has moved, or else the main one.
// A lesser result that only a newer rigd gives is no difference.
func movedResult(kind procedure.Kind, was, now map[string]units.Quantity) (name string, moved bool) {
	for _, result := range kind.Results {
		a, had := was[result.Name]
		b, has := now[result.Name]
		share := otherResultMoves
		if name == "" && (had || has) {
			name, share = result.Name, mainResultMoves
		} else if !had {
			continue
		}
		if had != has || math.Abs(a.Value-b.Value) > share*math.Abs(a.Value) {
			return result.Name, true
		}
	}
	return name, false
}

// deriveAgain judges a copy of a stored run.
func (r Reviewer) deriveAgain(ctx context.Context, run, stored *record.Run) error {
	if run.File != nil {
		run.End = "" // a file's end is itself derived
	}
	if err := Derive(run, r.samples.Samples(ctx, stored)); err != nil {
		return err
	}
	return CompareWithSeries(ctx, r.runs, run)
}

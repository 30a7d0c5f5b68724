package structure

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"rigd/analysis/interval"
	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/study"
)

// An Answer is a structure's verdict at one time, with all that it rests on.
type Answer struct {
	ID   string    `json:"id"`
	Time time.Time `json:"time"`
	// Cause says what had changed since the answer before, and Changed names those runs.
	Cause   string   `json:"cause"`
	Changed []string `json:"changed,omitempty"`
	// Runs are the ids of all the runs behind it.
	Runs       []string `json:"runs"`
	Revision   int      `json:"revision"`
	RevisionID string   `json:"revision_id"`
	Version    string   `json:"version"`             // of rigd
	Simulated  bool     `json:"simulated,omitempty"` // whether any of the runs is

	study.Judgement
	Target *config.Target `json:"target"`
	Figures
	// Before holds the figures of the answer before, if there was one.
	Before   *Figures `json:"before,omitempty"`
	Warnings []string `json:"warnings"`
	// Fingerprint is the same for answers to one revision from the same data.
	Fingerprint string `json:"fingerprint"`
}

// Figures are what an answer found. Those that it lacks are nil.
type Figures struct {
	PredictivePF *float64 `json:"predictive_pf"`
	// UpperBound says that the true probability is below PredictivePF.
	UpperBound bool `json:"upper_bound,omitempty"`
	// ConservativePF is the nested bootstrap's limit, by which a study with a sample of loads is judged.
	ConservativePF *float64      `json:"conservative_pf,omitempty"`
	Eta            *interval.Eta `json:"eta"`
	ToleranceEta   *interval.Eta `json:"tolerance_eta,omitempty"`
	IndexLoad      string        `json:"index_load,omitempty"`
	// LimitStates holds the predictive probability of each that has one.
	LimitStates map[string]float64 `json:"limit_states,omitempty"`
}

func figuresOf(a *study.Assessment) Figures {
	f := Figures{PredictivePF: a.System.PredictivePF, Eta: a.System.Eta, ToleranceEta: a.System.ToleranceEta, IndexLoad: a.IndexLoad, LimitStates: map[string]float64{}}
	f.UpperBound = f.PredictivePF != nil && a.System.Predictive.UpperBound
	if a.Bootstrap != nil {
		f.ConservativePF = &a.Bootstrap.Limit
	}
	for name, ls := range a.LimitStates {
		if ls.PredictivePF != nil {
			f.LimitStates[name] = *ls.PredictivePF
		}
	}
	return f
}

// Headline writes the figure that the target is set against, or is "" if there is none.
func (f Figures) Headline() string {
	switch {
	case f.ConservativePF != nil:
		return study.Probability(max(*f.ConservativePF, *f.PredictivePF), false)
	case f.PredictivePF != nil:
		return study.Probability(*f.PredictivePF, f.UpperBound)
	case f.Eta != nil:
		return "eta " + f.Eta.String()
	}
	return ""
}

// fingerprint covers what an answer depends on. Warnings are left out, so that a
// note, or a run that does not count, adds nothing to the history.
func fingerprint(revisionID string, data study.Snapshot) string {
	values := map[string][]any{}
	for name, sets := range data {
		for _, m := range sets {
			values[name] = append(values[name], m.Unit, m.Specimens, m.Missing)
		}
	}
	return hash(revisionID, record.Version(), values)
}

func hash(parts ...any) string {
	h := sha256.New()
	_ = json.NewEncoder(h).Encode(parts) // stored results are finite
	return hex.EncodeToString(h.Sum(nil)[:16])
}

func runsOf(data study.Snapshot) []string {
	ids := []string{}
	for _, sets := range data {
		for _, m := range sets {
			if m.Origin != nil {
				ids = append(ids, m.Origin.Runs...)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func isSimulated(data study.Snapshot) bool {
	for _, sets := range data {
		for _, m := range sets {
			if m.Origin != nil && m.Origin.Simulated {
				return true
			}
		}
	}
	return false
}

func (k *Keeper) keepAnswer(ctx context.Context, name string, a *Answer, data study.Snapshot) error {
	a.ID = a.Time.Format("060102-150405-") + strings.ToLower(rand.Text()[:10])
	body, err := json.Marshal(a)
	if err != nil {
		return err
	}
	values, err := json.Marshal(data)
	if err != nil {
		return err
	}
	return k.keep(ctx,
		&record.Entry{ID: a.ID + dataSuffix, Kind: kindData, Key: name, Time: a.Time, Body: values},
		&record.Entry{ID: a.ID, Kind: kindAnswer, Key: name, Time: a.Time, Body: body})
}

const dataSuffix = "-data"

// load reads the body of one entry.
func (k *Keeper) load(ctx context.Context, id string, into any) error {
	entries, err := k.archive.EntriesAtHand(ctx, record.EntryQuery{ID: id})
	if err != nil {
		return err
	}
	if len(entries) == 0 {
		return fmt.Errorf("the lab's record lacks the entry %s", id)
	}
	return json.Unmarshal(entries[0].Body, into)
}

// history returns a structure's answers, oldest first: all, or about the newest so many.
// Where several computers kept the same answer, it has the first.
func (k *Keeper) history(ctx context.Context, name string, newest int) ([]Answer, error) {
	entries, err := k.archive.EntriesAtHand(ctx, record.EntryQuery{Kind: kindAnswer, Key: name, NoBody: newest > 0})
	if newest > 0 {
		entries = entries[max(0, len(entries)-newest):]
	}
	all := []Answer{}
	for _, e := range entries {
		var a Answer
		if newest > 0 && k.load(ctx, e.ID, &a) == nil || newest == 0 && json.Unmarshal(e.Body, &a) == nil {
			all = append(all, a)
		}
	}
	return slices.CompactFunc(all, func(a, b Answer) bool { return a.Fingerprint == b.Fingerprint }), err
}

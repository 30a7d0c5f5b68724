package issue

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"rigd/daq/record"
)

// The states of an issued report.
const (
	Current    = "current"
	Outdated   = "outdated"
	Superseded = "superseded"
)

// A Status is an issued report, and whether it still holds.
type Status struct {
	Report
	State        string `json:"state"`
	SupersededBy string `json:"superseded_by,omitempty"`
	// OutdatedBy says what has changed since an outdated report.
	OutdatedBy []string `json:"outdated_by,omitempty"`
	Warnings   []string `json:"warnings"`
}

// StateText writes the state with its first cause.
func (s *Status) StateText() string {
	switch {
	case s.SupersededBy != "":
		return s.State + " by " + s.SupersededBy
	case len(s.OutdatedBy) > 1:
		return fmt.Sprintf("%s: %s, and %d more", s.State, s.OutdatedBy[0], len(s.OutdatedBy)-1)
	case len(s.OutdatedBy) == 1:
		return s.State + ": " + s.OutdatedBy[0]
	}
	return s.State
}

// A Basis is enough of a subject's state to tell a later one from it.
type Basis struct {
	// Revision is the id of a structure's.
	Revision string          `json:"revision,omitempty"`
	Runs     map[string]mark `json:"runs"`
}

type mark struct {
	Included bool `json:"included"`
	// Results and Trail are digests.
	Results string `json:"results"`
	Trail   string `json:"trail"`
}

// BasisOf marks some ended runs and, for a structure, the id of its revision.
func BasisOf(runs []record.Run, revision string) Basis {
	b := Basis{revision, map[string]mark{}}
	for i := range runs {
		// Only what no later format will write otherwise may go in, or an upgrade would outdate every report.
		results := map[string]float64{}
		for name, q := range runs[i].Results {
			results[name] = q.Value
		}
		b.Runs[runs[i].ID] = mark{runs[i].Included, digest(results), digest(trailOf(&runs[i]))}
	}
	return b
}

func trailOf(run *record.Run) []string {
	trail := []string{}
	for _, c := range run.Audit {
		trail = append(trail, fmt.Sprintf("%d %q %q %q", c.Time.Unix(), c.Action, c.By, c.Text))
	}
	slices.Sort(trail)
	return trail
}

func digest(parts ...any) string {
	data, _ := json.Marshal(parts) // stored results are finite
	return Hash(data)[:16]
}

// ChangesIn says how a later state of the subject differs from the one that was reported.
func (r *Report) ChangesIn(now Basis) (changes []string) {
	if now.Revision != r.basis.Revision {
		changes = append(changes, "the structure was revised or retired")
	}
	all := map[string]mark{}
	maps.Copy(all, r.basis.Runs)
	maps.Copy(all, now.Runs)
	for _, id := range slices.Sorted(maps.Keys(all)) {
		was, had := r.basis.Runs[id]
		is, has := now.Runs[id]
		var what string
		switch {
		case !had:
			what = "was added"
		case !has:
			what = "is no longer found in its series"
		case was.Included && !is.Included:
			what = "was excluded"
		case is.Included && !was.Included:
			what = "was included"
		case was.Results != is.Results:
			what = "has other results"
		case was.Trail != is.Trail:
			what = "has a new entry in its audit trail"
		default:
			continue
		}
		changes = append(changes, "run "+id+" "+what)
	}
	return changes
}

package record

import (
	"time"

	"rigd/analysis/method"
	"rigd/analysis/units"
)

// A Change is one entry of a run's audit trail.
type Change struct {
	Time   time.Time `json:"time"`
	By     string    `json:"by,omitempty"`
	Action string    `json:"action"` // exclude, include, amend, note, ...
	Text   string    `json:"text,omitempty"`
	// Before holds what an amendment replaced.
	Before *Superseded `json:"before,omitempty"`

	// Run.Edit fills in the rest. ID tells the change from the run's others.
	ID string `json:"id,omitempty"`
	// Order sorts the trail. It is the time in microseconds since 1970, raised past
	// every change that was known, so that a slow clock cannot undo a decision.
	Order int64 `json:"order,omitempty"`
	// Follows holds the ids of the newest changes that were known, joined by spaces.
	Follows string `json:"follows,omitempty"`
	// After holds what an amendment set.
	After *Patch `json:"after,omitempty"`
	// Conflict names a later change that holds instead, and was made without knowing this one.
	Conflict string `json:"conflict,omitempty"`
}

// Superseded is the part of a run that an amendment replaced.
type Superseded struct {
	Labels
	Fields   map[string]string         `json:"fields,omitempty"`
	Method   *method.Method            `json:"method_used,omitempty"`
	Verdict  string                    `json:"verdict,omitempty"`
	End      End                       `json:"end"`
	Specimen map[string]units.Quantity `json:"specimen,omitempty"`
	Rules    map[string]units.Quantity `json:"rules,omitempty"`
	Choices  map[string]string         `json:"choices,omitempty"`
	Channels []Channel                 `json:"channels,omitempty"`
	Results  map[string]units.Quantity `json:"results"`
	Flags    []string                  `json:"flags,omitempty"`
	Version  string                    `json:"version"`
}

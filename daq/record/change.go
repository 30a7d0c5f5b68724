package record

import (
	"time"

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
}

// Superseded is the part of a run that an amendment replaced.
type Superseded struct {
	Labels
	End      End                       `json:"end"`
	Specimen map[string]units.Quantity `json:"specimen,omitempty"`
	Rules    map[string]units.Quantity `json:"rules,omitempty"`
	Channels []Channel                 `json:"channels,omitempty"`
	Results  map[string]units.Quantity `json:"results"`
	Flags    []string                  `json:"flags,omitempty"`
	Version  string                    `json:"version"`
}

package record

import (
	"fmt"
	"strings"
)

// A FaultKind says what befell a channel.
type FaultKind string

// The kinds of fault. During each of them the channel has no samples.
const (
	Gap      FaultKind = "gap"      // the instrument was silent or unplugged, or rigd was down
	Overload FaultKind = "overload" // the instrument said that it was out of range
	Invalid  FaultKind = "invalid"  // the instrument sent "nan" or marked its reading bad
	Restart  FaultKind = "restart"  // the instrument restarted, and may have a new zero
	Dropped  FaultKind = "dropped"  // rigd had readings and no room to keep them
)

// A Fault is a stretch of a run in which a channel cannot be trusted, in
// seconds from the run's start.
type Fault struct {
	Kind    FaultKind `json:"kind"`
	Channel string    `json:"channel"`
	From    float64   `json:"from"`
	To      float64   `json:"to"`
}

// Losses count what was sent during a run and did not become a sample.
type Losses struct {
	BadFrames int64 `json:"bad_frames"`
	Gaps      int64 `json:"gaps"`
	Invalid   int64 `json:"invalid"` // readings marked as overloaded or bad
	Dropped   int64 `json:"dropped"`
	// Spikes are stored as samples, and passed over in the results.
	Spikes int64 `json:"spikes"`
}

// String lists the counts that are not zero.
func (l Losses) String() string {
	names := []string{"bad frames", "gaps", "invalid readings", "dropped readings", "spikes"}
	var parts []string
	for i, n := range []int64{l.BadFrames, l.Gaps, l.Invalid, l.Dropped, l.Spikes} {
		if n > 0 {
			parts = append(parts, fmt.Sprint(names[i], " ", n))
		}
	}
	return strings.Join(parts, ", ")
}

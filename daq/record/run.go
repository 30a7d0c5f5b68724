// Package record defines a run as rigd stores, forwards and prints it: what was
// tested, with which channels and settings, what went wrong, and the results.
package record

import (
	"maps"
	"math"
	"slices"
	"time"

	"rigd/analysis/method"
	"rigd/analysis/units"
)

// The states of a run.
const (
	Recording = "recording"
	Ended     = "ended"
)

// An End is the reason why a run ended. It is empty while the run records.
type End string

// The reasons for a run's end.
const (
	Break        End = "break"
	Unloaded     End = "unloaded"
	Travel       End = "travel"
	Standstill   End = "standstill"
	Collapse     End = "collapse"
	PressureLoss End = "pressure_loss"
	Rupture      End = "rupture"
	Runout       End = "runout"
	Burst        End = "burst"
	Held         End = "held"
	Timeout      End = "timeout"
	Operator     End = "operator"
	Faulted      End = "fault"
	Interrupted  End = "interrupted"
	EndOfFile    End = "end_of_file"
)

// Ends lists the reasons for a run's end.
func Ends() []string {
	var all []string
	for _, end := range []End{
		Break, Unloaded, Travel, Standstill, Collapse, PressureLoss, Rupture, Runout, Timeout, Operator, Faulted, Interrupted, EndOfFile, Burst, Held,
	} {
		all = append(all, string(end))
	}
	return all
}

// A Run is one test of one specimen. Every time inside it that is not a
// time.Time counts seconds from Started, the time of its first sample.
type Run struct {
	ID   string `json:"id"`
	Rig  string `json:"rig"`
	Test string `json:"test"`
	Labels
	Started  time.Time `json:"started"`
	Duration float64   `json:"duration"`
	State    string    `json:"state"`
	End      End       `json:"end"`

	// Included says whether the run enters its series' statistics; Reason, why not.
	Included bool     `json:"included"`
	Reason   string   `json:"reason,omitempty"`
	Flags    []string `json:"flags"`
	// Evidence is what the run was judged on, in the order in which it happened.
	Evidence []Evidence `json:"evidence,omitempty"`
	// ZeroError is what the leading channel read with no load, if that is enough
	// to matter. Adding it to the channel's tare corrects the run.
	ZeroError *units.Quantity `json:"zero_error,omitempty"`

	Samples map[string]int64          `json:"samples"`
	Results map[string]units.Quantity `json:"results"`
	// Censored marks a main result that is only a lower bound, as after a runout.
	Censored bool `json:"censored,omitempty"`
	// Marks are named points of the curve: "start", "peak", "end" and the like.
	Marks map[string]Mark `json:"marks,omitempty"`
	// Steps are a beam's settled load steps.
	Steps []Step `json:"steps,omitempty"`
	// Peaks are the points of a tear or a peel that its result used.
	Peaks []Mark `json:"used_peaks,omitempty"`
	// Strains are those of a creep test at the usual times.
	Strains []Strain `json:"strains,omitempty"`

	// Fields are free named texts, such as a direction or a customer.
	Fields map[string]string `json:"fields,omitempty"`
	// Method names the method that the run followed, and MethodUsed is that method as it then was.
	Method     string         `json:"method,omitempty"`
	MethodUsed *method.Method `json:"method_used,omitempty"`
	// Measured is how a run with a method was tested, and Departures say where that is not as prescribed.
	Measured   map[string]units.Quantity `json:"measured,omitempty"`
	Departures []string                  `json:"departures,omitempty"`
	// Verdict is method.Pass, method.Fail or empty, by the Checks against the method's limits.
	Checks  []Check `json:"checks,omitempty"`
	Verdict string  `json:"verdict,omitempty"`

	Specimen map[string]units.Quantity `json:"specimen,omitempty"`
	// Rules are all the start and end rules that were in force, defaults too.
	Rules map[string]units.Quantity `json:"rules,omitempty"`
	// Choices are the rules whose value is a word.
	Choices  map[string]string `json:"choices,omitempty"`
	Channels []Channel         `json:"channels"`
	Faults   []Fault           `json:"faults,omitempty"`
	Losses   Losses            `json:"losses"`

	Bench     string    `json:"bench"` // the name of the computer that holds the run
	Simulated bool      `json:"simulated,omitempty"`
	File      *Original `json:"file,omitempty"`   // set on an imported run
	Pruned    bool      `json:"pruned,omitempty"` // the samples are now in InfluxDB alone
	Version   string    `json:"version"`          // of the rigd that derived the results
	Audit     []Change  `json:"audit,omitempty"`
}

// A Mark is a point on the curve of a run's leading channel.
type Mark struct {
	Time     float64 `json:"time"`
	Force    float64 `json:"force"`              // N; 0 where pressure leads
	Pressure float64 `json:"pressure,omitempty"` // kPa; only where pressure leads
}

// Value returns the mark's force or pressure, whichever leads its run.
func (m Mark) Value() float64 { return m.Force + m.Pressure }

// A Step is the settled state of a beam under one weight.
type Step struct {
	Time       float64 `json:"time"`
	Load       float64 `json:"load"`               // N
	Deflection float64 `json:"deflection"`         // mm
	Pressure   float64 `json:"pressure,omitempty"` // kPa
}

// A Strain is how far a creep specimen had stretched after some time under its load.
type Strain struct {
	Time   float64 `json:"time"`   // s after the load was reached
	Strain float64 `json:"strain"` // % of the gauge length
}

// An Original names the file that a run was imported from.
type Original struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Part   int    `json:"part"` // which of the file's specimens, from 1
	// Undated says that the file did not date the test, so that Started is the time of import.
	Undated bool `json:"undated,omitempty"`
	// Untimed says that the file had no time, so that the samples' times are made up.
	Untimed bool `json:"untimed,omitempty"`
	// StatesBreak says that the file's text, such as an elongation after fracture, tells of a break.
	StatesBreak bool `json:"states_break,omitempty"`
}

// Channel returns the channel of that name.
func (r *Run) Channel(name string) (Channel, bool) {
	i := slices.IndexFunc(r.Channels, func(c Channel) bool { return c.Name == name })
	if i < 0 {
		return Channel{}, false
	}
	return r.Channels[i], true
}

// Flag adds a flag to the run, once.
func (r *Run) Flag(flag string) {
	if !slices.Contains(r.Flags, flag) {
		r.Flags = append(r.Flags, flag)
	}
}

// Choose sets some of the run's Choices, in a map of its own.
func (r *Run) Choose(choices map[string]string) {
	if len(choices) > 0 {
		all := map[string]string{}
		maps.Copy(all, r.Choices)
		maps.Copy(all, choices)
		r.Choices = all
	}
}

// Seconds converts a sample's time to seconds from the run's start.
func (r *Run) Seconds(t int64) float64 {
	return float64(t-r.Started.UnixNano()) / 1e9
}

// Nanos converts seconds from the run's start to a sample's time.
func (r *Run) Nanos(seconds float64) int64 {
	return r.Started.UnixNano() + int64(math.Round(seconds*1e9))
}

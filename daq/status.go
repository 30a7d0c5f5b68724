package daq

import (
	"time"

	"rigd/analysis/units"
	"rigd/daq/files"
	"rigd/daq/influx"
	"rigd/daq/record"
	"rigd/drivers"
)

// The states of a rig.
const (
	Idle      = "idle"
	Armed     = "armed"
	Recording = "recording"
)

// Status is the whole station at one moment.
type Status struct {
	Bench       string                    `json:"bench"`
	Version     string                    `json:"version"`
	Rigs        map[string]RigStatus      `json:"rigs"`
	Instruments map[string]drivers.Health `json:"instruments"`
	Influx      *influx.Status            `json:"influx,omitempty"`
	Watches     []files.WatchStatus       `json:"watches,omitempty"`
	Store       StoreStatus               `json:"store"`
	Problems    []Problem                 `json:"problems"`
	// Reloads counts the times that the settings have changed since the start.
	Reloads int `json:"reloads"`
}

// RigStatus is one rig at one moment.
type RigStatus struct {
	Test      string `json:"test"`
	Simulated bool   `json:"simulated,omitempty"`
	// State stays "recording" until the run's results are in the store.
	State    string                   `json:"state"`
	Arming   *Arming                  `json:"arming,omitempty"`
	Channels map[string]ChannelStatus `json:"channels"`
	// Time is that of the newest sample.
	Time time.Time `json:"time,omitzero"`
	// Run, Started and Peak tell of the run that is being recorded. Run is
	// given once the store has it, so that it can always be looked up.
	Run     string          `json:"run,omitempty"`
	Started time.Time       `json:"started,omitzero"`
	Peak    *units.Quantity `json:"peak,omitempty"`
	Latest  *Outcome        `json:"latest,omitempty"`
}

// ChannelStatus is a channel's conversion and its newest reading.
type ChannelStatus struct {
	record.Channel
	// Reading and Raw are nil where there is no valid reading now.
	Reading *float64 `json:"value"`
	Raw     *float64 `json:"raw"`
	// Fault is what is wrong with the channel now.
	Fault record.FaultKind `json:"fault,omitempty"`

	staleTare, reversed bool
}

// StoreStatus is the state of the data folder.
type StoreStatus struct {
	Folder    string `json:"folder"`
	Bytes     int64  `json:"bytes"`
	FreeBytes int64  `json:"free_bytes"` // -1 where the system does not tell
	// Durable counts the samples stored since the start; Pending, those on their way.
	Durable int64 `json:"durable"`
	Pending int64 `json:"pending"`
	// CommitSeconds is how long the last commit took.
	CommitSeconds float64 `json:"commit_seconds"`
	Error         string  `json:"error,omitempty"`
}

// Status returns the station's state. It waits for no network, and for no write.
func (s *Station) Status() Status {
	l := s.layout.Load()
	status := Status{
		Bench: s.bench, Version: record.Version(), Rigs: map[string]RigStatus{}, Instruments: l.health(), Reloads: l.reloads,
		Store: StoreStatus{
			Folder: s.store.Dir(), Bytes: s.store.Size(), FreeBytes: s.store.Free(),
			Durable: s.durable.Load(), Pending: s.pending.Load(), CommitSeconds: time.Duration(s.commitTime.Load()).Seconds(),
		},
	}
	if err := s.storeError(); err != nil {
		status.Store.Error = err.Error()
	}
	if s.forwarder != nil {
		forwarding := s.forwarder.Status()
		status.Influx = &forwarding
	}
	for _, w := range l.watchers {
		status.Watches = append(status.Watches, w.Status())
	}
	for _, r := range l.rigs {
		status.Rigs[r.config.Name] = r.status()
	}
	status.Problems = s.problems(l, &status)
	return status
}

func (r *rig) status() RigStatus {
	r.mu.Lock()
	defer r.mu.Unlock()
	status := RigStatus{Test: r.config.Test, Simulated: r.simulated, State: Idle, Arming: r.arming, Channels: map[string]ChannelStatus{}, Latest: r.latest}
	if r.arming != nil {
		status.State = Armed
	}
	if r.front != 0 {
		status.Time = time.Unix(0, r.front+r.station.clock.shift()).UTC()
	}
	if n := len(r.open); n > 0 {
		rec := r.open[n-1]
		status.State, status.Started = Recording, rec.run.Started
		if rec.created {
			status.Run = rec.run.ID
		}
	}
	if r.current != nil {
		status.Time = time.Unix(0, r.front+r.current.shift).UTC()
		if peak, ok := r.detector.Peak(); ok {
			status.Peak = new(r.ofLeading(peak))
		}
	}
	now := r.station.clock.now()
	for i := range r.channels {
		c := &r.channels[i]
		live := ChannelStatus{Channel: c.Channel, staleTare: c.staleTare, reversed: c.Name == r.leads && c.Capacity > 0 && c.swing.reversed()}
		if r.fresh(i, now) {
			live.Reading, live.Raw = new(c.Value(c.raw)), new(c.raw)
		}
		if n := len(c.faults); n > 0 {
			live.Fault = c.faults[n-1].kind
		}
		status.Channels[c.Name] = live
	}
	return status
}

package daq

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// Buffered returns what a rig's rolling buffer holds between two times, as a run
// with no id or results. A zero time leaves that side open.
func (s *Station) Buffered(name string, from, to time.Time) (record.Run, record.Samples, error) {
	return s.buffered(name, from, to, nil)
}

func (s *Station) buffered(name string, from, to time.Time, arming *Arming) (record.Run, record.Samples, error) {
	r, err := s.rig(name)
	if err != nil {
		return record.Run{}, nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	run, err := r.prepare(arming)
	if err != nil {
		return run, nil, err
	}
	// Comparing times before converting them keeps far dates from overflowing.
	shift := s.clock.shift()
	span := record.Span{From: r.front - r.buffer.length, To: r.front}
	if from.After(time.Unix(0, span.From+shift)) {
		span.From += min(int64(from.Sub(time.Unix(0, span.From+shift))), r.buffer.length+1)
	}
	if !to.IsZero() && to.Before(time.Unix(0, span.To+shift)) {
		span.To -= min(int64(time.Unix(0, span.To+shift).Sub(to)), r.buffer.length+1)
	}
	held := r.buffer.view(span)
	rec := r.recordingOf(run, held)
	for _, f := range r.openFaults(span.To) {
		if f.from < span.To {
			rec.addFault(f)
		}
	}
	run = rec.run
	run.Faults, run.Losses = describe(rec.faults, &run, rec.shift), rec.losses
	run.Losses.BadFrames = r.bad.within(rec.first, span.To)
	run.Duration = max(0, run.Seconds(span.To+rec.shift))
	channels := run.Channels
	return run, func(channel string, span record.Span) iter.Seq2[record.Block, error] {
		return func(yield func(record.Block, error) bool) {
			if i := slices.IndexFunc(channels, func(c record.Channel) bool { return c.Name == channel }); i >= 0 {
				held.each(i, span, rec.shift, yield)
			}
		}
	}, nil
}

// A Stretch is a part of the rolling buffer that looks like a test.
type Stretch struct {
	From time.Time      `json:"from"`
	To   time.Time      `json:"to"`
	End  record.End     `json:"end"` // empty where it goes on to the buffer's end
	Peak units.Quantity `json:"peak"`
	// Run is the id of a run that already holds this stretch.
	Run string `json:"run,omitempty"`

	peaked time.Time
}

// Stretches finds the tests in a rig's rolling buffer, by the rig's own rules.
func (s *Station) Stretches(ctx context.Context, name string) ([]Stretch, error) {
	run, samples, err := s.Buffered(name, time.Time{}, time.Time{})
	if err != nil {
		return nil, err
	}
	detector, err := procedure.NewDetector(&run)
	if err != nil {
		return nil, err
	}
	leading, _ := run.Channel(procedure.KindOf(run.Test).Leads)
	found := []Stretch{}
	var lastEnd int64
	err = replay(&run, samples, 0, detector, func(event procedure.Event, t int64) {
		if event == procedure.Started {
			found = append(found, Stretch{From: time.Unix(0, max(detector.From(), lastEnd+1, run.Started.UnixNano())).UTC()})
		}
		n := len(found)
		if n == 0 || found[n-1].End != "" {
			return
		}
		last := &found[n-1]
		if last.To = time.Unix(0, t).UTC(); event == procedure.Ended {
			last.End, lastEnd = detector.End(), t
		} else if peak, ok := detector.Peak(); ok && peak != last.Peak.Value {
			last.Peak, last.peaked = units.Quantity{Value: peak, Unit: leading.Unit}, last.To
		}
	})
	for i := 0; err == nil && i < len(found); i++ {
		var holder *record.Run
		if holder, err = s.holder(ctx, name, found[i].peaked, func(*record.Run) bool { return true }); holder != nil {
			found[i].Run = holder.ID
		}
	}
	return found, err
}

// replay passes a run's samples and faults through a detector, with shift taken
// off their times, and tells what it finds after each.
func replay(run *record.Run, samples record.Samples, shift int64, d *procedure.Detector, tell func(procedure.Event, int64)) error {
	names := make([]string, len(run.Channels))
	for i, c := range run.Channels {
		names[i] = c.Name
	}
	faults := slices.SortedStableFunc(slices.Values(run.Faults), func(a, b record.Fault) int {
		return cmp.Compare(a.From, b.From)
	})
	for row, err := range samples.Rows(names, record.Whole) {
		if err != nil {
			return err
		}
		t := row.Time - shift
		for ; len(faults) > 0 && run.Nanos(faults[0].From) < row.Time; faults = faults[1:] {
			tell(d.Fault(slices.Index(names, faults[0].Channel), faults[0].Kind, run.Nanos(faults[0].From)-shift), t)
		}
		for i, raw := range row.Raw {
			if !math.IsNaN(raw) {
				tell(d.Observe(i, t, run.Channels[i].Value(raw)), t)
			}
		}
	}
	return nil
}

// holder returns a run of this rig that was recorded live or captured at a time.
func (s *Station) holder(ctx context.Context, rig string, at time.Time, counts func(*record.Run) bool) (*record.Run, error) {
	runs, err := s.store.Runs(ctx, record.Query{Rig: rig, Until: at.Add(1), Newest: true, Limit: 20})
	for _, run := range slices.Backward(runs) {
		if run.File == nil && counts(&run) && (run.State == record.Recording || run.Seconds(at.UnixNano()) <= run.Duration) {
			return &run, nil
		}
	}
	return nil, err
}

// A CaptureRequest picks a stretch of the rolling buffer to become a run.
type CaptureRequest struct {
	record.Labels
	Set     map[string]units.Quantity `json:"set,omitempty"`
	Choices map[string]string         `json:"choices,omitempty"`
	Method  string                    `json:"method,omitempty"`
	Fields  map[string]string         `json:"fields,omitempty"`
	From    time.Time                 `json:"from"`
	To      time.Time                 `json:"to"`
	By      string                    `json:"by,omitempty"`
}

// Capture makes a run of a specimen that was tested while the rig was not armed.
// It refuses a specimen that a run in the statistics already holds.
func (s *Station) Capture(ctx context.Context, name string, req CaptureRequest) (record.Run, error) {
	r, err := s.rig(name)
	if err != nil {
		return record.Run{}, err
	}
	s.labelMu.Lock()
	defer s.labelMu.Unlock()
	if req.Labels, err = s.label(ctx, r, req.Labels); err != nil {
		return record.Run{}, err
	}
	if !req.To.IsZero() && !req.From.Before(req.To) {
		return record.Run{}, invalid("the stretch must end after it begins")
	}
	run, samples, err := s.buffered(name, req.From, req.To, &Arming{Labels: req.Labels, Set: req.Set, Choices: req.Choices, Method: req.Method, Fields: req.Fields})
	if err != nil {
		return run, err
	}
	empty := true
	for _, err := range samples(r.leads, record.Whole) {
		if err != nil {
			return run, err
		}
		empty = false
	}
	if empty {
		return run, invalid("the buffer of %s has no %s readings in that stretch", name, r.leads)
	}
	if err := review.Derive(&run, samples); err != nil {
		return run, err
	}
	if err := review.CompareWithSeries(ctx, s.store, &run); err != nil {
		return run, err
	}
	at := run.Duration / 2
	if peak, ok := run.Marks["peak"]; ok {
		at = peak.Time
	}
	twin, err := s.holder(ctx, name, time.Unix(0, run.Nanos(at)), func(r *record.Run) bool { return r.Included || r.State == record.Recording })
	if err != nil {
		return run, err
	}
	if twin != nil {
		return run, conflict("run %s already holds this specimen; pick another stretch, or exclude that run first", twin.ID)
	}
	run.State = record.Ended
	run.Audit = []record.Change{{Time: s.clock.wall().UTC(), By: req.By, Action: "capture", Text: "taken from the rolling buffer"}}
	stored, _, err := s.store.Import(ctx, []store.Finished{{Run: &run, Samples: samples}}, nil)
	if err != nil {
		return run, err
	}
	outcome := s.outcome(ctx, stored[0])
	r.mu.Lock()
	r.latest = outcome
	r.mu.Unlock()
	s.notify()
	return stored[0], nil
}

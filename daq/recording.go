package daq

import (
	"math"
	"slices"
	"time"

	"rigd/daq/record"
)

// A recording is a run on its way into the store. Its rig's mu guards all but
// the committer's part.
type recording struct {
	run   record.Run // as it began; never changed
	shift int64      // from station time to the run's
	first int64      // the station time of its first sample

	pending []record.Block // by channel, not yet taken by the committer
	added   int            // samples since countPending
	faults  []fault
	gaps    gapCounter
	losses  record.Losses
	changed bool // faults or losses, since the committer took them
	end     record.End
	stored  bool // every sample and the end are durable

	// The committer's part.
	created   bool
	writing   []record.Block
	note      func(*record.Run) error // the change to the record that is being written
	noteTaken int64
	closing   bool

	concluded chan struct{} // closed once result is set
	result    record.Run
}

func newRecording(run record.Run, shift int64) *recording {
	return &recording{
		run: run, shift: shift, first: run.Started.UnixNano() - shift,
		pending:   make([]record.Block, len(run.Channels)),
		writing:   make([]record.Block, len(run.Channels)),
		concluded: make(chan struct{}),
	}
}

func (rec *recording) add(channel int, t int64, raw float64) {
	if t >= rec.first { // a slow port may still deliver what came before the run
		rec.pending[channel].Append(t+rec.shift, raw)
		rec.added++
	}
}

// countPending tells the station how many samples wait for the disk.
func (r *rig) countPending() {
	for _, rec := range r.open {
		if rec.added > 0 {
			r.station.addPending(rec.added)
			rec.added = 0
		}
	}
}

// begin starts a run with the samples that the buffer holds from before the trigger.
func (r *rig) begin() {
	held := r.buffer.view(record.Span{From: max(r.detector.From(), r.lastEnd+1), To: math.MaxInt64})
	rec := r.recordingOf(r.next, held)
	rec.run.ID = record.NewID(r.station.clock.wall())
	for i := range r.channels {
		rec.pending[i] = held.read(i, rec.shift)
		if b := &rec.pending[i]; r.channels[i].From == record.Manual && (b.Len() == 0 || b.Times[0] > rec.first+rec.shift) {
			// Nothing hung before the first weight.
			b.Times, b.Raw = slices.Insert(b.Times, 0, rec.first+rec.shift), slices.Insert(b.Raw, 0, 0)
		}
		rec.added += rec.pending[i].Len()
	}
	r.current, r.open = rec, append(r.open, rec)
	r.station.notify()
}

// recordingOf starts a recording, without its samples, at a stretch of the buffer.
func (r *rig) recordingOf(run record.Run, held view) *recording {
	first, ok := held.first()
	if !ok {
		first = r.front
	}
	shift := r.station.clock.shift()
	run.Started, run.State = time.Unix(0, first+shift).UTC(), record.Recording
	rec := newRecording(run, shift)
	for i := range r.channels {
		if r.channels[i].staleTare {
			rec.addFault(fault{kind: record.Restart, channel: i, from: first, to: first})
		}
	}
	for _, f := range r.faults {
		if f.to > first && f.from < held.span.To {
			rec.addFault(f)
		}
	}
	return rec
}

// end closes the current run, and makes the rig ready for the next specimen.
func (r *rig) end(why record.End) {
	rec := r.current
	r.countBadFrames()
	for _, f := range r.openFaults(r.sampleTime(r.station.clock.now())) {
		rec.addFault(f)
	}
	rec.end, r.current, r.lastEnd = why, nil, r.front
	for i := range r.channels {
		switch c := &r.channels[i]; {
		case c.From == record.Manual:
			c.raw = 0
		case c.time == 0 && len(c.faults) == 0: // its instrument has never been heard
			rec.addFault(fault{kind: record.Gap, channel: i, from: rec.first, to: r.front})
		}
	}
	switch {
	case r.arming == nil:
	case r.arming.Repeat || why == record.Interrupted || why != record.Operator && r.detector.AwaitsSpecimen():
		next := *r.arming
		next.Name = r.station.names.unused(r, next.Series, nextName(next.Name))
		r.arming, r.next.Name, r.unsaved = &next, next.Name, true
	default:
		r.disarm()
	}
	wake(r.station.commitSoon)
}

// take moves what is new in a recording to the committer's side.
func (r *rig) take(rec *recording, now int64) {
	for i := range rec.pending {
		from, to := &rec.pending[i], &rec.writing[i]
		if to.Len() == 0 {
			*from, *to = *to, *from
			continue
		}
		to.Times, to.Raw = append(to.Times, from.Times...), append(to.Raw, from.Raw...)
		from.Reset()
	}
	// A noisy line changes the losses all the time, and each change of the
	// record is forwarded, so once a second is enough until the end.
	rec.closing = rec.end != ""
	if rec.closing || rec.changed && now-rec.noteTaken >= int64(time.Second) {
		faults, losses, end := rec.faults, rec.losses, rec.end
		if rec == r.current {
			faults = slices.Concat(faults, r.openFaults(r.sampleTime(now)))
		}
		described := describe(faults, &rec.run, rec.shift)
		rec.changed, rec.noteTaken = false, now
		rec.note = func(run *record.Run) error {
			run.Faults, run.Losses, run.End = described, losses, end
			return nil
		}
	}
}

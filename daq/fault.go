package daq

import (
	"slices"

	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/drivers"
)

// A fault runs from a channel's last good sample to its next, in station time.
type fault struct {
	kind     record.FaultKind
	channel  int
	from, to int64
}

// maxFaults bounds the faults of a run, and those a rig remembers between runs.
const maxFaults = 500

func (r *rig) onEvent(f *feed, e drivers.Event) {
	for i, index := range f.channels {
		c := &r.channels[index]
		switch {
		case e.Kind == drivers.Lost:
			r.act(r.onFault(index, record.Gap))
		case e.Kind == drivers.Resumed && e.Time-c.time <= f.period*3/2:
			// The device's clock shows that the frames were late, and none is missing.
			c.faults = slices.DeleteFunc(c.faults, func(open fault) bool { return open.kind == record.Gap })
			if r.current != nil {
				r.current.changed = true
			}
		case e.Kind == drivers.Restarted:
			if c.Tare != 0 && !c.staleTare {
				c.staleTare, r.unsaved = true, true
			}
			r.act(r.onFault(index, record.Restart))
		case e.Kind == drivers.Overload && e.Field == f.fields[i]:
			r.act(r.onFault(index, record.Overload))
		case e.Kind == drivers.Invalid && e.Field == f.fields[i]:
			r.act(r.onFault(index, record.Invalid))
		}
	}
}

func (r *rig) onFault(index int, kind record.FaultKind) procedure.Event {
	if !r.openFault(index, kind) || r.detector == nil {
		return procedure.Nothing
	}
	return r.detector.Fault(index, kind, r.channels[index].time)
}

// openFault counts a loss, and reports whether it begins a new fault.
func (r *rig) openFault(index int, kind record.FaultKind) bool {
	if run := r.current; run != nil {
		run.changed = true
		switch kind {
		case record.Dropped:
			run.losses.Dropped++
		case record.Overload, record.Invalid:
			run.losses.Invalid++
		}
	}
	c := &r.channels[index]
	if slices.ContainsFunc(c.faults, func(f fault) bool { return f.kind == kind }) {
		return false
	}
	c.faults = append(c.faults, fault{kind: kind, channel: index, from: c.time})
	return true
}

func (r *rig) closeFaults(index int, t int64) {
	c := &r.channels[index]
	for _, f := range c.faults {
		f.to = t
		if len(r.faults) >= 2*maxFaults {
			r.faults = slices.Delete(r.faults, 0, maxFaults)
		}
		r.faults = append(r.faults, f)
		if r.current != nil {
			r.current.addFault(f)
		}
	}
	c.faults = c.faults[:0]
}

// openFaults returns the faults that still go on, as if they ended at until.
func (r *rig) openFaults(until int64) []fault {
	var all []fault
	for i := range r.channels {
		for _, f := range r.channels[i].faults {
			f.to = max(until, f.from)
			all = append(all, f)
		}
	}
	return all
}

// addFault keeps a run's faults few: past the limit, a new one stretches the last
// of its kind, so that no faulty moment is ever taken for a sound one.
func (rec *recording) addFault(f fault) {
	rec.changed = true
	if f.kind == record.Gap {
		rec.gaps.count(f, &rec.losses)
	}
	for i := len(rec.faults) - 1; i >= 0 && len(rec.faults) >= maxFaults; i-- {
		if last := &rec.faults[i]; last.kind == f.kind && last.channel == f.channel {
			last.to = f.to
			return
		}
	}
	rec.faults = append(rec.faults, f)
}

// A gapCounter counts a gap once, however many channels of an instrument it hits.
type gapCounter struct{ from, to int64 }

func (g *gapCounter) count(f fault, losses *record.Losses) {
	if now := (gapCounter{f.from, f.to}); now != *g {
		*g = now
		losses.Gaps++
	}
}

// describe gives faults as a run keeps them, cut to its start.
func describe(faults []fault, run *record.Run, shift int64) []record.Fault {
	var out []record.Fault
	for _, f := range faults {
		out = append(out, record.Fault{
			Kind: f.kind, Channel: run.Channels[f.channel].Name,
			From: max(0, run.Seconds(f.from+shift)), To: max(0, run.Seconds(f.to+shift)),
		})
	}
	return out
}

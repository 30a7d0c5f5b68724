package procedure

import (
	"fmt"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// This file is what a derivation does about the stretches that a fault has hidden.

// hole returns a fault that leaves a channel unknown for some of the time between from and to.
func (d *derivation) hole(r role, from, to float64) (record.Fault, bool) {
	for _, f := range d.holes[r] {
		if f.From < to && f.To > from || f.From == f.To && f.From >= from && f.From <= to {
			return f, true
		}
	}
	return record.Fault{}, false
}

// known reports whether a channel has samples all through a stretch, so that it can be interpolated.
func (d *derivation) known(r role, from, to float64) bool {
	bins := d.whole[r].Bins
	if len(bins) < 2 {
		return false
	}
	reach := 2*d.interval[r] + (bins[len(bins)-1].T-bins[0].T)/float64(len(bins)-1)
	_, holed := d.hole(r, from, to)
	return !holed && from >= bins[0].T-reach && to <= bins[len(bins)-1].T+reach
}

// missedReadings finds the readings near a time, and after a force of some level,
// that a live instrument owed by its own beat: lines that were garbled or lost, too
// few in a row to be a gap.
func (d *derivation) missedReadings(near, level float64) (missed []record.Fault) {
	if d.run.File != nil {
		return nil
	}
	var readings []curve.Sample
	var steps []float64
	c, _ := d.run.Channel(d.kind.Leads)
	reach := 32 * d.interval[force]
	d.each(c, record.Span{From: d.run.Nanos(near - reach), To: d.run.Nanos(near + reach)}, func(t int64, v float64) {
		if n := len(readings); n > 0 {
			steps = append(steps, float64(t-readings[n-1].T))
		}
		readings = append(readings, curve.Sample{T: t, V: v})
	})
	n := len(steps)
	if n < 8 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(steps))
	usual := sorted[n/2]
	longest := sorted[n-3] // a long step that comes often is the instrument's habit
	switch uneven := sorted[3*n/4] > 1.5*sorted[n/4]; {
	case d.run.Losses.BadFrames > 0 && uneven: // so many lines are lost that the median may be a double step
		usual, longest = sorted[n/4], sorted[n/4]
	case d.run.Losses.BadFrames > 0:
		longest = usual
	case uneven:
		return nil // it has no beat, as where a machine sends a line only when the force has moved
	}
	for i, step := range steps {
		late := i+1 < len(steps) && step+steps[i+1] < 2.25*usual // the next has made up for it
		if step > 1.5*longest && !late && readings[i].V >= level {
			missed = append(missed, record.Fault{
				Kind: record.Gap, Channel: c.Name, From: d.run.Seconds(readings[i].T), To: d.run.Seconds(readings[i+1].T),
			})
		}
	}
	return missed
}

var faultWords = map[record.FaultKind]string{
	record.Gap: "a gap", record.Overload: "an overload", record.Invalid: "invalid readings",
	record.Restart: "a restart of the instrument", record.Dropped: "dropped readings",
}

// spoil leaves the run out, because a fault may have changed or hidden something.
func (d *derivation) spoil(f record.Fault, what string) {
	words, ok := faultWords[f.Kind]
	if !ok {
		words = "a fault"
	}
	d.reject("spoiled", fmt.Sprintf("%s on the %s channel at %.1f s may have spoiled %s", words, f.Channel, f.From, what))
}

// protect spoils the run if a channel has a hole in a stretch.
func (d *derivation) protect(r role, from, to float64, what string) {
	if f, ok := d.hole(r, from, to); ok {
		d.spoil(f, what)
	}
}

// around returns the force just before a fault and just after.
func (d *derivation) around(f record.Fault) (before, after float64) {
	// Keep a bin away from it, since a bin may hold samples from both sides.
	trace := d.whole[force]
	last := len(trace.Bins) - 1
	return trace.Bins[max(trace.Index(f.From)-2, 0)].V, trace.Bins[min(trace.Index(f.To)+1, last)].V
}

// protectZero spoils the run if the load cell restarted under load and came back reading less.
func (d *derivation) protectZero(from, to, share float64) {
	for _, f := range d.holes[force] {
		if before, after := d.around(f); f.Kind == record.Restart && f.To >= from && f.From <= to && after < before-share*d.load.peak.V {
			d.spoil(f, "the zero")
		}
	}
}

func (d *derivation) restarted(r role, from, to float64) bool {
	for _, f := range d.holes[r] {
		if f.Kind == record.Restart && f.To >= from && f.From <= to {
			return true
		}
	}
	return false
}

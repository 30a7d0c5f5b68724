package procedure

import (
	"fmt"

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

package procedure

import (
	"math"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// This file is a derivation's view of the samples, as despiked traces.

// survey traces every channel that the kind of test reads, and counts its spikes.
func (d *derivation) survey() {
	for r, name := range d.kind.channels() {
		d.whole[r] = &curve.Trace{}
		c, ok := d.run.Channel(name)
		if !ok || !d.kind.reads(name) {
			continue
		}
		if d.scales[r] = c.Capacity; c.Capacity == 0 {
			d.scales[r] = d.measure(c)
		}
		var spikes int64
		d.whole[r], spikes, d.interval[r] = d.read(role(r), record.Whole)
		d.run.Losses.Spikes += spikes

		for _, f := range d.run.Faults {
			if f.To < f.From { // it never ended
				f.To = math.Inf(1)
			}
			lostReadings := f.Kind != record.Gap && f.Kind != record.Restart && f.To-f.From <= 3.5*d.interval[r]
			if f.Channel == name && !lostReadings {
				d.holes[r] = append(d.holes[r], f)
			}
		}
	}
}

// each calls f with a channel's finite values in a span.
func (d *derivation) each(c record.Channel, span record.Span, f func(t int64, v float64)) {
	if d.err != nil {
		return
	}
	for block, err := range d.samples(c.Name, span) {
		if d.err = err; err != nil {
			return
		}
		for i, raw := range block.Raw {
			if v := c.Value(raw); v-v == 0 {
				f(block.Times[i], v)
			}
		}
	}
}

// measure stands in for a capacity: it is the largest size that three readings in a row reach.
func (d *derivation) measure(c record.Channel) float64 {
	var scale, a, b float64
	d.each(c, record.Whole, func(_ int64, v float64) {
		v = math.Abs(v)
		if v > scale && a > scale && b > scale {
			scale = min(v, a, b)
		}
		a, b = b, v
	})
	return scale
}

func (d *derivation) read(r role, span record.Span) (trace *curve.Trace, spikes int64, interval float64) {
	c, _ := d.run.Channel(d.kind.channels()[r])
	trace = &curve.Trace{}
	filter, start := curve.NewDespiker(d.scales[r]), d.run.Started.UnixNano()
	add := func(sound []curve.Sample) {
		for _, s := range sound {
			trace.Add(float64(s.T-start)/1e9, s.V)
		}
	}
	entered := c.From == record.Manual
	d.each(c, span, func(t int64, v float64) {
		if entered {
			add([]curve.Sample{{T: t, V: v}})
		} else {
			add(filter.Push(t, v))
		}
	})
	add(filter.Close())
	trace.Close()
	return trace, filter.Spikes(), float64(filter.Interval()) / 1e9
}

// zoom returns a trace that covers a stretch in more detail than the whole, where that is worth a reading.
func (d *derivation) zoom(r role, from, to float64) *curve.Trace {
	whole := d.whole[r]
	// The margin lets the despiker learn the signal before the stretch, and judge its last readings.
	const margin = 32
	lo, hi := whole.Index(from)-margin, whole.Index(to)+margin
	if whole.Exact() || hi-lo > len(whole.Bins)/4 {
		return whole
	}
	span := record.Whole
	if lo > 0 {
		span.From = d.run.Nanos(whole.Bins[lo].T)
	}
	if hi < len(whole.Bins) {
		span.To = d.run.Nanos(whole.Bins[hi].T)
	}
	trace, _, _ := d.read(r, span)
	if len(trace.Bins) == 0 {
		return whole
	}
	return trace
}

// firstAt returns the place of the first bin that reaches a level, or len(bins).
func firstAt(bins []curve.Bin, level float64) int {
	if i := slices.IndexFunc(bins, func(b curve.Bin) bool { return b.V >= level }); i >= 0 {
		return i
	}
	return len(bins)
}

// lastAt returns the place of the last bin that reaches a level, or 0.
func lastAt(bins []curve.Bin, level float64) int {
	i := len(bins) - 1
	for i > 0 && bins[i].V < level {
		i--
	}
	return max(i, 0)
}

// median returns the middle value of some bins, or 0 of none.
func median(bins []curve.Bin) float64 {
	values := make([]float64, len(bins))
	for i, b := range bins {
		values[i] = b.V
	}
	return middle(values)
}

// middle returns the median of some values, which it sorts, or 0 of none.
func middle(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

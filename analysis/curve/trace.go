package curve

import (
	"slices"
	"sort"
)

// traceBins bounds a Trace. One that has been thinned keeps at least half as many.
const traceBins = 1 << 14

// A Bin stands for some neighbouring samples.
type Bin struct {
	T, V       float64 // their mean time and value
	MaxT, MaxV float64 // the first of the highest
	n          float64
}

// A Trace holds a curve of any length in bounded memory. A short curve has a bin
// for each sample; a long one, for each so many. The zero Trace is empty.
type Trace struct {
	Bins []Bin

	open Bin // its T and V are still sums
	size float64
}

// Add appends a sample, which must be later than the last.
func (tr *Trace) Add(t, v float64) {
	b := &tr.open
	if b.n == 0 || v > b.MaxV {
		b.MaxT, b.MaxV = t, v
	}
	b.T, b.V, b.n = b.T+t, b.V+v, b.n+1
	if b.n >= tr.size {
		tr.Close()
	}
}

// Close puts the last samples into Bins.
func (tr *Trace) Close() {
	b := tr.open
	if b.n == 0 {
		return
	}
	b.T, b.V = b.T/b.n, b.V/b.n
	if n := len(tr.Bins); n == cap(tr.Bins) {
		tr.Bins = slices.Grow(tr.Bins, min(n, traceBins-n)) // append's smaller steps leave twice the garbage
	}
	tr.Bins, tr.open = append(tr.Bins, b), Bin{}
	if len(tr.Bins) < traceBins {
		return
	}
	for i := range traceBins / 2 {
		a, b := tr.Bins[2*i], tr.Bins[2*i+1]
		if b.MaxV > a.MaxV {
			a.MaxT, a.MaxV = b.MaxT, b.MaxV
		}
		share := b.n / (a.n + b.n)
		a.T, a.V, a.n = a.T+share*(b.T-a.T), a.V+share*(b.V-a.V), a.n+b.n
		tr.Bins[i] = a
	}
	tr.Bins, tr.size = tr.Bins[:traceBins/2], 2*max(tr.size, 1)
}

// Exact reports whether each bin is one sample.
func (tr *Trace) Exact() bool { return tr.size <= 1 }

// Index returns the place of the first bin at or after t, or len(Bins).
func (tr *Trace) Index(t float64) int {
	return sort.Search(len(tr.Bins), func(i int) bool { return tr.Bins[i].T >= t })
}

// Within returns the bins from one time to another, both included.
func (tr *Trace) Within(from, to float64) []Bin {
	bins := tr.Bins[tr.Index(from):]
	return bins[:sort.Search(len(bins), func(i int) bool { return bins[i].T > to })]
}

// At interpolates the value at t. Beyond either end it is that end's, and 0 on an empty Trace.
func (tr *Trace) At(t float64) float64 {
	i := tr.Index(t)
	switch {
	case len(tr.Bins) == 0:
		return 0
	case i == len(tr.Bins):
		return tr.Bins[i-1].V
	case i == 0 || tr.Bins[i].T == t:
		return tr.Bins[i].V
	}
	a, b := tr.Bins[i-1], tr.Bins[i]
	return a.V + (b.V-a.V)*(t-a.T)/(b.T-a.T)
}

// Mean returns the mean over time of the interpolated curve between two times.
func (tr *Trace) Mean(from, to float64) float64 {
	t, v := from, tr.At(from)
	if to <= from {
		return v
	}
	// Summing about the first value keeps the mean of a constant exact.
	first, area := v, 0.0
	for _, b := range tr.Within(from, to) {
		area += (b.T - t) * ((b.V+v)/2 - first)
		t, v = b.T, b.V
	}
	area += (to - t) * ((tr.At(to)+v)/2 - first)
	return first + area/(to-from)
}

// Highest returns the time and value of the first highest sample in some bins, or zeros.
func Highest(bins []Bin) (t, v float64) {
	for i, b := range bins {
		if i == 0 || b.MaxV > v {
			t, v = b.MaxT, b.MaxV
		}
	}
	return t, v
}

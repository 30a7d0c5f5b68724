package thin

type point struct {
	time  int64
	value float64
}

// A bin stands for neighbouring samples by their lowest and their highest.
type bin struct{ low, high point }

// join takes in a later bin. Of equal samples the first is the highest and the
// last is the lowest, so that a bin of two keeps both.
func (b *bin) join(later bin) {
	if later.high.value > b.high.value {
		b.high = later.high
	}
	if later.low.value <= b.low.value {
		b.low = later.low
	}
}

// An envelope thins a curve of unknown length in one pass: whenever its bins run
// out it joins them in pairs, and so doubles the samples to a bin.
type envelope struct {
	bins        []bin
	size, room  int // samples to a bin, and how many more the last one takes
	count       int64
	first, last point
}

// newEnvelope returns an envelope of at most so many points, which must be 6 or more.
func newEnvelope(points int) *envelope {
	// The first and last samples are points too. Bins of two lose nothing.
	return &envelope{bins: make([]bin, 0, (points-2)/4*2), size: 2}
}

func (e *envelope) add(p point) {
	if e.count == 0 {
		e.first = p
	}
	e.count, e.last = e.count+1, p
	if e.room > 0 {
		e.room--
		e.bins[len(e.bins)-1].join(bin{p, p})
		return
	}
	if len(e.bins) == cap(e.bins) {
		half := len(e.bins) / 2
		for i := range half {
			e.bins[i] = e.bins[2*i]
			e.bins[i].join(e.bins[2*i+1])
		}
		e.bins, e.size = e.bins[:half], 2*e.size
	}
	e.bins, e.room = append(e.bins, bin{p, p}), e.size-1
}

// points returns real samples in time order: the first, the last, and each bin's extremes.
func (e *envelope) points() []point {
	if e.count == 0 {
		return nil
	}
	kept := []point{e.first}
	keep := func(p point) {
		if p.time > kept[len(kept)-1].time {
			kept = append(kept, p)
		}
	}
	for _, b := range e.bins {
		early, late := b.low, b.high
		if late.time < early.time {
			early, late = late, early
		}
		keep(early)
		keep(late)
	}
	keep(e.last)
	return kept
}

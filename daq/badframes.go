package daq

import "slices"

// badFrames are those that no run has counted yet. They are kept by time, since a
// run reaches back before its trigger, and one batch of a replay may hold several runs.
type badFrames []badStretch

// A badStretch is so many bad frames after the good one at a time.
type badStretch struct{ after, n int64 }

func (b *badFrames) add(after int64, n int) {
	switch last := len(*b) - 1; {
	case n == 0:
	case last >= 0 && (*b)[last].after == after:
		(*b)[last].n += int64(n)
	default:
		*b = append(*b, badStretch{after, int64(n)})
	}
}

func (b badFrames) within(from, to int64) (n int64) {
	for _, s := range b {
		if s.after >= from && s.after <= to {
			n += s.n
		}
	}
	return n
}

// countBadFrames gives the current run the bad frames that it has reached.
// Between runs, it forgets the oldest of too many.
func (r *rig) countBadFrames() {
	const kept = 1 << 14
	rec := r.current
	if rec == nil {
		if len(r.bad) > 2*kept {
			r.bad = slices.Delete(r.bad, 0, len(r.bad)-kept)
		}
		return
	}
	if n := r.bad.within(rec.first, r.front); n > 0 {
		rec.losses.BadFrames, rec.changed = rec.losses.BadFrames+n, true
	}
	r.bad = slices.DeleteFunc(r.bad, func(s badStretch) bool { return s.after <= r.front })
}

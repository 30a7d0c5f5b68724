package procedure

import (
	"rigd/analysis/curve"
	"rigd/daq/record"
)

// holding is the share of its peak above which a specimen still counts as whole.
// It is well over a half, since one that tears in two plies keeps just about that.
const holding = 0.6

// A load follows the force through one loading: its rise, its peak and its fall.
type load struct {
	cell              *sensor
	fallsTo           float64
	settle, breakTime int64

	loading
}

// loading is the part of a load that each loading starts afresh.
type loading struct {
	foot        int64 // when the force was last at rest, before the trigger
	began       int64
	zero, first float64 // what the fall is measured to, and the force at the trigger
	last, peak  curve.Sample
	samples     int

	// The rise is over at the last sample that added much to the peak.
	grown        curve.Sample
	grownSamples int
	high         int64 // when the force was last near its peak

	descent

	// The load is gone from lowSince on. The counts are of samples in a row.
	lowSince            int64
	lowCount, halfCount int

	// A fault waits here for the first sample after it, which shows what it hid.
	fault   record.FaultKind
	faultAt int64
	// blind says that the force fell while it could not be seen.
	blind bool

	saturation
}

// A descent tells the sudden part of a fall from the slow, at any rate of sampling.
// It follows the force down in stairs that are too high for noise, and times each.
type descent struct {
	stair        float64      // the top of the present one
	brink        curve.Sample // the last sample near that top
	sudden, most float64      // force lost suddenly and not regained; the most that has been
	drops        [2]float64   // from sample to sample, the latest first
	lastStair    int64
	lastSudden   int64
	snaps        int  // how many stairs were sudden
	snapped      bool // a sudden stair ended with the load gone
}

func (l *load) begin(s curve.Sample, foot int64, zero float64) {
	l.loading = loading{foot: foot, began: s.T, zero: zero, first: s.V, last: s, peak: s, grown: s, high: s.T, samples: 1, grownSamples: 1}
	l.descent = descent{stair: s.V, brink: s, lastStair: s.T, lastSudden: never}
}

func (l *load) height() float64 { return l.peak.V - l.zero }

// left is the share of the peak that the last sample holds.
func (l *load) left() float64 { return (l.last.V - l.zero) / l.height() }

// riseTime allows for the part of the rise that came before the trigger.
func (l *load) riseTime() int64 {
	return int64(float64(l.grown.T-l.began) / max(0.5, (l.peak.V-l.first)/l.height()))
}

// broke reports whether much of the load went suddenly.
func (l *load) broke() bool { return l.most >= 0.2*l.height() }

// gone reports whether the load has gone, and stayed away as long as can be known.
func (l *load) gone(h horizon) bool {
	switch h {
	case finished:
		return l.lowCount >= 1
	case silent:
		return l.lowCount >= 2
	}
	return l.lowCount >= 3 && l.last.T-l.lowSince >= l.settle
}

// interrupt notes a fault. Of several in a row it keeps the first time and the gravest kind.
func (l *load) interrupt(kind record.FaultKind, t int64) {
	if l.fault == "" {
		l.fault, l.faultAt = kind, t
	} else if l.fault == record.Invalid || l.fault == record.Dropped || kind == record.Overload {
		l.fault = kind
	}
}

// resume weighs a fault that lasted until t.
func (l *load) resume(t int64) {
	short := brief(t-l.last.T, l.cell.Interval())
	if l.fault == record.Overload && l.left() >= 0.9 && (!short || l.cell.atLimit(l.last.V/0.8)) {
		l.overloadedAt = l.peak.V
	}
	seenToGo := l.lowCount >= 2 || l.halfCount >= 2 && l.broke()
	missed := l.fault == record.Gap && t-l.last.T > 3*l.cell.Interval()/2 // else the port only stalled
	if !seenToGo && (!short || missed || l.fault == record.Restart) {
		l.blind = true
	}
	l.fault = ""
}

func (l *load) observe(s curve.Sample) {
	if l.fault != "" && s.T > l.faultAt {
		l.resume(s.T)
	}
	l.samples++
	if s.V > l.peak.V {
		l.peak = s
		if gain := s.V - l.grown.V; gain > 0.05*l.height() && gain > 8*l.cell.Noise() {
			l.grown, l.grownSamples = s, l.samples
		}
		l.newPeak(l.cell)
	} else {
		l.sameOrLess(s.V == l.last.V, s.V == l.peak.V)
	}
	height, above := l.height(), s.V-l.zero
	low := above <= l.fallsTo*height
	l.descend(s, height, low)
	l.drops = [2]float64{l.last.V - s.V, l.drops[0]}
	l.last = s

	if !low && above > holding*height {
		l.lowCount, l.halfCount, l.blind, l.snapped = 0, 0, false, false
		if above >= 0.8*height {
			l.high = s.T
		}
		// A drop that the specimen recovered from, or long outlived, is not its end.
		if l.most > 0 && (above >= 0.97*height || s.T-l.lastSudden > 4*l.settle) {
			l.sudden, l.most, l.snaps = 0, 0, 0
		}
		return
	}
	l.halfCount++
	if !low {
		l.lowCount = 0
		return
	}
	// A slow fall has not settled while it goes on, for it may yet end in a snap.
	if l.lowCount == 0 || l.lastStair == s.T && above > 0.05*height && !l.broke() {
		l.lowSince = s.T
	}
	l.lowCount++
}

func (l *load) descend(s curve.Sample, height float64, low bool) {
	// Readings far apart cannot time a drop, but one that stands alone between level readings was sudden.
	if drop := l.drops[0]; drop >= 0.1*height && l.lastSudden != l.last.T && max(l.drops[1], l.last.V-s.V) < drop/4 {
		l.snap(drop, l.last.T, l.lowCount > 0)
	}
	if s.V >= l.stair {
		if l.sudden > 0 {
			l.sudden = max(0, l.sudden-(s.V-l.stair))
		}
		l.stair, l.brink = s.V, s
		return
	}
	riser, down := 0.04*height, l.stair-s.V
	if noisy := 20 * l.cell.Noise(); noisy > riser {
		riser = min(noisy, 0.25*height)
	}
	if down <= riser/4 {
		l.brink = s
	}
	if down <= riser {
		return
	}
	// In a short test the fall must also be quicker than the rise, or it is a bump.
	within := min(l.breakTime, (l.brink.T-l.began+l.cell.Interval())/2)
	drop := l.brink.V - s.V
	if drop*float64(within) >= height*float64(s.T-l.brink.T) || l.last.V-s.V >= 0.4*height {
		l.snap(drop, s.T, low)
	}
	l.stair, l.brink, l.lastStair = s.V, s, s.T
}

func (d *descent) snap(drop float64, t int64, low bool) {
	d.sudden, d.snaps = d.sudden+drop, d.snaps+1
	d.most, d.lastSudden, d.snapped = max(d.most, d.sudden), t, low
}

package procedure

import (
	"math"

	"rigd/analysis/curve"
)

// A loading is a stretch of a record in which load came on once, and perhaps went again.
type loading struct {
	from, to    float64 // it begins where the last one's load had gone, and ends where the next comes on
	start       float64 // when the load left its rest
	peakT, peak float64 // the highest sound reading
	base        float64 // what the sensor reads with no load
}

func (l loading) height() float64 { return l.peak - l.base }

// level returns the value at a share of the height.
func (l loading) level(share float64) float64 { return l.base + share*l.height() }

// highestBase of the peak is the most that a reading before and after the load may be and count as a zero.
// A record that shows only one of the two may have begun under a preload, so restShare bounds its zero.
const highestBase = 0.15

// loadings cuts the record where its load had gone. While the crosshead goes on, more load is the same specimen's.
func (r *recording) loadings() (all []loading) {
	bins := r.lead.calm.Bins
	topT, top := curve.Highest(r.lead.raw.Bins)
	if top <= 0 || r.err != nil {
		return nil
	}
	if r.entered() {
		return []loading{{math.Inf(-1), math.Inf(1), timeAt(bins, firstAt(bins, math.SmallestNonzeroFloat64)), topT, top, 0}}
	}
	before, _ := extremes(covering(r.lead.calm, math.Inf(-1), topT))
	after, _ := extremes(covering(r.lead.calm, topT, math.Inf(1)))
	base := min(max(0, min(before, after)+r.lead.ripple/2), restShare*top)
	if both := max(before, after); both <= highestBase*top {
		base = max(base, min(before, after))
	}
	margin, fallsTo := max(emptyShare*top, r.lead.ripple), r.share("falls_to")

	l := loading{from: math.Inf(-1), base: base}
	highest, floor := math.Inf(-1), base // of this loading, and since its load went
	lowAt, floorAt := -1, 0
	for i, b := range bins {
		switch loaded := highest > base+margin; {
		case lowAt < 0 && loaded && b.V <= base+fallsTo*(highest-base):
			lowAt, floor, floorAt = i, b.V, i
		case lowAt < 0:
			highest = max(highest, b.V)
		case b.V <= max(floor, base)+margin:
			if floor = min(floor, b.V); b.V <= max(floor, base)+margin/4 {
				floorAt = i
			}
		case r.sameLoading(l.from, bins[lowAt].T, b.T, bins[i:], base+rivalShare*(highest-base)):
			lowAt, highest = -1, max(highest, b.V)
		default:
			l.to = bins[floorAt].T
			all = append(all, l)
			l.from, highest, lowAt = bins[lowAt].T, b.V, -1
		}
	}
	l.to = math.Inf(1)
	all = append(all, l)

	kept := all[:0]
	for _, l := range all {
		l.peakT, l.peak = curve.Highest(r.lead.raw.Within(l.from, l.to))
		if rising := r.lead.calm.Within(l.from, l.peakT); l.height() > r.lead.ripple/2 && l.height() > 0 {
			l.start = r.startOf(l, rising)
			kept = append(kept, l)
		}
	}
	return kept
}

// startOf returns when a loading left its rest, from the bins up to its peak.
func (r *recording) startOf(l loading, rising []curve.Bin) float64 {
	lowest, _ := extremes(rising)
	switch {
	case len(rising) == 0:
		return l.peakT
	case lowest > l.level(holdingShare): // the record begins under load
		return rising[0].T
	}
	risen := max(lowest, l.base) + max(emptyShare*l.height(), r.lead.ripple/2)
	rising = rising[firstUnder(rising, risen):] // the last load may still be going
	return timeAt(rising, firstAt(rising, risen))
}

// keptPace of its earlier speed is the least at which a crosshead counts as going on.
const keptPace = 0.5

// sameLoading reports whether load that comes on again at a time belongs to the loading that went at lowT.
func (r *recording) sameLoading(from, lowT, t float64, rest []curve.Bin, rival float64) bool {
	settle := r.rule("settle_time")
	if t-lowT < settle && timeAt(rest, firstAt(rest, rival)) > lowT+2*settle {
		return true // ringing
	}
	if !r.gauge.present() {
		return t-lowT < settle
	}
	// The crosshead went on if it moved the same way in both halves of the wait, and just before it.
	x, wait := r.gauge.calm.At, max(t-lowT, 2*r.gauge.step(), shortestRest)
	before, first, second := x(lowT)-x(max(from, lowT-settle)), x(lowT+wait/2)-x(lowT), x(lowT+wait)-x(lowT+wait/2)
	if lowest, highest := extremes(r.gauge.calm.Bins); highest-lowest <= 2*r.gauge.ripple {
		return t-lowT < settle // the gauge may be dead
	}
	pace := before / settle * wait / 2
	return math.Abs(before) > r.gauge.ripple && min(first/pace, second/pace) > keptPace
}

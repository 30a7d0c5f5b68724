package specimen

import "slices"

// tearBatch is a trouser tear. The force builds up on a few yarns, and drops as they break.
func tearBatch(b *Bench, d dice) func(*script) {
	teeth, length := 20+d.IntN(30), d.spread(15, 60)
	if b.level = d.spread(15, 300); b.tidy {
		teeth, length, b.level = 30, 30, 47
	}
	if b.short {
		teeth, length = 12, 3
	} else {
		length = max(length, 10*float64(teeth)/b.Rate)
	}
	legs := newLegTest(b, 150, length)
	return func(s *script) {
		p := legs
		if p.script = s; p.mount() {
			p.tear(b.level*s.scatter(0.06), teeth, length/float64(teeth))
		}
		s.pullRemnant(0.6)
	}
}

func (p legTest) tear(level float64, teeth int, period float64) {
	parted, void := p.chance(0.5), false
	switch {
	case p.does("runs_out_sideways", 0.07):
		teeth, parted, void = 2+p.IntN(2), true, true
	case p.does("stopped_at_once", 0.04):
		teeth, parted, void = 1+p.IntN(2), false, true
	case p.does("stopped_early", 0.07):
		teeth, parted = int(float64(teeth)*p.between(0.35, 0.6)), false
	}
	pauseAt := -1
	if p.does("pause", 0.12) {
		pauseAt = teeth / 2
	}
	// travels are the places of the peaks, and missed is how far below one a sample may fall.
	var peaks, travels []float64
	missed := 0.0
	for i := range teeth {
		peak := level * p.scatter(0.07)
		if i == 0 {
			p.tighten(peak)
		} else {
			// Each peak rises and falls by well over the 10% that ISO 13937-2 asks of one.
			length := period * p.between(0.75, 1.25)
			p.pullTo(0.15*length, min(peak, p.now.Force)*p.between(0.6, 0.78))
			if i == pauseAt {
				p.pause()
			}
			missed += (peak - p.now.Force) / (0.85 * length * p.Rate) / float64(teeth)
			p.pullTo(0.85*length, peak)
		}
		peaks, travels = append(peaks, peak), append(travels, p.now.Displacement)
	}
	p.pullTo(0.15*period, 0.7*p.now.Force)
	if p.did("runs_out_sideways") {
		// The tear turns across the leg, where more and more yarns bear the load.
		p.pullTo(period*p.between(2, 5), level*p.between(1.4, 2.1))
	}
	if end := p.stop(parted); void {
		p.reject(end)
	} else {
		mean := meanOfPeaks(peaks, travels)
		force := p.peakRange(mean, missed+0.005*mean, "N")
		force.High += 0.005 * mean // a peak at the edge of the first quarter may count or not
		p.accept(!p.did("stopped_early"), end, mean, map[string]Range{
			"tear_force": force,
			"peak_force": p.peakRange(slices.Max(peaks), 3*missed, "N"),
		})
	}
	p.leave(parted)
}

// meanOfPeaks leaves out the first quarter of the way from the first peak to the last, as ISO 13937-2 does.
func meanOfPeaks(peaks, travels []float64) float64 {
	first, _ := slices.BinarySearch(travels, mix(travels[0], travels[len(travels)-1], 0.25))
	sum := 0.0
	for _, peak := range peaks[first:] {
		sum += peak
	}
	return sum / float64(len(peaks)-first)
}

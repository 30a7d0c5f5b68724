package procedure

import (
	"math"

	"rigd/analysis/curve"
)

// A stay is a stretch of time under one load.
type stay struct{ load, from, to float64 }

func (s stay) length() float64 { return s.to - s.from }

// at returns the time at a share of the stay.
func (s stay) at(share float64) float64 { return s.from + share*s.length() }

// levelsOf cuts a curve where its mean changes by more than a tolerance, into stays of at least so many bins.
// It is binary segmentation: each cut is the one that least squares prefers. Swinging averages out.
func levelsOf(bins []curve.Bin, tolerance, noise float64, fewest int) (all []stay) {
	sums := make([]float64, len(bins)+1)
	for i, b := range bins {
		sums[i+1] = sums[i] + b.V - bins[0].V
	}
	var split func(lo, hi int)
	split = func(lo, hi int) {
		cut, best, change, spread := 0, 0.0, 0.0, 0.0
		for i := lo + fewest; i <= hi-fewest; i++ {
			left, right := float64(i-lo), float64(hi-i)
			step := math.Abs((sums[hi]-sums[i])/right - (sums[i]-sums[lo])/left)
			if variance := 1/left + 1/right; step*step/variance > best {
				cut, best, change, spread = i, step*step/variance, step, math.Sqrt(variance)
			}
		}
		if change <= tolerance+noiseReach/2*noise*spread {
			all = append(all, stay{median(bins[lo:hi]), bins[lo].T, timeAt(bins, hi)})
			return
		}
		split(lo, cut)
		split(cut, hi)
	}
	if len(bins) > 0 {
		split(0, len(bins))
	}
	return all
}

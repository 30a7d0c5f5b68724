package procedure

import "rigd/analysis/curve"

// A swing is a peak of a curve and the valley after it.
type swing struct {
	t, peak, valley float64
	regained        float64 // how far the curve rose again from that valley
}

// swingsOf returns the peaks to which some bins rise, and from which they fall, by at least a size.
func swingsOf(bins []curve.Bin, size float64) (all []swing) {
	if len(bins) == 0 {
		return nil
	}
	top, rising := bins[0], true
	for _, b := range bins {
		last := len(all) - 1
		switch {
		case rising && b.MaxV > top.MaxV:
			top = b
		case rising && b.V <= top.MaxV-size && b.V < top.MaxV:
			all, rising = append(all, swing{t: top.MaxT, peak: top.MaxV, valley: b.V}), false
			continue
		case !rising && b.V < all[last].valley:
			all[last].valley = b.V
		case !rising && b.MaxV >= all[last].valley+size:
			top, rising = b, true
		}
		if rising && last >= 0 {
			all[last].regained = top.MaxV - all[last].valley
		}
	}
	return all
}

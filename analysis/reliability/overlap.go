package reliability

import (
	"math"
)

// byOverlap finds a system's probability as the sum of its parts', times the share of
// that sum which is not counted twice. Where the parts overlap little, a few samples
// about their design points give that share closely (Karp and Luby, 1983). It is false
// if the samples do not reproduce the sum, or leave the share less precise than cov.
func (s *space) byOverlap(parts []Analysis, cov float64, seed uint64) (Estimate, bool) {
	const samples, sumTolerance, minorPart = 2 * chunk, 0.1, 1e-3
	var total, variance float64
	evaluations := int64(samples)
	for _, a := range parts {
		total, variance, evaluations = total+a.PF, variance+a.PF*a.CoV*a.PF*a.CoV, evaluations+a.Samples
	}
	for _, a := range parts {
		if (a.Bound || len(a.designPoints) == 0) && a.PF > minorPart*total {
			return Estimate{}, false
		}
	}
	points := s.jointPoints(parts)
	if len(points) == 0 {
		return Estimate{}, false
	}
	around := newMixture(centresOf(points)).withWideCopies()
	w, weigh, rng := s.worker(), around.weigher(), stream(seed, forOverlap, 0)
	// A sample's weight counts once in the union, and once for each failed part in the sum.
	var union, sum, unionSquares, products, sumSquares float64
	for range samples / block {
		around.draw(rng, w.u, block)
		for i, g := range w.evaluate(block) {
			if safe(g) {
				continue
			}
			weight, _ := weigh(w.get(i))
			counted := 0.0
			for _, margins := range w.margins {
				if !safe(margins[i]) {
					counted += weight
				}
			}
			union, sum = union+weight, sum+counted
			unionSquares, products, sumSquares = unionSquares+weight*weight, products+weight*counted, sumSquares+counted*counted
		}
	}
	share := union / sum
	shareCoV := math.Sqrt(max(0, unionSquares-2*share*products+share*share*sumSquares)) / union
	if !(math.Abs(sum/samples*math.Exp(-around.shift)/total-1) < sumTolerance && shareCoV < cov) {
		return Estimate{}, false
	}
	e := fromProbability(Importance, share*total)
	e.CoV, e.Samples = math.Hypot(math.Sqrt(variance)/total, shareCoV), evaluations
	return e, e.CoV > 0
}

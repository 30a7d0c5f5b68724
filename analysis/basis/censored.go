package basis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
)

// censoredFactor returns the k for which mean - k·sd is a lower tolerance limit of a
// censored normal sample. It is the conditional method (Lawless, Statistical Models
// and Methods for Lifetime Data), as used for the Weibull: the likelihood, integrated
// over location and log scale. With nothing censored it equals the noncentral t.
//
// With a the standardised values, z = sd/σ and m = (μ - mean)/σ, the density of
// (ln z, m) is z^(r-1)·Πφ(z·a - m)·Π(1 - Φ(z·a - m)), over failures and bounds.
func censoredFactor(y []float64, censored []bool, mean, sd, coverage, confidence float64) float64 {
	var failed, bounded []float64
	for i, v := range y {
		if censored[i] {
			bounded = append(bounded, (v-mean)/sd)
		} else {
			failed = append(failed, (v-mean)/sd)
		}
	}
	r, zf := float64(len(failed)), dist.PhiInverse(coverage)
	centre, variance := stat.PopMeanVariance(failed, nil)
	bounds := condense(bounded)

	var sections []section
	m := newMesh(func(u float64) float64 {
		z := math.Exp(u)
		s := newSection(z, r, centre, bounds)
		sections = append(sections, s)
		return (r-1)*u - r*z*z*variance/2 + s.logMass
	}, 0, conditionalStep(len(y), len(failed), zf))
	return solveProbability(func(k float64) float64 {
		return m.mean(func(i int) float64 { return sections[i].above(zf - k*sections[i].z) })
	}, confidence, zf, 1/math.Sqrt(r))
}

// A bound stands for weight censored values at a.
type bound struct{ a, weight float64 }

// condense merges equal bounds. Where very many remain, it replaces each run of
// neighbours by two points of the same mean and variance, which bounds the work.
func condense(a []float64) []bound {
	const most = 64
	slices.Sort(a)
	var out []bound
	for i, v := range a {
		if i == 0 || v != a[i-1] {
			out = append(out, bound{a: v})
		}
		out[len(out)-1].weight++
	}
	if len(out) <= 2*most {
		return out
	}
	out = nil
	for run := range slices.Chunk(a, (len(a)+most-1)/most) {
		mean, variance := stat.PopMeanVariance(run, nil)
		sd, half := math.Sqrt(max(0, variance)), float64(len(run))/2
		out = append(out, bound{mean - sd, half}, bound{mean + sd, half})
	}
	return out
}

// A section is the density of m at one z, with its logarithm linear between nodes.
type section struct {
	z, first, step float64
	logDensity     []float64 // relative to the peak
	tail           []float64 // the mass above each node, in steps
	logMass        float64
}

func newSection(z, r, centre float64, bounds []bound) section {
	logDensity := func(m float64) float64 {
		d := -r * (z*centre - m) * (z*centre - m) / 2
		for _, b := range bounds {
			d += b.weight * logNormalTail(z*b.a-m)
		}
		return d
	}
	mode := solve(func(m float64) float64 {
		slope := r * (m - z*centre)
		for _, b := range bounds {
			slope -= b.weight * normalHazard(z*b.a-m)
		}
		return slope
	}, 0, 0.5)
	curvature := r
	for _, b := range bounds {
		h := normalHazard(z*b.a - mode)
		curvature += b.weight * h * (h - (z*b.a - mode))
	}

	s, peak := section{z: z, step: 0.2 / math.Sqrt(curvature)}, logDensity(mode)
	walk := func(step float64) (side []float64) {
		for d := 0.0; d > -negligible*2/3; {
			d = logDensity(mode+step*float64(len(side)+1)) - peak
			side = append(side, d)
		}
		return side
	}
	below := walk(-s.step)
	slices.Reverse(below)
	s.first, s.logDensity = mode-s.step*float64(len(below)), slices.Concat(below, []float64{0}, walk(s.step))
	s.tail = make([]float64, len(s.logDensity))
	for i := len(s.tail) - 2; i >= 0; i-- {
		s.tail[i] = s.tail[i+1] + s.cell(i, 1)
	}
	s.logMass = peak + math.Log(s.tail[0]*s.step)
	return s
}

// cell returns the mass in the upper share of the cell that follows node i.
func (s *section) cell(i int, share float64) float64 {
	top, slope := s.logDensity[i+1], s.logDensity[i]-s.logDensity[i+1]
	if slope == 0 {
		return math.Exp(top) * share
	}
	return math.Exp(top) * math.Expm1(slope*share) / slope
}

// above returns the probability that the location exceeds m.
func (s *section) above(m float64) float64 {
	at := (m - s.first) / s.step
	switch {
	case at <= 0:
		return 1
	case !(at < float64(len(s.tail)-1)):
		return 0
	}
	i := int(at)
	return (s.tail[i+1] + s.cell(i, float64(i+1)-at)) / s.tail[0]
}

package reliability

import (
	"fmt"
	"math"

	"rigd/analysis/dist"
)

// An Estimate is a failure probability by one method.
type Estimate struct {
	Method Method
	PF     float64
	// Beta is the reliability index, -Φ⁻¹(PF). It is -Inf where every sample failed.
	Beta float64
	// CoV is the standard error over PF. It is 0 where nothing was sampled, and for a bound.
	CoV float64
	// Bound marks a PF that is only an upper bound (at 95% confidence, if sampled).
	Bound bool
	// Samples counts the evaluations of the margin by a sampling method.
	Samples int64

	undefined float64 // the share of PF at which the margin was no finite number
	why       string  // it was none
}

// minProbability is the smallest probability that is reported.
const minProbability = 1e-300

func fromProbability(method Method, pf float64) Estimate {
	e := Estimate{Method: method, PF: min(max(pf, minProbability), 1), Bound: pf < minProbability}
	e.Beta = 0 - dist.PhiInverse(e.PF)
	return e
}

func fromIndex(method Method, beta float64) Estimate {
	e := fromProbability(method, dist.Phi(-beta))
	e.Beta = beta
	return e
}

// noFailureBound returns the probability that n samples would miss only one time in twenty.
func noFailureBound(n float64) float64 { return -math.Expm1(math.Log(0.05) / n) }

// exceeds reports whether e is above f by more than chance explains, and by enough to matter.
func (e Estimate) exceeds(f Estimate) bool {
	const standardErrors, leastLogRatio = 3.5, 0.05
	return !e.Bound && math.Log(e.PF/f.PF) > max(standardErrors*math.Hypot(e.CoV, f.CoV), leastLogRatio)
}

// checkDefined deals with samples at which the margin was no number. They were
// counted as failures, which is harmless only while they are a small share of all failures.
func (e Estimate) checkDefined() (warnings []string, err error) {
	const harmlessShare = 0.01
	switch {
	case e.undefined > harmlessShare:
		return nil, fmt.Errorf("%s; this happens with a probability of about %.2g; use a distribution that stays within range, such as lognormal, or guard the formula with max or if",
			e.why, e.undefined*e.PF)
	case e.undefined > 0:
		return []string{fmt.Sprintf("%s; such samples count as failures, and make up %.2g%% of them", e.why, 100*e.undefined)}, nil
	}
	return nil, nil
}

// A tally sums the weights of the samples that failed.
type tally struct {
	n, failures  int64
	sum, squares float64
	undefined    float64
	why          string
}

func (t *tally) add(u tally) {
	t.n += u.n
	t.failures += u.failures
	t.sum += u.sum
	t.squares += u.squares
	t.undefined += u.undefined
	if t.why == "" {
		t.why = u.why
	}
}

// fail counts the i-th point of a worker's block, whose margin g is not safe.
func (t *tally) fail(w *worker, i int, g, weight float64) {
	t.failures++
	t.sum += weight
	t.squares += weight * weight
	if !finite(g) {
		t.undefined += weight
		if t.why == "" {
			t.why = w.explain(i)
		}
	}
}

// estimate returns the mean weight, times the scale by which the weights were divided.
func (t tally) estimate(method Method, scale float64) Estimate {
	n := float64(t.n)
	if t.sum == 0 {
		e := fromProbability(method, noFailureBound(n))
		e.Bound, e.Samples = true, t.n
		return e
	}
	e := fromProbability(method, scale*t.sum/n)
	e.Samples, e.undefined, e.why = t.n, t.undefined/t.sum, t.why
	if !e.Bound {
		// Where every sample fails, one sample's worth is the error that can be claimed.
		e.CoV = max(math.Sqrt(max(t.squares/t.sum/t.sum-1/n, 0)), 1/n)
	}
	return e
}

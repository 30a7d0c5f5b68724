package dist

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"
)

// beta is the beta distribution on lo..hi. Its quantile takes microseconds, so
// the logit of it, which is smooth in u, is tabulated and read by cubic Hermite
// interpolation. Past the table's ends (probability 1e-33) it goes on straight.
type beta struct {
	a, b, lo, hi float64
	knots        func() []knot
}

type knot struct{ logit, slope float64 }

const (
	betaReach = 12 // standard deviations
	betaStep  = 1.0 / 32
)

func newBeta(a, b, lo, hi float64) beta {
	return beta{a, b, lo, hi, sync.OnceValue(func() []knot {
		const middle = int(betaReach / betaStep)
		knots := make([]knot, 2*middle+1)
		for i := range middle + 1 {
			u := -float64(i) * betaStep
			upper := lowerKnot(b, a, u)
			knots[middle+i] = knot{-upper.logit, upper.slope}
			knots[middle-i] = lowerKnot(a, b, u)
		}
		return knots
	})}
}

// lowerKnot finds the quantile at Φ(u) by bisection, which cannot go astray in
// a tail, and its slope from the two densities.
func lowerKnot(a, b, u float64) knot {
	p := Phi(u)
	lo, hi := -700.0, 700.0
	for range 56 {
		t := (lo + hi) / 2
		if mathext.RegIncBeta(a, b, 1/(1+math.Exp(-t))) < p {
			lo = t
		} else {
			hi = t
		}
	}
	logDensity := -a*math.Log1p(math.Exp(-lo)) - b*math.Log1p(math.Exp(lo)) - mathext.Lbeta(a, b)
	return knot{lo, math.Exp(-u*u/2-logDensity) / math.Sqrt(2*math.Pi)}
}

func (d beta) Moments() (mean, sd float64) {
	n := d.a + d.b
	return d.lo + (d.hi-d.lo)*d.a/n, (d.hi - d.lo) * math.Sqrt(d.a*d.b/(n+1)) / n
}

func (d beta) FromNormal(x, u []float64) {
	knots := d.knots()
	last := len(knots) - 1
	for i, v := range u {
		var logit float64
		switch at := (v + betaReach) / betaStep; {
		case at >= float64(last):
			logit = knots[last].logit + knots[last].slope*(v-betaReach)
		case at > 0:
			k := int(at)
			p, q, t := knots[k], knots[k+1], at-float64(k)
			rise := q.logit - p.logit
			logit = p.logit + t*rise + t*(1-t)*((1-t)*(p.slope*betaStep-rise)-t*(q.slope*betaStep-rise))
		default:
			logit = knots[0].logit + knots[0].slope*(v+betaReach)
		}
		x[i] = d.lo + (d.hi-d.lo)/(1+math.Exp(-logit))
	}
}

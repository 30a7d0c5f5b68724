package basis

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"rigd/analysis/dist"
)

// rank returns the highest rank whose value is a tolerance limit whatever the
// distribution, or 0 where the sample is too small for even its extreme to be one.
func (o Options) rank(n int) int {
	return sort.Search(n, func(i int) bool {
		// The chance that more than i of the n values fall outside the coverage.
		return mathext.RegIncBeta(float64(i+1), float64(n-i), 1-o.Coverage) < o.Confidence
	})
}

// ordered returns the values from the tail of interest inward.
func (o Options) ordered(s Sample) []float64 {
	x := s.values()
	slices.Sort(x)
	if o.Tail == Upper {
		slices.Reverse(x)
	}
	return x
}

func (r *Result) nonparametric(s Sample, o Options) error {
	rank := o.rank(r.N)
	if rank == 0 {
		return fmt.Errorf("the nonparametric method needs at least %.0f values at this coverage and confidence, and there %s; use hanson-koopmans or woodward-frawley",
			math.Ceil(math.Log1p(-o.Confidence)/math.Log(o.Coverage)), are(r.N))
	}
	r.Basis, r.Parameters["rank"] = o.ordered(s)[rank-1], float64(rank)
	return nil
}

// hansonKoopmans extrapolates from the extreme value and the jth: x_j·(x_1/x_j)^z.
// Woodward and Frawley take j = n, and Vangel the j that suits a normal sample best.
func (r *Result) hansonKoopmans(s Sample, o Options) error {
	if o.rank(r.N) > 0 {
		return fmt.Errorf("the %s method holds only for samples too small for ranks, and %d values are enough; use nonparametric", o.Method, r.N)
	}
	if err := s.positive(o.Method); err != nil {
		return err
	}
	x, j := o.ordered(s), r.N
	if o.Method == HansonKoopmans {
		j = optimumOrder(r.N, o.Coverage, o.Confidence)
	}
	if identical(x[:j]) {
		return fmt.Errorf("the %d most extreme values are all %g, so %s has no scatter to work from; use woodward-frawley", j, x[0], o.Method)
	}
	z := extrapolation(r.N, j, o.Coverage, o.Confidence)
	r.Basis, r.Parameters = x[j-1]*math.Pow(x[0]/x[j-1], z), map[string]float64{"z": z, "order": float64(j)}
	return nil
}

// extrapolation returns Hanson and Koopmans's z. The worst case among distributions
// with a log-concave CDF is the uniform, for which V = U_j is Beta(j, n-j+1), and
// U_1/U_j is the least of j-1 uniform values, whatever V.
func extrapolation(n, j int, coverage, confidence float64) float64 {
	a, b, p := float64(j), float64(n-j+1), 1-coverage
	mean := a / (a + b)
	reach := 30 * math.Sqrt(mean*(1-mean)/(a+b+1))
	from, to := math.Log(max(p, mean-reach)), math.Log(min(1, max(p, mean+reach)))
	logBeta, logP := mathext.Lbeta(a, b), math.Log(p)
	return math.Exp(solveProbability(func(logZ float64) float64 {
		z := math.Exp(logZ)
		return 1 - integrate(func(logV float64) float64 {
			missed := (a - 1) * math.Log(-math.Expm1((logP-logV)/z))
			return math.Exp(missed + a*logV + (b-1)*math.Log(-math.Expm1(logV)) - logBeta)
		}, from, to)
	}, confidence, 0.5, 0.5))
}

// optimumOrder returns the j whose limit, for a normal population, is on average
// nearest to the true quantile (Vangel, Communications in Statistics 23, 1994).
func optimumOrder(n int, coverage, confidence float64) int {
	least := expectedOrder(n, 1)
	bias := func(j int) float64 {
		z := extrapolation(n, j, coverage, confidence)
		return math.Abs(z*least + (1-z)*expectedOrder(n, j) + dist.PhiInverse(coverage))
	}
	// The bias falls to one minimum and rises again.
	return 2 + sort.Search(n-2, func(i int) bool { return bias(i+3) >= bias(i+2) })
}

// expectedOrder returns the mean of the jth smallest of n standard normal values.
func expectedOrder(n, j int) float64 {
	m := newMesh(func(x float64) float64 {
		return float64(j-1)*logNormalTail(-x) + float64(n-j)*logNormalTail(x) - x*x/2
	}, dist.PhiInverse((float64(j)-0.375)/(float64(n)+0.25)), 0.3/math.Sqrt(float64(n)))
	return m.mean(func(i int) float64 { return m.nodes[i] })
}

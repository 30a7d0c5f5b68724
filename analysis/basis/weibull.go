package basis

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"rigd/analysis/dist"
)

// tabulatedV is Table 2 of Barbero and Gutierrez (2012): V by n, for the C-basis.
var tabulatedV = map[int]float64{
	2: 98.081, 3: 17.884, 4: 16.748, 5: 13.333, 6: 11.558, 7: 10.463, 8: 9.715,
	9: 9.169, 10: 8.751, 15: 7.566, 20: 6.995, 50: 5.915, 75: 5.636,
}

// weibull serves the three Weibull methods. Each gives scale·exp(-t/shape), and they
// differ in where t comes from.
func (r *Result) weibull(s Sample, o Options) error {
	if err := s.positive(o.Method); err != nil {
		return err
	}
	x, censored := s.Values()
	y := logs(x)
	location, spread := fitExtreme(y, censored)
	coverage, confidence := o.asLower()
	w, root := math.Log(-math.Log(coverage)), math.Sqrt(float64(r.N))

	var t float64
	switch o.Method {
	case Weibull:
		t = conditionalT(y, censored, location, spread, coverage, confidence)
	case WeibullHandbook:
		t, _, _ = idealT(r.N, coverage, confidence)
	case WeibullTabulated:
		v, err := lookUpV(r.N, o)
		if err != nil {
			return err
		}
		t = v/root - w
		if r.N == 3 {
			r.warn("the paper's V for 3 specimens, 17.884, gives only 92%% confidence (it should be 24.27), so this value is too high; use the weibull method")
		}
	}
	r.Basis = math.Exp(location - t*spread)
	r.Parameters = map[string]float64{"shape": 1 / spread, "scale": math.Exp(location), "v": (t + w) * root}
	if r.Censored > 0 {
		first, _ := math.Lgamma(1 + spread)
		second, _ := math.Lgamma(1 + 2*spread)
		r.Mean = math.Exp(location + first)
		r.SD = r.Mean * math.Sqrt(max(0, math.Expm1(second-2*first)))
	}
	return nil
}

func lookUpV(n int, o Options) (float64, error) {
	if o.Level != "C" || o.Tail != Lower {
		return 0, errors.New("the paper's table holds only the C-basis of a resistance; use weibull-handbook, which computes V")
	}
	v, ok := tabulatedV[n]
	if !ok {
		sizes := strings.Trim(fmt.Sprint(slices.Sorted(maps.Keys(tabulatedV))), "[]")
		return 0, fmt.Errorf("the paper's table has no V for n = %d, only for %s; use weibull-handbook, which computes V", n, strings.ReplaceAll(sizes, " ", ", "))
	}
	return v, nil
}

// conditionalT is Lawless's conditional method (Technometrics 17, 1975) for the
// logarithms y and their fit. With a = (y - location)/spread, r failures and
// S(z) = Σexp(z·a), it weights z by z^(r-2)·exp(z·Σ a of failures)/S^r, and finds the
// t at which the mean of P(r, -ln f·exp(t·z)·S) is the confidence.
func conditionalT(y []float64, censored []bool, location, spread, coverage, confidence float64) float64 {
	a := slices.Clone(y)
	for i := range a {
		a[i] = (a[i] - location) / spread
	}
	failed := failures(a, censored)
	r, sum, top := float64(len(failed)), floats.Sum(failed), floats.Max(a)
	w := math.Log(-math.Log(coverage))

	var zs, logSums []float64
	m := newMesh(func(u float64) float64 {
		z, s := math.Exp(u), 0.0
		for _, v := range a {
			s += math.Exp(z * (v - top))
		}
		logSum := z*top + math.Log(s)
		zs, logSums = append(zs, z), append(logSums, logSum)
		return (r-1)*u + z*sum - r*logSum
	}, 0, conditionalStep(len(a), len(failed), w))
	width := (1 + math.Abs(w)) / math.Sqrt(r)
	return solveProbability(func(t float64) float64 {
		return m.mean(func(i int) float64 {
			return gammaCDF(len(failed), math.Exp(min(w+t*zs[i]+logSums[i], 100)))
		})
	}, confidence, -w+dist.PhiInverse(confidence)*width, width/2)
}

// conditionalStep is a step in log scale that resolves both the weight and the
// probability, which turns faster the further the quantile is from the failures.
func conditionalStep(n, failed int, quantile float64) float64 {
	r := float64(failed)
	return 0.6 / (math.Sqrt(r)*(1.5+math.Abs(quantile)+math.Log(float64(n)/r)) + 2)
}

// idealT applies the conditional method to the evenly spread sample of n from which
// the handbook's table of V was made, and returns that sample's fit too.
func idealT(n int, coverage, confidence float64) (t, location, spread float64) {
	y := make([]float64, n)
	for i := range y {
		y[i] = math.Log(-math.Log1p(-(float64(i) + 0.5) / (float64(n) + 0.25)))
	}
	location, spread = fitExtreme(y, nil)
	return conditionalT(y, nil, location, spread, coverage, confidence), location, spread
}

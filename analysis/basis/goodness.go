package basis

import (
	"fmt"
	"math"
	"slices"
)

// fitTest is the Anderson-Darling test of a fitted distribution, with CMH-17's
// formulas for the observed significance level (OSL).
func fitTest(x []float64, distribution string) Diagnostic {
	test, name := "fit_"+distribution, prose(distribution)
	x = slices.Sorted(slices.Values(x))
	switch {
	case len(x) < 3 || identical(x):
		return notRun(test, "the %s fit cannot be tested without at least 3 values that differ", name)
	case distribution != Normal && x[0] <= 0:
		return notRun(test, "the %s distribution cannot hold values of zero or less", name)
	case distribution != Normal:
		x = logs(x)
	}

	n := float64(len(x))
	var a, osl float64
	if distribution == Weibull {
		location, spread := fitExtreme(x, nil)
		a = andersonDarling(x, func(y float64) (float64, float64) {
			z := (y - location) / spread
			if z < -30 {
				return z, -math.Exp(z)
			}
			return math.Log(-math.Expm1(-math.Exp(z))), -math.Exp(z)
		})
		star := a * (1 + 0.2/math.Sqrt(n))
		osl = 1 / (1 + math.Exp(-0.10+1.24*math.Log(star)+4.48*star))
	} else {
		mean, sd := meanSD(x)
		a = andersonDarling(x, func(y float64) (float64, float64) {
			return logNormalTail((mean - y) / sd), logNormalTail((y - mean) / sd)
		})
		if len(x) == 3 {
			d := notRun(test, "the %s fit's significance level is undefined for 3 values or fewer", name)
			d.Statistic = &a
			return d
		}
		star := a * (1 + 4/n - 25/(n*n))
		osl = 1 / (1 + math.Exp(-0.48+0.78*math.Log(star)+4.58*star))
	}
	return Diagnostic{Test: test, Statistic: &a, P: &osl}.judged(osl <= significance,
		"the "+name+" distribution fits", "the "+name+" distribution does not fit",
		fmt.Sprintf("Anderson-Darling %s, OSL %s", number(a), chance(osl)))
}

// andersonDarling takes sorted values, and a function that gives ln F and ln(1 - F).
func andersonDarling(x []float64, logTails func(float64) (below, above float64)) float64 {
	n, sum := float64(len(x)), 0.0
	for i, v := range x {
		below, above := logTails(v)
		weight := float64(2*i + 1)
		sum += weight*below + (2*n-weight)*above
	}
	return -n - sum/n
}

func prose(distribution string) string {
	if distribution == Weibull {
		return "Weibull"
	}
	return distribution
}

func chance(p float64) string {
	if p < 1e-4 {
		return "below 0.0001"
	}
	return fmt.Sprintf("%.3g", p)
}

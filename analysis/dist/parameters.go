package dist

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Parameters are a distribution's parameters, by their names in a study file.
type Parameters map[string]float64

// forms says how each family may be given.
var forms = map[string]string{
	"normal":      "mean with sd or cov",
	"lognormal":   "log_mean and log_sd, or mean with sd or cov",
	"weibull":     "shape and scale, or mean with sd or cov",
	"gumbel":      "mean with sd or cov",
	"uniform":     "min and max, or mean with sd or cov",
	"exponential": "rate, or mean",
	"beta":        "alpha and beta, or mean with sd or cov; min and max default to 0 and 1",
}

// New makes a distribution of a family: normal, lognormal, weibull, gumbel (of
// the largest value), uniform, exponential or beta. Mean, sd and cov are those
// of the variable itself.
func New(family string, p Parameters) (Dist, error) {
	if _, ok := forms[family]; !ok {
		return nil, fmt.Errorf("unknown distribution %q", family)
	}
	for _, key := range []string{"sd", "cov", "log_sd", "shape", "scale", "rate", "alpha", "beta"} {
		if v, ok := p[key]; ok && !(v > 0) {
			return nil, fmt.Errorf("%s is %g; it must be above zero (write a fixed value as a plain number)", key, v)
		}
	}
	d, err := build(family, p)
	if err != nil {
		return nil, err
	}
	if d == nil {
		given := strings.Join(slices.Sorted(maps.Keys(p)), ", ")
		if given == "" {
			given = "none"
		}
		return nil, fmt.Errorf("a %s distribution takes %s; this one has %s", family, forms[family], given)
	}
	if mean, sd := d.Moments(); !(sd > 0) || !(math.Abs(mean)+sd < 1e150) {
		return nil, fmt.Errorf("these parameters give a mean of %g and an sd of %g, which cannot be worked with", mean, sd)
	}
	return d, nil
}

// are reports whether the parameters are exactly the named ones.
func (p Parameters) are(keys ...string) bool {
	return slices.Equal(slices.Sorted(maps.Keys(p)), slices.Sorted(slices.Values(keys)))
}

// moments returns the mean and sd, if those are what the parameters give.
func (p Parameters) moments() (mean, sd float64, ok bool) {
	if p.are("mean", "cov") {
		return p["mean"], math.Abs(p["mean"]) * p["cov"], true
	}
	return p["mean"], p["sd"], p.are("mean", "sd")
}

// build returns no distribution and no error for a wrong set of parameters.
func build(family string, p Parameters) (Dist, error) {
	_, hasMean := p["mean"]
	mean, sd, byMoments := p.moments()
	switch {
	case family == "beta":
		return buildBeta(p)
	case hasMean && mean <= 0 && (family == "lognormal" || family == "weibull" || family == "exponential"):
		return nil, fmt.Errorf("mean is %g, but a %s variable is always above zero", mean, family)
	case byMoments && sd == 0:
		return nil, errors.New("cov gives no spread about a mean of 0; give sd instead")
	case byMoments:
		return fromMoments(family, mean, sd)
	case family == "lognormal" && p.are("log_mean", "log_sd"):
		return Lognormal{p["log_mean"], p["log_sd"]}, nil
	case family == "weibull" && p.are("shape", "scale"):
		return Weibull{p["shape"], p["scale"]}, nil
	case family == "exponential" && p.are("rate"):
		return exponential{1 / p["rate"]}, nil
	case family == "exponential" && p.are("mean"):
		return exponential{mean}, nil
	case family == "uniform" && p.are("min", "max"):
		return uniform{p["min"], p["max"]}, ordered(p["min"], p["max"])
	}
	return nil, nil
}

func ordered(lo, hi float64) error {
	if lo < hi {
		return nil
	}
	return fmt.Errorf("min is %g and max is %g; min must be the smaller", lo, hi)
}

func fromMoments(family string, mean, sd float64) (Dist, error) {
	switch cov := sd / mean; family {
	case "normal":
		return Normal{mean, sd}, nil
	case "gumbel":
		return gumbel{mean, sd}, nil
	case "uniform":
		return uniform{mean - sd*math.Sqrt(3), mean + sd*math.Sqrt(3)}, nil
	case "lognormal":
		variance := math.Log1p(cov * cov)
		return Lognormal{math.Log(mean) - variance/2, math.Sqrt(variance)}, nil
	case "weibull":
		if cov < 1e-4 || cov > 100 {
			return nil, fmt.Errorf("the cov is %g; a Weibull variable's must be from 0.0001 to 100", cov)
		}
		lo, hi := 0.05, 1e5
		for range 60 {
			if shape := math.Sqrt(lo * hi); weibullCoV(shape) > cov {
				lo = shape
			} else {
				hi = shape
			}
		}
		return Weibull{lo, mean / math.Gamma(1+1/lo)}, nil
	}
	return nil, nil
}

func buildBeta(given Parameters) (Dist, error) {
	p := Parameters{"min": 0, "max": 1}
	maps.Copy(p, given)
	lo, hi := p["min"], p["max"]
	if err := ordered(lo, hi); err != nil {
		return nil, err
	}
	delete(p, "min")
	delete(p, "max")
	a, b := p["alpha"], p["beta"]
	if mean, sd, ok := p.moments(); ok {
		n := (mean-lo)*(hi-mean)/(sd*sd) - 1
		if !(n > 0) {
			return nil, fmt.Errorf("nothing between %g and %g has a mean of %g and an sd of %g", lo, hi, mean, sd)
		}
		a, b = n*(mean-lo)/(hi-lo), n*(hi-mean)/(hi-lo)
	} else if !p.are("alpha", "beta") {
		return nil, nil
	}
	if !(min(a, b) >= 0.2 && max(a, b) <= 1e5) {
		return nil, fmt.Errorf("alpha is %g and beta is %g; each must be from 0.2 to 100000", a, b)
	}
	return newBeta(a, b, lo, hi), nil
}

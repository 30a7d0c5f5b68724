package basis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A WeibullFit is a two-parameter Weibull distribution: F(x) = 1 - exp(-(x/Scale)^Shape).
type WeibullFit struct {
	Shape float64 `json:"shape"`
	Scale float64 `json:"scale"`
}

// A NormalFit is a normal distribution.
type NormalFit struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
}

// A LognormalFit is a distribution whose natural logarithm is normal.
type LognormalFit struct {
	LogMean float64 `json:"log_mean"`
	LogSD   float64 `json:"log_sd"`
}

// FitWeibull fits a Weibull distribution by maximum likelihood. Where censored[i] is
// true, x[i] is only a lower bound; censored may be nil.
func FitWeibull(x []float64, censored []bool) (WeibullFit, error) {
	y, err := checkedLogs(x, censored, Weibull)
	if err != nil {
		return WeibullFit{}, err
	}
	location, spread := fitExtreme(y, censored)
	fit := WeibullFit{Shape: 1 / spread, Scale: math.Exp(location)}
	if !finite(fit.Shape, fit.Scale) {
		return WeibullFit{}, errScatter
	}
	return fit, nil
}

// FitNormal fits a normal distribution by maximum likelihood, with the usual
// correction of the variance by r/(r-1) for r failures. With nothing censored it
// gives the sample's mean and its standard deviation on n-1 degrees of freedom.
func FitNormal(x []float64, censored []bool) (NormalFit, error) {
	if err := checkSample(x, censored); err != nil {
		return NormalFit{}, err
	}
	mean, sd := fitGauss(x, censored)
	return NormalFit{mean, sd}, nil
}

// FitLognormal is FitNormal on the logarithms.
func FitLognormal(x []float64, censored []bool) (LognormalFit, error) {
	y, err := checkedLogs(x, censored, Lognormal)
	if err != nil {
		return LognormalFit{}, err
	}
	mean, sd := fitGauss(y, censored)
	return LognormalFit{mean, sd}, nil
}

// fitExtreme fits the smallest-extreme-value distribution, which the logarithm of a
// Weibull variable follows. The location has a closed form given the spread.
func fitExtreme(y []float64, censored []bool) (location, spread float64) {
	top, width := floats.Max(y), floats.Max(y)-floats.Min(y)
	failed := failures(y, censored)
	target := (stat.Mean(failed, nil) - top) / width
	var sum float64
	// On values scaled to -1..0 no exponential overflows.
	score := func(logShape float64) float64 {
		shape, moment := math.Exp(logShape), 0.0
		sum = 0
		for _, v := range y {
			v = (v - top) / width
			w := math.Exp(shape * v)
			sum, moment = sum+w, moment+w*v
		}
		return moment/sum - 1/shape - target
	}
	logShape := solve(score, 1, 0.5)
	score(logShape)
	spread = width / math.Exp(logShape)
	return top + spread*math.Log(sum/float64(len(failed))), spread
}

// fitGauss maximises the censored normal likelihood by Newton's method in mean/sd and
// 1/sd, in which it is concave (Olsen, Econometrica 46, 1978).
func fitGauss(y []float64, censored []bool) (mean, sd float64) {
	centre, unit := stat.MeanStdDev(y, nil)
	r := float64(len(y) - count(censored))
	if int(r) == len(y) {
		return centre, unit
	}
	a, h := 0.0, 1.0
	for range 200 {
		ga, gh, haa, hah, hhh := 0.0, r/h, 0.0, 0.0, r/(h*h)
		for i, v := range y {
			v = (v - centre) / unit
			z := h*v - a
			slope, curve := z, 1.0
			if censored[i] {
				slope = normalHazard(z)
				curve = slope * (slope - z)
			}
			ga, gh = ga+slope, gh-slope*v
			haa, hah, hhh = haa+curve, hah-curve*v, hhh+curve*v*v
		}
		det := haa*hhh - hah*hah
		da, dh := (hhh*ga-hah*gh)/det, (haa*gh-hah*ga)/det
		// The Newton decrement damps the first steps, and keeps 1/sd above zero.
		decrement := math.Sqrt(math.Abs(ga*da + gh*dh))
		damp := 1 / (1 + decrement/math.Sqrt(r))
		a, h = a+damp*da, h+damp*dh
		if decrement < 1e-10 {
			break
		}
	}
	return centre + unit*a/h, unit / h * math.Sqrt(r/(r-1))
}

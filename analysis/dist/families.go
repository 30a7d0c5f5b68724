package dist

import "math"

// Normal is the Gaussian distribution.
type Normal struct{ Mean, SD float64 }

// Moments implements Dist.
func (d Normal) Moments() (mean, sd float64) { return d.Mean, d.SD }

// FromNormal implements Dist.
func (d Normal) FromNormal(x, u []float64) {
	x = x[:len(u)]
	for i, v := range u {
		x[i] = d.Mean + d.SD*v
	}
}

// Lognormal is the distribution whose logarithm is normal.
type Lognormal struct{ LogMean, LogSD float64 }

// Moments implements Dist.
func (d Lognormal) Moments() (mean, sd float64) {
	mean = math.Exp(d.LogMean + d.LogSD*d.LogSD/2)
	return mean, mean * math.Sqrt(math.Expm1(d.LogSD*d.LogSD))
}

// FromNormal implements Dist.
func (d Lognormal) FromNormal(x, u []float64) {
	x = x[:len(u)]
	for i, v := range u {
		x[i] = math.Exp(d.LogMean + d.LogSD*v)
	}
}

// Weibull has the distribution function 1 - exp(-(x/Scale)^Shape).
type Weibull struct{ Shape, Scale float64 }

// Moments implements Dist.
func (d Weibull) Moments() (mean, sd float64) {
	mean = d.Scale * math.Gamma(1+1/d.Shape)
	return mean, mean * weibullCoV(d.Shape)
}

func weibullCoV(shape float64) float64 {
	one, _ := math.Lgamma(1 + 1/shape)
	two, _ := math.Lgamma(1 + 2/shape)
	return math.Sqrt(math.Expm1(two - 2*one))
}

// FromNormal implements Dist.
func (d Weibull) FromNormal(x, u []float64) {
	logHazardTable().apply(x, u, 1)
	for i, v := range x[:len(u)] {
		x[i] = d.Scale * math.Exp(v/d.Shape)
	}
}

// gumbel is the distribution of the largest extreme value.
type gumbel struct{ mean, sd float64 }

func (d gumbel) Moments() (mean, sd float64) { return d.mean, d.sd }

func (d gumbel) FromNormal(x, u []float64) {
	const euler = 0.57721566490153286
	scale := d.sd * math.Sqrt(6) / math.Pi
	logHazardTable().apply(x, u, -1)
	for i, v := range x[:len(u)] {
		x[i] = d.mean - scale*(euler+v)
	}
}

type exponential struct{ mean float64 }

func (d exponential) Moments() (mean, sd float64) { return d.mean, d.mean }

func (d exponential) FromNormal(x, u []float64) {
	hazardTable().apply(x, u, 1)
	for i := range u {
		x[i] *= d.mean
	}
}

type uniform struct{ lo, hi float64 }

func (d uniform) Moments() (mean, sd float64) {
	return (d.lo + d.hi) / 2, (d.hi - d.lo) / math.Sqrt(12)
}

func (d uniform) FromNormal(x, u []float64) {
	for i, v := range u {
		// Counting from the nearer end keeps the digits of both tails.
		if v < 0 {
			x[i] = d.lo + (d.hi-d.lo)*Phi(v)
		} else {
			x[i] = d.hi - (d.hi-d.lo)*Phi(-v)
		}
	}
}

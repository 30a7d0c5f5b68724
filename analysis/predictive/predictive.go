// Package predictive gives the distribution of the next specimen, from a few that
// were tested. A fitted distribution takes its parameters as known, and so has
// tails that are far too thin. The predictive one averages over the parameters that
// the data allow, with a flat prior on location and on the logarithm of scale. Over
// many labs its quantiles are passed at their stated rate, if the family is right
// (Lawless, Statistical Models and Methods for Lifetime Data).
package predictive

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
)

// A Fit is a predictive distribution. Its own moments are often infinite, so Moments
// gives half the width and the middle of its central 68%.
type Fit interface {
	dist.Dist
	// Draw returns a population that could have given the data.
	Draw(rng *rand.Rand) dist.Dist
	// After returns a predictive distribution that more specimens could lead to.
	After(rng *rand.Rand, more int) dist.Dist
}

// A sampleFit is the predictive distribution of a normal, lognormal or Weibull sample.
type sampleFit struct {
	family string
	// y holds the values, or their logarithms.
	y        []float64
	censored []bool
	failures int

	// The next value of y is centre + scale·standard.
	centre, scale float64
	standard      *quantileTable
	mixture       *mixture  // nil for Student's t
	shortcut      *shortcut // nil for a fit that is used only briefly
}

// New returns the predictive distribution of a "normal", "lognormal" or "weibull"
// sample. Where censored[i] is true, x[i] is only a lower bound; censored may be nil.
func New(family string, x []float64, censored []bool) (Fit, error) {
	if !slices.Contains([]string{"normal", "lognormal", "weibull"}, family) {
		return nil, fmt.Errorf("a %s distribution cannot be fitted to data", family)
	}
	y, marks := slices.Clone(x), make([]bool, len(x))
	copy(marks, censored)
	var failed []float64
	for i, v := range x {
		if family != "normal" {
			y[i] = math.Log(v)
		}
		if math.IsNaN(y[i]) || math.IsInf(y[i], 0) {
			return nil, fmt.Errorf("value %d is %g, which a %s distribution cannot hold", i+1, v, family)
		}
		if !marks[i] {
			failed = append(failed, y[i])
		}
	}
	if len(failed) < 2 || slices.Min(failed) == slices.Max(failed) {
		return nil, errors.New("at least 2 failures that differ are needed to measure scatter")
	}
	f := newSampleFit(family, y, marks, false)
	f.shortcut = newShortcut(f.fromTable)
	return f, nil
}

func newSampleFit(family string, y []float64, censored []bool, rough bool) *sampleFit {
	f := &sampleFit{family: family, y: y, censored: censored}
	f.centre, f.scale = stat.MeanStdDev(y, nil)
	var failed, bounds []float64
	for i, v := range y {
		if z := (v - f.centre) / f.scale; censored[i] {
			bounds = append(bounds, z)
		} else {
			failed = append(failed, z)
		}
	}
	switch f.failures = len(failed); {
	case family == "weibull":
		f.mixture = weibullMixture(failed, bounds)
	case len(bounds) > 0:
		f.mixture = normalMixture(failed, bounds, rough)
	default:
		f.scale *= math.Sqrt(1 + 1/float64(len(y)))
		f.standard = studentTable(len(y) - 1)
		return f
	}
	f.standard = tabulate(f.mixture.tails, rough)
	return f
}

// farthestLog keeps a value within 1e20 times the sample's, so that formulas stay finite.
const farthestLog = 46

func (f *sampleFit) FromNormal(x, u []float64) {
	if f.shortcut == nil {
		f.fromTable(x, u)
	} else {
		f.shortcut.apply(x, u)
	}
}

func (f *sampleFit) fromTable(x, u []float64) {
	f.standard.apply(x, u)
	for i, z := range x[:len(u)] {
		if f.family == "normal" {
			x[i] = f.centre + f.scale*z
		} else {
			x[i] = math.Exp(f.centre + min(max(f.scale*z, -farthestLog), farthestLog))
		}
	}
}

func (f *sampleFit) Moments() (mean, sd float64) { return centralMoments(f) }

func centralMoments(d dist.Dist) (middle, halfWidth float64) {
	x := []float64{-1, 1}
	d.FromNormal(x, x)
	return (x[0] + x[1]) / 2, (x[1] - x[0]) / 2
}

// drawParameters returns a location and a scale of y.
func (f *sampleFit) drawParameters(rng *rand.Rand) (location, scale float64) {
	if f.mixture == nil {
		n := float64(len(f.y))
		scale = f.scale / math.Sqrt(1+1/n) * scaleRatio(rng, len(f.y)-1)
		return f.centre + scale/math.Sqrt(n)*rng.NormFloat64(), scale
	}
	c := f.mixture.draw(rng)
	if f.family == "weibull" {
		c.location -= c.scale * math.Log(gamma(rng, float64(f.failures)))
	}
	return f.centre + f.scale*c.location, f.scale * c.scale
}

func (f *sampleFit) Draw(rng *rand.Rand) dist.Dist {
	location, scale := f.drawParameters(rng)
	switch f.family {
	case "normal":
		return dist.Normal{Mean: location, SD: scale}
	case "lognormal":
		return dist.Lognormal{LogMean: location, LogSD: scale}
	}
	return dist.Weibull{Shape: 1 / scale, Scale: math.Exp(location)}
}

// After takes every further specimen to be tested until it fails.
func (f *sampleFit) After(rng *rand.Rand, more int) dist.Dist {
	location, scale := f.drawParameters(rng)
	y := slices.Grow(slices.Clone(f.y), more)
	for range more {
		if f.family == "weibull" {
			y = append(y, location+scale*math.Log(rng.ExpFloat64()))
		} else {
			y = append(y, location+scale*rng.NormFloat64())
		}
	}
	return newSampleFit(f.family, y, append(slices.Clone(f.censored), make([]bool, more)...), true)
}

// Below returns the probability that a variable is below x.
func Below(d dist.Dist, x float64) float64 {
	lo, hi := -reach, reach
	for range 50 {
		at := []float64{(lo + hi) / 2}
		if d.FromNormal(at, at); at[0] < x {
			lo = (lo + hi) / 2
		} else {
			hi = (lo + hi) / 2
		}
	}
	return dist.Phi(lo)
}

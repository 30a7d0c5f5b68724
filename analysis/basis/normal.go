package basis

import (
	"errors"
	"fmt"
	"math"

	"rigd/analysis/dist"
)

// toleranceFactor returns the k for which mean - k·s is a lower tolerance limit of a
// normal population, where the mean is as good as one of n values and s has dof
// degrees of freedom. It is the noncentral t quantile t(q; dof, z_f·√n)/√n, found by
// integrating over s, since series for that distribution lose digits at large n.
func toleranceFactor(n, dof, coverage, confidence float64) float64 {
	z, root := dist.PhiInverse(coverage), math.Sqrt(n)
	step := 0.5 / (math.Sqrt(2*dof) + root*math.Abs(z) + 4)
	m := newMesh(func(u float64) float64 { return dof * (u - math.Expm1(2*u)/2) }, 0, step) // u = ln(s/σ)
	for i, u := range m.nodes {
		m.nodes[i] = math.Exp(u)
	}
	spread := math.Sqrt(1/n + z*z/(2*dof))
	return solveProbability(func(k float64) float64 {
		return m.mean(func(i int) float64 { return dist.Phi(root * (k*m.nodes[i] - z)) })
	}, confidence, z+dist.PhiInverse(confidence)*spread, spread/2)
}

// k is the tolerance factor for a plain sample of n.
func (o Options) k(n int) float64 {
	if o.Sigma > 0 {
		return dist.PhiInverse(o.Coverage) + dist.PhiInverse(o.Confidence)/math.Sqrt(float64(n))
	}
	return toleranceFactor(float64(n), float64(n-1), o.Coverage, o.Confidence)
}

// gaussLimit returns the limit for normal values y, and the figures that it came from.
func gaussLimit(y []float64, censored []bool, o Options) (limit, mean, sd, k float64) {
	if count(censored) > 0 {
		mean, sd = fitGauss(y, censored)
		coverage, confidence := o.asLower()
		k = -o.sign() * censoredFactor(y, censored, mean, sd, coverage, confidence)
		return mean + o.sign()*k*sd, mean, sd, k
	}
	mean, sd = meanSD(y)
	switch {
	case o.Sigma > 0:
		sd = o.Sigma
	case o.ModifiedCV:
		sd = modifiedCV(sd/mean) * mean
	}
	k = o.k(len(y))
	return mean + o.sign()*k*sd, mean, sd, k
}

func (r *Result) normal(s Sample, o Options) error {
	x, censored := s.Values()
	if o.ModifiedCV && r.Mean <= 0 {
		return errMeanNotPositive
	}
	limit, mean, sd, k := gaussLimit(x, censored, o)
	r.Basis, r.Parameters["k"] = limit, k
	switch {
	case r.Censored > 0:
		r.Mean, r.SD = mean, sd
	case o.Sigma > 0:
		r.Parameters["sigma"] = sd
	case o.ModifiedCV:
		r.Parameters["modified_cv"] = sd / mean
	}
	return nil
}

func (r *Result) lognormal(s Sample, o Options) error {
	if err := s.positive(Lognormal); err != nil {
		return err
	}
	x, censored := s.Values()
	limit, mean, sd, k := gaussLimit(logs(x), censored, o)
	r.Basis, r.Parameters = math.Exp(limit), map[string]float64{"k": k, "log_mean": mean, "log_sd": sd}
	if o.Sigma > 0 {
		r.Parameters["sigma"] = sd
	}
	if r.Censored > 0 {
		r.Mean = math.Exp(mean + sd*sd/2)
		r.SD = r.Mean * math.Sqrt(math.Expm1(sd*sd))
	}
	return nil
}

// Known returns the limit of a normal population whose mean and standard deviation
// are both known, so that the factor is 1 ∓ z·CoV and the confidence is 1.
func Known(mean, sd float64, o Options) (Result, error) {
	o, err := o.complete()
	switch {
	case err != nil:
		return Result{}, err
	case o.Method != Auto && o.Method != Normal || o.Sigma > 0 || o.ModifiedCV:
		return Result{}, errors.New("a known mean and scatter go with the plain normal method only")
	case !(sd > 0) || !finite(mean, sd):
		return Result{}, fmt.Errorf("the mean must be a number and the standard deviation above zero, not %g and %g", mean, sd)
	}
	r, z := blank(o), dist.PhiInverse(o.Coverage)
	r.Method, r.Level, r.Confidence = Normal, "", 1
	r.Mean, r.SD, r.Basis, r.Parameters["k"] = mean, sd, mean+o.sign()*z*sd, z
	return r, r.finish()
}

func logs(x []float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = math.Log(v)
	}
	return y
}

package basis

import (
	"errors"
	"fmt"
	"math"
	"sort"
	"strings"

	"rigd/analysis/dist"
)

// maxMore is the most further specimens that an outlook considers.
const maxMore = 10_000

// An Outlook says what more specimens would be worth, if they scatter like those so far.
type Outlook struct {
	Forecasts []Forecast `json:"forecasts"`
	// Limit is the value that ever more specimens would approach.
	Limit  float64 `json:"limit"`
	Target *Target `json:"target,omitempty"`
}

// A Forecast is the basis value to expect after more specimens.
type Forecast struct {
	More  int     `json:"more"`
	N     int     `json:"n"`
	Basis float64 `json:"basis"`
}

// A Target is a wanted basis value, and how many more specimens it would need. More
// is nil, with a Reason, where testing cannot be expected to reach it.
type Target struct {
	Basis  float64 `json:"basis"`
	More   *int    `json:"more"`
	Reason string  `json:"reason,omitempty"`
}

// Outlook forecasts the basis value after 1, 5 and 10 more specimens and, unless
// target is nil, finds how many more would reach it.
func (r *Result) Outlook(target *float64) (Outlook, error) {
	at, limit, err := r.forecaster()
	if err != nil {
		return Outlook{}, err
	}
	out := Outlook{Limit: limit}
	for _, more := range []int{1, 5, 10} {
		f := Forecast{more, r.N + more, at(r.N + more)}
		if !finite(f.Basis, limit) {
			return Outlook{}, errScatter
		}
		out.Forecasts = append(out.Forecasts, f)
	}
	if target == nil {
		return out, nil
	}
	if !finite(*target) {
		return Outlook{}, fmt.Errorf("the target must be a number, not %g", *target)
	}
	out.Target = &Target{Basis: *target}
	meets := func(v float64) bool { return r.options().sign()*(v-*target) <= 0 }
	switch {
	case meets(r.Basis):
		out.Target.More = new(0)
	case !meets(limit):
		out.Target.Reason = fmt.Sprintf("no number of specimens would do: with this mean and scatter the basis value tends to %s", strings.TrimSpace(number(limit)+" "+r.Unit))
	case !meets(at(r.N + maxMore)):
		out.Target.Reason = fmt.Sprintf("it would take over %d more specimens", maxMore)
	default:
		out.Target.More = new(1 + sort.Search(maxMore, func(i int) bool { return meets(at(r.N + 1 + i)) }))
	}
	return out, nil
}

// forecaster returns the expected basis value as a function of the sample's size,
// and its limit.
func (r *Result) forecaster() (at func(n int) float64, limit float64, err error) {
	o, p := r.options(), r.Parameters
	o.Sigma = p["sigma"]
	switch {
	case r.Censored > 0:
		return nil, 0, errors.New("there is no outlook for censored results, since it is not known how many more would be censored")
	case r.N == 0:
		return nil, 0, errors.New("there is no outlook without specimens")
	case r.Method == Weibull || r.Method == WeibullHandbook:
		at, limit = r.weibullForecaster()
		return at, limit, nil
	case r.Method != Normal && r.Method != Lognormal:
		return nil, 0, fmt.Errorf("there is no outlook for the %s method; use normal, lognormal, weibull or weibull-handbook", r.Method)
	}
	value := func(k float64) float64 {
		switch {
		case r.Method == Lognormal:
			return math.Exp(p["log_mean"] + o.sign()*k*p["log_sd"])
		case o.Sigma > 0:
			return r.Mean + o.sign()*k*o.Sigma
		}
		return r.Mean + o.sign()*k*max(r.SD, p["modified_cv"]*r.Mean)
	}
	return func(n int) float64 { return value(o.k(n)) }, value(dist.PhiInverse(o.Coverage)), nil
}

// weibullForecaster does not hold the fit fixed, since a small sample overstates the
// shape. It follows the handbook's evenly spread sample as that grows, placed so that
// at today's size it has today's fit. What is peculiar to today's sample fades as 1/n.
func (r *Result) weibullForecaster() (at func(n int) float64, limit float64) {
	coverage, confidence := r.options().asLower()
	t, location, spread := idealT(r.N, coverage, confidence)
	place := func(y float64) float64 {
		return math.Log(r.Parameters["scale"]) + (y-location)/spread/r.Parameters["shape"]
	}
	peculiar := math.Log(r.Basis) - place(location-t*spread)
	return func(n int) float64 {
		t, location, spread := idealT(n, coverage, confidence)
		return math.Exp(place(location-t*spread) + peculiar*float64(r.N)/float64(n))
	}, math.Exp(place(math.Log(-math.Log(coverage))))
}

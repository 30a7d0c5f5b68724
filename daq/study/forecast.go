package study

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/reliability"
	"rigd/config"
	"rigd/daq/record"
)

// A Forecast says which specimens to test next.
type Forecast struct {
	// Next has the best choice first.
	Next []Option `json:"next"`
	// Advice says what follows from it, and what to change where no testing will do.
	Advice []string `json:"advice"`
}

// An Option is what more specimens of one series are likely to give.
type Option struct {
	Series    string `json:"series"`
	Specimens int    `json:"specimens"`
	// MedianPF is that of the system's predictive probability afterwards. Intervals have MedianEta instead.
	MedianPF  *float64 `json:"median_pf"`
	MedianEta *float64 `json:"median_eta,omitempty"`
	ChanceMet float64  `json:"chance_met"`
}

var forecastSpecimens = []int{1, 5, 15}

// forecastSamples gives each draw an error of 10%, which is small beside the scatter between draws.
const forecastSamples = 512

// Next forecasts the effect of more specimens on a study's target. The mean of the
// predictive probability after more tests is today's, so it cannot rank them. Instead,
// each draw takes a population that the data allow, tests it, and analyses again.
func Next(ctx context.Context, s *config.Study, source record.Source, o Options) (Forecast, error) {
	return guarded(ctx, func(ctx context.Context) (Forecast, error) {
		r, f := newRunner(s, source, o), Forecast{Next: []Option{}, Advice: []string{}}
		if len(s.Loads) > 0 {
			f.Advice = append(f.Advice, "There is no forecast for a study with a sample of loads.")
		}
		if len(s.Loads) > 0 || s.Target == nil {
			return f, nil
		}
		base, a, err := r.assessPredictive(ctx)
		if err != nil || a.Judge(*s.Target).Verdict == Unknown {
			return f, err
		}
		if s.Target.Measure == "eta" {
			err = r.forecastIndex(ctx, base, a, &f)
		} else {
			err = r.forecastProbability(ctx, base, a, &f)
		}
		slices.SortStableFunc(f.Next, func(p, q Option) int {
			return cmp.Or(cmp.Compare(q.ChanceMet, p.ChanceMet), cmp.Compare(p.rank(), q.rank()), cmp.Compare(p.Specimens, q.Specimens))
		})
		if err == nil && len(f.Advice) == 0 {
			f.Advice = append(f.Advice, f.recommend(a.Judge(*s.Target).Verdict == Met))
		}
		return f, err
	})
}

func (o Option) rank() float64 {
	switch {
	case o.MedianPF != nil:
		return *o.MedianPF
	case o.MedianEta != nil:
		return -*o.MedianEta
	}
	return math.Inf(-1)
}

// A sourceUse is one candidate of one variable.
type sourceUse struct {
	variable
	candidate int
}

func (r *runner) forecastProbability(ctx context.Context, base setting, a *assessment, f *Forecast) error {
	var names []string
	uses := map[string][]sourceUse{}
	for _, v := range a.fitted() {
		for k, c := range v.candidates {
			if uses[c.name] == nil {
				names = append(names, c.name)
			}
			uses[c.name] = append(uses[c.name], sourceUse{v, k})
		}
	}
	intervalsHold := a.System.Eta == nil || a.System.Eta.Reliable()
	for _, name := range names {
		draw, err := r.afterTesting(ctx, a, uses[name])
		if err != nil {
			return err
		}
		for _, more := range forecastSpecimens {
			median, chance, err := r.simulate(ctx, func(rng *rand.Rand) float64 { return draw(rng, more) })
			if err != nil {
				return err
			}
			if !intervalsHold {
				chance = 0
			}
			f.Next = append(f.Next, Option{Series: name, Specimens: more, MedianPF: &median, ChanceMet: chance})
		}
	}
	if !intervalsHold {
		f.Advice = append(f.Advice, r.adviseOnIntervals(ctx, base, a, 1)...)
		return nil
	}
	if a.Judge(*r.Target).Verdict == Met {
		return nil
	}
	advice, err := r.adviseOnInputs(ctx, base, a)
	f.Advice = append(f.Advice, advice...)
	return err
}

// afterTesting returns a function that draws the system's probability after more specimens of one source.
func (r *runner) afterTesting(ctx context.Context, a *assessment, uses []sourceUse) (func(*rand.Rand, int) float64, error) {
	model, others := a.predictive, make([]float64, len(a.states))
	var names []string
	for _, use := range uses {
		model, names = model.With(use.Name, use.moved(use.candidates[use.candidate].fit)), append(names, use.Name)
		// However well this source tests, the variable's other candidates remain.
		for k, pfs := range a.candidatePF[use.Name] {
			if k == a.chosen[use.Name] {
				pfs = a.predictivePFs()
			}
			for _, i := range a.statesUsing(use.Name) {
				if k != use.candidate {
					others[i] = max(others[i], pfs[i])
				}
			}
		}
	}
	estimate, err := r.quickStates(ctx, a, model, names)
	return func(rng *rand.Rand, more int) float64 {
		next := model
		for _, use := range uses {
			next = next.With(use.Name, use.moved(use.candidates[use.candidate].fit.After(rng, more)))
		}
		pfs := estimate(next, rng)
		for i := range pfs {
			pfs[i] = max(pfs[i], others[i])
		}
		return a.systemOf(pfs)
	}, err
}

// quickStates returns a function that gives each limit state's probability in a model
// in which the named variables have other distributions.
func (r *runner) quickStates(ctx context.Context, a *assessment, m *reliability.Model, names []string) (func(*reliability.Model, *rand.Rand) []float64, error) {
	quick, today := make([]*reliability.Quick, len(a.states)), a.predictivePFs()
	for _, i := range a.statesUsing(names...) {
		var err error
		if quick[i], err = m.Quick(ctx, a.states[i], r.Seed); err != nil {
			return nil, err
		}
	}
	return func(m *reliability.Model, rng *rand.Rand) []float64 {
		pfs := slices.Clone(today)
		for i, q := range quick {
			if q != nil {
				pfs[i] = q.PF(ctx, m, forecastSamples, rng)
			}
		}
		return pfs
	}, nil
}

// simulate draws probabilities until their median and their chance of meeting the target are known well enough.
func (r *runner) simulate(ctx context.Context, draw func(*rand.Rand) float64) (median, chance float64, err error) {
	// The wanted standard errors: of the chance, and of the median's logarithm.
	const firstDraws, mostDraws, chanceError, medianError = 100, 2000, 0.011, 0.04
	var pfs []float64
	for wanted := firstDraws; wanted > len(pfs); {
		more, err := reliability.Repeat(ctx, r.Seed, len(pfs), wanted-len(pfs), draw)
		if err != nil {
			return 0, 0, err
		}
		pfs = append(pfs, more...)
		sorted := slices.Sorted(slices.Values(pfs))
		at := func(share float64) float64 { return max(stat.Quantile(share, stat.Empirical, sorted, nil), 1e-300) }
		met, _ := slices.BinarySearch(sorted, math.Nextafter(TargetPF(*r.Target), 1))
		median, chance = at(0.5), float64(met)/float64(len(pfs))
		// A median's standard error is half the slope of the quantiles there, over √n.
		slope := math.Log(at(0.6)/at(0.4)) / 0.2
		wanted = int(min(mostDraws, max(chance*(1-chance)/(chanceError*chanceError), slope*slope/(4*medianError*medianError))))
	}
	return median, chance, nil
}

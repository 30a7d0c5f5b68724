package reliability

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/basis"
	"rigd/analysis/dist"
)

// A Spread is how far a failure probability may be out because its variables
// were fitted to few specimens.
type Spread struct {
	// Lower and Upper bound it with SpreadConfidence; each alone holds with 95%.
	Lower, Upper float64
	// Mean averages it over the drawn parameters. They miss rare tails, so it can be
	// far too low; an analysis with the distributions of package predictive is exact.
	Mean float64
}

// SpreadConfidence is the two-sided confidence of a Spread.
const SpreadConfidence = 0.9

// Spreads returns a Spread for each limit state and a last one for the system,
// given the number of specimens behind each fitted variable. Those that use no
// fitted variable have none.
//
// It draws the parameters from their pivotal quantities, which unlike a
// bootstrap stay honest for five specimens. Each draw is analysed by FORM,
// shifted by the amount that FORM is out for the fitted parameters.
func (out *Outcome) Spreads(ctx context.Context, specimens map[string]int, o Options) ([]*Spread, error) {
	const draws = 1000
	spreads := make([]*Spread, len(out.LimitStates)+1)
	models, sums := make([]*Model, draws), make([]float64, draws)
	for i := range models {
		models[i] = out.LimitStates[0].space.model.withDrawnParameters(stream(o.Seed, forRefitting, i), specimens)
	}
	fitted, total := false, 0.0
	for k, a := range out.LimitStates {
		pfs := slices.Repeat([]float64{a.PF}, draws)
		if slices.ContainsFunc(a.space.states[0].Variables, func(name string) bool { return specimens[name] > 0 }) {
			var err error
			if pfs, err = a.probabilitiesIn(ctx, models, o.part(k, len(out.LimitStates))); err != nil {
				return nil, err
			}
			spreads[k], fitted = spreadOf(pfs), true
		}
		total += a.PF
		for i, pf := range pfs {
			sums[i] += pf
		}
	}
	if fitted {
		// The limit states are taken to overlap as they do for the fitted parameters.
		for i := range sums {
			sums[i] = min(1, sums[i]*out.System.PF/total)
		}
		system := spreadOf(sums)
		for _, s := range spreads {
			if s != nil {
				*system = Spread{max(system.Lower, s.Lower), max(system.Upper, s.Upper), max(system.Mean, s.Mean)}
			}
		}
		spreads[len(out.LimitStates)] = system
	}
	return spreads, nil
}

func spreadOf(pfs []float64) *Spread {
	sorted := slices.Sorted(slices.Values(pfs))
	const tail = (1 - SpreadConfidence) / 2
	return &Spread{percentile(sorted, tail), percentile(sorted, 1-tail), stat.Mean(sorted, nil)}
}

// probabilitiesIn returns the limit state's failure probability in each of some models.
func (a Analysis) probabilitiesIn(ctx context.Context, models []*Model, o Options) ([]float64, error) {
	designPoints := a.designPoints
	if designPoints == nil {
		designPoints, _ = a.space.findDesignPoints(ctx, o.Seed, nil) // without any, every model is sampled
	}
	designPoints = designPoints[:min(len(designPoints), listedPoints)]
	shift := 0.0
	if base, ok := a.space.indexNear(designPoints); ok && !a.Bound && a.Method != PointEstimates {
		shift = a.Beta - base
	}
	const mostShift = 0.5 // FORM that is further out cannot be corrected by a shift
	if !(math.Abs(shift) < mostShift) {
		designPoints = nil
	}
	return inRounds(ctx, len(models), o, func() func(int) float64 {
		return func(i int) float64 {
			s := *a.space
			s.model = models[i]
			if beta, ok := s.indexNear(designPoints); ok {
				return fromIndex(FORM, beta+shift).PF
			}
			return s.quickSubset(ctx, stream(o.Seed, forSubset, i))
		}
	})
}

// indexNear searches again from each design point of a like problem, and returns the index of all together.
func (s *space) indexNear(designPoints []surfacePoint) (beta float64, ok bool) {
	d := s.pointSearch()
	var found []surfacePoint
	for _, p := range designPoints {
		if q, err := d.from(p.u); err == nil {
			found = append(found, q)
		}
	}
	if found = distinct(found); len(found) == 0 {
		return 0, false
	}
	pf := 0.0
	for _, p := range found {
		pf += dist.Phi(-p.beta)
	}
	if d.side < 0 || pf < minProbability || pf > 0.5 {
		return found[0].beta, true
	}
	return -dist.PhiInverse(pf), true
}

// withDrawnParameters returns the model with parameters that could as well have given the specimens.
// A distribution that was not fitted to a plain sample brings a Draw method of its own.
func (m *Model) withDrawnParameters(rng *rand.Rand, specimens map[string]int) *Model {
	out := *m
	out.variables = slices.Clone(m.variables)
	for i, v := range out.variables {
		if own, ok := v.Dist.(interface{ Draw(*rand.Rand) dist.Dist }); ok {
			out.variables[i].Dist = own.Draw(rng)
		} else if n := specimens[v.Name]; n > 1 {
			out.variables[i].Dist = drawParameters(rng, v.Dist, n)
		}
	}
	return &out
}

// drawParameters fits a standard sample of n, and undoes that fit's errors on d. The
// errors of a location and a scale do not depend on their true values.
func drawParameters(rng *rand.Rand, d dist.Dist, n int) dist.Dist {
	// The errors shrink with the root of n, so a large sample's are scaled from a smaller one's.
	x := make([]float64, min(n, 200))
	shrink := math.Sqrt(float64(len(x)) / float64(n))
	undo := func(location, scale, errLocation, errScale float64) (float64, float64) {
		scale /= math.Pow(errScale, shrink)
		return location - shrink*errLocation*scale, scale
	}
	if w, ok := d.(dist.Weibull); ok {
		for i := range x {
			x[i] = rng.ExpFloat64()
		}
		fit, err := basis.FitWeibull(x, nil)
		if err != nil {
			return d // only a tie, which has no probability, gets here
		}
		location, scale := undo(math.Log(w.Scale), 1/w.Shape, math.Log(fit.Scale), 1/fit.Shape)
		return dist.Weibull{Shape: 1 / scale, Scale: math.Exp(location)}
	}
	fillNormal(rng, [][]float64{x}, len(x))
	errMean, errSD := stat.MeanStdDev(x, nil)
	switch d := d.(type) {
	case dist.Normal:
		d.Mean, d.SD = undo(d.Mean, d.SD, errMean, errSD)
		return d
	case dist.Lognormal:
		d.LogMean, d.LogSD = undo(d.LogMean, d.LogSD, errMean, errSD)
		return d
	}
	return d
}

package reliability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
)

// A Load is one quantity of a small sample of loads, such as the overpressure of each shot.
type Load struct {
	Name   string
	Values []float64
	// SD, if set, makes each value uncertain: normal, with that standard deviation.
	SD []float64
}

// A Nested is the plan of a nested bootstrap (Linkutė, Juocevičius and Vaidogas, 2013).
type Nested struct {
	Loads []Load
	// Epistemic names the variables that are fixed but not known. The others vary from piece to piece.
	Epistemic []string
	// Specimens counts those behind each fitted variable, whose parameters are then epistemic too.
	Specimens map[string]int
	// Draws is the number of outer draws, and Resamples that of each bootstrap.
	Draws, Resamples int
	// Confidence is that of each upper limit, and Percentile the share of the limits below the one reported.
	Confidence, Percentile float64
}

// A NestedOutcome is what a nested bootstrap found.
type NestedOutcome struct {
	// Outcome holds the failure probabilities averaged over the loads and the draws.
	Outcome
	// Limit is the conservative failure probability, and Error its standard error.
	Limit, Error float64
	// Bound marks a Limit that was raised to what so many samples can tell from zero.
	Bound bool
	// Limits are the upper limits of all the draws, rising.
	Limits  []float64
	Samples int // for each load in each draw
}

const (
	defaultInner = 2000
	maxInner     = 1_000_000
	maxNested    = 1e11 // evaluations in all
)

// Bootstrap estimates a failure probability from a small sample of loads. For
// each draw of the epistemic variables (and of uncertain loads), it finds the
// probability of failure under each load and a bootstrap upper limit of their
// mean. Both loops use Latin hypercube samples.
func (m *Model) Bootstrap(ctx context.Context, states []LimitState, plan Nested, o Options) (*NestedOutcome, error) {
	inner := cmp.Or(o.Samples, defaultInner)
	if err := plan.check(m, inner); err != nil {
		return nil, err
	}
	s, err := m.loadedSpace(states, plan.Loads)
	if err != nil {
		return nil, err
	}
	known := map[int][]float64{} // by column, each draw's u
	rng := stream(o.Seed, forNested, -1)
	for j := range s.variables {
		if slices.Contains(plan.Epistemic, s.variable(j).Name) {
			known[j] = hypercube(rng, make([]float64, plan.Draws))
		}
	}
	draws, err := inRounds(ctx, plan.Draws, o, func() func(int) draw {
		own := *s
		f := own.fragility(plan.Loads, int(inner))
		return func(task int) draw {
			rng := stream(o.Seed, forNested, task)
			own.model = s.model.withDrawnParameters(rng, plan.Specimens)
			f.scatter(rng)
			for j, u := range known {
				fill(f.sample[j], u[task])
			}
			p, tallies := f.under(ctx, drawLoads(rng, plan.Loads))
			return draw{tallies, upperLimit(rng, p, plan.Resamples, plan.Confidence)}
		}
	})
	if err != nil {
		return nil, err
	}
	varies := len(known)+len(plan.Specimens) > 0 || slices.ContainsFunc(plan.Loads, func(l Load) bool { return l.SD != nil })
	return summarise(states, draws, plan.Percentile, varies, int(inner))
}

func (plan Nested) check(m *Model, inner int64) error {
	if len(plan.Loads) == 0 || len(plan.Loads[0].Values) < 2 {
		return errors.New("a bootstrap needs a sample of at least 2 loads")
	}
	first := plan.Loads[0]
	for _, l := range plan.Loads {
		if len(l.Values) != len(first.Values) {
			return fmt.Errorf("the load %s has %d values but %s has %d; they are taken in pairs", l.Name, len(l.Values), first.Name, len(first.Values))
		}
	}
	for i, a := range m.variables {
		for j, b := range m.variables {
			if m.given.at(i, j) != 0 && slices.Contains(plan.Epistemic, a.Name) && !slices.Contains(plan.Epistemic, b.Name) {
				return fmt.Errorf("%s is epistemic and %s is not, so they are drawn in different loops and cannot be correlated", a.Name, b.Name)
			}
		}
	}
	if inner < minSamples || inner > maxInner {
		return fmt.Errorf("the number of samples is %d; a nested bootstrap takes from %d to %d for each load", inner, minSamples, maxInner)
	}
	if work := float64(plan.Draws) * float64(len(first.Values)) * float64(inner+int64(plan.Resamples)); work > maxNested {
		return fmt.Errorf("draws times loads times samples comes to %.2g; the limit is %g", work, float64(maxNested))
	}
	return nil
}

// A draw is the result of one turn of the outer loop.
type draw struct {
	tallies []tally
	limit   float64
}

func drawLoads(rng *rand.Rand, loads []Load) [][]float64 {
	out := make([][]float64, len(loads))
	for k, l := range loads {
		out[k] = slices.Clone(l.Values)
		for i, sd := range l.SD {
			out[k][i] += sd * rng.NormFloat64()
		}
	}
	return out
}

// upperLimit is the percentile bootstrap's one-sided limit of the mean.
func upperLimit(rng *rand.Rand, p []float64, resamples int, confidence float64) float64 {
	means := make([]float64, resamples)
	for b := range means {
		for range p {
			means[b] += p[rng.IntN(len(p))]
		}
	}
	slices.Sort(means)
	return percentile(means, confidence) / float64(len(p))
}

// percentile returns the value of a sorted list that has a share of it below.
func percentile(sorted []float64, share float64) float64 {
	return sorted[min(max(int(share*float64(len(sorted))), 0), len(sorted)-1)]
}

func summarise(states []LimitState, draws []draw, share float64, varies bool, inner int) (*NestedOutcome, error) {
	n := float64(len(draws))
	out := &NestedOutcome{Samples: inner}
	for k := range len(states) + 1 {
		var all tally
		means := make([]float64, len(draws))
		for i, d := range draws {
			all.add(d.tallies[k])
			means[i] = d.tallies[k].sum / float64(d.tallies[k].n)
		}
		a := Analysis{Estimate: all.estimate(MonteCarlo, 1)}
		if a.Bound {
			// The loads of one draw share their samples.
			a.Estimate = tally{n: int64(len(draws) * inner)}.estimate(MonteCarlo, 1)
		} else {
			a.CoV = max(stat.StdDev(means, nil)/math.Sqrt(n)/a.PF, 1/float64(all.n))
		}
		if k == len(states) {
			out.System.Estimate = a.Estimate
		} else if err := a.conclude(); err != nil {
			return nil, &Error{states[k].Name, err}
		} else {
			out.LimitStates = append(out.LimitStates, a)
		}
	}
	out.System.Lower, out.System.Upper = simpleBounds(out.LimitStates)
	for _, d := range draws {
		out.Limits = append(out.Limits, d.limit)
	}
	slices.Sort(out.Limits)
	if varies {
		rank := math.Sqrt(share * (1 - share) / n)
		out.Limit, out.Error = percentile(out.Limits, share), (percentile(out.Limits, share+rank)-percentile(out.Limits, share-rank))/2
	} else {
		// The draws then differ only by sampling noise, whose percentile would mean nothing.
		out.Limit, out.Error = stat.Mean(out.Limits, nil), stat.StdDev(out.Limits, nil)/math.Sqrt(n)
	}
	if floor := noFailureBound(float64(inner)); out.Limit < floor {
		out.Limit, out.Error, out.Bound = floor, 0, true
	}
	return out, nil
}

// hypercube fills u with one standard normal value from each of len(u) equally
// likely strata, in random order.
func hypercube(rng *rand.Rand, u []float64) []float64 {
	for i := range u {
		p := (float64(i) + rng.Float64()) / float64(len(u))
		u[i] = dist.PhiInverse(min(max(p, 1e-16), 1-1e-16))
	}
	rng.Shuffle(len(u), func(i, j int) { u[i], u[j] = u[j], u[i] })
	return u
}

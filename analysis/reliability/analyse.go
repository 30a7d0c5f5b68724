package reliability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// An Analysis is what a method found for one limit state.
type Analysis struct {
	Estimate
	// Checks are the other estimates that were made on the way.
	Checks []Estimate
	// DesignPoints has the most likely first. It is empty for a method that finds none.
	DesignPoints []DesignPoint
	// Moments is set by PointEstimates.
	Moments  *Moments
	Warnings []string

	space        *space
	designPoints []surfacePoint
}

// An Outcome is the analysis of limit states that form a series system.
type Outcome struct {
	LimitStates []Analysis
	System      System
}

// An Error is a fault in one limit state.
type Error struct {
	LimitState string
	Err        error
}

func (e *Error) Error() string { return fmt.Sprintf("limit state %s: %v", e.LimitState, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// The numbers of samples where Options gives none.
const (
	defaultPlain    = 1_000_000
	defaultWeighted = 200_000
	defaultPerLevel = 100_000
)

const (
	// A second design point matters if it is at least one in so many times as likely as the first.
	secondPointOneIn = 100
	// maxSORMVariables bounds SORM as a cross-check, whose work grows with the square of the variables.
	maxSORMVariables = 100
	// formTolerance is the ratio to the sampled value within which FORM earns no warning.
	formTolerance = 1.25
	// warnedCoV is the standard error above which a result earns a warning.
	warnedCoV = 0.1
	// listedPoints is the most design points that a result describes.
	listedPoints = 8
)

// Analyse finds the failure probability of each limit state, and of the system
// that fails when any of them does.
func (m *Model) Analyse(ctx context.Context, states []LimitState, o Options) (*Outcome, error) {
	if o.Samples != 0 && (o.Samples < minSamples || o.Samples > maxSamples) {
		return nil, fmt.Errorf("the number of samples is %d; it must be from %d to %d", o.Samples, minSamples, int64(maxSamples))
	}
	if len(states) == 0 {
		return nil, errors.New("there is no limit state")
	}
	whole, err := m.space(states...)
	if err != nil {
		return nil, err
	}
	out := &Outcome{LimitStates: make([]Analysis, len(states))}
	for i, ls := range states {
		if out.LimitStates[i].space, err = m.space(ls); err != nil {
			return nil, err
		}
		if len(ls.Variables) == 0 {
			return nil, &Error{ls.Name, errors.New("it uses no random variable, so it has no failure probability")}
		}
	}
	// Plain sampling serves all the limit states, and their system, in one pass.
	plain := whole.monteCarlo(o.Seed)
	if o.Method == MonteCarlo {
		if err := plain.extend(ctx, cmp.Or(o.Samples, defaultPlain), o.Progress); err != nil {
			return nil, err
		}
		o.Progress = nil
	}
	parts := len(states) + min(1, len(states)-1)
	for i := range states {
		a := &out.LimitStates[i]
		if o.Method == MonteCarlo {
			a.Estimate = plain.tallies[i].estimate(MonteCarlo, 1)
		} else {
			err = a.run(ctx, o.part(i, parts))
		}
		if err == nil {
			err = a.conclude()
		}
		if err != nil {
			return nil, cmp.Or(ctx.Err(), error(&Error{states[i].Name, err}))
		}
		o.part(i, parts).report(1)
	}
	out.System, err = whole.system(ctx, out.LimitStates, plain, o.part(parts-1, parts))
	o.report(1)
	return out, err
}

func (a *Analysis) run(ctx context.Context, o Options) (err error) {
	s := a.space
	switch o.Method {
	case Auto:
		return a.auto(ctx, o)
	case Subset:
		a.Estimate, err = s.subsetEstimate(ctx, o)
		return err
	case PointEstimates:
		moments, err := s.pointEstimates(ctx)
		if err == nil {
			a.Estimate, a.Moments = fromIndex(PointEstimates, moments.Mean/moments.SD), &moments
		}
		return err
	case FORM, SORM, Importance:
		return a.fromDesignPoints(ctx, o)
	}
	return fmt.Errorf("unknown method %q", o.Method)
}

func (a *Analysis) fromDesignPoints(ctx context.Context, o Options) (err error) {
	const advice = `; the methods "auto" and "subset" need no design point`
	s := a.space
	// These methods look only near the surface, and would pass over a formula that has no value elsewhere.
	screen := s.monteCarlo(o.Seed)
	if err := screen.extend(ctx, chunk, nil); err != nil {
		return err
	}
	if a.Warnings, err = screen.total().estimate(MonteCarlo, 1).checkDefined(); err != nil {
		return err
	}
	if a.designPoints, err = s.findDesignPoints(ctx, o.Seed, nil); err != nil {
		return fmt.Errorf("%w%s", err, advice)
	}
	nearest := a.designPoints[0]
	a.Estimate = fromIndex(FORM, nearest.beta)
	if o.Method == Importance {
		a.Checks, a.Warnings = []Estimate{a.Estimate}, nil
		a.Estimate, err = s.importanceEstimate(ctx, centresOf(a.designPoints), o)
		return err
	}
	if len(a.designPoints) > 1 && a.designPoints[1].beta*a.designPoints[1].beta-nearest.beta*nearest.beta < 2*math.Log(secondPointOneIn) {
		a.Warnings = append(a.Warnings, fmt.Sprintf("there are %d design points, and FORM and SORM count only the nearest; the method \"auto\" counts all", len(a.designPoints)))
	}
	if o.Method == SORM {
		a.Checks = []Estimate{a.Estimate}
		if a.Estimate, err = s.secondOrder(nearest); err != nil {
			return fmt.Errorf("%w%s", err, advice)
		}
	} else if nearest.corner {
		a.Warnings = append(a.Warnings, "the design point lies on an edge of the failure surface, where FORM can be far out")
	}
	return nil
}

func (s *space) importanceEstimate(ctx context.Context, centres [][]float64, o Options) (Estimate, error) {
	m, err := newMixture(centres).adapted(ctx, s, o.Seed)
	if err != nil {
		return Estimate{}, err
	}
	sampler := s.importance(m, o.Seed)
	if err := sampler.extend(ctx, cmp.Or(o.Samples, defaultWeighted), o.Progress); err != nil {
		return Estimate{}, err
	}
	e, ok := sampler.estimate()
	if !ok {
		return e, errors.New(`no sample about the design points failed; try more samples, or the method "auto"`)
	}
	return e, nil
}

// subsetEstimate shares the samples of a level among at least twenty runs.
func (s *space) subsetEstimate(ctx context.Context, o Options) (Estimate, error) {
	const mostPerLevel = 100_000_000
	n := cmp.Or(o.Samples, defaultPerLevel)
	if n > mostPerLevel {
		return Estimate{}, fmt.Errorf("subset simulation takes at most %d samples in a level", mostPerLevel)
	}
	sampler := &subsetSampler{space: s, seed: o.Seed, size: int(min(max(n/20, 200), 5000))}
	if err := sampler.extend(ctx, max(20, int(n)/sampler.size), o); err != nil {
		return Estimate{}, err
	}
	return sampler.estimate(), nil
}

func (a *Analysis) auto(ctx context.Context, o Options) error {
	work := a.space.automatic(o)
	estimates, err := work.run(ctx)
	if err != nil {
		return err
	}
	a.Estimate, a.Warnings = choose(estimates)
	if a.designPoints = work.designPoints; len(a.designPoints) > 0 {
		first := fromIndex(FORM, a.designPoints[0].beta)
		a.Checks = append(a.Checks, first)
		if !o.Rough && a.space.dim() <= maxSORMVariables {
			if second, err := a.space.secondOrder(a.designPoints[0]); err == nil {
				a.Checks = append(a.Checks, second)
			}
		}
		if (first.exceeds(a.Estimate) || a.exceeds(first)) && math.Abs(math.Log(first.PF/a.PF)) > math.Log(formTolerance) {
			a.Warnings = append(a.Warnings, fmt.Sprintf("FORM gives %.3g and sampling %.3g, so they disagree: %s; the sampled value is reported", first.PF, a.PF, a.whyNotFlat()))
		}
	} else if !a.Bound {
		a.Warnings = append(a.Warnings, fmt.Sprintf("%v; the value rests on sampling alone", work.searchErr))
	} else {
		a.Warnings = append(a.Warnings, work.searchErr.Error())
	}
	for _, e := range estimates {
		if e.Method != a.Method {
			a.Checks = append(a.Checks, e)
		}
	}
	return nil
}

// whyNotFlat says why the surface is not the plane that FORM takes it for.
func (a *Analysis) whyNotFlat() string {
	switch {
	case len(a.designPoints) > 1:
		return fmt.Sprintf("there are %d design points", len(a.designPoints))
	case a.designPoints[0].corner:
		return "the design point lies on an edge of the failure surface"
	}
	return "the failure surface is curved"
}

// conclude describes the design points, and adds the warnings that any method can earn.
func (a *Analysis) conclude() error {
	warnings, err := a.checkDefined()
	a.Warnings = append(append(a.Warnings, warnings...), a.caveats()...)
	for _, p := range a.designPoints[:min(len(a.designPoints), listedPoints)] {
		a.DesignPoints = append(a.DesignPoints, a.space.describe(p))
	}
	return err
}

func (e Estimate) caveats() []string {
	switch {
	case e.Bound && e.PF <= minProbability:
		return []string{"the failure probability is too small to be written; 1e-300 is an upper bound"}
	case e.Bound:
		return []string{fmt.Sprintf("no failure was seen in %d samples, so %.3g is an upper bound at 95%% confidence", e.Samples, e.PF)}
	case e.PF == 1 && e.Samples > 0:
		return []string{"every sample failed; check the sign of the formula, which is below zero at failure"}
	case e.CoV > warnedCoV:
		return []string{fmt.Sprintf("the standard error is %.0f%% of the failure probability; more samples will lessen it", 100*e.CoV)}
	}
	return nil
}

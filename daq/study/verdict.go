package study

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"rigd/analysis/dist"
	"rigd/analysis/formula"
	"rigd/config"
	"rigd/daq/record"
)

// The verdicts on a target.
const (
	Met     = "met"
	NotMet  = "not_met"
	Unknown = "unknown"
)

// A Judgement sets a study's answer against its target.
type Judgement struct {
	Verdict string `json:"verdict"`
	// Reason gives the figure and the target in a sentence, or says why there is no figure.
	Reason string `json:"reason"`
}

// TargetText writes a target as a limit: "pf ≤ 1e-04".
func TargetText(t config.Target) string {
	if t.Measure == "pf" {
		return "pf ≤ " + strconv.FormatFloat(t.Value, map[bool]byte{true: 'e', false: 'g'}[t.Value < 0.01], -1, 64)
	}
	return fmt.Sprintf("%s ≥ %g", t.Measure, t.Value)
}

// TargetPF returns the highest failure probability that meets a target pf or beta.
func TargetPF(t config.Target) float64 {
	if t.Measure == "beta" {
		return dist.Phi(-t.Value)
	}
	return t.Value
}

// judged returns the probability that a target is set against.
func (a *Assessment) judged() (e Estimate, name string) {
	if a.Bootstrap != nil && a.Bootstrap.Limit >= *a.System.PredictivePF {
		return a.Bootstrap.estimate(), "conservative failure probability"
	}
	return a.System.Predictive.Estimate, "predictive failure probability"
}

// Judge sets the assessment against a target.
func (a *Assessment) Judge(t config.Target) Judgement {
	system, target := a.System, TargetText(t)
	switch {
	case t.Measure == "eta" && system.PF != nil:
		return Judgement{Unknown, "some limit states have a failure probability, which a target eta cannot judge; give a target pf or beta"}
	case t.Measure != "eta" && system.PF == nil:
		return Judgement{Unknown, "intervals have no failure probability; give a target eta"}
	case t.Measure == "eta":
		text := fmt.Sprintf("eta is %s for %s, and the target is %s", system.Eta, a.IndexLoad, target)
		if system.ToleranceEta != nil {
			text += fmt.Sprintf("; from tolerance limits, eta is %s", system.ToleranceEta)
		}
		if float64(*system.Eta) >= t.Value {
			return Judgement{Met, text}
		}
		return Judgement{NotMet, text}
	case system.Eta != nil && !system.Eta.Reliable():
		return Judgement{NotMet, fmt.Sprintf("a limit state of intervals can fail: eta is %s for %s", system.Eta, a.IndexLoad)}
	}
	e, name := a.judged()
	text := fmt.Sprintf("the %s is %s", name, Probability(*e.PF, e.UpperBound))
	if t.Measure == "beta" && *e.PF < 1 {
		text += " (beta " + digits(-dist.PhiInverse(*e.PF), 4) + ")"
	}
	text += ", and the target is " + target
	const standardErrors = 2
	if e.CoV != nil && max(*e.PF-TargetPF(t), TargetPF(t)-*e.PF) < standardErrors**e.CoV**e.PF {
		text += "; the two differ by less than the sampling error"
	}
	switch {
	case *e.PF <= TargetPF(t):
		return Judgement{Met, text}
	case e.UpperBound:
		return Judgement{Unknown, text + "; no failure was sampled, so more samples or the method auto are needed"}
	}
	return Judgement{NotMet, text}
}

// Assess gives the part of Run's result that a verdict needs, in a fraction of the
// time. Its predictive probabilities and indices are Run's; it has no others.
func Assess(ctx context.Context, s *config.Study, source record.Source, o Options) (*Assessment, error) {
	return guarded(ctx, func(ctx context.Context) (*Assessment, error) {
		r := newRunner(s, source, o)
		_, a, err := r.assessPredictive(ctx)
		if err != nil {
			return nil, err
		}
		a.Warnings = slices.Concat(r.warnings, a.Warnings)
		return &a.Assessment, nil
	})
}

func (r *runner) assessPredictive(ctx context.Context) (setting, *assessment, error) {
	base, err := r.read(ctx)
	if err != nil {
		return base, nil, err
	}
	a, err := r.assessMain(ctx, base, request{progress: silent, predictiveOnly: true})
	return base, a, err
}

// assessMain assesses the study as its file gives it.
func (r *runner) assessMain(ctx context.Context, base setting, q request) (*assessment, error) {
	a, err := r.kind.assess(ctx, r, base, q)
	if err == nil && a.System.Eta != nil {
		a.IndexLoad = r.describeLoad(a)
		r.addToleranceIndex(ctx, base, a)
	}
	return a, err
}

// checkTarget refuses a target that the study's variables can never give a figure for.
func (r *runner) checkTarget(s setting) error {
	has := func(f form) bool {
		return slices.ContainsFunc(slices.Concat(s.variables, r.loads), func(v variable) bool { return v.form() == f })
	}
	switch probable := has(random) || has(sampled) || r.kind.random; {
	case r.Target == nil:
	case r.Target.Measure == "eta" && probable && !has(bounded):
		return r.Errorf([]string{"target"}, "only intervals have an eta; give a target pf or beta")
	case r.Target.Measure != "eta" && !probable:
		return r.Errorf([]string{"target"}, "intervals have no failure probability; give a target eta")
	}
	return nil
}

// checkFormulas checks what can be checked before the data give their units.
func (r *runner) checkFormulas(s setting) error {
	names := setting{variables: slices.Concat(s.variables, r.loads)}.names()
	for _, ls := range r.LimitStates {
		if _, err := formula.Parse(ls.Formula, names); err != nil {
			return r.stateError(ls.Name, err)
		}
	}
	return r.checkTarget(s)
}

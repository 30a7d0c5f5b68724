package basis

import (
	"fmt"
	"slices"
	"strings"
)

// choose follows CMH-17's flow for one condition, and records each step.
func (f findings) choose(s Sample, o Options) (Result, error) {
	if err := checkSample(s.Values()); err != nil {
		return Result{}, err
	}
	if o.ModifiedCV && s.censored() > 0 {
		return evaluate(s, o) // for its refusal
	}
	results, alternatives := tryAll(s, o)
	var method string
	var steps []string
	if s.censored() > 0 {
		method, steps = chooseCensored(results)
	} else {
		method, steps = f.flow(len(s), o, results)
	}
	r, ok := results[method]
	if !ok {
		i := slices.IndexFunc(alternatives, func(a Alternative) bool { return a.Method == method })
		return Result{}, fmt.Errorf("%s But %s", strings.Join(steps, " "), alternatives[i].Reason)
	}
	r.Explanation, r.Alternatives = steps, alternatives
	if o.ModifiedCV && method != Normal {
		r.warn("the modified CV was not applied: it is for normal data, and the flow led to %s", method)
	}
	return r, nil
}

// tryAll applies every method that works on one condition.
func tryAll(s Sample, o Options) (map[string]Result, []Alternative) {
	results, modified := map[string]Result{}, o.ModifiedCV
	var alternatives []Alternative
	for _, method := range []string{Normal, Lognormal, Weibull, WeibullHandbook, HansonKoopmans, WoodwardFrawley, Nonparametric, ANOVA} {
		o.Method, o.ModifiedCV = method, modified && method == Normal
		r, err := evaluate(s, o)
		if err == nil {
			results[method] = r
		}
		alternatives = append(alternatives, alternative(method, r, err))
	}
	return results, alternatives
}

func alternative(method string, r Result, err error) Alternative {
	if err == nil {
		err = r.Unusable()
	}
	if err != nil {
		return Alternative{Method: method, Reason: err.Error()}
	}
	return Alternative{Method: method, Basis: &r.Basis}
}

func (f findings) flow(n int, o Options, results map[string]Result) (method string, steps []string) {
	say := func(format string, args ...any) { steps = append(steps, sentence(fmt.Sprintf(format, args...))) }
	if len(f.outliers) > 0 {
		say("outliers are flagged and stay in the sample")
	}
	switch d := f.test(testBatches); d.Outcome {
	case Failed:
		say("%s, so they cannot be taken as one sample", d.Text)
		say("%s", f.test(testBatchScatter).Text)
		say("the anova method is used, since it allows for scatter between batches")
		return ANOVA, steps
	case Passed, NotRun:
		say("%s, so the values are taken as one sample", d.Text)
	default:
		say("there are no batches to compare, so the values are taken as one sample")
	}
	if d := f.fit(Normal); d.Outcome == NotRun {
		say("%s, so the normal method, which CMH-17 prefers, is used untested", d.Text)
		return Normal, steps
	}
	for _, distribution := range []string{Normal, Weibull, Lognormal} {
		d := f.fit(distribution)
		if d.Outcome == Passed {
			say("%s, so the %s method is used: it is the first to fit in CMH-17's order of normal, Weibull, lognormal", d.Text, distribution)
			return distribution, steps
		}
		say("%s", d.Text)
	}
	if o.rank(n) > 0 {
		say("no distribution fits, so the nonparametric method is used, for which %d values are enough", n)
		return Nonparametric, steps
	}
	// The handbook takes the optimum order for the B-basis, and the whole range for the A-basis.
	method = HansonKoopmans
	if _, ok := results[method]; !ok || o.Coverage > levels["C"] {
		method = WoodwardFrawley
	}
	say("no distribution fits and %d values are too few for ranks, so the %s method is used", n, method)
	return method, steps
}

func chooseCensored(results map[string]Result) (method string, steps []string) {
	steps = []string{"Some values are only lower bounds, which CMH-17's tests do not allow for."}
	weibull, hasWeibull := results[Weibull]
	lognormal, hasLognormal := results[Lognormal]
	if !hasWeibull || !hasLognormal {
		return Normal, append(steps, "The Weibull and lognormal distributions cannot both be fitted, so the normal method is used.")
	}
	method = Weibull
	if lognormal.Governs(&weibull) {
		method = Lognormal
	}
	return method, append(steps, "Of the Weibull and lognormal fits, the "+prose(method)+" gives the safer value, so it is used.")
}

func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." }

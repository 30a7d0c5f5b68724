package basis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

const maxConditions = 200

// A condition is one environment's sample on its way to a result.
type condition struct {
	sample   Sample
	findings findings
	result   *Result
}

func (c *condition) name() string { return label(c.sample[0].Condition) }

// A campaign is a sample of several conditions, with what was found across them.
type campaign struct {
	conditions []*condition
	tests      []Diagnostic
	steps      []string
	warnings   []string
}

func acrossConditions(samples []Sample, o Options) (Result, error) {
	if len(samples) > maxConditions {
		return Result{}, fmt.Errorf("there are %d conditions, and the limit is %d; check that the labels are conditions", len(samples), maxConditions)
	}
	var c campaign
	for _, s := range samples {
		c.conditions = append(c.conditions, &condition{sample: s, findings: diagnose(s, o)})
	}
	switch o.Method {
	case Auto:
		c.poolWhereAllowed(o)
	case PooledSD, PooledCV:
		if err := c.poolAll(o); err != nil {
			return Result{}, err
		}
	}
	var firstErr error
	for _, one := range c.conditions {
		if one.result != nil {
			continue
		}
		r, err := alone(one.sample, one.findings, o)
		if err != nil {
			firstErr = cmp.Or(firstErr, fmt.Errorf("condition %s: %w", one.name(), err))
			c.warnings = append(c.warnings, fmt.Sprintf("condition %s has no basis value, and might govern if it had: %v", one.name(), err))
			continue
		}
		one.result = &r
	}
	if !slices.ContainsFunc(c.conditions, func(one *condition) bool { return one.result != nil }) {
		return Result{}, firstErr
	}
	return c.governing(), nil
}

// poolAll pools as the user asked, and warns of each assumption that fails.
func (c *campaign) poolAll(o Options) error {
	if err := poolInto(c.conditions, o); err != nil {
		return err
	}
	f := poolingTests(samplesOf(c.conditions), o)
	c.tests = f.tests
	for _, test := range []string{testPooledFit, map[string]string{PooledSD: testPooledSD, PooledCV: testPooledCV}[o.Method]} {
		if d := f.test(test); d.Outcome == Failed || d.Outcome == NotRun {
			c.warnings = append(c.warnings, d.Text+", so pooling is in doubt; see what the auto method gives")
		}
	}
	return nil
}

// poolWhereAllowed pools the conditions whose batches agree. If they fail the tests
// for pooling, it tries once more without those that are not normal by themselves.
func (c *campaign) poolWhereAllowed(o Options) {
	members := slices.Clone(c.conditions)
	drop := func(why string, unfit func(*condition) bool) bool {
		before := len(members)
		members = slices.DeleteFunc(members, func(one *condition) bool {
			out := unfit(one)
			if out {
				c.say("condition %s is not pooled, since %s", one.name(), why)
			}
			return out
		})
		return len(members) < before
	}
	drop("it has censored values", func(one *condition) bool { return one.sample.censored() > 0 })
	drop("its batches differ", func(one *condition) bool { return one.findings.test(testBatches).Outcome == Failed })
	if c.tryPooling(members, o) {
		return
	}
	if drop("it is not normal", func(one *condition) bool { return one.findings.fit(Normal).Outcome == Failed }) && c.tryPooling(members, o) {
		return
	}
	c.say("each condition is therefore analysed alone")
}

func (c *campaign) tryPooling(members []*condition, o Options) bool {
	if len(members) < 2 {
		return false
	}
	var names []string
	for _, one := range members {
		names = append(names, one.name())
	}
	f := poolingTests(samplesOf(members), o)
	c.tests = f.tests
	fit, sd, cv := f.test(testPooledFit), f.test(testPooledSD), f.test(testPooledCV)
	found := []string{fit.Text}
	switch {
	case fit.Outcome != Passed:
	case sd.Outcome == Passed:
		o.Method, found = PooledSD, append(found, sd.Text)
	case cv.Outcome == Passed:
		o.Method, found = PooledCV, append(found, sd.Text, cv.Text)
	default:
		found = append(found, sd.Text, cv.Text)
	}
	if o.Method == Auto {
		c.say("conditions %s cannot be pooled: %s", list(names), strings.Join(found, "; "))
		return false
	}
	if err := poolInto(members, o); err != nil {
		c.say("conditions %s cannot be pooled: %v", list(names), err)
		return false
	}
	c.say("conditions %s are pooled by %s: %s", list(names), o.Method, strings.Join(found, "; "))
	addAlternatives(members, o)
	return true
}

func poolInto(members []*condition, o Options) error {
	results, err := pool(samplesOf(members), o)
	if err != nil {
		return err
	}
	for i, one := range members {
		one.result = &results[i]
		one.result.review(one.sample, one.findings)
		// Pooling lends a condition scatter but no mean, so its own batches still count.
		one.result.grade(len(one.sample))
	}
	return nil
}

// addAlternatives shows what pooled conditions would give alone, and pooled either way.
func addAlternatives(members []*condition, o Options) {
	for _, one := range members {
		_, one.result.Alternatives = tryAll(one.sample, o)
	}
	for _, o.Method = range []string{PooledSD, PooledCV} {
		results, err := pool(samplesOf(members), o)
		for i, one := range members {
			var r Result
			if err == nil {
				r = results[i]
			}
			one.result.Alternatives = append(one.result.Alternatives, alternative(o.Method, r, err))
		}
	}
}

// governing returns the most severe condition's result, with the findings of all.
func (c *campaign) governing() Result {
	var r Result
	var all []Result
	var outliers []Outlier
	for _, one := range c.conditions {
		if one.result == nil {
			continue
		}
		one.result.Condition = one.name()
		if len(all) == 0 || one.result.Governs(&r) {
			r = *one.result
		}
		all, outliers = append(all, *one.result), append(outliers, one.result.Outliers...)
		c.tests = append(c.tests, one.result.Diagnostics...)
		for _, step := range one.result.Explanation {
			c.steps = append(c.steps, one.name()+": "+step)
		}
		for _, w := range one.result.Warnings {
			c.warnings = append(c.warnings, "condition "+one.name()+": "+w)
		}
	}
	c.say("each condition has its own value, and that of %s governs", r.Condition)
	r.Conditions, r.Outliers, r.Diagnostics, r.Explanation = all, outliers, c.tests, c.steps
	r.Warnings = append([]string{}, c.warnings...)
	return r
}

func (c *campaign) say(format string, args ...any) {
	c.steps = append(c.steps, sentence(fmt.Sprintf(format, args...)))
}

func samplesOf(conditions []*condition) []Sample {
	samples := make([]Sample, len(conditions))
	for i, c := range conditions {
		samples[i] = c.sample
	}
	return samples
}

package basis

import (
	"fmt"
	"slices"
)

// The outcomes of a diagnostic test.
const (
	Passed = "pass"
	Failed = "fail"
	NotRun = "not_run"
)

// The diagnostic tests. A test of fit is named "fit_" and its distribution.
const (
	testOutliers      = "outliers"
	testBatchOutliers = "outliers_within_batches"
	testBatches       = "between_batches"
	testBatchScatter  = "batch_variances"
	testPooledFit     = "pooled_fit_normal"
	testPooledSD      = "condition_variances"
	testPooledCV      = "condition_cvs"
)

// significance is the level of every test but the one between batches.
const significance = 0.05

// A Diagnostic is one test of an assumption behind a basis value.
type Diagnostic struct {
	Test      string   `json:"test"`
	Condition string   `json:"condition,omitempty"`
	Outcome   string   `json:"outcome"`
	Statistic *float64 `json:"statistic,omitempty"`
	Critical  *float64 `json:"critical,omitempty"` // the statistic fails above it
	P         *float64 `json:"p,omitempty"`        // the observed significance level
	// Text gives the finding and its figures in words.
	Text string `json:"text"`
}

func notRun(test, format string, args ...any) Diagnostic {
	return Diagnostic{Test: test, Outcome: NotRun, Text: fmt.Sprintf(format, args...)}
}

// judged words a test that ran: the finding for its outcome, then its figures.
func (d Diagnostic) judged(failed bool, ifPassed, ifFailed, figures string) Diagnostic {
	d.Outcome, d.Text = Passed, ifPassed+" ("+figures+")"
	if failed {
		d.Outcome, d.Text = Failed, ifFailed+" ("+figures+")"
	}
	return d
}

// findings are the diagnostics of a sample of one condition.
type findings struct {
	tests    []Diagnostic
	outliers []Outlier
}

func diagnose(s Sample, o Options) findings {
	var f findings
	if s.censored() > 0 {
		f.tests = append(f.tests, notRun("all", "the tests of outliers, batches and fit need complete results, and some are only lower bounds"))
		return f
	}
	f.screen(s)
	if batches := valuesOf(s.batches()); len(batches) > 1 {
		tested := batches
		if o.ModifiedCV {
			tested = batchesWithModifiedCV(batches)
		}
		f.tests = append(f.tests, kSampleTest(tested), leveneTest(testBatchScatter, "the batches' variances", batches))
	}
	for _, distribution := range []string{Normal, Weibull, Lognormal} {
		f.tests = append(f.tests, fitTest(s.values(), distribution))
	}
	return f
}

// test returns the test of that name, or one with no outcome.
func (f findings) test(name string) Diagnostic {
	if i := slices.IndexFunc(f.tests, func(d Diagnostic) bool { return d.Test == name }); i >= 0 {
		return f.tests[i]
	}
	return Diagnostic{}
}

func (f findings) fit(distribution string) Diagnostic { return f.test("fit_" + distribution) }

package basis

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/dist"
)

// even returns n values at evenly spaced quantiles, as typical as a sample can be.
func even(n int, quantile func(float64) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = quantile((float64(i) + 0.5) / float64(n))
	}
	return x
}

func bell(n int, mean, sd float64) []float64 {
	return even(n, func(p float64) float64 { return mean + sd*dist.PhiInverse(p) })
}

func twoPeaks(n int) Sample {
	return NewSample(slices.Concat(bell(n/2, 100, 1), bell(n/2, 130, 1))...)
}

func TestFlow(t *testing.T) {
	skewed := even(200, func(p float64) float64 { return math.Exp(0.6 * dist.PhiInverse(p)) })
	for _, c := range []struct {
		s           Sample
		level       string
		method, why string
	}{
		{warp(t), "C", Normal, "The normal distribution fits"},
		{warp(t)[:3], "C", Normal, "undefined for 3 values"},
		{warp(t)[:2], "C", Normal, "used untested"},
		{NewSample(even(200, weibullPopulation.quantile)...), "C", Weibull, "normal distribution does not fit"},
		{NewSample(skewed...), "C", Lognormal, "Weibull distribution does not fit"},
		{twoPeaks(28), "B", HansonKoopmans, "too few for ranks"},
		{twoPeaks(30), "B", Nonparametric, "No distribution fits"},
		{twoPeaks(30), "A", WoodwardFrawley, "too few for ranks"},
		{batched("", bell(6, 100, 3), bell(6, 101, 3), bell(6, 102, 3)), "B", Normal, "The batches agree"},
		{batched("", bell(6, 100, 3), bell(6, 110, 3), bell(6, 120, 3)), "B", ANOVA, "The batches differ"},
		{slices.Concat(batched("a", bell(20, 100, 4)), batched("b", bell(20, 110, 4))), "B", PooledSD, "variances agree"},
		{slices.Concat(batched("a", bell(20, 100, 4)), batched("b", bell(20, 400, 16))), "B", PooledCV, "CVs agree"},
		{slices.Concat(batched("a", bell(20, 100, 4)), batched("b", bell(20, 110, 12))), "B", Normal, "analysed alone"},
	} {
		r := compute(t, c.s, Options{Level: c.level})
		mentions(t, r.Explanation, c.why)
		i := slices.IndexFunc(r.Alternatives, func(a Alternative) bool { return a.Method == c.method })
		if r.Method != c.method || i < 0 {
			t.Errorf("%s: chose %s, want %s: %v", c.why, r.Method, c.method, r.Explanation)
			continue
		}
		if listed := r.Alternatives[i]; r.Basis <= 0 { // two specimens give that
			mentions(t, listed.Reason, "no value above zero")
		} else if listed.Basis == nil || *listed.Basis != r.Basis {
			t.Errorf("%s: the value is %g, but is listed as %+v", c.why, r.Basis, listed)
		}
		near(t, c.method+" asked for by name", compute(t, c.s, Options{Level: c.level, Method: c.method}).Basis, r.Basis, 0)
	}
}

// CMH-17-1G's example 8.3.11.1.1 pools the three dry conditions, and takes each wet one alone.
func TestHandbookExample(t *testing.T) {
	s := readCases(t, handbookCases, "cmh-8.3.11.1.1-all/pooled-sd/B")[0].sample()
	r := compute(t, s, Options{Level: "B"})
	want := map[string]string{
		"CTD": "pooled-sd 108.7", "RTD": "pooled-sd 88.5", "ETD": "pooled-sd 80.7", "ETW": "hanson-koopmans 37.9", "ETW2": "anova 63.2",
	}
	if len(r.Conditions) != len(want) || r.Condition != "ETW" {
		t.Fatalf("%s governs among %d", r.Condition, len(r.Conditions))
	}
	for _, c := range r.Conditions {
		method, value, _ := strings.Cut(want[c.Condition], " ")
		mentions(t, c.Method, method)
		rounds(t, c.Condition, c.Basis, value)
		if c.Condition == "ETW2" {
			rounds(t, "the normal value that it avoids", *c.Alternatives[0].Basis, "87.7")
		}
	}
}

func TestOutliersStay(t *testing.T) {
	x := append(bell(14, 100, 2), 60)
	r := compute(t, NewSample(x...), Options{})
	if r.N != 15 || !slices.Equal(r.Outliers, []Outlier{{Name: "value 15", Value: 60}}) || r.Basis > 60 {
		t.Errorf("n %d, outliers %v, basis %v", r.N, r.Outliers, r.Basis)
	}
	mentions(t, r.Warnings, "kept in the sample: value 15 (60)")

	r = compute(t, batched("", append(bell(7, 100, 0.5), 110), bell(8, 105, 8)), Options{})
	if !slices.Equal(r.Outliers, []Outlier{{"value 8", 110, "1"}}) {
		t.Errorf("outliers %v", r.Outliers)
	}
}

func TestEstimate(t *testing.T) {
	same := func(batches, size int) Sample {
		return batched("", slices.Repeat([][]float64{bell(size, 100, 4)}, batches)...)
	}
	for i, c := range []struct {
		s    Sample
		o    Options
		want string
	}{
		{same(3, 6), Options{Level: "B"}, "B-basis"},
		{same(3, 6), Options{}, "C-basis"},
		{same(3, 5), Options{Level: "B"}, "B-estimate"},
		{same(2, 30), Options{Level: "B"}, "B-estimate"},
		{NewSample(bell(99, 100, 4)...), Options{Level: "B"}, "B-estimate"},
		{same(4, 20), Options{Level: "A"}, "A-estimate"},
		{same(5, 11), Options{Coverage: 0.99}, "A-basis"},
		{same(4, 6), Options{Method: ANOVA}, "C-estimate"},
		{same(5, 6), Options{Method: ANOVA, Confidence: 0.9, Tail: Upper}, "upper 95/90 basis"},
	} {
		if r := compute(t, c.s, c.o); r.Title() != c.want {
			t.Errorf("case %d is a %s, want %s", i, r.Title(), c.want)
		}
	}
}

func TestModifiedCVLetsCloseBatchesAgree(t *testing.T) {
	s := batched("", bell(6, 100, 1), bell(6, 103, 1), bell(6, 106, 1))
	if r := compute(t, s, Options{}); r.Method != ANOVA {
		t.Errorf("as measured: %s", r.Method)
	}
	r := compute(t, s, Options{ModifiedCV: true, Level: "B"})
	near(t, "basis", r.Basis, 103*(1-1.974*0.06), 1e-4) // CMH-17's k for 18
}

func TestChosenMethodIsWarnedAbout(t *testing.T) {
	apart := batched("", bell(6, 100, 3), bell(6, 110, 3), bell(6, 120, 3))
	mentions(t, compute(t, apart, Options{Method: Weibull}).Warnings, "the batches differ")
	mentions(t, compute(t, twoPeaks(30), Options{Method: Lognormal}).Warnings, "lognormal distribution does not fit")
	unlike := slices.Concat(batched("a", bell(20, 100, 4)), batched("b", bell(20, 400, 16)))
	mentions(t, compute(t, unlike, Options{Method: PooledSD}).Warnings, "variances differ")
}

package basis

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// answersOrExplains fails unless all that follows from a sample is numbers or a plain reason.
func answersOrExplains(t interface{ Errorf(string, ...any) }, s Sample, o Options) {
	check := func(answer any, err error) bool {
		text := fmt.Sprint(err)
		if err == nil {
			encoded, err := json.Marshal(answer)
			if text = string(encoded); err != nil {
				t.Errorf("%+v: %v", o, err)
			}
		}
		if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!") {
			t.Errorf("%+v: %s", o, text)
		}
		return err == nil
	}
	if r, err := Compute(s, o); check(r, err) && len(s) < 1000 {
		check(r.Outlook(nil))
		check(r.Plot(s))
	}
}

func TestPlainReasons(t *testing.T) {
	for _, c := range []struct {
		s    Sample
		o    Options
		want string
	}{
		{nil, Options{}, "there are no values"},
		{NewSample(5), Options{}, "at least 2 values"},
		{NewSample(5, 5, 5), Options{}, "identical"},
		{NewSample(0.1+0.2, 0.3, math.Nextafter(0.3, 1)), Options{Method: Weibull}, "identical"},
		{NewSample(5, 0, 6), Options{Method: Weibull}, "value 2 is 0"},
		{NewSample(5, -1, 6), Options{Method: Lognormal}, "needs positive values"},
		{NewSample(5, math.NaN()), Options{}, "value 2 is NaN"},
		{NewSample(5, 1e200), Options{}, "value 2 is 1e+200"},
		{NewSample(1, 2, 3).stoppedAt(1.5), Options{}, "at least 2 failures"},
		{warp(t), Options{Method: ANOVA}, "at least 2 batches"},
		{batched("", []float64{1}, []float64{2}), Options{Method: ANOVA}, "more than one specimen"},
		{warp(t), Options{Method: PooledSD}, "there is only one"},
		{warp(t), Options{Method: Nonparametric}, "at least 59 values"},
		{twoPeaks(60), Options{Method: HansonKoopmans}, "use nonparametric"},
		{twoPeaks(12), Options{Method: WeibullTabulated}, "no V for n = 12"},
		{warp(t), Options{Method: WeibullTabulated, Level: "B"}, "only the C-basis"},
		{warp(t), Options{Method: "wiebull"}, `did you mean "weibull"`},
		{warp(t), Options{Level: "D"}, "unknown level"},
		{warp(t), Options{Coverage: 95}, "give 0.95"},
		{warp(t), Options{Confidence: 1}, "between 0 and 1"},
		{warp(t), Options{Method: Weibull, Sigma: 1}, "normal or lognormal"},
		{warp(t), Options{Method: Weibull, ModifiedCV: true}, "modified CV needs"},
	} {
		_, err := Compute(c.s, c.o)
		mentions(t, err, c.want)
	}
}

func TestOddSamplesAreWarnedOf(t *testing.T) {
	mentions(t, compute(t, NewSample(10, 30), Options{}).Warnings, "basis value is negative")
	mentions(t, compute(t, NewSample(10, 30), Options{Method: Weibull}).Warnings, "under a tenth of the mean")
	mentions(t, compute(t, NewSample(-610, -590, -602), Options{}).Warnings, "without their sign")
	mentions(t, compute(t, NewSample(-1, 0, 1), Options{}).Warnings, "the mean is zero")
	mentions(t, compute(t, NewSample(5, 0, 6, 7), Options{}).Warnings, "value 2 is 0")
	mentions(t, compute(t, batched("", bell(5, 100, 3), []float64{101}), Options{Method: ANOVA}).Warnings, "a batch of one")
	twice := slices.Concat(batched("RTD", bell(5, 100, 3)), batched("rtd.", bell(5, 100, 3)))
	mentions(t, compute(t, twice, Options{}).Warnings, `"RTD" and "rtd." are taken as different conditions`)
}

func TestAnySample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.SampledFrom([]*rapid.Generator[float64]{
			rapid.Float64Range(90, 110), rapid.Float64Range(1e-90, 1e90), rapid.Float64Range(-5, 5),
			rapid.SampledFrom([]float64{0, 1, 2}), rapid.SampledFrom([]float64{1, 1 + 1e-11, 1 + 2e-11, 1e99}),
		}).Draw(t, "kind")
		labels := func(name string) *rapid.Generator[string] {
			return rapid.SampledFrom([]string{"", "a", "b"}[:rapid.IntRange(1, 3).Draw(t, name)])
		}
		batch, condition, censoring := labels("batches"), labels("conditions"), rapid.IntRange(0, 3).Draw(t, "censoring") == 3
		s := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Observation {
			return Observation{
				Value: value.Draw(t, "value"), Censored: censoring && rapid.Bool().Draw(t, "censored"),
				Batch: batch.Draw(t, "batch"), Condition: condition.Draw(t, "condition"),
			}
		}), 1, 25).Draw(t, "sample")
		shares := rapid.SampledFrom([]float64{0, 0, 0.9, 0.5, 0.01, 0.999999})
		o := Options{
			Coverage: shares.Draw(t, "coverage"), Confidence: shares.Draw(t, "confidence"),
			Tail: rapid.SampledFrom([]string{Lower, Upper}).Draw(t, "tail"), ModifiedCV: rapid.IntRange(0, 3).Draw(t, "modified") == 3,
		}
		for _, o.Method = range Methods() {
			answersOrExplains(t, s, o)
		}
	})
}

func TestHundredThousand(t *testing.T) {
	s := weibullPopulation.draw(rand.New(rand.NewPCG(1, 2)), 100_000)
	for i := range s {
		s[i].Batch = fmt.Sprint(i / 4)
	}
	r := compute(t, s, Options{})
	for _, method := range []string{Weibull, WeibullHandbook, Nonparametric} {
		i := slices.IndexFunc(r.Alternatives, func(a Alternative) bool { return a.Method == method })
		near(t, method, *r.Alternatives[i].Basis, weibullPopulation.quantile(0.05), 0.003)
	}
	answersOrExplains(t, s, Options{Method: HansonKoopmans, Coverage: 0.999999})
}

package curve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/curve"
)

func TestFitPolynomialAgreesWithNIST(t *testing.T) {
	// NIST StRD "Wampler1": every certified coefficient is 1.
	var x, y []float64
	for v := range 21 {
		f := float64(v)
		x, y = append(x, f), append(y, 1+f+f*f+f*f*f+f*f*f*f+f*f*f*f*f)
	}
	coefficients, _, err := curve.FitPolynomial(x, y, 5)
	if err != nil || slices.ContainsFunc(coefficients, func(c float64) bool { return math.Abs(c-1) > 1e-7 }) {
		t.Errorf("got %v, %v", coefficients, err)
	}
}

func TestFitPolynomialGivesResidualsAsFittedMinusTrue(t *testing.T) {
	// By hand: the line through (0,0), (1,2), (2,1) is 0.5 + 0.5x.
	coefficients, residuals, err := curve.FitPolynomial([]float64{0, 1, 2}, []float64{0, 2, 1}, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{0.5, 0.5, 0.5, -1, 0.5} {
		if got := slices.Concat(coefficients, residuals)[i]; math.Abs(got-want) > 1e-14 {
			t.Errorf("got %v and %v", coefficients, residuals)
		}
	}
}

func TestFitPolynomialCopesWith24BitCounts(t *testing.T) {
	var counts, newtons []float64
	for i := range 9 {
		u := float64(i) / 8
		counts, newtons = append(counts, 8_000_000+300_000*u), append(newtons, 5000*u+12*u*u-3*u*u*u)
	}
	_, residuals, err := curve.FitPolynomial(counts, newtons, 3)
	if err != nil || slices.Max(residuals) > 1e-8 || slices.Min(residuals) < -1e-8 {
		t.Errorf("got %v, %v", residuals, err)
	}
}

func TestFitPolynomialRefuses(t *testing.T) {
	for says, c := range map[string]struct {
		x      []float64
		degree int
	}{
		"pair up": {[]float64{1, 2}, 1}, "0 to 5": {[]float64{1, 2, 3}, -1},
		"3 different readings": {[]float64{1, 2, 2}, 2}, "finite": {[]float64{1, 2, math.NaN()}, 1},
	} {
		if _, _, err := curve.FitPolynomial(c.x, []float64{1, 2, 3}, c.degree); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}

func despike(scale, rate float64, readings []float64) (sound []float64, spikes int64) {
	d := curve.NewDespiker(scale)
	keep := func(samples []curve.Sample) {
		for _, s := range samples {
			sound = append(sound, s.V)
		}
	}
	for i, v := range readings {
		keep(d.Push(int64(float64(i)*1e9/rate), v))
	}
	keep(d.Close())
	return sound, d.Spikes()
}

func TestDespiker(t *testing.T) {
	rest := []float64{0, 0, 0, 0, 0, 0}
	for name, c := range map[string]struct {
		rate     float64
		readings []float64
		wild     []int
	}{
		"a reported glitch":        {10, []float64{171.1, 171.2, 171, 171.3, 171.2, 171.04, -143.37, 171.36, 171.2}, []int{6}},
		"the first reading":        {10, slices.Concat([]float64{8388607}, rest), []int{0}},
		"the second":               {10, slices.Concat([]float64{0, 8388607}, rest), []int{1}},
		"the last":                 {10, slices.Concat(rest, []float64{900}), []int{6}},
		"two in a row":             {2, slices.Concat(rest, []float64{4095, 8388607}, rest), []int{6, 7}},
		"three, if quick":          {80, slices.Concat(rest, []float64{4095, 4095, 4095}, rest), []int{6, 7, 8}},
		"up and then down":         {2, slices.Concat(rest, []float64{4095, -4095}, rest), []int{6, 7}},
		"every other":              {2, slices.Concat(rest, []float64{4095, 0, 4095, 0, 4095}, rest), []int{6, 8, 10}},
		"soon after a jump":        {2, slices.Concat(rest, []float64{1000, 1000, 1500, 1000, 1000}), []int{8}},
		"a test of three readings": {2, slices.Concat(rest, []float64{1000, 2000, 3000}, rest), nil},
		"a stiffening last pull":   {2, slices.Concat(rest, []float64{60, 480, 1620, 3840}, rest), nil},
		"a jerky pull":             {2, slices.Concat(rest, []float64{300, 320, 800, 790, 1300, 1350, 2200}, rest), nil},
		"a step that overshoots":   {2, slices.Concat(rest, []float64{240, 180, 180, 180, 180}), nil},
		"a flickering last digit":  {2, []float64{23, 23, 23, 23, 23, 23, 23, 24, 23, 23, 22, 23}, nil},
		"a record that stops low":  {2, slices.Concat(rest, []float64{1000, 2000, 3000, 1500}), nil},
		"too short to judge":       {2, []float64{1, 900, 1}, nil},
	} {
		var want []float64
		for i, v := range c.readings {
			if !slices.Contains(c.wild, i) {
				want = append(want, v)
			}
		}
		if got, spikes := despike(5000, c.rate, c.readings); !slices.Equal(got, want) || spikes != int64(len(c.wild)) {
			t.Errorf("%s: got %v and %d spikes, want %v", name, got, spikes, want)
		}
	}
}

func TestNoiseIsNoSpike(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	for _, noise := range []float64{0.1, 3, 50} {
		readings := make([]float64, 200_000)
		for i := range readings {
			readings[i] = 1000 + noise*dice.NormFloat64()
		}
		if _, spikes := despike(5000, 1000, readings); spikes > 0 {
			t.Errorf("noise of %g gave %d spikes", noise, spikes)
		}
	}
}

func TestATraceIsBoundedAndKeepsItsPeak(t *testing.T) {
	var trace curve.Trace
	for i := range 1_000_001 {
		v := 3 * float64(i)
		if i == 123_457 {
			v = 4e6
		}
		if trace.Add(float64(i), v); i == 1000 && !trace.Exact() {
			t.Error("a short trace is exact")
		}
	}
	trace.Close()
	if n := len(trace.Bins); n > 1<<14 || n < 1<<13 || trace.Exact() {
		t.Errorf("%d bins", n)
	}
	if at, peak := curve.Highest(trace.Bins); at != 123_457 || peak != 4e6 {
		t.Errorf("the peak is %g at %g", peak, at)
	}
	if got := trace.At(500_000.5); math.Abs(got-1_500_001.5) > 1e-6 {
		t.Errorf("At gives %f", got)
	}
	if got := trace.Mean(200_000, 600_000); math.Abs(got-1_200_000) > 1e-3 {
		t.Errorf("Mean gives %f", got)
	}
}

func TestTheFirstReadingsOfNoiseAreNoSpikes(t *testing.T) {
	dice, flagged := rand.New(rand.NewPCG(3, 4)), 0
	for range 2000 {
		readings := make([]float64, 100)
		for i := range readings {
			readings[i] = 5 * dice.NormFloat64()
		}
		if _, spikes := despike(5000, 100, readings); spikes > 0 {
			flagged++
		}
	}
	if flagged > 0 {
		t.Errorf("%d of 2000 records of noise had spikes", flagged)
	}
}

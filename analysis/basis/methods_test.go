package basis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"rigd/analysis/dist"
)

// Expected values are from SciPy: Nelder-Mead on the censored likelihood for the fits,
// and a plain grid over the quantile and the log scale for the limits.
func TestCensored(t *testing.T) {
	s := warp(t).stoppedAt(410)
	weibull, _ := FitWeibull(s.Values())
	near(t, "shape", weibull.Shape, 27.65107668, 1e-7)
	near(t, "scale", weibull.Scale, 410.82931091, 1e-7)
	normal, _ := FitNormal(s.Values())
	near(t, "mean", normal.Mean, 405.1074527, 1e-7)
	near(t, "SD", normal.SD, 22.9296751, 1e-7)
	lognormal, _ := FitLognormal(s.Values())
	near(t, "log SD", lognormal.LogSD, 0.0590335822, 1e-6)

	for o, want := range map[Options]float64{
		{Method: Weibull}: 314.3989, {Method: Weibull, Tail: Upper}: 479.9823,
		{Method: Lognormal}: 330.3628, {Method: Lognormal, Tail: Upper}: 525.7310,
		{Method: Auto}: 314.3989, {Method: Auto, Tail: Upper}: 525.7310,
	} {
		near(t, o.Method+" "+o.Tail, compute(t, s, o).Basis, want, 1e-5)
	}
	_, err := Compute(s, Options{Method: WeibullHandbook})
	mentions(t, err, "cannot use censored values")
}

// A bound far below every failure says nothing, so the noncentral t must come back.
func TestEmptyBoundChangesNothing(t *testing.T) {
	for _, n := range []int{3, 5, 10} {
		s := warp(t)[:n]
		for _, method := range []string{Normal, Lognormal, Weibull} {
			low := map[string]float64{Normal: -1e9}[method] + 1e-90
			got := compute(t, append(slices.Clone(s), Observation{Value: low, Censored: true}), Options{Method: method, Level: "B"})
			near(t, fmt.Sprint(method, n), got.Basis, compute(t, s, Options{Method: method, Level: "B"}).Basis, 1e-4)
		}
	}
}

// With nearly all values censored the first guess is far off. The fit must still
// be the top of the likelihood.
func TestHeavyCensoring(t *testing.T) {
	for _, c := range [][2]int{{5, 2}, {1000, 2}, {20_000, 3}, {20_000, 200}} {
		n, r := c[0], float64(c[1])
		x := bell(n, 400, 20)
		limit := x[c[1]-1] + 0.01
		fit, err := FitNormal(NewSample(x...).stoppedAt(limit).Values())
		if err != nil {
			t.Fatal(err)
		}
		likelihood := func(mean, sd float64) float64 {
			d := distuv.Normal{Mu: mean, Sigma: sd}
			sum := (float64(n) - r) * math.Log(d.Survival(limit))
			for _, v := range x[:c[1]] {
				sum += d.LogProb(v)
			}
			return sum
		}
		sd := fit.SD * math.Sqrt((r-1)/r)
		for _, d := range [][2]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			if !(likelihood(fit.Mean+d[0]*sd/1000, sd+d[1]*sd/1000) < likelihood(fit.Mean, sd)) {
				t.Errorf("%v: %+v is not the maximum", c, fit)
			}
		}
	}
}

func TestManyDifferentBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	s := normalPopulation.draw(random, 20_000)
	for i, o := range normalPopulation.draw(random, len(s)) {
		s[i].Value, s[i].Censored = min(s[i].Value, o.Value), s[i].Value > o.Value
	}
	near(t, "basis", compute(t, s, Options{Method: Normal}).Basis, normalPopulation.quantile(0.05), 0.003)
}

func TestUpperTail(t *testing.T) {
	near(t, "weibull", compute(t, warp(t), Options{Method: Weibull, Tail: Upper}).Basis, 460.8791, 1e-5) // SciPy, as above

	// A load is a resistance in a mirror: negated, or for methods on logarithms, inverted.
	random := rand.New(rand.NewPCG(9, 10))
	draw := func(n int) []float64 { return normalPopulation.draw(random, n).values() }
	small := batched("", draw(4), draw(5), draw(6))
	two := slices.Concat(batched("a", draw(6)), batched("b", draw(7)))
	negate, invert := func(v float64) float64 { return -v }, func(v float64) float64 { return 1 / v }
	for method, c := range map[string]struct {
		s      Sample
		mirror func(float64) float64
	}{
		Normal: {small, negate}, ANOVA: {small, negate}, PooledSD: {two, negate}, Nonparametric: {NewSample(draw(200)...), negate},
		Lognormal: {small, invert}, HansonKoopmans: {small, invert}, WoodwardFrawley: {small, invert},
	} {
		mirrored := slices.Clone(c.s)
		for i := range mirrored {
			mirrored[i].Value = c.mirror(mirrored[i].Value)
		}
		load := compute(t, c.s, Options{Method: method, Tail: Upper})
		near(t, method, load.Basis, c.mirror(compute(t, mirrored, Options{Method: method}).Basis), 1e-10)
		if load.LoadFactor <= 1 {
			t.Errorf("%s: load factor %v", method, load.LoadFactor)
		}
	}
}

func TestOptimumOrderIsTheBestOfAll(t *testing.T) {
	for _, c := range []struct {
		n        int
		coverage float64
	}{{4, 0.99}, {40, 0.95}, {58, 0.95}, {150, 0.99}, {298, 0.99}} {
		var biases []float64
		for j := 2; j <= c.n; j++ {
			z := extrapolation(c.n, j, c.coverage, 0.95)
			biases = append(biases, math.Abs(z*expectedOrder(c.n, 1)+(1-z)*expectedOrder(c.n, j)+dist.PhiInverse(c.coverage)))
		}
		if got, want := optimumOrder(c.n, c.coverage, 0.95), 2+slices.Index(biases, slices.Min(biases)); got != want {
			t.Errorf("%v: order %d, want %d", c, got, want)
		}
	}
}

func TestNormalise(t *testing.T) {
	s, err := NewSample(100, 200).Normalise([]float64{0.22, 0.19}, 0.2)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "thick", s[0].Value, 110, 1e-12)
	near(t, "thin", s[1].Value, 190, 1e-12)
	_, err = NewSample(100, 200).Normalise([]float64{0.22, 0.0075}, 0.2)
	mentions(t, err, "value 2: the thickness 0.0075")
}

func TestOutlook(t *testing.T) {
	// Mean 100 and SD 10, with the paper's k for 5, 6, 10 and 15; 2.396 takes 20.
	r := compute(t, NewSample(90, 90, 100, 110, 110), Options{Method: Normal})
	outlook, err := r.Outlook(new(76.0))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"62.92", "70.89", "74.34"} {
		rounds(t, "forecast", outlook.Forecasts[i].Basis, want)
	}
	rounds(t, "limit", outlook.Limit, "83.55")
	if got := *outlook.Target.More; got != 15 {
		t.Errorf("%d more for the target, want 15", got)
	}
	if outlook, _ = r.Outlook(new(50.0)); *outlook.Target.More != 0 {
		t.Errorf("a target already met needs %d more", *outlook.Target.More)
	}
	for target, want := range map[float64]string{90: "tends to 83.55", 83.5: "over 10000"} {
		outlook, _ = r.Outlook(&target)
		mentions(t, outlook.Target.Reason, want)
	}

	load := compute(t, NewSample(90, 90, 100, 110, 110), Options{Method: Normal, Tail: Upper})
	if outlook, _ = load.Outlook(new(124.0)); *outlook.Target.More != 15 {
		t.Errorf("%d more for the load's target, want 15", *outlook.Target.More)
	}
}

func TestPlot(t *testing.T) {
	r := compute(t, warp(t), Options{Method: Weibull})
	plot, err := r.Plot(warp(t))
	if err != nil || len(plot.Points) != 10 || plot.Points[0].Name != "value 5" || !plot.Log {
		t.Fatalf("%+v, %v", plot, err)
	}
	near(t, "first rank", plot.Points[0].Probability, 0.7/10.4, 1e-12)
	lo, hi := plot.Line[0], plot.Line[1]
	rounds(t, "the line's slope", (hi.Score-lo.Score)/math.Log(hi.Value/lo.Value), "21.441")

	// Johnson's ranks for a failure, a runout and two failures are 1, 7/3 and 11/3.
	s := NewSample(10, 20, 30, 40)
	s[1].Censored = true
	plot, _ = r.Plot(s)
	for i, rank := range []float64{1, 7.0 / 3, 11.0 / 3} {
		near(t, "rank", plot.Points[i].Probability, (rank-0.3)/4.4, 1e-12)
	}
}

func TestEquivalencyRefuses(t *testing.T) {
	good := Statistics{18, 400, 20}
	for want, c := range map[string]struct {
		qualified Statistics
		lot       Sample
		alpha     float64
	}{
		"only 1 value":   {good, NewSample(400), 0},
		"no values":      {good, nil, 0},
		"that differ":    {Statistics{18, 400, 0}, warp(t), 0},
		"censored":       {good, warp(t).stoppedAt(410), 0},
		"2 conditions":   {good, append(warp(t), Observation{Value: 1, Condition: "wet"}), 0},
		"to 0.5, not 95": {good, warp(t), 95},
	} {
		_, err := Equivalent(c.qualified, c.lot, EquivalencyOptions{Alpha: c.alpha})
		mentions(t, err, want)
	}
	for _, n := range []int{2, 30, 100_000} {
		for _, alpha := range []float64{1e-6, 0.05, 0.5} {
			_, kMean := acceptanceFactors(n, alpha)
			if each := dist.Phi(-kMean * math.Sqrt(float64(n))); !(each >= alpha/2*(1-1e-9) && each < alpha) {
				t.Errorf("n %d, alpha %v: the mean alone fails %v of lots", n, alpha, each)
			}
		}
	}
}

func BenchmarkWeibull(b *testing.B) {
	for _, n := range []int{10, 1000, 100_000} {
		s := weibullPopulation.draw(rand.New(rand.NewPCG(1, 2)), n)
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			for b.Loop() {
				compute(b, s, Options{Method: Weibull})
			}
		})
	}
}

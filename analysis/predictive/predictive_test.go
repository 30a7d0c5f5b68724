package predictive

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"rigd/analysis/dist"
)

var labs = flag.Int("labs", 1000, "the number of simulated labs for each case")

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func mustFit(t *testing.T, family string, x []float64, censored []bool) Fit {
	t.Helper()
	fit, err := New(family, x, censored)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func TestStudentTails(t *testing.T) {
	// With 1 and 2 degrees of freedom, Student's t has quantiles in closed form.
	for _, p := range []float64{1e-15, 1e-9, 1e-4, 0.02, 0.3, 0.9} {
		near(t, "Cauchy", dist.Quantile(mustFit(t, "normal", []float64{-1, 1}, nil), p), math.Sqrt(3)/-math.Tan(math.Pi*p), 2e-4)
		near(t, "two degrees", dist.Quantile(mustFit(t, "normal", []float64{-1, 0, 1}, nil), p), math.Sqrt(4.0/3)*(2*p-1)/math.Sqrt(2*p*(1-p)), 2e-4)
	}
}

// onGrid integrates a location and scale family by brute force, and returns the chance of a value below y.
func onGrid(logDensity, logAbove func(z float64) float64, values []float64, censored []bool, y float64) float64 {
	centre, width := values[0], slices.Max(values)-slices.Min(values)
	var total, below float64
	for logScale := -4.0; logScale < 5; logScale += 0.05 {
		scale := width * math.Exp(logScale)
		for location := centre - width - 6*scale; location < centre+2*width+6*scale; location += scale / 10 {
			weight := logScale // the step in location grows with the scale
			for i, v := range values {
				if z := (v - location) / scale; censored[i] {
					weight += logAbove(z)
				} else {
					weight += logDensity(z) - logScale
				}
			}
			total, below = total+math.Exp(weight), below-math.Exp(weight)*math.Expm1(logAbove((y-location)/scale))
		}
	}
	return below / total
}

func TestRunoutsAgainstBruteForce(t *testing.T) {
	x := []float64{387.03, 418.203, 397.188, 420, 363.038, 420, 420, 397.188, 420, 401.04}
	censored, logs := make([]bool, len(x)), make([]float64, len(x))
	for i, v := range x {
		censored[i], logs[i] = v == 420, math.Log(v)
	}
	normalAbove := func(z float64) float64 { return math.Log1p(-distuv.UnitNormal.CDF(z)) }
	for _, at := range []float64{100, 250, 380, 450} {
		near(t, "normal", Below(mustFit(t, "normal", x, censored), at), onGrid(distuv.UnitNormal.LogProb, normalAbove, x, censored, at), 0.002)
		near(t, "lognormal", Below(mustFit(t, "lognormal", x, censored), at), onGrid(distuv.UnitNormal.LogProb, normalAbove, logs, censored, math.Log(at)), 0.002)
		want := onGrid(func(z float64) float64 { return z - math.Exp(z) }, func(z float64) float64 { return -math.Exp(z) }, logs, censored, math.Log(at))
		near(t, "Weibull", Below(mustFit(t, "weibull", x, censored), at), want, 0.002)
	}
}

// checkRate has many labs each find the true chance of a value below their predictive quantile.
func checkRate(t *testing.T, name string, safeSide bool, lab func(*rand.Rand) (fit dist.Dist, trueChance func(x float64) float64)) {
	t.Helper()
	rng, levels := rand.New(rand.NewPCG(7, 7)), []float64{0.01, 0.05, 0.5}
	sums, squares, n := make([]float64, len(levels)), make([]float64, len(levels)), float64(*labs)
	for range *labs {
		fit, trueChance := lab(rng)
		for i, p := range levels {
			chance := trueChance(dist.Quantile(fit, p))
			sums[i], squares[i] = sums[i]+chance, squares[i]+chance*chance
		}
	}
	for i, p := range levels {
		rate := sums[i] / n
		standardError := math.Sqrt((squares[i]/n - rate*rate) / n)
		t.Logf("%s: the %g quantile is passed at the rate %.4f ± %.4f", name, p, rate, standardError)
		if rate > p+4*standardError || rate < p-4*standardError && !safeSide {
			t.Errorf("%s: the %g quantile is passed at the rate %.4f ± %.4f", name, p, rate, standardError)
		}
	}
}

func TestQuantilesArePassedAtTheirRate(t *testing.T) {
	type population interface {
		Quantile(float64) float64
		CDF(float64) float64
	}
	for family, truth := range map[string]population{
		"normal": distuv.Normal{Mu: 400, Sigma: 20}, "lognormal": distuv.LogNormal{Mu: -0.5, Sigma: 0.12}, "weibull": distuv.Weibull{K: 20, Lambda: 416},
	} {
		for name, c := range map[string]struct{ n, failures int }{"of 3": {3, 3}, "of 10": {10, 10}, "of 8, stopped at the fifth failure": {8, 5}} {
			checkRate(t, family+" "+name, false, func(rng *rand.Rand) (dist.Dist, func(float64) float64) {
				x, censored := make([]float64, c.n), make([]bool, c.n)
				for i := range x {
					x[i] = truth.Quantile(rng.Float64())
				}
				slices.Sort(x)
				for i := range x {
					if censored[i] = i >= c.failures; censored[i] {
						x[i] = x[c.failures-1]
					}
				}
				y := slices.Clone(x)
				for i := 0; family != "normal" && i < len(y); i++ {
					y[i] = math.Log(y[i])
				}
				// The rough table is the quicker one, and TestRunoutsAgainstBruteForce checks the other.
				return newSampleFit(family, y, censored, true), truth.CDF
			})
		}
	}
}

func TestCreepQuantilesArePassedAtTheirRate(t *testing.T) {
	const level, slope, sd, duration = 35.0, -0.09, 0.8, 28 * 86400
	for name, stop := range map[string]float64{"creep": math.Inf(1), "creep with runouts": math.Exp(level + slope*270)} {
		checkRate(t, name, !math.IsInf(stop, 1), func(rng *rand.Rand) (dist.Dist, func(float64) float64) {
			var loads, seconds []float64
			var runout []bool
			for load := 260.0; load < 360; load += 5 {
				life := math.Exp(level + slope*load + sd*rng.NormFloat64())
				loads, seconds, runout = append(loads, load), append(seconds, min(life, stop)), append(runout, life > stop)
			}
			c, err := NewCreep(loads, seconds, runout, duration)
			if err != nil {
				t.Fatal(err)
			}
			return c, func(x float64) float64 { return dist.Phi((math.Log(duration) - level - slope*x) / sd) }
		})
	}
}

func TestTheLineWithRunoutsHasTheHighestLikelihood(t *testing.T) {
	x, y := []float64{350, 330, 310, 290, 280, 270, 250}, []float64{3.7, 5.9, 7.1, 9.6, 10.2, 12.5, 12.5}
	runout := []bool{5: true, 6: true}
	l, err := fitLine(x, y, runout)
	if err != nil {
		t.Fatal(err)
	}
	likelihood := func(p [3]float64) (sum float64) {
		for i := range x {
			if d := (distuv.Normal{Mu: p[0] + p[1]*(x[i]-l.Centre), Sigma: p[2]}); runout[i] {
				sum += math.Log(d.Survival(y[i]))
			} else {
				sum += d.LogProb(y[i])
			}
		}
		return sum
	}
	best := [3]float64{l.Level, l.Slope, l.SD * math.Sqrt(3.0/5)}
	for i := range best {
		for _, factor := range []float64{0.9999, 1.0001} {
			other := best
			if other[i] *= factor; likelihood(other) > likelihood(best) {
				t.Errorf("%v is likelier than %v", other, best)
			}
		}
	}
}

// More tests cannot change the expected answer, so this checks Draw and After against the tables.
func TestTheFutureAveragesToThePresent(t *testing.T) {
	x, rng := []float64{0.541, 0.546, 0.628, 0.692, 0.679}, rand.New(rand.NewPCG(1, 2))
	creep, err := NewCreep([]float64{350, 330, 310, 290, 280, 270}, []float64{40, 400, 1200, 15000, 27000, 90000}, nil, 1e6)
	if err != nil {
		t.Fatal(err)
	}
	for name, fit := range map[string]Fit{
		"lognormal": mustFit(t, "lognormal", x, nil), "weibull": mustFit(t, "weibull", x, nil),
		"censored": mustFit(t, "normal", x, []bool{3: true}), "creep": creep,
	} {
		const draws = 1500
		at := dist.Quantile(fit, 0.2)
		var drawn, after float64
		for range draws {
			drawn, after = drawn+Below(fit.Draw(rng), at)/draws, after+Below(fit.After(rng, 5), at)/draws
		}
		near(t, name+", over drawn populations", drawn, 0.2, 0.1)
		near(t, name+", after more specimens", after, 0.2, 0.1)
	}
}

func TestExtremesStayFiniteAndInOrder(t *testing.T) {
	u := []float64{-1e6, -40, -37, -12, -5, 0, 5, 12, 37, 40, 1e6}
	many := make([]float64, 5000)
	for i := range many {
		many[i] = 100 + math.Sin(float64(i))
	}
	for _, family := range []string{"normal", "lognormal", "weibull"} {
		for _, values := range [][]float64{{1, 2}, {1e-50, 1e50, 3}, {400, 400.0000001, 400}, many} {
			for _, censored := range [][]bool{nil, {2: true}} {
				x := make([]float64, len(u))
				mustFit(t, family, values, censored).FromNormal(x, u)
				if !slices.IsSorted(x) || math.IsNaN(x[0]+x[len(x)-1]) || math.IsInf(x[0]+x[len(x)-1], 0) || x[4] == x[6] {
					t.Errorf("%s of %d values from %g gives %g", family, len(values), values[0], x)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	creep := func(loads, seconds []float64) error { _, err := NewCreep(loads, seconds, nil, 1e6); return err }
	sample := func(family string, x ...float64) error { _, err := New(family, x, nil); return err }
	for want, err := range map[string]error{
		"at least 2 failures":     sample("normal", 3, 3),
		"value 2 is -1":           sample("weibull", 3, -1),
		"at least 3 ruptures":     creep([]float64{300, 200}, []float64{10, 1000}),
		"at one load":             creep([]float64{300, 300.1, 300}, []float64{10, 1000, 50}),
		"do not clearly show":     creep([]float64{300, 280, 260, 240}, []float64{100, 9000, 50, 4000}),
		"must both be above zero": creep([]float64{300, 280, 260}, []float64{100, 0, 50}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

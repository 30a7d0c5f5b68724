package basis

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rigd/analysis/dist"
)

var trials = flag.Int("trials", 0, "samples for each row of the simulations of confidence (default: a quick few)")

// A population is a distribution whose quantiles are known, with the method that assumes it.
type population struct {
	method   string
	quantile func(p float64) float64
}

var (
	normalPopulation    = population{Normal, func(p float64) float64 { return 400 + 20*dist.PhiInverse(p) }}
	lognormalPopulation = population{Lognormal, func(p float64) float64 { return math.Exp(-0.5 + 0.12*dist.PhiInverse(p)) }}
	weibullPopulation   = population{Weibull, func(p float64) float64 { return 416 * math.Pow(-math.Log1p(-p), 1.0/21) }}
)

func (p population) draw(random *rand.Rand, n int) Sample {
	s := make(Sample, n)
	for i := range s {
		s[i].Value = p.quantile(random.Float64())
	}
	return s
}

// confidence returns the share of samples whose limit is on the safe side of the true
// quantile, and that share's standard error. Samples that give no limit are drawn again.
func (p population) confidence(t *testing.T, quick int, tail string, draw func(*rand.Rand) Sample) (share, standardError float64) {
	t.Helper()
	o, _ := Options{Method: p.method, Tail: tail}.complete()
	coverage, _ := o.asLower()
	truth, random := p.quantile(1-coverage), rand.New(rand.NewPCG(1, 2))
	n, safe := max(quick, *trials), 0
	for range n {
		s := draw(random)
		for len(s)-s.censored() < 2 {
			s = draw(random)
		}
		r, err := evaluate(s, o)
		if err != nil {
			t.Fatal(err)
		}
		if o.sign()*(r.Basis-truth) >= 0 {
			safe++
		}
	}
	t.Logf("confidence %.1f%%", 100*float64(safe)/float64(n))
	return float64(safe) / float64(n), math.Sqrt(0.95 * 0.05 / float64(n))
}

func TestConfidence(t *testing.T) {
	for _, p := range []population{normalPopulation, lognormalPopulation, weibullPopulation} {
		for _, n := range []int{3, 5, 10, 30} {
			t.Run(fmt.Sprintf("%s/n=%d", p.method, n), func(t *testing.T) {
				share, se := p.confidence(t, 1000, Lower, func(r *rand.Rand) Sample { return p.draw(r, n) })
				near(t, "confidence", share, 0.95, 3*se/0.95)
			})
		}
		t.Run(p.method+"/upper/n=5", func(t *testing.T) {
			share, se := p.confidence(t, 1000, Upper, func(r *rand.Rand) Sample { return p.draw(r, 5) })
			near(t, "confidence", share, 0.95, 3*se/0.95)
		})
	}
}

func (s Sample) stoppedAt(limit float64) Sample {
	s = slices.Clone(s)
	for i, o := range s {
		s[i].Value, s[i].Censored = min(o.Value, limit), o.Value > limit
	}
	return s
}

// The method is exact for tests that stop at a chosen failure. At a fixed limit, such
// as a load cell's, it is not, and what matters is that it does not fall short.
func TestConfidenceWithCensoring(t *testing.T) {
	for _, p := range []population{lognormalPopulation, weibullPopulation} {
		for _, n := range []int{5, 10, 30} {
			for _, censored := range []float64{0.2, 0.5, 0.8} {
				if *trials == 0 && (n != 10 || censored == 0.8) {
					continue
				}
				t.Run(fmt.Sprintf("%s/n=%d/limit=%v", p.method, n, censored), func(t *testing.T) {
					share, se := p.confidence(t, 400, Lower, func(r *rand.Rand) Sample { return p.draw(r, n).stoppedAt(p.quantile(1 - censored)) })
					if share < 0.95-3*se {
						t.Errorf("the confidence is only %.3f", share)
					}
				})
			}
		}
		t.Run(p.method+"/n=10/fifth-failure", func(t *testing.T) {
			share, se := p.confidence(t, 400, Lower, func(r *rand.Rand) Sample {
				s := p.draw(r, 10)
				return s.stoppedAt(slices.Sorted(slices.Values(s.values()))[4])
			})
			near(t, "confidence", share, 0.95, 3*se/0.95)
		})
	}
}

// A forecast is a middle value: more specimens should beat it about half the time.
func TestOutlookIsEven(t *testing.T) {
	for _, p := range []population{normalPopulation, weibullPopulation} {
		random, better := rand.New(rand.NewPCG(3, 4)), 0
		const n = 300
		for range n {
			s := p.draw(random, 15)
			now := compute(t, s[:5], Options{Method: p.method})
			outlook, err := now.Outlook(nil)
			if err != nil {
				t.Fatal(err)
			}
			if compute(t, s, Options{Method: p.method}).Basis > outlook.Forecasts[2].Basis {
				better++
			}
		}
		t.Logf("%s: %d of %d beat the forecast", p.method, better, n)
		near(t, p.method, float64(better)/n, 0.5, 0.2)
	}
}

func TestGoodLotsFailAtAlpha(t *testing.T) {
	const lots = 200_000
	for _, n := range []int{3, 8, 50} {
		kMinimum, kMean := acceptanceFactors(n, 0.05)
		random, failed := rand.New(rand.NewPCG(5, 6)), 0
		for range lots {
			least, sum := math.Inf(1), 0.0
			for range n {
				x := random.NormFloat64()
				least, sum = min(least, x), sum+x
			}
			if least < -kMinimum || sum/float64(n) < -kMean {
				failed++
			}
		}
		near(t, fmt.Sprint("share failed of lots of ", n), float64(failed)/lots, 0.05, 3*math.Sqrt(0.95/0.05/lots))
	}
}

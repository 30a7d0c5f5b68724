package reliability

import (
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/mathext"

	"rigd/analysis/dist"
)

// byHand counts the failures of the plug's sliding margin in a plain loop on every core.
func byHand(n int, seed uint64) int64 {
	var failures atomic.Int64
	var wg sync.WaitGroup
	cores := runtime.GOMAXPROCS(0)
	for core := range cores {
		wg.Go(func() {
			rng, count := rand.New(rand.NewPCG(seed, uint64(core))), int64(0)
			for range n / cores {
				inflation, external := 310+31*rng.NormFloat64(), 207+10.35*rng.NormFloat64()
				if 2*700*inflation*math.Exp(-0.488+0.117*rng.NormFloat64())-external*610 < 0 {
					count++
				}
			}
			failures.Add(count)
		})
	}
	wg.Wait()
	return failures.Load()
}

// BenchmarkMonteCarlo sets a formula against the same loop written in Go. The two
// take turns, so that a busy machine slows both alike.
func BenchmarkMonteCarlo(b *testing.B) {
	const n = 4_000_000
	m, states := setUp(b, []Variable{
		{"p_i", dist.Normal{Mean: 310, SD: 31}}, {"p_e", dist.Normal{Mean: 207, SD: 10.35}}, {"mu", dist.Lognormal{LogMean: -0.488, LogSD: 0.117}},
	}, nil, "2*700*p_i*mu - p_e*610")
	var formula, hand time.Duration
	var seed uint64
	for b.Loop() {
		seed++
		start := time.Now()
		out, err := m.Analyse(b.Context(), states, Options{Method: MonteCarlo, Samples: n, Seed: seed})
		middle := time.Now()
		failures := byHand(n, seed)
		formula, hand = formula+middle.Sub(start), hand+time.Since(middle)
		if err != nil || !near(out.System.PF, 1.0123e-5, 0.9) || !near(float64(failures)/n, 1.0123e-5, 0.9) {
			b.Fatal(out, failures, err)
		}
	}
	b.ReportMetric(float64(seed)*n/formula.Seconds(), "samples/s")
	b.ReportMetric(float64(seed)*n/hand.Seconds(), "by-hand-samples/s")
	b.ReportMetric(100*hand.Seconds()/formula.Seconds(), "%-of-by-hand")
}

// BenchmarkAuto times every problem, with a new seed each time, and checks its answer.
func BenchmarkAuto(b *testing.B) {
	all := problems(b)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		b.Run(name, func(b *testing.B) {
			var seed uint64
			for b.Loop() {
				seed++
				all[name].checkAuto(b, seed)
			}
		})
	}
}

// BenchmarkManyExponentials finds the chance that a sum of 200 exponential variables passes 280.
// The baseline is plain Monte Carlo on a million samples, which is too few to find it.
func BenchmarkManyExponentials(b *testing.B) {
	p := problem{PF: mathext.GammaIncRegComp(200, 280), Formula: "280"}
	for i := range 200 {
		name := "x" + strconv.Itoa(i)
		p.Variables, p.Formula = append(p.Variables, map[string]any{"name": name, "dist": "exponential", "rate": 1.0}), p.Formula+" - "+name
	}
	b.Run("auto", func(b *testing.B) {
		var seed uint64
		for b.Loop() {
			seed++
			p.checkAuto(b, seed)
		}
	})
	b.Run("baseline", func(b *testing.B) {
		for b.Loop() {
			p.analyse(b, Options{Method: MonteCarlo, Samples: 1_000_000, Seed: 1})
		}
	})
}

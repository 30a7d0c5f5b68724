package reliability

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// mix is the SplitMix64 finaliser, which makes unrelated seeds of neighbouring numbers.
func mix(v uint64) uint64 {
	v += 0x9e3779b97f4a7c15
	v = (v ^ v>>30) * 0xbf58476d1ce4e5b9
	v = (v ^ v>>27) * 0x94d049bb133111eb
	return v ^ v>>31
}

// A purpose keeps the random numbers of each kind of work apart from the others'.
type purpose uint64

const (
	forMonteCarlo purpose = iota
	forImportance
	forAdapting
	forSubset
	forStarts
	forMargins
	forNested
	forRefitting
	forAxisFit
	forRepeats
	forOverlap
)

// stream returns the random numbers of one task.
func stream(seed uint64, p purpose, task int) *rand.Rand {
	// The generator's state changes with every number. The padding keeps the
	// states of two cores out of one cache line.
	source := &struct {
		rand.PCG
		_ [112]byte
	}{}
	key := mix(mix(seed) + uint64(p))
	source.Seed(mix(key+uint64(task)), mix(key^mix(uint64(task))))
	return rand.New(&source.PCG)
}

// inParallel runs the tasks from first on, n of them, on every core, and returns
// their results in order. Each goroutine calls start once, for a function that
// may hold scratch space. A panic in a task is raised again in the caller's
// goroutine, where it can be recovered.
func inParallel[T any](ctx context.Context, first, n int, start func() func(task int) T) ([]T, error) {
	results := make([]T, n)
	var next atomic.Int64
	var wg sync.WaitGroup
	var panicked atomic.Pointer[any]
	for range min(n, runtime.GOMAXPROCS(0)) {
		wg.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					panicked.CompareAndSwap(nil, &cause)
					next.Store(int64(n)) // the other goroutines take no further task
				}
			}()
			run := start()
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				results[i] = run(first + i)
			}
		})
	}
	wg.Wait()
	if cause := panicked.Load(); cause != nil {
		panic(*cause)
	}
	return results, ctx.Err()
}

// inRounds is inParallel for long work, whose progress it reports.
func inRounds[T any](ctx context.Context, n int, o Options, start func() func(task int) T) ([]T, error) {
	round := max(4*runtime.GOMAXPROCS(0), n/40)
	var results []T
	for len(results) < n {
		more, err := inParallel(ctx, len(results), min(round, n-len(results)), start)
		if err != nil {
			return nil, err
		}
		results = append(results, more...)
		o.report(float64(len(results)) / float64(n))
	}
	return results, nil
}

func fillNormal(rng *rand.Rand, u [][]float64, n int) {
	for _, column := range u {
		column = column[:n]
		for i := range column {
			column[i] = rng.NormFloat64()
		}
	}
}

package reliability

import (
	"context"
	"math/rand/v2"
	"slices"

	"rigd/analysis/dist"
)

// loadedSpace is the space of limit states that also use loads. Each load has a
// column like a variable's, which a fragility overwrites.
func (m *Model) loadedSpace(states []LimitState, loads []Load) (*space, error) {
	wider := *m
	wider.variables = slices.Clone(m.variables)
	for _, l := range loads {
		wider.variables = append(wider.variables, Variable{l.Name, dist.Normal{SD: 1}})
	}
	return wider.space(states...)
}

// A fragility finds the probability of failure under each of many loads, on one sample of the variables.
type fragility struct {
	*worker
	size   int
	sample [][]float64 // by column of u
	load   map[int]int // by column, which load it holds
}

func (s *space) fragility(loads []Load, size int) *fragility {
	f := &fragility{worker: s.worker(), size: size, sample: columns(s.dim(), size), load: map[int]int{}}
	for j := range s.variables {
		if k := slices.IndexFunc(loads, func(l Load) bool { return l.Name == s.variable(j).Name }); k >= 0 {
			f.load[j] = k
		}
	}
	return f
}

// scatter draws a new sample.
func (f *fragility) scatter(rng *rand.Rand) {
	for j, u := range f.sample {
		if _, isLoad := f.load[j]; !isLoad {
			hypercube(rng, u)
		}
	}
}

func fill(column []float64, v float64) {
	for i := range column {
		column[i] = v
	}
}

// under returns the system's failure probability under each case of the loads,
// values[load][case], and the tallies of all cases together.
func (f *fragility) under(ctx context.Context, values [][]float64) ([]float64, []tally) {
	p, tallies := make([]float64, len(values[0])), make([]tally, len(f.states)+1)
	system := &tallies[len(f.states)]
	for at := 0; at < f.size && ctx.Err() == nil; at += block {
		n := min(block, f.size-at)
		for j, u := range f.u {
			copy(u, f.sample[j][at:])
		}
		f.transform(n)
		for c := range p {
			for j, k := range f.load {
				fill(f.x[j], values[k][c])
			}
			before := system.sum
			f.count(f.evaluateX(n), tallies)
			p[c] += system.sum - before
		}
	}
	for k := range tallies {
		tallies[k].n = int64(f.size * len(p))
	}
	for c := range p {
		p[c] /= float64(f.size)
	}
	return p, tallies
}

// Fragility returns the probability that any limit state fails under each case
// of the loads, over all the variables. The cases share their samples, so the
// curve is smooth.
func (m *Model) Fragility(ctx context.Context, states []LimitState, loads []Load, samples int, seed uint64) ([]float64, error) {
	const tasks = 10
	s, err := m.loadedSpace(states, loads)
	if err != nil {
		return nil, err
	}
	var values [][]float64
	for _, l := range loads {
		values = append(values, l.Values)
	}
	parts, err := inParallel(ctx, 0, tasks, func() func(int) []float64 {
		f := s.fragility(loads, max(1, samples/tasks))
		return func(task int) []float64 {
			f.scatter(stream(seed, forMargins, task))
			p, _ := f.under(ctx, values)
			return p
		}
	})
	if err != nil {
		return nil, err
	}
	p := make([]float64, len(values[0]))
	for c := range p {
		for _, part := range parts {
			p[c] += part[c]
		}
		p[c] /= tasks
	}
	return p, nil
}

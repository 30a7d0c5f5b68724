// Package reliability finds the probability that a margin of random variables
// falls below zero: by FORM and SORM, by three kinds of sampling, by point
// estimates, and by Auto, which checks them against each other.
//
// All work is done in the space of independent standard normal variables, u.
// Random numbers come in fixed chunks that are summed in a fixed order, so a
// seed gives one answer on any number of cores.
package reliability

import (
	"fmt"
	"slices"

	"rigd/analysis/dist"
	"rigd/analysis/formula"
)

// maxVariables is the most random variables that a model may have.
const maxVariables = 500

// A Variable is a named random input.
type Variable struct {
	Name string
	Dist dist.Dist
}

// A Correlation is the ordinary (Pearson) correlation of two variables.
type Correlation struct {
	A, B string
	Rho  float64
}

// A Model is a set of random variables, joined by the Nataf transform.
type Model struct {
	variables []Variable
	// given and normal hold the correlations of the variables themselves, and of
	// the normal variables behind them. Pairs that are absent are independent.
	given, normal correlations
}

// NewModel checks that variables can have the given correlations.
func NewModel(variables []Variable, pairs []Correlation) (*Model, error) {
	if len(variables) > maxVariables {
		return nil, fmt.Errorf("there are %d random variables; the limit is %d", len(variables), maxVariables)
	}
	m := &Model{variables: variables, given: correlations{}, normal: correlations{}}
	if err := m.correlate(pairs); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) index(name string) int {
	return slices.IndexFunc(m.variables, func(v Variable) bool { return v.Name == name })
}

// A LimitState is a margin, which fails below zero.
type LimitState struct {
	Name string
	Unit string // of the margin
	// Variables names the inputs, in the order in which an evaluator takes them.
	Variables []string
	// New makes an evaluator for one goroutine.
	New func() formula.Evaluator
	// Cost is a rough time for one sample in nanoseconds, by which effort is rationed.
	Cost float64
	// Explain, if set, says why the margin is no finite number at a point.
	Explain func(values map[string]float64) string

	// branches are margins whose least is this one, and switches are zero where it
	// may jump. Each is searched on its own.
	branches, switches func() []LimitState
}

// FromFormula makes the limit state whose margin is a formula.
func FromFormula(name, unit string, f *formula.Formula) LimitState {
	names := f.Names()
	plain := func(f *formula.Formula) LimitState {
		return LimitState{Name: name, Unit: unit, Variables: names, New: f.Compile(names), Cost: f.Cost(), Explain: f.Explain}
	}
	ls := plain(f)
	all := func(parts func() []*formula.Formula) func() []LimitState {
		return func() (out []LimitState) {
			for _, part := range parts() {
				out = append(out, plain(part))
			}
			return out
		}
	}
	ls.branches, ls.switches = all(f.Branches), all(f.Switches)
	return ls
}

// FailingWhereUndefined returns the limit state with a margin of -1 wherever it has no finite value.
func (ls LimitState) FailingWhereUndefined() LimitState {
	plain := ls.New
	ls.branches, ls.New = nil, func() formula.Evaluator {
		evaluate := plain()
		return func(margins []float64, inputs [][]float64) {
			evaluate(margins, inputs)
			for i, g := range margins {
				if !finite(g) {
					margins[i] = -1
				}
			}
		}
	}
	return ls
}

// Options steer an analysis.
type Options struct {
	Method Method
	// Samples is how many to draw, from 100 to 1e10; for Subset, in each level. For
	// Auto it caps each kind of sampling. Zero leaves the number to the method.
	Samples int64
	Seed    uint64
	// Rough makes Auto settle for an error of 2% and not 0.5%, as suits a sweep.
	Rough bool
	// Progress, if set, is told the share of the work that is done. It is called
	// from the caller's goroutine.
	Progress func(done float64)
}

// Limits on Options.Samples.
const (
	minSamples = 100
	maxSamples = 10_000_000_000
)

func (o Options) report(done float64) {
	if o.Progress != nil {
		o.Progress(done)
	}
}

// part returns the options for the i-th of n equal parts of the work. Each has
// random numbers of its own.
func (o Options) part(i, n int) Options {
	out := o
	out.Seed = mix(o.Seed + mix(uint64(i)))
	out.Progress = func(done float64) { o.report((float64(i) + done) / float64(n)) }
	return out
}

// A Method is a way to find a failure probability.
type Method string

// The methods.
const (
	Auto           Method = "auto"
	FORM           Method = "form"
	SORM           Method = "sorm"
	MonteCarlo     Method = "mc"
	Importance     Method = "importance"
	Subset         Method = "subset"
	PointEstimates Method = "pem"
)

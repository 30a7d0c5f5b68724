package formula

import (
	"math"
	"slices"

	"rigd/analysis/interval"
)

// An Extreme is a bound on a formula over the intervals of some of its variables,
// as a function of the others.
type Extreme struct {
	// Names are the other variables, in the order in which an evaluator takes them.
	Names []string
	New   func() Evaluator
	// Cost is as for a Formula.
	Cost float64
	// Exact says that each interval occurs once, so that the bound is reached.
	// Otherwise it is reached where the formula only rises or only falls with them.
	Exact bool
}

// Extreme returns a value that the formula never falls below over the
// intervals or, if upper, never rises above.
func (f *Formula) Extreme(intervals map[string]interval.Interval, upper bool) Extreme {
	root, side := f.root, 1.0
	if upper {
		root, side = apply(negate, root), -1
	}
	var e Extreme
	s := search{names: f.Names()}
	var places []int // in s.names, of e.Names
	for i, name := range s.names {
		v, ok := intervals[name]
		if s.whole = append(s.whole, span{v.Lo, v.Hi}); !ok {
			e.Names, places = append(e.Names, name), append(places, i)
		}
	}
	uses := 0
	f.root.walk(func(n *node) {
		if e.Cost += 30; n.op == variable && !slices.Contains(e.Names, n.name) {
			uses++
		}
	})
	if e.Exact = uses == len(s.names)-len(e.Names); !e.Exact {
		e.Cost *= float64(4 + 4*len(s.names))
	}
	e.New = func() Evaluator {
		x := box{names: s.names, spans: slices.Clone(s.whole)}
		return func(out []float64, columns [][]float64) {
			for i := range out {
				copy(x.spans, s.whole)
				for k, place := range places {
					x.spans[place] = point(columns[k][i])
				}
				x.doubtful = false
				floor := x.enclose(root, false).value.lo
				if x.doubtful {
					floor = math.NaN()
				} else if !e.Exact {
					floor = s.bound(root, x.spans).floor
				}
				out[i] = side * floor
			}
		}
	}
	return e
}

package reliability

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"rigd/analysis/dist"
	"rigd/analysis/formula"
)

const block = formula.Block

// A space is the standard normal space of just the variables that some limit
// states use. Its margin is the least of theirs.
type space struct {
	model     *Model
	states    []LimitState
	variables []int         // their places in the model, rising
	lower     *mat.TriDense // Cholesky factor; nil for independent variables
	// scales, if set, divide the margins, so that those in different units can be compared.
	scales []float64
}

func (m *Model) space(states ...LimitState) (*space, error) {
	s := &space{model: m, states: states}
	for _, ls := range states {
		for _, name := range ls.Variables {
			i := m.index(name)
			if i < 0 {
				return nil, fmt.Errorf("limit state %s uses %s, which is no random variable", ls.Name, name)
			}
			s.variables = append(s.variables, i)
		}
	}
	slices.Sort(s.variables)
	s.variables = slices.Compact(s.variables)
	for pair := range m.normal {
		if slices.Contains(s.variables, pair[0]) && slices.Contains(s.variables, pair[1]) {
			s.lower = m.normal.factor(s.variables)
			break
		}
	}
	return s, nil
}

func (s *space) dim() int { return len(s.variables) }

func (s *space) variable(j int) Variable { return s.model.variables[s.variables[j]] }

// cost is a rough time to draw and evaluate one sample, in nanoseconds.
func (s *space) cost() float64 {
	cost := 2.0
	for j := range s.variables {
		switch s.variable(j).Dist.(type) {
		case dist.Normal:
			cost += 13
		case dist.Lognormal:
			cost += 25
		default:
			cost += 70
		}
	}
	if s.lower != nil {
		cost += float64(s.dim()*s.dim()) / 8
	}
	for _, ls := range s.states {
		cost += ls.Cost
	}
	return cost
}

// A worker evaluates blocks of points for one goroutine. Blocks are held by
// column: u[j][i] is coordinate j of point i.
type worker struct {
	*space
	u, x       [][]float64
	margins    [][]float64 // by limit state
	least      []float64
	evaluators []formula.Evaluator
	inputs     [][][]float64 // by limit state, its columns of x
	// evaluations counts the points so far, by which searches are rationed.
	evaluations int
}

func columns(n, length int) [][]float64 {
	out := make([][]float64, n)
	for j := range out {
		out[j] = make([]float64, length)
	}
	return out
}

func (s *space) worker() *worker {
	w := &worker{space: s, u: columns(s.dim(), block), x: columns(s.dim(), block), margins: columns(len(s.states), block), least: make([]float64, block)}
	for _, ls := range s.states {
		var inputs [][]float64
		for _, name := range ls.Variables {
			inputs = append(inputs, w.x[slices.Index(s.variables, s.model.index(name))])
		}
		w.evaluators, w.inputs = append(w.evaluators, ls.New()), append(w.inputs, inputs)
	}
	return w
}

// transform takes the first n points from u to x.
func (w *worker) transform(n int) {
	for j, x := range w.x {
		z := w.u[j][:n]
		if w.lower != nil {
			z = floats.ScaleTo(x[:n], w.lower.At(j, j), z)
			for k := range j {
				if l := w.lower.At(j, k); l != 0 {
					floats.AddScaled(z, l, w.u[k][:n])
				}
			}
		}
		w.variable(j).Dist.FromNormal(x[:n], z)
	}
}

// evaluateX returns the margin at the first n points of x. Where any limit
// state has no finite value, it is not finite either.
func (w *worker) evaluateX(n int) []float64 {
	for k, evaluate := range w.evaluators {
		evaluate(w.margins[k][:n], w.inputs[k])
	}
	if len(w.margins) == 1 && w.scales == nil {
		return w.margins[0][:n]
	}
	least := w.least[:n]
	for k, margin := range w.margins {
		scale := 1.0
		if w.scales != nil {
			scale = 1 / w.scales[k]
		}
		for i, g := range margin[:n] {
			g = g*scale + (g - g) // an infinity becomes NaN, which min keeps
			if k > 0 {
				g = min(g, least[i])
			}
			least[i] = g
		}
	}
	return least
}

func (w *worker) evaluate(n int) []float64 {
	w.evaluations += n
	w.transform(n)
	return w.evaluateX(n)
}

// put makes u the block's i-th point.
func (w *worker) put(i int, u []float64) {
	for j, v := range u {
		w.u[j][i] = v
	}
}

// get returns a copy of the block's i-th point.
func (w *worker) get(i int) []float64 {
	u := make([]float64, len(w.u))
	for j := range u {
		u[j] = w.u[j][i]
	}
	return u
}

func (w *worker) at(u []float64) float64 {
	w.put(0, u)
	return w.evaluate(1)[0]
}

// around returns the margin at n points, each of which is u as changed by move.
func (w *worker) around(u []float64, n int, move func(i int, v []float64)) []float64 {
	out := make([]float64, 0, n)
	v := make([]float64, len(u))
	for len(out) < n {
		count := min(block, n-len(out))
		for i := range count {
			copy(v, u)
			move(len(out)+i, v)
			w.put(i, v)
		}
		out = append(out, w.evaluate(count)...)
	}
	return out
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// safe is false for a margin below zero, and for one that is no finite number.
func safe(g float64) bool { return g >= 0 && g <= math.MaxFloat64 }

// explain says why the block's i-th point has no finite margin.
func (w *worker) explain(i int) string {
	values := map[string]float64{}
	for j, x := range w.x {
		values[w.variable(j).Name] = x[i]
	}
	for k, ls := range w.states {
		if g := w.margins[k][i]; !finite(g) {
			text := fmt.Sprintf("the formula gives %v", g)
			if ls.Explain != nil {
				text += ": " + ls.Explain(values)
			}
			return text
		}
	}
	return "the margin is too large a number"
}

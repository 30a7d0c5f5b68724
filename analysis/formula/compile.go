package formula

import "slices"

// Block is the most samples that an Evaluator takes at once. A formula's
// intermediate results then stay in the processor's first cache.
const Block = 256

// An Evaluator sets out[i] to the formula's value where variable j is x[j][i].
// It holds scratch space, so each goroutine needs its own.
type Evaluator func(out []float64, x [][]float64)

// A step applies a kernel to slots. The first slots are the caller's variables.
type step struct {
	kernel kernel
	out    int
	args   []int
}

type compiler struct {
	names     []string
	steps     []step
	slots     int
	constants map[int]float64 // by slot
	free      []int
}

// Compile turns the formula into a list of loops over blocks, and returns a
// maker of evaluators. The names give the order of the variables, and must
// include all of the formula's.
func (f *Formula) Compile(names []string) func() Evaluator {
	c := &compiler{names: names, slots: len(names), constants: map[int]float64{}}
	result := c.emit(f.root)
	return func() Evaluator {
		slots := make([][]float64, c.slots)
		for i := len(names); i < len(slots); i++ {
			slots[i] = slices.Repeat([]float64{c.constants[i]}, Block)
		}
		args := new([4][]float64)
		return func(out []float64, x [][]float64) {
			copy(slots, x[:len(names)])
			for _, s := range c.steps {
				for i, slot := range s.args {
					args[i] = slots[slot]
				}
				s.kernel(slots[s.out][:len(out)], args)
			}
			copy(out, slots[result])
		}
	}
}

// emit adds the steps that work out a tree, and returns the slot of its value.
func (c *compiler) emit(n *node) int {
	switch n.op {
	case variable:
		return slices.Index(c.names, n.name)
	case constant:
		return c.constant(n.value)
	}
	s := step{kernel: n.kernel()}
	folded := &node{op: n.op, name: n.name}
	for _, a := range n.args {
		slot := c.emit(a)
		s.args = append(s.args, slot)
		if v, ok := c.constants[slot]; ok {
			folded.args = append(folded.args, number(v))
		}
	}
	if len(folded.args) == len(n.args) {
		return c.constant(folded.at(nil))
	}
	if n.op == power && c.constants[s.args[1]] == 2 {
		s.kernel = squareBlock
	}
	for _, slot := range s.args {
		if _, fixed := c.constants[slot]; !fixed && slot >= len(c.names) {
			c.free = append(c.free, slot)
		}
	}
	if last := len(c.free) - 1; last >= 0 {
		s.out, c.free = c.free[last], c.free[:last]
	} else {
		s.out = c.slots
		c.slots++
	}
	c.steps = append(c.steps, s)
	return s.out
}

func (c *compiler) constant(v float64) int {
	for slot, have := range c.constants {
		if have == v && v != 0 { // the two zeros differ when divided by
			return slot
		}
	}
	c.constants[c.slots] = v
	c.slots++
	return c.slots - 1
}

// Package formula reads the formula of a limit state, checks its units, and
// evaluates it on blocks of samples or over intervals.
package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/analysis/units"
)

// A Formula is a parsed formula. It never changes, so goroutines may share it.
type Formula struct{ root *node }

type operator int

const (
	constant operator = iota
	variable
	add
	subtract
	multiply
	divide
	power
	negate
	least
	greatest
	call
	choose // args[0] < args[1] ? args[2] : args[3]
)

type node struct {
	op    operator
	args  []*node
	value float64 // of a constant
	name  string  // of a variable or function, or of the input that this stands for in messages
}

func number(v float64) *node { return &node{op: constant, value: v} }

func apply(op operator, args ...*node) *node { return &node{op: op, args: args} }

func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, a := range n.args {
		a.walk(visit)
	}
}

// replace returns a copy of the tree with each variable put through swap.
func (n *node) replace(swap func(*node) *node) *node {
	if n.op == variable {
		return swap(n)
	}
	out := *n
	out.args = make([]*node, len(n.args))
	for i, a := range n.args {
		out.args[i] = a.replace(swap)
	}
	return &out
}

// Names returns the formula's variables, in order of first use.
func (f *Formula) Names() []string {
	var names []string
	f.root.walk(func(n *node) {
		if n.op == variable && !slices.Contains(names, n.name) {
			names = append(names, n.name)
		}
	})
	return names
}

// Cost is a rough time for one sample, in nanoseconds. It depends on the formula
// alone, so effort that is rationed by it is the same on every machine.
func (f *Formula) Cost() float64 {
	cost := 0.0
	f.root.walk(func(n *node) {
		switch {
		case n.op == call && n.name != "abs" && n.name != "sqrt":
			cost += 15
		case n.op == power && !isSmallInteger(n.args[1].fixed()):
			cost += 50
		case len(n.args) > 0:
			cost++
		}
	})
	return cost
}

// Bind returns the formula with some variables fixed at values.
func (f *Formula) Bind(values map[string]float64) *Formula {
	return &Formula{f.root.replace(func(n *node) *node {
		if v, ok := values[n.name]; ok {
			return &node{op: constant, value: v, name: n.name}
		}
		return n
	})}
}

// At returns the formula's value at one point. A variable without a value is NaN.
func (f *Formula) At(values map[string]float64) float64 { return f.root.at(values) }

// fixed returns the value of a tree without variables, and else NaN.
func (n *node) fixed() float64 {
	varies := false
	n.walk(func(m *node) { varies = varies || m.op == variable })
	if varies {
		return math.NaN()
	}
	return n.at(nil)
}

func (n *node) at(values map[string]float64) float64 {
	switch n.op {
	case constant:
		return n.value
	case variable:
		if v, ok := values[n.name]; ok {
			return v
		}
		return math.NaN()
	}
	var args [4][]float64
	var cells [5]float64
	for i, a := range n.args {
		cells[i] = a.at(values)
		args[i] = cells[i : i+1]
	}
	n.kernel()(cells[4:], &args)
	return cells[4]
}

// Explain says why the formula has no finite value at a point, by naming the
// innermost part that has none.
func (f *Formula) Explain(values map[string]float64) string {
	lacks := func(n *node) bool {
		v := n.at(values)
		return math.IsNaN(v) || math.IsInf(v, 0)
	}
	n := f.root
	for {
		live := n.args
		if n.op == choose {
			live = []*node{n.args[0], n.args[1], n.args[3]}
			if n.args[0].at(values) < n.args[1].at(values) {
				live[2] = n.args[2]
			}
		}
		i := slices.IndexFunc(live, lacks)
		if i < 0 {
			break
		}
		n = live[i]
	}
	cause := "is too large a number"
	switch {
	case n.op == divide && n.args[1].at(values) == 0:
		cause = "divides by zero"
	case n.op == call:
		cause = fmt.Sprintf("takes %s of %s", n.name, units.Format(n.args[0].at(values), 4))
	case n.op == power:
		cause = fmt.Sprintf("raises %s to the power %s", units.Format(n.args[0].at(values), 4), units.Format(n.args[1].at(values), 4))
	}
	var where []string
	for _, name := range (&Formula{n}).Names() {
		if len(where) < 6 {
			where = append(where, name+" = "+units.Format(values[name], 4))
		}
	}
	if len(where) > 0 {
		cause += " at " + strings.Join(where, ", ")
	}
	return n.quoted() + " " + cause
}

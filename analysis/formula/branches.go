package formula

// maxBranches bounds the work that a formula full of min and abs can cause.
const maxBranches = 256

// Branches returns formulas whose least value is this one's, by splitting it at
// min, max and abs. Each is a way to fail that may be hidden at the mean behind
// another. A formula that does not split has none.
func (f *Formula) Branches() []*Formula {
	parts := f.root.split(true)
	if len(parts) == 1 {
		return nil
	}
	out := make([]*Formula, len(parts))
	for i, n := range parts {
		out[i] = &Formula{n}
	}
	return out
}

// Switches returns, for each condition, a formula that changes sign where the
// condition does. Beyond one may lie a way to fail to which no slope leads.
func (f *Formula) Switches() []*Formula {
	var out []*Formula
	f.root.walk(func(n *node) {
		if n.op == choose {
			out = append(out, &Formula{apply(subtract, n.args[0], n.args[1])})
		}
	})
	return out
}

// split returns trees whose least (if low) or greatest value is that of n.
func (n *node) split(low bool) []*node {
	var parts []*node
	switch a := n.args; {
	case n.op == least && low, n.op == greatest && !low:
		parts = append(a[0].split(low), a[1].split(low)...)
	case n.op == call && n.name == "abs" && !low:
		parts = []*node{a[0], apply(negate, a[0])}
	case n.op == negate:
		for _, p := range a[0].split(!low) {
			parts = append(parts, apply(negate, p))
		}
	case n.op == add, n.op == least, n.op == greatest:
		parts = cross(n.op, a[0].split(low), a[1].split(low))
	case n.op == subtract:
		parts = cross(n.op, a[0].split(low), a[1].split(!low))
	case n.op == multiply && a[0].op == constant:
		parts = cross(n.op, a[:1], a[1].split(low == (a[0].value > 0)))
	case (n.op == multiply || n.op == divide) && a[1].op == constant:
		parts = cross(n.op, a[0].split(low == (a[1].value > 0)), a[1:])
	}
	if len(parts) < 2 || len(parts) > maxBranches {
		return []*node{n}
	}
	return parts
}

func cross(op operator, left, right []*node) []*node {
	var out []*node
	for _, l := range left {
		for _, r := range right {
			out = append(out, apply(op, l, r))
		}
	}
	return out
}

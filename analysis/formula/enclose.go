package formula

import "slices"

// A box gives each variable of a formula a span.
type box struct {
	names []string
	spans []span
	// doubtful is set by enclose where the formula may have no value somewhere in the box.
	doubtful bool
}

// An enclosure bounds a tree's value over a box and, if asked, its derivative
// by each variable. No slopes means that all are zero.
type enclosure struct {
	value  span
	slopes []span
}

func (e enclosure) slope(i int) span {
	if e.slopes == nil {
		return span{}
	}
	return e.slopes[i]
}

// merge makes an enclosure whose slopes come from those of a and b.
func merge(value span, a, b enclosure, f func(da, db span) span) enclosure {
	out := enclosure{value: value}
	for i := range max(len(a.slopes), len(b.slopes)) {
		out.slopes = append(out.slopes, f(a.slope(i), b.slope(i)))
	}
	return out
}

func (x *box) enclose(n *node, slopes bool) enclosure {
	switch n.op {
	case constant:
		return enclosure{value: point(n.value)}
	case variable:
		i := slices.Index(x.names, n.name)
		e := enclosure{value: x.spans[i]}
		if slopes {
			e.slopes = make([]span, len(x.spans))
			e.slopes[i] = one
		}
		return e
	}
	a := x.enclose(n.args[0], slopes)
	switch n.op {
	case negate:
		return merge(a.value.negated(), a, a, func(da, _ span) span { return da.negated() })
	case call:
		f := functions[n.name]
		x.doubtful = x.doubtful || !a.value.within(f.domain)
		arg := a.value.clip(f.domain)
		return merge(f.over(arg), a, a, func(da, _ span) span { return f.slope(arg).times(da) })
	}
	b := x.enclose(n.args[1], slopes)
	if n.op != choose {
		return x.combine(n.op, a, b)
	}
	switch {
	case a.value.hi < b.value.lo:
		return x.enclose(n.args[2], slopes)
	case a.value.lo >= b.value.hi:
		return x.enclose(n.args[3], slopes)
	}
	// The formula may jump within the box, along any variable of the condition.
	yes, no := x.enclose(n.args[2], slopes), x.enclose(n.args[3], slopes)
	jump := merge(span{}, a, b, func(da, db span) span { return da.hull(db).times(everything) })
	either := merge(yes.value.hull(no.value), yes, no, span.hull)
	return merge(either.value, either, jump, span.plus)
}

func (x *box) combine(op operator, a, b enclosure) enclosure {
	u, v := a.value, b.value
	switch op {
	case add:
		return merge(u.plus(v), a, b, span.plus)
	case subtract:
		return merge(u.minus(v), a, b, span.minus)
	case multiply:
		return merge(u.times(v), a, b, func(du, dv span) span { return du.times(v).plus(dv.times(u)) })
	case divide:
		q := u.over(v)
		return merge(q, a, b, func(du, dv span) span { return du.minus(dv.times(q)).times(one.over(v)) })
	case power:
		if !v.isInteger() || b.slopes != nil {
			x.doubtful = x.doubtful || u.lo < 0
		}
		p := u.pow(v)
		return merge(p, a, b, func(du, dv span) span {
			logarithm := functions["log"].over(u.clip(positives))
			return du.times(v).times(u.pow(v.minus(one))).plus(dv.times(p).times(logarithm))
		})
	}
	if u.hi <= v.lo || v.hi <= u.lo {
		if (u.hi <= v.lo) == (op == least) {
			return a
		}
		return b
	}
	if op == least {
		return merge(span{min(u.lo, v.lo), min(u.hi, v.hi)}, a, b, span.hull)
	}
	return merge(span{max(u.lo, v.lo), max(u.hi, v.hi)}, a, b, span.hull)
}

package formula

import (
	"strconv"
	"strings"
)

// infix holds the sign of each operator between two operands, and how tightly it binds.
var infix = map[operator]struct {
	sign string
	rank int
}{add: {" + ", 1}, subtract: {" - ", 1}, multiply: {"*", 2}, divide: {"/", 2}, power: {"^", 4}}

// quoted gives a part of a formula for a message, cut short if it is long.
func (n *node) quoted() string {
	const longest = 60
	var b strings.Builder
	n.write(&b, 0)
	text := []rune(b.String())
	if len(text) > longest {
		text = append(text[:longest], []rune("...")...)
	}
	return strconv.Quote(string(text))
}

// write spells the tree, in brackets if it binds less tightly than outer.
func (n *node) write(b *strings.Builder, outer int) {
	within := func(rank int, parts ...any) {
		if rank < outer {
			b.WriteString("(")
			defer b.WriteString(")")
		}
		inner := rank
		for _, part := range parts {
			switch part := part.(type) {
			case string:
				b.WriteString(part)
			case int:
				inner = part
			case *node:
				part.write(b, inner)
			}
		}
	}
	const atom = 5
	switch op, a := infix[n.op], n.args; {
	case n.op == call:
		within(atom, n.name+"(", 0, a[0], ")")
	case n.name != "":
		b.WriteString(n.name)
	case n.op == constant:
		b.WriteString(strconv.FormatFloat(n.value, 'g', -1, 64))
	case n.op == negate:
		within(3, "-", a[0])
	case n.op == least:
		within(atom, "min(", 0, a[0], ", ", a[1], ")")
	case n.op == greatest:
		within(atom, "max(", 0, a[0], ", ", a[1], ")")
	case n.op == choose:
		within(0, 1, a[0], " < ", a[1], " ? ", a[2], " : ", a[3])
	case n.op == power:
		within(op.rank, atom, a[0], op.sign, a[1])
	default:
		within(op.rank, a[0], op.sign, op.rank+1, a[1])
	}
}

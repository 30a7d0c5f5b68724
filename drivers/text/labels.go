package text

import (
	"bytes"
	"math"
	"slices"

	"rigd/drivers/internal/wire"
)

// byLabel reads lines such as "load:12.3,stroke:4" and "load = 12.3 N". A field
// whose label is not in the line is absent from the frame.
func (p *parser) byLabel(line []byte) (reason string) {
	if !wire.IsText(line) {
		return wire.NotText
	}
	for i := range p.row {
		p.row[i] = wire.Absent
	}
	found := false
	for rest := line; len(rest) > 0; {
		mark := bytes.IndexAny(rest, ":=")
		label := wire.Trim(rest[:max(mark, 0)])
		// A digit here is the rest of a number, such as one with a decimal comma.
		if len(label) == 0 || label[0] <= '9' && p.labelled(label) < 0 {
			return `it is not made of labels and numbers, as in "load:12.3"`
		}
		var cell []byte
		cell, rest = p.value(rest[mark+1:])
		i := p.labelled(label)
		if i < 0 {
			continue
		}
		if !math.IsInf(p.row[i], -1) {
			return `it has the label "` + p.Labels[i] + `" twice`
		}
		if reason := p.read(i, cell); reason != "" {
			return reason
		}
		found = true
	}
	switch {
	case !found:
		return "it has none of the labels"
	case p.clock >= 0 && math.IsInf(p.row[p.clock], -1):
		return "it lacks the clock's label"
	}
	return ""
}

func (p *parser) labelled(label []byte) int {
	return slices.IndexFunc(p.Labels, func(l string) bool { return l == string(label) })
}

// value splits off the cell after a label, and passes over a unit behind it.
func (p *parser) value(b []byte) (cell, rest []byte) {
	cell, rest = p.token(wire.Trim(b))
	if word, after := p.token(wire.Trim(rest)); len(word) > 0 && word[0] > '9' && !bytes.ContainsAny(word, ":=") {
		// Before another word it is a unit only if a known label follows.
		next := wire.Trim(after)
		if mark := bytes.IndexAny(next, ":="); len(next) == 0 || p.parts(next[0]) ||
			mark > 0 && p.labelled(wire.Trim(next[:mark])) >= 0 && isUnit(word) {
			rest = after
		}
	}
	for len(rest) > 0 && p.parts(rest[0]) {
		rest = rest[1:]
	}
	return cell, rest
}

func (p *parser) token(b []byte) (token, rest []byte) {
	n := 0
	// A decimal comma has a digit after it; any other comma parts two labels.
	for n < len(b) && (!p.parts(b[n]) || b[n] == p.point && n+1 < len(b) && b[n+1]-'0' <= 9) {
		n++
	}
	return b[:n], b[n:]
}

func (p *parser) parts(c byte) bool {
	return c == ' ' || c == '\t' || c == ',' || c == ';' || c == p.Separator
}

// isUnit tells "N" in "load: 1 N stroke: 2" from "peak" in "t: 1 peak load: 2".
func isUnit(word []byte) bool {
	switch string(word) {
	case "N", "kN", "g", "kg", "lb", "lbs", "lbf", "mm", "in", "Pa", "kPa", "bar", "psi", "V", "mV", "s", "ms", "us", "C", "°C", "%":
		return true
	}
	return false
}

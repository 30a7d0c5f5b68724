package text

import (
	"bytes"
	"slices"

	"rigd/drivers/internal/wire"
)

// value splits off the cell after a label, and a word behind it such as a unit.
func (p *parser) value(b []byte) (cell, unit, rest []byte) {
	b = wire.Trim(b)
	cell, rest = p.token(b)
	if _, n := wire.LeadingNumber(b, p.point); n > len(cell) { // a sign that stands apart
		_, rest = p.token(b[n:])
		cell = b[:len(b)-len(rest)]
	}
	if word, after := p.token(wire.Trim(rest)); len(word) > 0 && word[0] > '9' && !bytes.ContainsAny(word, ":=") {
		// Before another word, it may be the start of the next label.
		next := wire.Trim(after)
		mark := bytes.IndexAny(next, ":=")
		if len(next) == 0 || p.parts(next[0]) || isMotion(next) || p.isOverload(next) ||
			mark > 0 && isUnit(word) && p.labelled(wire.Trim(rest[:bytes.IndexAny(rest, ":=")])) < 0 {
			unit, rest = word, after
		}
	}
	for len(rest) > 0 && p.parts(rest[0]) {
		rest = rest[1:]
	}
	return cell, unit, rest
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
	case "N", "kN", "g", "kg", "Kg", "KG", "kgf", "gf", "oz", "lb", "lbs", "lbf", "mm", "cm", "in", "Pa", "hPa", "kPa", "MPa", "bar", "mbar", "psi",
		"V", "mV", "s", "ms", "us", "C", "°C", "%":
		return true
	}
	return false
}

// isMotion knows the marks for a stable and a moving load. Both are readings.
func isMotion(word []byte) bool {
	return slices.Contains([]string{"?", "M", "S", "ST", "US", "stable", "unstable"}, string(word))
}

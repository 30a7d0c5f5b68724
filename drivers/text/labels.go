package text

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/drivers/internal/named"
	"rigd/drivers/internal/wire"
)

// byLabel reads lines such as "load:12.3,stroke:4", "load = 12.3 N", ">load:12.3"
// and JSON objects. A field whose label is not in the line is absent from the frame.
func (p *parser) byLabel(line []byte, out *wire.Frames) (reason string) {
	if !wire.IsText(line) {
		return wire.NotText
	}
	for i := range p.row {
		p.row[i] = wire.Absent
	}
	if items, ok := named.Split(line); ok && slices.ContainsFunc(items, func(i named.Item) bool { return p.labelled([]byte(i.Name)) >= 0 }) {
		reason = p.byItems(items, out)
	} else {
		reason = p.byPairs(line, out)
	}
	switch {
	case reason != "":
		return reason
	case !slices.ContainsFunc(p.row, func(v float64) bool { return !math.IsInf(v, -1) }):
		return "it has none of the labels"
	case p.clock >= 0 && math.IsInf(p.row[p.clock], -1):
		return "it lacks the clock's label"
	}
	return ""
}

func (p *parser) byItems(items []named.Item, out *wire.Frames) (reason string) {
	overloaded := false
	for _, item := range items {
		i := p.labelled([]byte(item.Name))
		if i < 0 {
			overloaded = overloaded || p.isOverload([]byte(item.Value)) || item.Value == "true" && p.isOverload([]byte(item.Name))
		} else if reason := p.put(i, []byte(item.Value), []byte(item.Unit), out); reason != "" {
			return reason
		}
	}
	if overloaded {
		p.overloadAll()
	}
	return ""
}

func (p *parser) byPairs(line []byte, out *wire.Frames) (reason string) {
	for rest := line; len(rest) > 0; {
		mark := bytes.IndexAny(rest, ":=")
		label := wire.Trim(rest[:max(mark, 0)])
		// A digit here is the rest of a number, such as one with a decimal comma.
		if len(label) == 0 || label[0] <= '9' && p.labelled(label) < 0 {
			return `it is not made of labels and numbers, as in "load:12.3"`
		}
		var cell, unit []byte
		cell, unit, rest = p.value(rest[mark+1:])
		i := p.labelled(label)
		if i < 0 {
			name, inLabel := named.CutUnit(string(label))
			if i = p.labelled([]byte(name)); i < 0 || p.BareUnits[p.fields[i].name] == "" || p.words.Standard(inLabel) == "" {
				continue
			}
			unit = []byte(inLabel)
		}
		if reason := p.put(i, cell, unit, out); reason != "" {
			return reason
		}
	}
	return ""
}

// put reads a field's cell, and the word after it.
func (p *parser) put(i int, cell, word []byte, out *wire.Frames) (reason string) {
	if !math.IsInf(p.row[i], -1) {
		return `it has the label "` + p.Labels[i] + `" twice`
	}
	if _, n := wire.LeadingNumber(cell, p.point); n > 0 && n < len(cell) && (p.words.Standard(string(cell[n:])) != "" || isUnit(cell[n:])) {
		if len(word) == 0 || !p.isOverload(word) {
			word = cell[n:]
		}
		cell = cell[:n]
	}
	if reason := p.read(i, cell); reason != "" || i == p.clock {
		return reason
	}
	v, f := p.row[i], &p.fields[i]
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
	case len(word) > 0 && p.isOverload(word):
		p.row[i] = wire.Overload
	case f.converter.To != "":
		if standard := p.words.Standard(string(word)); len(word) == 0 || standard != "" && standard != f.converter.To && len(p.row) > 1 {
			word = []byte(p.BareUnits[f.name]) // a JSON object's unit may be that of another field
		}
		p.row[i], reason = f.converter.Convert(v, word)
	case len(word) > 0 && p.words.Standard(string(word)) != "":
		if out.FirstUnits == nil {
			out.FirstUnits = map[int]string{}
		}
		first := cmp.Or(out.FirstUnits[i], string(word))
		if out.FirstUnits[i] = first; !strings.EqualFold(strings.TrimSuffix(first, "s"), strings.TrimSuffix(string(word), "s")) {
			return fmt.Sprintf(`the unit of %s has changed from %s to %s; to have it converted, set units.%[1]s = %[2]q`, f.name, first, word)
		}
	}
	return reason
}

// labelled finds a label's field. A bar before a label only parts it from the last.
func (p *parser) labelled(label []byte) int {
	if i := slices.Index(p.Labels, string(label)); i >= 0 || len(label) == 0 || label[0] != '|' {
		return i
	}
	return slices.Index(p.Labels, string(wire.Trim(label[1:])))
}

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
		if len(next) == 0 || p.parts(next[0]) ||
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

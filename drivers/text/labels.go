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
		if last := wire.Trim(rest); mark < 0 && len(rest) < len(line) && (isMotion(last) || p.isOverload(last)) {
			if !isMotion(last) {
				p.overloadAll()
			}
			break
		}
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
	if _, n := wire.LeadingNumber(cell, p.point); n > 0 && n < len(cell) && (p.words.Standard(string(wire.Trim(cell[n:]))) != "" || isUnit(cell[n:])) {
		if len(word) == 0 || !p.isOverload(word) {
			word = wire.Trim(cell[n:])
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
		if standard := p.words.Standard(string(word)); len(word) == 0 || isMotion(word) || standard != "" && standard != f.converter.To && len(p.row) > 1 {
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

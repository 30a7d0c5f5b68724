// Package text reads devices that print numbers in lines: by column, by label
// or by pattern.
package text

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	p := newParser(in)
	return wire.Stream{
		Decoder: &wire.Lines{Parse: p.parse, IdleGap: p.IdleGap, End: p.FrameEnd},
		Start:   wire.Sender(p.Start...),
		Pause:   p.IdleGap,
		Poll:    p.Poll,
		Stop:    strings.Join(p.Stop, ""),
	}
}

func newParser(in config.Instrument) *parser {
	p := &parser{Text: in.Text, point: '.', plain: plainSeparator(in.Text), clock: -1, row: make([]float64, len(in.Fields)), words: wire.Words{}}
	if p.DecimalComma {
		p.point = ','
	}
	if in.Clock != nil {
		p.clock = in.Clock.Field
	}
	for _, name := range in.Fields {
		p.fields = append(p.fields, field{
			name:      name,
			signed24:  slices.Contains(p.Signed24, name),
			converter: wire.Converter{To: in.Units[name]},
		})
	}
	for _, word := range p.Overload {
		if v, ok := wire.Number([]byte(strings.ReplaceAll(word, ",", ".")), '.'); ok {
			p.codes = append(p.codes, v)
		}
	}
	return p
}

type field struct {
	name      string
	signed24  bool
	converter wire.Converter
}

type parser struct {
	*config.Text
	fields []field
	point  byte
	plain  byte      // see plainSeparator
	clock  int       // the clock's field, or -1
	codes  []float64 // the numbers among the overload words
	row    []float64
	cells  [][]byte
	words  wire.Words
}

func (p *parser) parse(line []byte, out *wire.Frames) (reason string) {
	if p.Banner != "" && bytes.Contains(line, []byte(p.Banner)) {
		out.Restart()
		out.Skipped++
		return ""
	}
	if p.Ignore != nil && p.Ignore.Match(line) {
		out.Skipped++
		return ""
	}
	if line[0] == wire.STX && p.FrameEnd != "" && (p.Pattern == nil || !p.Pattern.Match(line)) {
		line = line[1:]
	}
	switch {
	case p.plain != 0 && p.byNumbers(line):
	case p.Pattern != nil:
		reason = p.byPattern(line)
	case p.Labels != nil:
		reason = p.byLabel(line, out)
	default:
		reason = p.byColumn(line)
	}
	if reason != "" {
		if !p.isOverload(wire.Trim(line)) {
			return reason
		}
		// The word stands for the whole line, so the frame has no time of its own.
		for i := range p.row {
			p.row[i] = wire.Overload
		}
		if p.clock >= 0 {
			p.row[p.clock] = wire.Absent
		}
	}
	out.Add(p.row...)
	return ""
}

// The rails of a 24-bit converter such as the HX711.
const lowRail, highRail = -1 << 23, 1<<23 - 1

// read puts a cell into the row, or returns the reason why it cannot.
func (p *parser) read(i int, cell []byte) (reason string) {
	v, ok := wire.Number(cell, p.point)
	if n := len(cell); !ok && n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		cell = wire.Trim(cell[1 : n-1])
		v, ok = wire.Number(cell, p.point)
	}
	switch {
	case ok && i == p.clock:
	case ok:
		v = p.check(i, v)
	case i != p.clock && p.isOverload(cell):
		v = wire.Overload
	case i != p.clock && isNoNumber(cell):
		v = wire.Invalid
	default:
		return `"` + p.fields[i].name + `" is not a number`
	}
	p.row[i] = v
	return ""
}

// check turns the numbers that are codes into what they stand for.
func (p *parser) check(i int, v float64) float64 {
	if p.fields[i].signed24 {
		if v != math.Trunc(v) || v < lowRail || v >= 1<<24 {
			return wire.Invalid
		}
		if v > highRail {
			v -= 1 << 24
		}
	}
	const allNines = 99999999 // an overload in A&D's NU format
	if v == lowRail || v == highRail || math.Abs(v) == allNines || slices.Contains(p.codes, v) {
		return wire.Overload
	}
	return wire.Uncode(v)
}

func (p *parser) isOverload(cell []byte) bool {
	return slices.ContainsFunc(p.Overload, func(word string) bool {
		return strings.EqualFold(word, string(cell)) || strings.EqualFold(word, string(bytes.TrimLeft(cell, "+-")))
	})
}

// isNoNumber knows an empty cell, and what a sketch prints for a float that is not finite.
func isNoNumber(cell []byte) bool {
	return len(cell) == 0 || slices.ContainsFunc([]string{"nan", "inf", "ovf", "infinity"}, func(word string) bool {
		return strings.EqualFold(word, string(bytes.TrimLeft(cell, "+-")))
	})
}

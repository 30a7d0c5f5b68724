package text

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// plainSeparator returns the separator with which byNumbers can read lines, or 0.
func plainSeparator(x *config.Text) byte {
	if x.Pattern != nil || x.Labels != nil || slices.Min(x.Columns) < 0 || x.Separator == ' ' ||
		x.DecimalComma && (x.Separator == 0 || x.Separator == ',') {
		return 0
	}
	return cmp.Or(x.Separator, ',')
}

// byNumbers reads, in one pass, the usual line of a fast device: a bare number for
// each field. It leaves any other line to byColumn, which would read this one alike.
func (p *parser) byNumbers(line []byte) (ok bool) {
	last := len(p.row) - 1
	for i := range p.row {
		v, n := wire.LeadingNumber(line, p.point)
		if n == 0 || i < last && (n == len(line) || line[n] != p.plain) || i == last && n < len(line) {
			return false
		}
		if i != p.clock {
			v = p.check(i, v)
		}
		p.row[i], line = v, line[min(n+1, len(line)):]
	}
	return true
}

func (p *parser) byColumn(line []byte) (reason string) {
	cells := p.split(unwrap(line))
	if n := len(p.Columns); len(cells) == n+1 && len(cells[n]) == 0 {
		cells = cells[:n] // some devices put a separator after the last field too
	}
	if len(cells) != len(p.Columns) {
		return fmt.Sprintf(`it has %d columns, and "fields" lists %d`, len(cells), len(p.Columns))
	}
	return p.fill(cells)
}

func (p *parser) byPattern(line []byte) (reason string) {
	match := p.Pattern.FindSubmatch(line)
	// Control characters may be the pattern's own (STX, ETX), but NUL never is.
	if match == nil || bytes.IndexByte(line, 0) >= 0 {
		return `it does not match "pattern"`
	}
	for i, group := range match {
		if len(group) > 0 {
			match[i] = wire.Trim(group)
		}
	}
	return p.fill(match[1:])
}

// fill reads a cell for each column. A nil cell is a group that took no part in a match.
func (p *parser) fill(cells [][]byte) (reason string) {
	last, filled, overloaded := 0, false, false
	for i, column := range p.Columns {
		switch cell := cells[i]; {
		case column == config.SkipColumn:
			if p.Pattern == nil && !wire.IsText(cell) {
				return wire.NotText
			}
			overloaded = overloaded || len(cell) > 0 && p.isOverload(cell)
		case column == config.UnitColumn:
			if v := p.row[last]; !math.IsInf(v, 0) && !math.IsNaN(v) {
				p.row[last], reason = p.fields[last].converter.Convert(v, cell)
			}
		case cell == nil && column != p.clock:
			last, p.row[column] = column, wire.Absent
		default:
			last, filled = column, filled || len(cell) > 0
			reason = p.read(column, cell)
		}
		if reason != "" {
			return reason
		}
	}
	if !filled {
		return "it holds no reading"
	}
	if overloaded {
		p.overloadAll()
	}
	return ""
}

// overloadAll acts on a status that does not say which reading it is about.
func (p *parser) overloadAll() {
	for i, v := range p.row {
		if i != p.clock && !math.IsInf(v, -1) {
			p.row[i] = wire.Overload
		}
	}
}

// unwrap removes what MicroPython and serial plotters put around a line.
func unwrap(line []byte) []byte {
	inner := wire.Trim(line)
	if n := len(inner) - 1; n > 0 {
		switch [2]byte{inner[0], inner[n]} {
		case [2]byte{'(', ')'}, [2]byte{'[', ']'}, [2]byte{'$', ';'}:
			return inner[1:n]
		}
	}
	return line
}

func (p *parser) split(line []byte) [][]byte {
	cells, separator := p.cells[:0], p.separator(line)
	if separator == ' ' {
		for word, rest := wire.Word(line); len(word) > 0; word, rest = wire.Word(rest) {
			cells = append(cells, word)
		}
	} else {
		// Where the comma does both jobs, every number has decimals, so every
		// second comma is a separator.
		both, start, inNumber := separator == p.point, 0, true
		for i, c := range line {
			if c != separator {
				continue
			}
			if inNumber = !inNumber; !both || inNumber {
				cells, start = append(cells, wire.Trim(line[start:i])), i+1
			}
		}
		if last := wire.Trim(line[start:]); both && inNumber && len(last) > 0 {
			cells = cells[:0] // a number without decimals: no cell can be trusted
		} else {
			cells = append(cells, last)
		}
	}
	p.cells = cells
	return cells
}

func (p *parser) separator(line []byte) byte {
	switch {
	case p.Separator != 0:
		return p.Separator
	case !p.DecimalComma && bytes.IndexByte(line, ',') >= 0:
		return ','
	case bytes.IndexByte(line, ';') >= 0:
		return ';'
	case bytes.IndexByte(line, '\t') >= 0:
		return '\t'
	case len(p.Columns) == 1:
		return '\n' // none, so that "-  12.5" stays one cell
	}
	return ' '
}

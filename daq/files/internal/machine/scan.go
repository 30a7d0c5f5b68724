package machine

import (
	"slices"
	"strings"

	"rigd/daq/files/internal/grid"
)

// A table is the blocks of numbers that stand under one header, or under repeats of it.
type table struct {
	sheet *grid.Sheet
	header
	blocks   []block
	rows     int
	evidence []grid.Evidence // by column
	// head holds the first rows, which show the columns' kinds and may describe specimens.
	head []grid.Row
	// strays are rows of text amid or just after the numbers.
	strays []grid.Row
}

// A block is an unbroken run of a table's rows.
type block struct {
	first, last int  // lines
	headed      bool // the header stands above it
	label       string
}

const (
	headRows   = 200
	headerRows = 6 // how far above its numbers a header may start
)

// A scanner sorts a sheet's rows into tables and the text around them.
type scanner struct {
	*reading
	sheet  *grid.Sheet
	tables []*table
	open   *table     // that the last row of numbers went to
	text   []grid.Row // since that row
	above  grid.Row   // that row, if it stood alone
	blocks int
}

func (r *reading) scan(sheet *grid.Sheet) ([]*table, error) {
	s := &scanner{reading: r, sheet: sheet}
	rows, skim := 0, false
	for row, err := range sheet.Skim(&skim) {
		if err != nil {
			return nil, err
		}
		if rows++; rows > maxRows {
			return nil, sheet.Errorf(row.Line, "the file has more than the limit of %d rows; split it", maxRows)
		}
		if row.Cells == nil {
			s.add(row)
			continue
		}
		if skim = false; !s.isData(row) {
			if r.memory += len(row.Cells); r.memory > maxTextCells && len(s.text) > headerRows {
				return nil, sheet.Errorf(row.Line, "the file has more than the limit of %d cells of text, so it is not a curve; if it should be, give --separator", maxTextCells)
			}
			s.text = append(s.text, row.Clone())
			continue
		}
		if s.open == nil || len(s.text) > 0 {
			if err := s.startBlock(row); err != nil {
				return nil, err
			}
		}
		s.add(row)
		// Once the decimal mark is beyond doubt, only the block's end is still to be found.
		skim = s.open.rows > headRows && slices.ContainsFunc(s.open.evidence, func(e grid.Evidence) bool { return e.Settled() })
	}
	if s.open != nil {
		s.open.strays = append(s.open.strays, s.text...)
	}
	s.noteFacts(sheet, s.text, 0)
	return s.tables, nil
}

// isData tells a row of readings from a row about them, such as "Width,25,mm".
func (s *scanner) isData(row grid.Row) bool {
	if row.Cells[0] != "" && row.Cells[0][0] == '#' && !grid.IsPlaceholder(row.Cells[0]) {
		return false
	}
	values, texts := 0, 0
	for _, cell := range row.Cells {
		if looksNumeric(cell) {
			values++
		} else if cell != "" && !grid.IsPlaceholder(cell) {
			texts++
		}
	}
	inBlock := s.open != nil && len(s.text) == 0
	first := firstCell(row)
	switch {
	case inBlock && texts == 0:
		return true
	case !slices.ContainsFunc(row.Cells, grid.IsReading):
		return inBlock && values > 0 && looksNumeric(first) && isStamp(first)
	case looksNumeric(first) || grid.IsPlaceholder(first):
		// Bluehill puts the specimen's number before the columns' names.
		return values > 1 || texts < 2 || !slices.ContainsFunc(row.Cells, func(cell string) bool { return forceWords.MatchString(grid.Fold(cell)) })
	case inBlock && looksNumeric(firstCell(s.open.head[0])) && s.open.rows > 1:
		return false
	}
	return values >= 2 && values >= texts && !strings.HasSuffix(first, ":")
}

// looksNumeric reports whether a cell is a number or a time, sound or damaged.
func looksNumeric(cell string) bool {
	digits := false
	for i := range len(cell) {
		switch b := cell[i]; {
		case b-'0' <= 9:
			digits = true
		case b != '.' && b != ',' && b != '-':
			return grid.IsReading(cell) || isStamp(cell)
		}
	}
	return digits
}

func firstCell(row grid.Row) string {
	for _, cell := range row.Cells {
		if cell != "" {
			return cell
		}
	}
	return ""
}

// startBlock opens a new table, or goes on with one whose header is repeated or was only interrupted.
func (s *scanner) startBlock(row grid.Row) error {
	if s.blocks++; s.blocks > maxBlocks || s.headers > maxHeaders {
		return s.sheet.Errorf(row.Line, "text breaks into the numbers too often for this to be a curve; export the raw data alone")
	}
	b := block{first: row.Line, headed: true}
	near := s.text[max(0, len(s.text)-headerRows):]
	if s.open != nil && s.open.repeatedIn(near) {
		b.label = s.open.labelIn(near)
		if len(s.text) <= headerRows {
			for _, row := range s.text {
				s.memory -= len(row.Cells) // a long file may repeat its header thousands of times
			}
		}
	} else {
		s.headers++
		h := readHeader(s.sheet, append([]grid.Row{s.above}, near...), row)
		i := slices.IndexFunc(s.tables, func(t *table) bool { return t.equal(h) })
		switch {
		case s.open != nil && s.open.rows > 1 && !h.known && (s.open.known || len(row.Cells) == len(s.open.head[0].Cells)) && h.names.Line == 0:
			b.headed = false
			s.open.strays = append(s.open.strays, s.text...)
		case i >= 0 && h.names.Line > 0:
			s.open = s.tables[i]
		default:
			s.open = &table{sheet: s.sheet, header: h}
			s.tables = append(s.tables, s.open)
		}
		b.label = h.labelIn(near)
	}
	if s.blocks <= maxSpecimens {
		s.noteFacts(s.sheet, s.text, row.Line)
	}
	if n := len(s.text); n > 0 && b.headed && s.open.names.Line > 0 && s.text[n-1].Line > s.open.names.Line && s.text[n-1].Line != s.open.units.Line &&
		len(s.open.blocks) == 0 && slices.ContainsFunc(s.text[n-1].Cells, grid.IsNumber) {
		s.open.strays = append(s.open.strays, s.text[n-1])
	}
	s.open.blocks = append(s.open.blocks, b)
	s.text, s.above = s.text[:0], row.Clone()
	return nil
}

func (s *scanner) add(row grid.Row) {
	t := s.open
	b := &t.blocks[len(t.blocks)-1]
	if b.last = row.Line; b.last > b.first {
		s.above = grid.Row{}
	}
	if t.rows++; len(t.head) == 0 || len(t.head) < headRows && s.memory < maxTextCells/2 {
		t.head, s.memory = append(t.head, row.Clone()), s.memory+len(row.Cells)
	}
	if missing := len(row.Cells) - len(t.evidence); missing > 0 {
		t.evidence = append(t.evidence, make([]grid.Evidence, missing)...)
	}
	for i, cell := range row.Cells {
		if e := &t.evidence[i]; !e.Settled() && !e.See(cell, row.Line) {
			number, _, _ := grid.CutUnit(cell)
			e.See(number, row.Line)
		}
	}
}

package machine

import (
	"fmt"
	"slices"
	"strings"

	"rigd/daq/files/internal/grid"
)

// A header is what the rows above a block say about its columns. Any row may be missing.
type header struct {
	names, units, labels grid.Row
	columns              []column
	known                bool // some column has a unit or a name that is known
}

// A column is one column of a table.
type column struct {
	grid.Heading
	index  int
	folded string
	// unitIn is the column that holds this one's unit in every row, or 0.
	unitIn int
	stamp  bool // it holds dates or times of day
	text   bool
}

func (c column) String() string {
	if c.Name == "" {
		return fmt.Sprintf("column %d", c.index+1)
	}
	return fmt.Sprintf("column %d %s", c.index+1, grid.Quote(c.Name))
}

// readHeader picks the rows of names, units and specimens' labels out of those above a block's first row.
func readHeader(sheet *grid.Sheet, above []grid.Row, first grid.Row) header {
	var h header
	best := 0
	for i, row := range above {
		if i == 0 || !couldName(row, first) {
			best = min(best, 1) // what stands above this row more likely belongs to it
			continue
		}
		if h.names.Line > 0 && (isUnits(row) || h.forceUnitIn(row)) && len(row.Cells) <= max(len(h.names.Cells), len(first.Cells))+1 && !hasUnits(h.names) {
			h.units = row
			best += row.Filled()
			continue
		}
		score := recognised(row)
		plausible := row.Filled() > 1 && len(row.Cells) >= len(first.Cells)-1 || i+1 < len(above) && isUnits(above[i+1])
		if score >= best && (score > 0 || plausible) {
			h.names, h.units, best = row, grid.Row{}, score
		}
	}
	h.known = best > 0
	for i, row := range above {
		beside := row.Line > h.names.Line || i+1 < len(above) && above[i+1].Line == h.names.Line
		if h.names.Line > 0 && beside && row.Line != h.units.Line && row.Filled() > h.labels.Filled() && !statesDimension(row) {
			h.labels = row
		}
	}

	// Mecmesin names only the first specimen's columns, and labels every specimen.
	names, period := sheet.Names(h.names, len(first.Cells)), len(first.Cells)+1
	if at := slices.IndexFunc(h.labels.Cells[min(1, len(h.labels.Cells)):], func(cell string) bool { return cell != "" }); at >= 0 {
		if named := len(h.names.Cells); named <= at+1 && h.labels.Cells[0] != "" && len(first.Cells) > at+1 {
			period = at + 1
		}
	}
	width := max(len(names.Cells), len(first.Cells))
	if period > len(first.Cells) {
		period = width
	}
	for i := range width {
		h.columns = append(h.columns, readColumn(i, names.Cell(i%period), h.units.Cell(i%period), first))
	}
	return h
}

// couldName rules out rows with numbers, and settings such as "Unit=kN".
func couldName(row, first grid.Row) bool {
	if slices.ContainsFunc(row.Cells[1:], looksNumeric) && !isUnits(row) {
		return false
	}
	if row.Filled() > 1 && !strings.Contains(row.Cells[0], "=") || isUnits(row) {
		return true
	}
	return first.Filled() <= 2 && (first.Filled() == 1 || !grid.IsNumber(first.Cell(1))) && !strings.ContainsAny(firstCell(row), "=:")
}

// isUnits also admits a row that starts with its own title, as in "Unit:,mm".
func isUnits(row grid.Row) bool {
	return grid.IsUnitRow(row) || len(row.Cells) > 2 && grid.IsUnitRow(grid.Row{Cells: row.Cells[1:]})
}

// forceUnitIn spots a row of units of which few are known, by a unit of force under a name of one.
func (h *header) forceUnitIn(row grid.Row) bool {
	for i, name := range h.names.Cells[:min(len(h.names.Cells), 64)] {
		if unit, _ := grid.Unit(row.Cell(i)); h.units.Line == 0 && converts(unit, "N") && forceWords.MatchString(grid.Fold(name)) {
			return true
		}
	}
	return false
}

func hasUnits(names grid.Row) bool {
	n := 0
	for _, cell := range names.Cells {
		if h := grid.SplitHeading(cell); h.Unit != "" && !h.Loose {
			n++
		}
	}
	return n == names.Filled()
}

// recognised counts a row's cells that have a unit or the name of a quantity.
func recognised(row grid.Row) int {
	n := 0
	for _, cell := range row.Cells[:min(len(row.Cells), 64)] {
		if cell == "" || len(cell) > 200 {
			continue
		}
		h := grid.SplitHeading(cell)
		name := grid.Fold(h.Name)
		if _, unit := grid.Unit(cell); unit || h.Unit != "" || forceWords.MatchString(name) || timeWords.MatchString(name) || travelWords.MatchString(name) {
			n++
		}
	}
	return n
}

func readColumn(i int, name, below string, first grid.Row) column {
	c := column{Heading: grid.SplitHeading(name), index: i}
	if unit, ok := grid.Unit(below); ok {
		if c.Loose && c.Unit != unit {
			c.Name = strings.Trim(name, "_ ")
		}
		c.Unit, c.Loose = unit, false
	} else if unit, ok := grid.Unit(name); ok && !slices.Contains([]string{"t", "T", "n", "d", "h", "y", "m"}, name) {
		c.Unit = unit
	}
	cell := first.Cell(i)
	c.folded, c.stamp = grid.Fold(c.Name), isStamp(cell)
	c.text = cell != "" && c.Unit == "" && !c.stamp && !looksNumeric(cell) && !grid.IsPlaceholder(cell)
	if _, unit, ok := grid.CutUnit(cell); ok && c.Unit == "" {
		c.Unit = unit
	}
	if unit, ok := grid.Unit(first.Cell(i + 1)); ok && c.Unit == "" && grid.IsNumber(cell) {
		c.Unit, c.unitIn = unit, i+1
	}
	return c
}

func (h *header) equal(other header) bool {
	return slices.EqualFunc(h.columns, other.columns, func(a, b column) bool {
		return a.Heading == b.Heading || a.index == 0 && grid.IsNumber(a.Name) && grid.IsNumber(b.Name)
	})
}

// repeatedIn reports whether some rows are this header again.
func (h *header) repeatedIn(rows []grid.Row) bool {
	has := func(want grid.Row) bool {
		return slices.ContainsFunc(rows, func(row grid.Row) bool { return slices.Equal(row.Cells, want.Cells) })
	}
	return h.names.Line > 0 && has(h.names) && (h.units.Line == 0 || has(h.units))
}

// labelIn finds the name of a lone specimen: the cell before the columns' names, or just above them.
func (h *header) labelIn(rows []grid.Row) string {
	for i, row := range rows {
		if h.names.Line == 0 || !slices.Equal(row.Cells, h.names.Cells) {
			continue
		}
		if grid.IsNumber(row.Cells[0]) {
			return row.Cells[0]
		}
		if i > 0 && len(slices.Compact(slices.Clone(rows[i-1].Cells))) == 1 {
			return rows[i-1].Cells[0]
		}
	}
	return ""
}

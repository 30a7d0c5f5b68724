package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/units"
	"rigd/daq/files/internal/grid"
)

// A Column is one column of a table.
type Column struct {
	Number int    // in the file, from 1
	Name   string // without the unit; "column 2" where the file gives none
	Unit   string // one that package units knows, or ""
	// Cells holds the text of each of the table's rows, which is "" where a cell is empty.
	Cells []string

	table           *Table
	heading         string
	evidence        grid.Evidence
	numbers, filled int
}

// String gives the name with its unit.
func (c *Column) String() string {
	if c.Unit == "" {
		return c.Name
	}
	return c.Name + " (" + c.Unit + ")"
}

// Numbers are the cells of a column that are not empty.
type Numbers struct {
	Values []float64 // all finite
	// Rows holds each value's row, as an index into Table.Lines and into any column's Cells.
	Rows []int
	// Warnings name the empty cells. Show them to the user.
	Warnings []string
}

// Numbers reads the column. A cell that is neither empty nor a number is an error.
func (c *Column) Numbers() (Numbers, error) {
	t := c.table
	reader, err := t.sheet.Reader(c.evidence, t.evidence)
	if err != nil {
		return Numbers{}, err
	}
	var out Numbers
	var empty []int
	for row, cell := range c.Cells {
		if cell == "" {
			empty = append(empty, t.Lines[row])
			continue
		}
		v, ok := reader.Read(c.bare(cell), t.Lines[row])
		if !ok {
			return Numbers{}, c.Errorf(row, "%w", reader.Why(cell))
		}
		out.Values, out.Rows = append(out.Values, v), append(out.Rows, row)
	}
	if line, err := reader.Check(50); err != nil && !t.markGiven {
		return Numbers{}, c.Errorf(slices.Index(t.Lines, line), "%w; if it is right, give --decimal %s", err, reader.Mark)
	}
	if len(out.Values) == 0 {
		return Numbers{}, fmt.Errorf("%s: column %q has no values; fill it, or choose another", t.Name, c.Name)
	}
	if len(empty) > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%s: column %q is empty on %s", t.Name, c.Name, listLines(empty)))
	}
	if i := meanAtFoot(out.Values); i >= 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%s: in column %q, line %d is the mean of the values above it, and was read as a specimen; delete any lines of statistics",
			t.Name, c.Name, t.Lines[out.Rows[i]]))
	}
	if cell, ok := reader.Thousands(); ok {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%s: in column %q, the mark in %q was read as parting thousands; if it is a decimal mark, give --decimal",
			t.Name, c.Name, cell))
	}
	return out, nil
}

// Errorf makes an error about the column's cell in a row, which starts with its file, line and column.
func (c *Column) Errorf(row int, format string, args ...any) error {
	return c.table.sheet.Errorf(c.table.Lines[row], "column %q: %w", c.Name, fmt.Errorf(format, args...))
}

// bare takes the column's own unit off a cell.
func (c *Column) bare(cell string) string {
	if number, unit, ok := grid.CutUnit(cell); ok && unit == c.Unit {
		return number
	}
	return cell
}

// survey counts the column's numbers, and finds a unit that is written in all its cells.
func (c *Column) survey() {
	if i := slices.IndexFunc(c.Cells, func(cell string) bool { return cell != "" }); i >= 0 && c.Unit == "" {
		_, c.Unit, _ = grid.CutUnit(c.Cells[i])
		if slices.ContainsFunc(c.Cells, grid.IsNumber) {
			c.Unit = ""
		}
	}
	for row, cell := range c.Cells {
		if cell != "" {
			c.filled++
		}
		if c.evidence.See(c.bare(cell), c.table.Lines[row]) {
			c.numbers++
		}
	}
}

var labelName = regexp.MustCompile(`^((specimen|sample|coupon|test|run|trial|shot|batch|lot|roll|panel|row|probe|proben|charge|eprouvette|` +
	`echantillon|essai|probeta|muestra|lote|provino|amostra|образец|партия|试样|試料|試験片|시편) ?)?` +
	`(id|no|nr|n|num|number|nummer|numero|index|name|номер|编号|序号|番号|번호|unnamed 0)?$`)

func (c *Column) namedAsLabel() bool {
	return c.Unit == "" && c.heading != "" && labelName.MatchString(grid.Fold(c.heading))
}

// isLabel reports whether the column's numbers only name the specimens.
func (c *Column) isLabel() bool {
	if c.Unit != "" || c.namedAsLabel() {
		return c.Unit == ""
	}
	first, err := strconv.Atoi(c.Cells[0])
	for row, cell := range c.Cells {
		if cell != strconv.Itoa(first+row) {
			return false
		}
	}
	return err == nil && (first == 0 || first == 1) && len(c.Cells) > 1
}

var timeName = regexp.MustCompile(`time|dur|life|zeit|temps|tiempo|tempo|^t$`)

// setHeading takes the column's name and unit from its cells in the header.
func (c *Column) setHeading(name, below string) {
	c.heading = name
	h := grid.SplitHeading(name)
	// "mu_s" is not in seconds, "load_min" not in minutes, and "batch d" not in days.
	doubtful := len(h.Unit) == 1 && !strings.Contains("N%", h.Unit)
	if units.Same(h.Unit, "s") {
		doubtful = !timeName.MatchString(grid.Fold(h.Name))
	}
	if h.Loose && doubtful {
		h = grid.Heading{Name: name}
	}
	if unit, ok := grid.Unit(below); ok {
		if h.Loose && h.Unit != unit {
			h.Name = name
		}
		h.Unit = unit
	}
	if c.Name, c.Unit = h.Name, h.Unit; c.Name == "" {
		c.Name = "column " + strconv.Itoa(c.Number)
	}
}

// listLines names a few lines, and counts the rest.
func listLines(lines []int) string {
	if len(lines) == 1 {
		return fmt.Sprint("line ", lines[0])
	}
	var shown []string
	for _, line := range lines[:min(len(lines), 8)] {
		shown = append(shown, strconv.Itoa(line))
	}
	text := "lines " + strings.Join(shown, ", ")
	if len(lines) > len(shown) {
		text += fmt.Sprintf(" and %d more", len(lines)-len(shown))
	}
	return text
}

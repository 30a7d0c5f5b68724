package table

import (
	"fmt"
	"regexp"
	"slices"

	"rigd/daq/files/internal/grid"
)

func readSheet(sheet *grid.Sheet, headerLine int) (*Table, error) {
	var rows []grid.Row
	width := 0
	for row, err := range sheet.Rows() {
		if err != nil {
			return nil, err
		}
		if width = max(width, len(row.Cells), 4); width*len(rows) > maxCells {
			return nil, sheet.Errorf(row.Line, "the table is past the limit of %d rows or %d cells; split it", maxCells/4, maxCells)
		}
		rows = append(rows, row.Clone())
	}
	if !slices.ContainsFunc(rows, hasValue) {
		return nil, fmt.Errorf("%s %w", sheet, errNoNumbers)
	}
	if headerLine > rows[len(rows)-1].Line {
		return nil, fmt.Errorf("%s has no line %d to take the header from", sheet, headerLine)
	}
	t := &Table{Name: sheet.String(), sheet: sheet}
	h, data := findHeader(rows, headerLine)
	if len(h.doubtful) > 0 {
		t.warn("%s: %s stood above the table and was not read; if that is wrong, give --header-line", t.Name, listLines(h.doubtful))
	}
	if data = t.dropRemarks(h, data); len(data) == 0 {
		return nil, fmt.Errorf("%s %w", sheet, errNoNumbers)
	}
	return t, t.fill(h, data)
}

var summaryName = regexp.MustCompile(`^(mean|average|avg|median|std|stdev|std dev|stddev|sd|s d|st dev|standard deviation|variance|cv|cov|c v|` +
	`coefficient of variation|min|max|minimum|maximum|range|sum|total|count|mittelwert|mittel|standardabweichung|stabw|summe|` +
	`moyenne|ecart type|media|promedio|desviacion estandar|deviazione standard|desvio padrao|среднее|итого|` +
	`平均|平均值|平均値|标准差|標準偏差|最大值|最小值|最大値|最小値|合计|合計|평균|표준편차)( value)?$`)

// dropRemarks leaves out comments, repeats of the header, and the means and
// footnotes that people put under their data, each with a warning.
func (t *Table) dropRemarks(h header, rows []grid.Row) []grid.Row {
	last := len(rows) - 1
	for last >= 0 && !hasValue(rows[last]) {
		last--
	}
	labels := map[string]int{}
	for _, row := range rows {
		labels[label(row)]++
	}
	var data []grid.Row
	var summaries, remarks []int
	for i, row := range rows {
		name := label(row)
		switch {
		case isComment(row), slices.Equal(row.Cells, h.names.Cells), slices.Equal(row.Cells, h.units.Cells),
			i > last && len(row.Cells) == 1 && len(rows[0].Cells) > 1:
			remarks = append(remarks, row.Line)
		case name != "" && i > 1 && labels[name]*4 <= len(rows)+3 && summaryName.MatchString(grid.Fold(grid.SplitHeading(name).Name)):
			summaries = append(summaries, row.Line)
		default:
			data = append(data, row)
		}
	}
	if len(summaries) > 0 {
		t.warn("%s: left out %s, as statistics of the specimens above", t.Name, listLines(summaries))
	}
	if len(remarks) > 0 {
		t.warn("%s: left out %s, as remarks or a repeated header", t.Name, listLines(remarks))
	}
	return data
}

// label returns a row's first cell with anything in it, if that is text.
func label(row grid.Row) string {
	for _, cell := range row.Cells {
		if cell != "" && !grid.IsNumber(cell) {
			return cell
		} else if cell != "" {
			break
		}
	}
	return ""
}

// checkAlignment refuses names that may not stand over the columns that they mean.
func (t *Table) checkAlignment(names grid.Row, data []grid.Row, width int) error {
	named := len(names.Cells)
	switch separator := t.sheet.Separator(); {
	case named == 0 || separator == "comma":
	case separator == "space" && named > width && slices.ContainsFunc(names.Cells[width:], func(name string) bool { return grid.SplitHeading(name).Unit != "" }):
		return t.sheet.Errorf(names.Line, "spaces part the header into %d names over %d columns; put each name in quotes, or save with tabs", named, width)
	case named == width-1 && len(data[0].Cells) == width && grid.Counts(data, 0) && (grid.Counts(data, 1) || !labelName.MatchString(grid.Fold(names.Cells[0]))):
		// R writes its row names so.
		return t.sheet.Errorf(names.Line, "the header has %d names over %d columns, of which the first only counts the rows and may be the one with no name; name every column", named, width)
	}
	return nil
}

func (t *Table) fill(h header, data []grid.Row) error {
	width, widths := 0, map[int]int{}
	for _, row := range data {
		width = max(width, len(row.Cells))
		widths[len(row.Cells)]++
		t.Lines = append(t.Lines, row.Line)
	}
	h.names = t.sheet.Names(h.names, width)
	if err := t.checkAlignment(h.names, data, width); err != nil {
		return err
	}
	width = max(width, len(h.names.Cells))
	// A number past the last name means that a comma has split a cell, and shifted the others.
	named := len(h.names.Cells)
	if named == 0 && widths[len(data[0].Cells)]*2 > len(data) {
		named = len(data[0].Cells)
	}
	for _, row := range data {
		if named > 0 && t.sheet.Separator() == "comma" && len(row.Cells) > named && slices.ContainsFunc(row.Cells[named:], grid.IsNumber) {
			return t.sheet.Errorf(row.Line, "the row has %d cells where the table has %d columns; if a comma is a decimal or thousands mark, "+
				"put the number in quotes or save with semicolons, and otherwise name every column", len(row.Cells), named)
		}
	}
	group, repeats := "", map[string]int{}
	for _, name := range h.names.Cells {
		repeats[name]++
	}
	for i := range width {
		c := &Column{Number: i + 1, table: t, Cells: make([]string, len(data))}
		for row := range data {
			c.Cells[row] = data[row].Cell(i)
		}
		name := h.names.Cell(i)
		if h.groups.Cell(i) != "" {
			group = h.groups.Cell(i)
		}
		if group != "" && name != "" && repeats[name] > 1 {
			name = group + " " + name
		}
		c.setHeading(name, h.units.Cell(i))
		if c.survey(); c.filled > 0 || name != "" {
			t.Columns = append(t.Columns, c)
			t.evidence.Add(c.evidence)
		}
	}
	return nil
}

package table

import (
	"regexp"
	"slices"
	"strings"

	"rigd/daq/files/internal/grid"
)

// A header is what stands above a table's data. Any of its rows may be empty.
type header struct {
	groups, names, units grid.Row
	// doubtful are lines above it that might have been part of the table.
	doubtful []int
}

var damagedNumber = regexp.MustCompile(`^[<>~≈]? ?[-+]?\d[\dOolI]*[.,][\dOolI.,]+\S?$`)

// isValue reports whether a cell is a number, or stands in the place of one.
func isValue(cell string) bool {
	if cell == "" || cell == "-" {
		return false
	}
	_, unit, _ := grid.CutUnit(cell)
	return grid.IsNumber(cell) || grid.IsPlaceholder(cell) || unit != "" && !strings.Contains(unit, "°") ||
		damagedNumber.MatchString(cell) && strings.Count(cell, ".") < 2
}

func hasValue(row grid.Row) bool { return !isComment(row) && slices.ContainsFunc(row.Cells, isValue) }

func isComment(row grid.Row) bool {
	return strings.HasPrefix(row.Cells[0], "# ") || strings.HasPrefix(row.Cells[0], "//")
}

func hasUnit(row grid.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool {
		h := grid.SplitHeading(cell)
		return h.Unit != "" && !h.Loose
	})
}

// covers reports whether a row of names reaches over a row of data.
func covers(names, data grid.Row) bool {
	return len(names.Cells) >= len(data.Cells) || names.Filled() > 1 && len(names.Cells)+1 >= len(data.Cells)
}

// findHeader parts the rows into header and data.
func findHeader(rows []grid.Row, line int) (header, []grid.Row) {
	if line == NoHeader {
		return header{}, rows
	}
	if line > 0 {
		at := max(0, slices.IndexFunc(rows, func(r grid.Row) bool { return r.Line >= line }))
		return headerAt(rows, at)
	}
	start := dataStart(rows)
	at := start - 1
	if start < len(rows)-1 && numbersAreNames(rows[start], rows[start+1]) && (at < 0 || rows[at].Filled() < 2) {
		at = start
	} else if at > 0 && grid.IsUnitRow(rows[at]) && !hasValue(rows[at-1]) && len(rows[at-1].Cells) >= len(rows[at].Cells) {
		at--
	}
	// A first specimen with a word for its result must not pass for the header.
	for at > 0 && rows[at-1].Line+1 == rows[at].Line && !hasValue(rows[at-1]) && !hasUnit(rows[at]) && rows[at].Filled() > 1 &&
		hasUnit(rows[at-1]) && rows[at-1].Filled() >= rows[at].Filled() && !strings.HasSuffix(rows[at-1].Cells[0], ":") {
		at--
	}
	h, data := header{}, rows[start:]
	if at >= 0 && (len(rows[at].Cells) > 1 || len(rows[start].Cells) == 1) {
		h, data = headerAt(rows, at)
		if at > 0 && rows[at-1].Line+1 == rows[at].Line && !hasValue(rows[at-1]) {
			h.groups = rows[at-1]
		}
	}
	for _, row := range rows[:max(at, 0)] {
		twin := row.Line == h.groups.Line && row.Filled() >= h.names.Filled() && !hasUnit(h.names) && h.units.Line == 0
		if twin || hasValue(row) {
			h.doubtful = append(h.doubtful, row.Line)
		}
	}
	return h, data
}

func headerAt(rows []grid.Row, at int) (header, []grid.Row) {
	h, data := header{names: rows[at]}, rows[at+1:]
	if len(data) > 0 && grid.IsUnitRow(data[0]) && !slices.ContainsFunc(data[0].Cells, grid.IsNumber) {
		h.units, data = data[0], data[1:]
	}
	return h, data
}

// dataStart finds the first row of data. Lines of "name, value" above a later
// header are passed over; a row of words in the midst of the data is not a header.
func dataStart(rows []grid.Row) int {
	start := slices.IndexFunc(rows, hasValue)
	for i := start + 1; i < len(rows)-1 && i < 500; i++ {
		if hasValue(rows[i]) {
			if isValue(rows[i].Cells[0]) {
				break
			}
			continue
		}
		names := i
		if grid.IsUnitRow(rows[i]) && !hasValue(rows[i-1]) {
			names--
		}
		if isValue(rows[start].Cells[0]) && rows[start].Filled() > 1 || isComment(rows[i]) && !covers(rows[i], rows[i+1]) {
			break
		}
		if !hasValue(rows[i+1]) || !covers(rows[names], rows[i+1]) {
			continue
		}
		if start > 0 && slices.Equal(rows[start-1].Cells, rows[i].Cells) {
			break // the same header again
		}
		headed := start > 0 && covers(rows[start-1], rows[start]) && !strings.HasSuffix(rows[start].Cells[0], ":")
		setOff := rows[names].Line > rows[names-1].Line+1 || names < i || hasUnit(rows[names])
		reshaped := isValue(rows[i+1].Cells[0]) != isValue(rows[start].Cells[0]) || len(rows[i+1].Cells) != len(rows[start].Cells)
		switch {
		case isValue(rows[start].Cells[0]) && (!reshaped || i-start >= 3):
		case strings.HasSuffix(rows[start].Cells[0], ":"), !headed && (setOff || reshaped), (setOff || reshaped) && len(rows)-i > i-start && !hasUnit(rows[start-1]):
			start = i + 1
		}
	}
	return start
}

// numbersAreNames spots a header such as "specimen,20,40" or ",0,1".
func numbersAreNames(first, second grid.Row) bool {
	corner := first.Cells[0]
	if corner == "" {
		return second.Cells[0] == "0" && first.Cell(1) == "0"
	}
	return !isValue(corner) && (isValue(second.Cells[0]) || corner != second.Cells[0] && labelName.MatchString(grid.Fold(corner)) && len(corner) > 1)
}

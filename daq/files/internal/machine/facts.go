package machine

import (
	"regexp"
	"slices"
	"strings"

	"rigd/daq/files/internal/grid"
)

// A fact is something that a file says outside its curves, such as a width.
type fact struct {
	key   string
	rank  int    // its place in factWords
	name  string // folded, without the words that any specimen's dimension may have
	value string
	unit  string

	sheet        *grid.Sheet
	line, column int
	// above is the first line of the block that it stands above, or 0.
	above int
	// In a table with a row for each specimen: the row's number from 1, and its cells.
	row, rows int
	labels    []string
}

// extensometerLength is the key of a gauge length that says nothing of the crosshead's travel.
const extensometerLength = "extensometer_length"

// fracture is the key of a result that only a broken specimen has.
const fracture = "fracture"

// factNamed looks a name up. Bluehill puts a section's title before it, as in "Dimension : Width".
func factNamed(name string) (f fact, ok bool) {
	if len(name) > 120 {
		return f, false
	}
	if _, after, found := strings.Cut(name, " : "); found {
		name = after
	}
	h := grid.SplitHeading(name)
	if h.Loose && !strings.Contains(name, "_") {
		h = grid.Heading{Name: name}
	}
	folded := grid.Fold(h.Name)
	for rank, w := range factWords {
		if w.names.MatchString(folded) {
			if w.key == "gauge_length" && extensometerWords.MatchString(folded) {
				w.key = extensometerLength
			}
			if w.key == fracture && settingWords.MatchString(folded) {
				return f, false
			}
			return fact{key: w.key, rank: rank, name: strings.TrimSpace(ownWords.ReplaceAllString(folded, " ")), unit: h.Unit}, w.key != ""
		}
	}
	return f, false
}

var (
	// "Width: 25 mm", "Speed=1280", and "Probenbreite   14,85 mm".
	inlineFact   = regexp.MustCompile(`^(.*?\S)(?:\s*[=：]\s*|:\s*|\s{2,}|\t|\s+:\s+)(\S.*)$`)
	spacedFact   = regexp.MustCompile(`^(\D+?(?:[A-Za-z]0)?)\s+([-+]?[\d.,]+\s*\D*)$`)
	numberInText = regexp.MustCompile(`^([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*)$`)
)

// noteFacts reads rows of names and values, in one cell or in several.
func (r *reading) noteFacts(sheet *grid.Sheet, rows []grid.Row, above int) {
	for at, row := range rows {
		cells := row.Cells
		if !r.search(row) {
			return
		}
		// What stands above the readings may be parted in another way than they are.
		switch text := cells[0]; {
		case sheet.Separator() == "space":
			cells = []string{strings.Join(cells, " ")}
		case len(cells) > 1:
		case strings.ContainsAny(text, ";\t"):
			cells = strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(";\t\"", r) })
		case !strings.ContainsAny(text, ":= "):
			cells = strings.Split(text, ",")
		}
		for i, cell := range cells {
			if cell == "" || looksNumeric(cell) {
				continue
			}
			rest := slices.DeleteFunc(slices.Clone(cells[i+1:min(len(cells), i+4)]), func(c string) bool { return c == "" })
			if f, ok := readFact(cell, rest); ok && (f.key != "name" || recognised(row) < 2 && row.Filled() <= 2) {
				f.sheet, f.line, f.column, f.above = sheet, row.Line, i, above
				r.facts = append(r.facts, f)
			}
		}
		// A row of names, perhaps one of units, and one of values that is mostly text.
		if next := rows[at+1:]; len(next) > 0 && row.Filled() > 1 && !slices.ContainsFunc(cells, looksNumeric) {
			var units grid.Row
			if len(next) > 1 && isUnits(next[0]) {
				units, next = next[0], next[1:]
			}
			end := slices.IndexFunc(next, func(v grid.Row) bool {
				return !slices.ContainsFunc(v.Cells, looksNumeric) || len(v.Cells) > len(cells) || len(v.Cells) < len(cells)-1
			})
			if end < 0 {
				end = len(next)
			}
			if len(cells) > 2 || units.Line > 0 {
				r.noteRows(sheet, row, units, next[:end])
			}
		}
	}
}

// search reports whether there is still time to search a row for facts.
func (r *reading) search(row grid.Row) bool {
	if r.searched += row.Filled(); r.searched > maxSearched {
		r.warn("the file has so much text that only its first %d cells were searched for the specimens' dimensions", maxSearched)
	}
	return r.searched <= maxSearched
}

func statesDimension(row grid.Row) bool {
	f, _ := factNamed(firstCell(row))
	return slices.Contains(dimensions, f.key) && slices.ContainsFunc(row.Cells, grid.IsNumber)
}

func readFact(cell string, rest []string) (fact, bool) {
	if _, after, found := strings.Cut(cell, " : "); found && !strings.ContainsAny(after[:min(1, len(after))], "0123456789") {
		cell = after
	}
	for _, pattern := range []*regexp.Regexp{inlineFact, spacedFact} {
		if m := pattern.FindStringSubmatch(cell); m != nil && (pattern == inlineFact || len(rest) == 0) {
			cell, rest = m[1], append([]string{m[2]}, rest...)
			break
		}
	}
	if len(rest) > 0 && len(cell)+len(rest[0]) < 120 && brokeWords.MatchString(grid.Fold(rest[0])) && endingWords.MatchString(grid.Fold(cell)) {
		return fact{key: fracture, value: "1"}, true
	}
	f, ok := factNamed(cell)
	if !ok || len(rest) == 0 {
		return f, false
	}
	switch f.value = rest[0]; f.key {
	case "date":
		if len(rest) > 1 && hasClock(rest[1]) && !hasClock(rest[0]) {
			f.value += " " + rest[1]
		}
		return f, looksNumeric(f.value)
	case "clock":
		return f, hasClock(f.value)
	case "name":
		return f, true
	case "unit":
		f.unit, ok = grid.Unit(f.value)
		return f, ok && len(rest) == 1
	}
	if unit, ok := grid.Unit(rest[0]); ok && len(rest) > 1 {
		f.unit, rest = unit, rest[1:]
	}
	m := numberInText.FindStringSubmatch(rest[0])
	if m == nil {
		return f, false
	}
	unit := m[2]
	if f.value = m[1]; unit == "" && len(rest) > 1 {
		unit = rest[1]
	}
	if known, ok := grid.Unit(unit); ok {
		f.unit = known
	} else if f.key == "rate" && sampleRate.MatchString(unit) {
		f.unit = "Hz"
	} else if m[2] != "" || unit != "" && unit[0]-'0' <= 9 {
		f.unit = "?" // not known, or the rest of a number that a comma has split
	}
	return f, grid.IsNumber(f.value)
}

var sampleRate = regexp.MustCompile(`(?i)^(sps|(s|sa|samples|points|pts) ?(/|per ) ?s(ec|econd)?)$`)

// noteTable reads a table that is not a curve as a row of facts for each specimen.
func (r *reading) noteTable(t *table) {
	r.noteRows(t.sheet, t.names, t.units, t.head)
	if t.names.Line == 0 {
		r.noteFacts(t.sheet, t.head, 0)
	}
}

func (r *reading) noteRows(sheet *grid.Sheet, names, units grid.Row, rows []grid.Row) {
	if len(rows) == 0 || !r.search(names) {
		return
	}
	for i, name := range names.Cells {
		if name == "" {
			continue
		}
		f, ok := factNamed(name)
		if unit, known := grid.Unit(units.Cell(i)); known {
			f.unit = unit
		}
		for n, row := range rows {
			if f.value = row.Cell(i); ok && f.value != "" && f.key != "unit" && f.key != "rate" && (f.key == "name" || looksNumeric(f.value)) {
				f.sheet, f.line, f.row, f.rows, f.labels = sheet, row.Line, n+1, len(rows), row.Cells
				r.facts = append(r.facts, f)
			}
		}
	}
}

// statedUnit finds a line such as "Unit=kN" that fits a role, unless another line contradicts it.
func (r *reading) statedUnit(t *table, role string) (unit string) {
	for _, f := range r.facts {
		if f.key != "unit" || f.sheet != t.sheet || !converts(f.unit, StandardUnit(role)) {
			continue
		}
		if unit != "" && unit != f.unit {
			return ""
		}
		unit = f.unit
	}
	return unit
}

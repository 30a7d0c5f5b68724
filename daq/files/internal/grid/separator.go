package grid

import (
	"fmt"
	"slices"
	"strings"
)

var separatorNames = map[string]byte{
	"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "bar": '|', "space": spaces, "none": noSeparator,
}

func separatorNamed(name string) (byte, error) {
	if b, ok := separatorNames[strings.ToLower(name)]; ok {
		return b, nil
	}
	if len(name) == 1 && strings.Contains(",;\t |:~^!", name) {
		return name[0], nil
	}
	return 0, fmt.Errorf("%s cannot be the separator; give comma, semicolon, tab, bar, space or none", Quote(name))
}

// Separator names what parts the sheet's cells. A workbook has none.
func (s *Sheet) Separator() string {
	if s.Workbook() {
		return ""
	}
	for _, name := range []string{"comma", "semicolon", "tab", "bar", "space", "none"} {
		if separatorNames[name] == s.separator {
			return name
		}
	}
	return string(s.separator)
}

// findSeparator takes the user's word, then the file's "sep=" line, and then
// the separator under which most lines hold clean numbers.
func (s *Sheet) findSeparator(named string) error {
	first := s.text[:strings.IndexAny(s.text[:min(len(s.text), 16)]+"\n", "\r\n")]
	if hint := strings.Trim(first, `"`); len(hint) == 5 && strings.EqualFold(hint[:4], "sep=") {
		if s.text = s.text[len(first):]; named == "" {
			named = hint[4:]
		}
	}
	if named != "" {
		var err error
		s.separator, err = separatorNamed(named)
		return err
	}

	// In order of preference: a comma or a space is often part of a cell.
	candidates := []byte{'\t', ';', '|', ',', noSeparator, spaces}
	scores := map[byte]int{}
	best := 0
	for _, b := range candidates {
		scores[b] = s.cleanLines(b)
		best = max(best, scores[b])
	}
	s.separator = ','
	if i := slices.IndexFunc(candidates, func(b byte) bool { return scores[b]*3 >= best*2 }); best > 0 {
		s.separator = candidates[i]
	}
	// "363,49" is one number or two, and so is "1 363".
	switch {
	case s.separator == ',' && scores[noSeparator] >= scores[','] && best > 0:
		return s.oneColumnOrTwo(',')
	case s.separator == noSeparator && scores[spaces] >= scores[noSeparator]:
		return s.oneColumnOrTwo(spaces)
	}
	return nil
}

// cleanLines counts the lines that a separator splits into at least one number
// and no wreck of several. A long file is judged by its middle, which is data.
func (s *Sheet) cleanLines(separator byte) int {
	const window = 32 << 10
	text := s.text
	if len(text) > 2*window {
		text = text[len(text)/2:]
		text = text[:min(len(text), 8*window)]
		text = text[strings.IndexAny(text, "\r\n")+1:]
	}
	c, clean := cursor{text: text, separator: separator}, 0
	for c.at < len(text) && c.line < 1000 && c.next() {
		if len(c.cells) < 2 && separator != noSeparator && !strings.Contains(text[max(0, c.at-3):c.at], string(separator)) {
			continue
		}
		if !slices.ContainsFunc(c.cells, isWreck) && slices.ContainsFunc(c.cells, IsReading) {
			clean++
		}
	}
	return clean
}

// isWreck reports whether a cell is several numbers that were not parted.
func isWreck(cell string) bool {
	return strings.ContainsAny(cell, ",;|\t") && strings.Trim(cell, "0123456789+-.eE,;|\t \"") == "" && !IsNumber(cell)
}

// oneColumnOrTwo decides by the header, and else by what two columns would not look like.
func (s *Sheet) oneColumnOrTwo(separator byte) error {
	if separator == ',' && s.decimal == Comma {
		s.separator = noSeparator
		return nil
	}
	s.separator = separator
	var header, first Row
	split, single := 0, false
	for row, err := range s.Rows() {
		switch {
		case err != nil:
			return err
		case !IsNumber(row.Cells[0]):
			if first.Line == 0 {
				header = row.Clone()
			}
			continue
		case first.Line == 0:
			first = row.Clone()
		}
		if len(row.Cells) > 1 {
			split++
		}
		second := row.Cell(1)
		single = single || second == "" || len(second) > 1 && second[0] == '0' && second[1] != '.'
		if row.Line > first.Line+1000 {
			break
		}
	}
	_, unit := Unit(header.Cell(1))
	switch {
	case split == 0:
	case len(header.Cells) > 1 && (!unit || !single && len(header.Cell(1)) <= 1):
	case len(header.Cells) > 0 || single:
		s.separator = noSeparator
	case s.decimal != Point:
		return s.Errorf(first.Line, "%s may be one number or two; add a header, or give --separator none for one or --separator %s for two",
			Quote(strings.Join(first.Cells, string(separator))), s.Separator())
	}
	return nil
}

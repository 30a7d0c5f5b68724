package grid

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Separators that are not a character of the user's.
const (
	cellBreak   = 0x1f // between a workbook's cells
	spaces      = ' '  // any run of spaces and tabs
	noSeparator = '\n' // one column
)

// A Row is a line's cells, trimmed and without the empty ones at its end.
type Row struct {
	Line  int // from 1
	Cells []string
	// Unended marks a last line with no line end, which may have been cut short.
	Unended bool
}

// Cell returns the cell of a column, counted from 0, or "" past the row's end.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Filled counts the cells that are not empty.
func (r Row) Filled() int {
	n := 0
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// Clone returns a row that outlasts the next step of Rows.
func (r Row) Clone() Row {
	r.Cells = slices.Clone(r.Cells)
	return r
}

// Rows yields every row that has a cell. A row is valid only until the next is yielded.
func (s *Sheet) Rows() iter.Seq2[Row, error] { return s.Skim(new(bool)) }

// Skim is Rows, except that while *skim is set a line of nothing but numbers is
// yielded without its cells, which is several times faster.
func (s *Sheet) Skim(skim *bool) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		c := cursor{separator: s.separator}
		for piece, err := range s.pieces() {
			if err != nil {
				yield(Row{}, err)
				return
			}
			if c.text, c.at = piece, 0; !s.yieldRows(&c, skim, yield) {
				return
			}
		}
	}
}

// yieldRows yields the rows of the cursor's text, and reports whether to go on.
func (s *Sheet) yieldRows(c *cursor, skim *bool, yield func(Row, error) bool) bool {
	for c.at < len(c.text) {
		start, line := c.at, c.line+1
		if *skim && c.skip() {
			if !yield(Row{Line: line}, nil) {
				return false
			}
			continue
		}
		whole := c.next()
		switch {
		case c.at-start > maxLine:
			yield(Row{}, s.Errorf(line, "the line is longer than the limit of %d MB, so this is not a table", maxLine>>20))
			return false
		case !whole:
			yield(Row{}, s.Errorf(line, "the line has more than the limit of %d columns; put each reading on a line of its own", maxColumns))
			return false
		case len(c.cells) == 0, strings.HasPrefix(c.cells[0], "```"):
			// A table copied from a chat brings its code fence along.
		case !yield(Row{line, c.cells, c.unended}, nil):
			return false
		}
	}
	return true
}

// A cursor splits text into cells. encoding/csv will not do: it knows neither a
// lone CR nor runs of spaces, and a stray quote makes it swallow the rows below.
type cursor struct {
	text      string
	separator byte
	at, line  int
	cells     []string
	unended   bool
}

// next reads a row, and reports false if it has too many cells.
func (c *cursor) next() bool {
	c.cells = c.cells[:0]
	text, start := c.text, c.at
	for len(c.cells) <= maxColumns {
		for c.at < len(text) && (text[c.at] == ' ' || text[c.at] == '\t' && c.separator != '\t') {
			c.at++
		}
		if c.at == len(text) || text[c.at] != '"' || c.separator == cellBreak || !c.quoted() {
			end := c.at
			for end < len(text) && (text[end]-'-' <= '9'-'-' || !c.ends(text[end])) {
				end++
			}
			c.cells, c.at = append(c.cells, trim(text[c.at:end])), end
		}
		if c.at == len(text) || text[c.at] == '\n' || text[c.at] == '\r' {
			c.finish(start)
			return true
		}
		c.at++
	}
	return false
}

// The kinds of byte in a line of numbers and times.
const (
	padding = 1 + iota // may come before its first digit
	inNumber
)

var numeric = func() (kinds [256]uint8) {
	for _, b := range []byte(" \t\",;|+-.\x1f") {
		kinds[b] = padding
	}
	for _, b := range []byte("0123456789eE:/TZ") {
		kinds[b] = inNumber
	}
	return kinds
}()

// skip passes over a line that has only the characters of numbers and times.
func (c *cursor) skip() bool {
	rest := c.text[c.at:min(len(c.text), c.at+4096)]
	i := 0
	for i < len(rest) && numeric[rest[i]] == padding {
		i++
	}
	if i == len(rest) || rest[i]-'0' > 9 {
		return false
	}
	for i < len(rest) && numeric[rest[i]] != 0 {
		i++
	}
	if i < len(rest) && rest[i] == '\r' {
		i++
	}
	if i == len(rest) || rest[i] != '\n' {
		return false
	}
	c.at, c.line = c.at+i+1, c.line+1
	return true
}

func (c *cursor) ends(b byte) bool {
	return b == c.separator || b <= '\r' && (b == '\n' || b == '\r' || b == '\t' && c.separator == spaces)
}

func (c *cursor) finish(start int) {
	for len(c.cells) > 0 && c.cells[len(c.cells)-1] == "" {
		c.cells = c.cells[:len(c.cells)-1]
	}
	if c.separator == spaces && !slices.ContainsFunc(c.cells, IsNumber) && c.at-start <= maxLine {
		c.joinWords(c.text[start:c.at])
	}
	c.line++
	c.unended = c.at == len(c.text)
	// CR CR LF is what a Windows program writes when it converts line ends twice.
	switch rest := c.text[c.at:]; {
	case strings.HasPrefix(rest, "\r\n"):
		c.at += 2
	case strings.HasPrefix(rest, "\r\r\n"):
		c.at += 3
	case rest != "":
		c.at++
	}
}

// quoted reads a cell in quotes, and reports false where the quote is only a
// character, such as an inch or a ditto mark.
func (c *cursor) quoted() bool {
	rest := c.text[c.at+1 : min(len(c.text), c.at+maxLine)]
	lines, doubled := 0, false
	for i := 0; i < len(rest); i++ {
		switch b := rest[i]; {
		case b > '"':
		case b == '\n' || b == '\r' && !strings.HasPrefix(rest[i:], "\r\n"):
			if lines++; lines > maxRowLines || c.ends(rest[0]) {
				return false
			}
		case b != '"':
		case strings.HasPrefix(rest[i:], `""`):
			i, doubled = i+1, true
		default:
			end := i + 1
			for end < len(rest) && rest[end] == ' ' && c.separator != spaces {
				end++
			}
			if end < len(rest) && !c.ends(rest[end]) {
				return false
			}
			cell := rest[:i]
			if doubled {
				cell = strings.ReplaceAll(cell, `""`, `"`)
			}
			if lines > 0 {
				cell = strings.Join(strings.Fields(cell), " ")
			}
			c.cells, c.at, c.line = append(c.cells, trim(cell)), c.at+1+end, c.line+lines
			return true
		}
	}
	return false
}

var wideGap = regexp.MustCompile(`\s{2,}|\t`)

// joinWords mends a header that was split at every space: wider gaps part its
// names if it has any, and a unit in brackets belongs to the word before it.
func (c *cursor) joinWords(line string) {
	words := c.cells
	if wide := wideGap.Split(strings.TrimSpace(line), maxColumns); len(wide) > 1 && !strings.Contains(line, `"`) {
		words = wide
	}
	bracketed := func(word string) bool { return strings.IndexAny(word, "([") == 0 }
	c.cells = c.cells[:0]
	for _, word := range words {
		if n := len(c.cells); n > 0 && bracketed(word) && !strings.ContainsAny(c.cells[n-1], "([") {
			c.cells[n-1] += " " + word
		} else if n > 0 || word != "#" || len(words) == 1 {
			c.cells = append(c.cells, word)
		}
	}
}

// Names returns a header for rows of a width. Where spaces part the cells, a name
// of several words is taken to end at its unit, if that gives each column one.
func (s *Sheet) Names(header Row, width int) Row {
	if s.separator != spaces || len(header.Cells) <= width {
		return header
	}
	names := []string{""}
	for _, word := range header.Cells {
		last := &names[len(names)-1]
		if *last = strings.TrimSpace(*last + " " + word); strings.HasSuffix(word, ")") || strings.HasSuffix(word, "]") {
			names = append(names, "")
		}
	}
	if len(names) == width+1 && names[width] == "" {
		header.Cells = names[:width]
	}
	return header
}

// Counts reports whether a column numbers the rows from 1.
func Counts(rows []Row, column int) bool {
	for i, row := range rows {
		if n, ok := ColumnNumber(row.Cell(column)); !ok || n != i {
			return false
		}
	}
	return len(rows) > 1
}

func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0] > ' ' && cell[0] < utf8.RuneSelf && cell[n-1] > ' ' && cell[n-1] < utf8.RuneSelf {
		return cell
	}
	return strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b"))
}

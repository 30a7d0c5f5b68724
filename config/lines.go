package config

import (
	"strconv"
	"strings"
)

// keyLines finds the line of every key, which the TOML library does not tell.
// Elements of arrays have their index as a key. It runs before the library, so
// it must end on any text; tooDeep is the first line that nests past the limit.
func keyLines(text string) (lines map[string]int, tooDeep int) {
	s := scanKeys(text)
	return s.lines, s.tooDeep
}

func scanKeys(text string) *keyScanner {
	s := &keyScanner{text: text, line: 1, lines: map[string]int{}, arrays: map[string]int{}}
	var table []string
	for s.skip(); s.more(); s.skip() {
		if s.text[s.at] == '[' {
			table = s.header()
		} else {
			s.pair(table, false)
		}
	}
	return s
}

// A statement is the place in the text of a table's header, or of a key and its value.
type statement struct {
	path []string
	// table is the one from which a key counts: that of the header above it, or the inline table around it.
	table             []string
	isHeader, inline  bool
	start, value, end int
}

type keyScanner struct {
	text     string
	at, line int
	tooDeep  int
	lines    map[string]int
	arrays   map[string]int // how many tables each [[array]] has so far

	statements []statement
}

func (s *keyScanner) more() bool { return s.at < len(s.text) && s.tooDeep == 0 }

func (s *keyScanner) advance(n int) {
	n = min(n, len(s.text)-s.at)
	s.line += strings.Count(s.text[s.at:s.at+n], "\n")
	s.at += n
}

func (s *keyScanner) take(prefix string) bool {
	if !strings.HasPrefix(s.text[s.at:], prefix) {
		return false
	}
	s.advance(len(prefix))
	return true
}

// until passes at least one byte, and stops before the first of the given ones.
func (s *keyScanner) until(stops string) string {
	start := s.at
	for s.advance(1); s.more() && !strings.ContainsRune(stops, rune(s.text[s.at])); {
		s.advance(1)
	}
	return s.text[start:s.at]
}

// skip passes white space and comments.
func (s *keyScanner) skip() {
	for s.more() {
		switch s.text[s.at] {
		case ' ', '\t', '\n':
			s.advance(1)
		case '#':
			s.until("\n")
		default:
			return
		}
	}
}

// quoted reads a string of any of TOML's four forms, if one starts here.
func (s *keyScanner) quoted() (string, bool) {
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if !s.take(quote) {
			continue
		}
		start := s.at
		for s.more() && !strings.HasPrefix(s.text[s.at:], quote) {
			if quote[0] == '"' && s.text[s.at] == '\\' {
				s.advance(1)
			}
			s.advance(1)
		}
		body := s.text[start:s.at]
		s.take(quote)
		for i := 0; len(quote) == 3 && i < 2; i++ {
			s.take(quote[:1]) // a long string may end in up to two quotes of its own
		}
		if plain, err := strconv.Unquote(`"` + body + `"`); err == nil && quote == `"` {
			body = plain
		}
		return body, true
	}
	return "", false
}

func (s *keyScanner) enter(path []string, key string) []string {
	path = append(path[:len(path):len(path)], key)
	if len(path) > maxNesting {
		s.tooDeep = s.line
	}
	if joined := strings.Join(path, pathMark); s.lines[joined] == 0 {
		s.lines[joined] = s.line
	}
	return path
}

// key reads a dotted key below path.
func (s *keyScanner) key(path []string) []string {
	for s.skip(); s.more(); s.skip() {
		name, ok := s.quoted()
		if !ok {
			name = s.until(" \t\n.=]},")
		}
		path = s.enter(path, name)
		if s.skip(); !s.take(".") {
			break
		}
		if n := s.arrays[strings.Join(path, pathMark)]; n > 0 {
			path = s.enter(path, strconv.Itoa(n-1))
		}
	}
	return path
}

func (s *keyScanner) header() []string {
	start := s.at
	s.take("[")
	isArray := s.take("[")
	path := s.key(nil)
	if isArray {
		joined := strings.Join(path, pathMark)
		path = s.enter(path, strconv.Itoa(s.arrays[joined]))
		s.arrays[joined]++
		s.take("]")
	}
	s.take("]")
	s.statements = append(s.statements, statement{path: path, table: path, isHeader: true, start: start, end: s.at})
	return path
}

func (s *keyScanner) pair(table []string, inline bool) {
	start := s.at
	if path := s.key(table); s.take("=") {
		s.skip()
		i := len(s.statements) // it comes before the keys within its value
		s.statements = append(s.statements, statement{path: path, table: table, inline: inline, start: start, value: s.at})
		s.value(path)
		s.statements[i].end = len(strings.TrimRight(s.text[:s.at], " \t"))
	}
}

func (s *keyScanner) value(path []string) {
	s.skip()
	switch {
	case !s.more():
	case s.take("{"):
		for s.skip(); s.more() && !s.take("}"); s.skip() {
			if !s.take(",") {
				s.pair(path, true)
			}
		}
	case s.take("["):
		i := 0
		for s.skip(); s.more() && !s.take("]"); s.skip() {
			if !s.take(",") {
				s.value(s.enter(path, strconv.Itoa(i)))
				i++
			}
		}
	default:
		if _, ok := s.quoted(); !ok {
			s.until("\n,]}#")
		}
	}
}

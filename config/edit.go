package config

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// An Editor changes the keys of a lab file, and keeps its comments and order. After each
// change it reads the text again, and refuses one that has touched any other key.
// The first such error is kept, and Lab and Save return it.
type Editor struct {
	path   string
	read   []byte // nil where there was no file
	before string
	text   string
	err    error
}

func (e *Editor) values() map[string]any {
	values := map[string]any{}
	if _, err := toml.Decode(e.text, &values); err != nil && e.err == nil {
		e.err = syntaxError(e.path, e.text, err)
	}
	return values
}

// Value returns what the file has at a path of keys, or nil. A table is a map[string]any.
func (e *Editor) Value(path ...string) any {
	var v any = e.values()
	for _, key := range path {
		table, _ := v.(map[string]any)
		v = table[key]
	}
	return v
}

// without removes a path from a table, and the tables above it that are then empty.
func without(table map[string]any, path []string) map[string]any {
	if inner, ok := table[path[0]].(map[string]any); len(path) == 1 || ok && len(without(inner, path[1:])) == 0 {
		delete(table, path[0])
	}
	return table
}

func (e *Editor) change(path []string, text string) {
	if e.err != nil {
		return
	}
	others := without(e.values(), path)
	e.text = text
	if _, tooDeep := keyLines(text); tooDeep > 0 {
		e.err = fmt.Errorf("the keys of %s nest too deep", KeyText(path...))
	} else if now := without(e.values(), path); e.err == nil && !reflect.DeepEqual(others, now) {
		e.err = fmt.Errorf("the change to %s would also change other keys of %s", KeyText(path...), e.path)
	}
}

// Append adds the text of a new table, with any tables below it, at the end.
func (e *Editor) Append(text string, path ...string) {
	e.change(path, strings.TrimLeft(strings.TrimRight(e.text, "\n")+"\n\n", "\n")+strings.TrimSpace(text)+"\n")
}

func sharedKeys(a, b []string) (n int) {
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func (e *Editor) lineEnd(at int) int {
	if n := strings.IndexByte(e.text[at:], '\n'); n >= 0 {
		return at + n
	}
	return len(e.text)
}

// Set gives a key a value, which is TOML text. A new key follows the last of its table.
func (e *Editor) Set(value string, path ...string) {
	splice := func(from, to int, text string) { e.change(path, e.text[:from]+text+e.text[to:]) }
	var places []statement
	for _, s := range scanKeys(e.text).statements {
		if !s.isHeader && slices.Equal(s.path, path) {
			splice(s.value, s.end, value)
			return
		}
		if !s.isHeader && strings.HasPrefix(e.text[s.value:], "{") && sharedKeys(s.path, path) == len(s.path) {
			s.table = s.path // the place just inside its brace
		}
		if sharedKeys(s.table, path) == len(s.table) && len(s.table) < len(path) {
			places = append(places, s)
		}
	}
	if e.err == nil && e.Value(path...) != nil { // a table of dotted keys or with a header
		if e.Remove(path...); e.Value(path...) == nil {
			e.Set(value, path...)
		}
		return
	}
	if len(places) == 0 {
		splice(0, 0, KeyText(path...)+" = "+value+"\n")
		return
	}
	s := slices.MaxFunc(places, func(a, b statement) int {
		return cmp.Or(cmp.Compare(len(a.table), len(b.table)), cmp.Compare(sharedKeys(a.path, path), sharedKeys(b.path, path)), cmp.Compare(a.start, b.start))
	})
	switch pair := KeyText(path[len(s.table):]...) + " = " + value; {
	case !s.isHeader && len(s.table) == len(s.path): // an empty inline table
		splice(s.value, s.end, "{ "+pair+" }")
	case s.inline:
		splice(s.end, s.end, ", "+pair)
	default:
		splice(e.lineEnd(s.end), e.lineEnd(s.end), "\n"+pair)
	}
}

var (
	commaAfter  = regexp.MustCompile(`^\s*,[ \t]*`)
	commaBefore = regexp.MustCompile(`(,[ \t]*|[ \t]*)$`)
)

// Remove takes out a key or a table. Comments that have a line of their own stay.
func (e *Editor) Remove(path ...string) {
	edited := *e
	for {
		text, statements := edited.text, scanKeys(edited.text).statements
		slices.Reverse(statements) // with its header gone, a key would belong to the table above
		i := slices.IndexFunc(statements, func(s statement) bool { return sharedKeys(s.path, path) == len(path) })
		if i < 0 {
			break
		}
		s := statements[i]
		before, after := text[:s.start], text[s.end:]
		switch {
		case s.inline && commaAfter.MatchString(after):
			after = commaAfter.ReplaceAllString(after, "")
		case s.inline:
			before = before[:commaBefore.FindStringIndex(before)[0]]
		default:
			before, after = strings.TrimRight(before, " \t"), strings.TrimPrefix(text[edited.lineEnd(s.end):], "\n")
			if strings.HasSuffix(before, "\n\n") && (after == "" || after[0] == '\n') {
				before = before[:len(before)-1]
			}
		}
		edited.text = before + after
	}
	e.change(path, edited.text)
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// KeyText writes a path of keys as TOML.
func KeyText(path ...string) string {
	keys := slices.Clone(path)
	for i, key := range keys {
		if !bareKey.MatchString(key) {
			keys[i] = ValueText(key)
		}
	}
	return strings.Join(keys, ".")
}

// ValueText writes a text or a number as TOML.
func ValueText[T string | float64](v T) string {
	text, _ := toml.Marshal(map[string]T{"v": v}) // it can write both
	return strings.TrimSpace(strings.TrimPrefix(string(text), "v = "))
}

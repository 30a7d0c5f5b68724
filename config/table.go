package config

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
)

// A table is one TOML table of a document. Its getters report a value of the
// wrong type and return the fallback. The keys that they were asked for are the
// table's known keys; done reports any other.
type table struct {
	doc    *document
	path   []string
	values map[string]any
	known  []string
}

func (t *table) below(key string) []string {
	if key == "" {
		return t.path
	}
	return append(slices.Clone(t.path), key)
}

// fail reports an error at a key, or at the table itself where key is "".
func (t *table) fail(key, format string, args ...any) {
	t.doc.errs = append(t.doc.errs, t.doc.errorAt(t.below(key), format, args...))
}

// keys lists the table's keys in the order of the file.
func (t *table) keys() []string {
	line := func(key string) int { return t.doc.lines[strings.Join(t.below(key), pathMark)] }
	return slices.SortedFunc(maps.Keys(t.values), func(a, b string) int {
		return cmp.Or(cmp.Compare(line(a), line(b)), cmp.Compare(a, b))
	})
}

func (t *table) get(key string) (any, bool) {
	t.known = append(t.known, key)
	v, ok := t.values[key]
	return v, ok
}

func (t *table) has(key string) bool {
	_, ok := t.get(key)
	return ok
}

// require reports a missing key, with an example of its value.
func (t *table) require(key, example string) bool {
	if t.has(key) {
		return true
	}
	t.fail("", "%s needs %q, as in %s = %s", cmp.Or(strings.Join(t.path, "."), "the file"), key, key, example)
	return false
}

// done reports every key that no getter asked for.
func (t *table) done() {
	for _, key := range t.keys() {
		if !slices.Contains(t.known, key) {
			t.doc.unknown = append(t.doc.unknown, t.doc.errorAt(t.below(key), "unknown key %q%s", key, spelling.Suggest(key, t.known)))
		}
	}
}

func typed[T any](t *table, key string, fallback T, want string) T {
	v, ok := t.get(key)
	if !ok {
		return fallback
	}
	out, ok := v.(T)
	if !ok {
		t.fail(key, "%q must be %s", key, want)
		return fallback
	}
	return out
}

func (t *table) text(key, fallback string) string { return typed(t, key, fallback, "text in quotes") }

func (t *table) boolean(key string, fallback bool) bool {
	return typed(t, key, fallback, "true or false, without quotes")
}

func (t *table) integer(key string, fallback, lo, hi int) int {
	n := typed(t, key, int64(fallback), "a whole number, without quotes")
	if n != int64(fallback) && (n < int64(lo) || n > int64(hi)) {
		t.fail(key, "%q is %d; it must be from %d to %d", key, n, lo, hi)
		return fallback
	}
	return int(n)
}

func asNumber(v any) (float64, bool) {
	switch n := v.(type) {
	case int64:
		return float64(n), true
	case float64:
		return n, !math.IsNaN(n) && !math.IsInf(n, 0)
	}
	return 0, false
}

func (t *table) number(key string, fallback float64) float64 {
	v, ok := t.get(key)
	if !ok {
		return fallback
	}
	n, ok := asNumber(v)
	if !ok {
		t.fail(key, "%q must be a finite number, without quotes", key)
		return fallback
	}
	return n
}

// choice reads text that must be one of the options.
func (t *table) choice(key, fallback string, options ...string) string {
	s := t.text(key, fallback)
	if s != fallback && !slices.Contains(options, s) {
		t.fail(key, "unknown %s %q%s", key, s, spelling.Suggest(s, options))
		return fallback
	}
	return s
}

// quantity reads "25.4 mm" or a bare number; ok is false if it is absent or wrong.
func (t *table) quantity(key string) (q units.Quantity, ok bool) {
	v, ok := t.get(key)
	if !ok {
		return q, false
	}
	if n, ok := asNumber(v); ok {
		return units.Quantity{Value: n}, true
	}
	s, ok := v.(string)
	if !ok {
		t.fail(key, "%q must be a number with its unit, in quotes, such as \"25.4 mm\"", key)
		return q, false
	}
	q, err := units.Parse(s)
	if err != nil {
		t.fail(key, "%s: %v", key, err)
	}
	return q, err == nil
}

// positive reads a quantity above zero, and converts it to the given unit.
func (t *table) positive(key, unit string, fallback float64) float64 {
	q, ok := t.quantity(key)
	if !ok {
		return fallback
	}
	v, err := q.In(unit)
	switch {
	case err != nil:
		t.fail(key, "%s: %v", key, err)
	case v <= 0:
		t.fail(key, "%q is %s; it must be above zero", key, q)
	default:
		return v
	}
	return fallback
}

// quantities reads a whole table of quantities, whose names another package checks.
func (t *table) quantities() map[string]units.Quantity {
	out := map[string]units.Quantity{}
	for _, key := range t.keys() {
		if q, ok := t.quantity(key); ok {
			out[key] = q
		}
	}
	return out
}

// rules reads a table whose values are quantities, or words such as "median".
func (t *table) rules() (quantities map[string]units.Quantity, choices map[string]string) {
	quantities = map[string]units.Quantity{}
	for _, key := range t.keys() {
		if text, _ := t.values[key].(string); isChoice(text) {
			if choices == nil {
				choices = map[string]string{}
			}
			choices[key] = t.text(key, "")
		} else if q, ok := t.quantity(key); ok {
			quantities[key] = q
		}
	}
	return quantities, choices
}

// isChoice reports whether a rule's value is a word, and so not a quantity.
func isChoice(value string) bool {
	first, _ := utf8.DecodeRuneInString(value)
	return unicode.IsLetter(first)
}

// texts reads a list of texts; one text alone counts as a list.
func (t *table) texts(key string) []string {
	if s, ok := t.values[key].(string); ok && t.has(key) {
		return []string{s}
	}
	var out []string
	for _, v := range typed[[]any](t, key, nil, `a list, such as ["a", "b"]`) {
		s, ok := v.(string)
		if !ok {
			t.fail(key, "every item of %q must be text in quotes", key)
			return nil
		}
		out = append(out, s)
	}
	return out
}

// table returns a table within this one, which is empty if the file lacks it.
func (t *table) table(key string) *table {
	values := typed[map[string]any](t, key, nil, "a table, such as "+key+" = { ... }")
	return &table{doc: t.doc, path: t.below(key), values: values}
}

// tables returns the tables of a [[key]] array, or of a list of inline tables.
func (t *table) tables(key string) []*table {
	list, ok := t.values[key].([]map[string]any)
	if !ok || !t.has(key) {
		for _, v := range typed[[]any](t, key, nil, "a list of tables, each headed [["+key+"]]") {
			values, ok := v.(map[string]any)
			if !ok {
				t.fail(key, "every item of %q must be a table", key)
				return nil
			}
			list = append(list, values)
		}
	}
	out := make([]*table, len(list))
	for i, values := range list {
		out[i] = &table{doc: t.doc, path: append(t.below(key), strconv.Itoa(i)), values: values}
	}
	return out
}

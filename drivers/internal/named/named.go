// Package named reads the lines in which a device gives each reading a name by
// a fixed syntax: a JSON object, or Teleplot's ">name:value".
package named

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// An Item is one named value, as text.
type Item struct {
	Name, Value, Unit string
}

// teleplot is ">name[:time]:value[§unit][|flags]".
var teleplot = regexp.MustCompile(`^>\s*([^:|]+?)\s*:(?:[\d.]+:)?\s*([^:;§|\s]+)\s*(?:§([^|]+))?(?:\|[a-z,]*)?$`)

// Split returns a line's items in their order. ok is false for a line of another syntax.
func Split(line []byte) (items []Item, ok bool) {
	line = bytes.TrimSpace(line)
	if bytes.HasPrefix(line, []byte(">")) {
		if m := teleplot.FindSubmatch(line); m != nil {
			return []Item{{string(m[1]), string(m[2]), string(m[3])}}, true
		}
	}
	if !bytes.HasPrefix(line, []byte("{")) {
		return nil, false
	}
	if !bytes.Contains(line, []byte(`"`)) {
		line = bytes.ReplaceAll(line, []byte("'"), []byte(`"`)) // as MicroPython prints a dictionary
	}
	var object map[string]any
	d := json.NewDecoder(bytes.NewReader(line))
	if d.UseNumber(); d.Decode(&object) != nil || d.InputOffset() != int64(len(line)) {
		return nil, false
	}
	items = flatten(nil, "", object, "")
	place := func(i Item) int {
		outer, _, _ := strings.Cut(i.Name, ".")
		return bytes.Index(line, []byte(`"`+outer+`"`))
	}
	slices.SortStableFunc(items, func(a, b Item) int { return place(a) - place(b) })
	return items, true
}

// flatten names what lies within an object or a list "outer.inner". An object's
// member "unit" is given to the others.
func flatten(items []Item, name string, v any, unit string) []Item {
	within := func(key string) string { return strings.TrimPrefix(name+"."+key, ".") }
	switch v := v.(type) {
	case map[string]any:
		for _, key := range []string{"unit", "units", "Unit", "Units"} {
			if s, ok := v[key].(string); ok {
				unit = s
			}
		}
		for _, key := range slices.Sorted(maps.Keys(v)) {
			items = flatten(items, within(key), v[key], unit)
		}
		return items
	case []any:
		for i, element := range v {
			items = flatten(items, within(strconv.Itoa(i)), element, unit)
		}
		return items
	case json.Number:
		return append(items, Item{name, v.String(), unit})
	case string:
		return append(items, Item{name, v, unit})
	case bool:
		return append(items, Item{name, strconv.FormatBool(v), ""})
	}
	return append(items, Item{Name: name}) // null
}

// CutUnit splits a label such as "Force (N)" or "load [kg]".
func CutUnit(label string) (name, unit string) {
	open := strings.LastIndexAny(label, "([")
	if open <= 0 || !strings.HasSuffix(label, ")") && !strings.HasSuffix(label, "]") {
		return label, ""
	}
	return strings.TrimSpace(label[:open]), label[open+1 : len(label)-1]
}

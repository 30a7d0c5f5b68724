package config

import (
	"fmt"
	"path/filepath"
	"time"

	"rigd/analysis/method"
	"rigd/analysis/units"
)

// A Watch is a folder whose machine files are imported as they appear.
type Watch struct {
	Folder   string
	Pattern  string // of file names, as in "*.csv"
	Test     string
	Series   string
	Specimen map[string]units.Quantity
	Method   *method.Method // nil for none
	Fields   map[string]string
	// Settle is how long a file must stay unchanged before it counts as saved.
	Settle                                time.Duration
	Rig, Batch, Condition, Operator, Name string

	// The rest override what would be guessed of a file, as the flags of "rigd import" do.
	Rules   map[string]units.Quantity
	Choices map[string]string
	// Columns and Units go by "time" or a channel's name.
	Columns                                         map[string][]string
	Units                                           map[string]string
	Encoding, Separator, Decimal, Sheet, Rate, Sign string
}

func readWatch(t *table, lab *Lab) Watch {
	defer t.done()
	t.require("folder", `"exports"`)
	method, test := t.methodAndTest(lab)
	t.require("series", `"vectran-warp"`)
	w := Watch{
		Folder:    t.file("folder", ""),
		Pattern:   t.text("pattern", "*"),
		Test:      test,
		Method:    method,
		Fields:    t.table("fields").fields(),
		Series:    t.text("series", ""),
		Specimen:  t.table("specimen").quantities(),
		Settle:    t.duration("settle", 2*time.Second),
		Rig:       t.text("rig", ""),
		Batch:     t.text("batch", ""),
		Condition: t.text("condition", ""),
		Operator:  t.text("operator", ""),
		Name:      t.text("name", ""),
		Encoding:  t.text("encoding", ""),
		Separator: t.text("separator", ""),
		Decimal:   t.text("decimal", ""),
		Sheet:     t.word("sheet"),
		Rate:      t.word("rate"),
		Sign:      t.choice("sign", "", "positive", "negative"),
		Columns:   map[string][]string{},
		Units:     map[string]string{},
	}
	w.Rules, w.Choices = t.table("rules").rules()
	for _, role := range []string{"force", "time", "displacement", "pressure", "normal_load", "temperature", "barometer"} {
		w.Columns[role], w.Units[role] = t.columns(role), t.text(role+"_unit", "")
	}
	if _, err := filepath.Match(w.Pattern, ""); err != nil {
		t.fail("pattern", `%q is no pattern of file names, such as "*.csv"`, w.Pattern)
	}
	return w
}

// word reads text, which may be a number without quotes.
func (t *table) word(key string) string {
	if _, ok := asNumber(t.values[key]); ok && t.has(key) {
		return fmt.Sprint(t.values[key])
	}
	return t.text(key, "")
}

// columns reads a column's heading or number, or a list of them.
func (t *table) columns(key string) (names []string) {
	v, ok := t.get(key)
	list, isList := v.([]any)
	if ok && !isList {
		list = []any{v}
	}
	for _, item := range list {
		switch item.(type) {
		case string, int64:
			names = append(names, fmt.Sprint(item))
		default:
			t.fail(key, `%q must name a column by its heading or number, as in %[1]s = 2`, key)
		}
	}
	return names
}

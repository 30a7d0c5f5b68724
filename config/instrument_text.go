package config

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Text holds the settings of the text driver. A line is read by Pattern if
// there is one, else by Labels if there are any, else by Columns.
type Text struct {
	// Columns holds, for each column of a line, an index into the instrument's
	// Fields, or SkipColumn or UnitColumn.
	Columns []int
	// Labels holds the label of each field.
	Labels []string
	// Pattern matches a whole line, and Columns describes its groups.
	Pattern *regexp.Regexp
	// Separator is ' ' for runs of blanks, or 0 for whichever a line has.
	Separator    byte
	DecimalComma bool
	// Start, Stop and Poll are commands, each with its terminator.
	Start, Stop []string
	Poll        string
	// Overload lists the words and numbers that stand for a reading out of range.
	Overload []string
	// Signed24 names the fields that are 24-bit counts printed without their sign.
	Signed24 []string
	// Banner is text that the device prints when it starts.
	Banner string
	// Ignore matches the lines that are neither readings nor faults.
	Ignore *regexp.Regexp
	// IdleGap, if set, is the pause that ends a line which has no terminator.
	IdleGap time.Duration
	// FrameEnd, if set, ends a frame in place of CR and LF.
	FrameEnd string
	// BareUnits holds, by field, the unit of a labelled reading that names none.
	BareUnits map[string]string
	// Timeout, if set, is how long the answer to a poll may take. Otherwise that is
	// learnt from the answers, and FirstTimeout, if set, holds until one has come.
	Timeout, FirstTimeout time.Duration
}

// Columns that are not fields.
const (
	SkipColumn = -1 // "_": passed over
	UnitColumn = -2 // "unit": the unit of the field before it
)

// textPresets are values for the keys that a lab file leaves out.
var textPresets = map[string]map[string]any{
	"openscale": {
		"fields": []any{"t", "force", "unit", "temperature"}, "separator": ",",
		"clock": map[string]any{"field": "t", "unit": "ms"}, "banner": "Readings:",
	},
	"loadstar": {
		// A bare CR stops a stream, which would otherwise swallow "wc".
		"fields": []any{"force"}, "terminator": "\r", "start": []any{"", "wc"}, "stop": "", "ignore": "A|Tared",
	},
	"scpi": {
		"fields": []any{"value"}, "terminator": "\n", "start": "SYST:REM", "poll": "READ?", "stop": "SYST:LOC",
		"rate": int64(5),
	},
}

func readText(t *table, in *Instrument) {
	applyPreset(t)
	x := &Text{}
	in.Text = x
	x.Pattern = readPattern(t, "pattern")
	readColumns(t, in)
	readLabels(t, in)
	readClock(t, in)
	readSeparators(t, x)
	readCommands(t, in)

	x.Overload = []string{"OL", "UL", "OVER", "OVERLOAD", "HELP"}
	if t.has("overload") {
		x.Overload = t.texts("overload")
	}
	x.Signed24 = t.texts("signed24")
	for _, name := range x.Signed24 {
		t.field("signed24", name, in.Fields)
	}
	if t.values["preset"] == "scpi" {
		x.FirstTimeout = 10 * time.Second // a meter may integrate for seconds
	}
	readLabelUnits(t, in)
	readFrames(t, x)
}

func readLabelUnits(t *table, in *Instrument) {
	all := t.table("units")
	if len(all.values) > 0 {
		in.Text.BareUnits = map[string]string{}
	}
	for _, name := range all.keys() {
		if in.Text.Labels == nil {
			t.fail("units", `"units" goes with "labels"; in columns, name a column "unit"`)
			return
		}
		if _, ok := all.field(name, name, in.Fields); ok {
			in.Text.BareUnits[name] = all.text(name, "")
			_, in.Units[name] = readMeasure(all, name, in.Text.BareUnits[name])
		}
	}
}

func applyPreset(t *table) {
	if name, _ := t.values["preset"].(string); scalePresets[name] != nil && t.has("preset") {
		t.fail("preset", `the preset %q needs driver = "scale"`, name)
		return
	}
	preset := maps.Clone(textPresets[t.choice("preset", "", slices.Sorted(maps.Keys(textPresets))...)])
	if preset == nil {
		return
	}
	if fields, ok := t.values["fields"].([]any); ok && !slices.Contains(fields, "t") {
		delete(preset, "clock") // an OpenScale with its timestamp switched off
	}
	if pattern, _ := t.values["pattern"].(string); pattern != "" {
		delete(preset, "fields") // its groups name them
	}
	maps.Copy(preset, t.values)
	t.values = preset
}

// readPattern reads a regular expression, which must match a whole line.
func readPattern(t *table, key string) *regexp.Regexp {
	source := t.text(key, "")
	if source == "" {
		return nil
	}
	re, err := regexp.Compile(source)
	if err == nil {
		re, err = regexp.Compile(`^\s*(?:` + source + `)\s*$`)
	}
	if err != nil {
		t.fail(key, "%q is no regular expression: %v", key, err)
	}
	return re
}

var measuredUnits = map[string]string{"force": "N", "pressure": "kPa", "length": "mm", "voltage": "V", "temperature": "°C"}

func readColumns(t *table, in *Instrument) {
	x, key, names := in.Text, "fields", t.texts("fields")
	standard := measuredUnits[t.choice("measures", "force", slices.Sorted(maps.Keys(measuredUnits))...)]
	switch {
	case x.Pattern != nil:
		key, names = "pattern", x.Pattern.SubexpNames()[1:]
	case t.has("pattern") && t.values["pattern"] != "", !t.require("fields", `["t", "load"]`):
		return
	}
	for i, name := range names {
		column := len(in.Fields)
		switch {
		case name == "_" || name == "":
			column = SkipColumn
		case name == "unit" && (len(in.Fields) == 0 || names[i-1] == "unit"):
			t.fail(key, `"unit" gives the unit of the field before it, and there is none; call the column "_" to pass over it`)
		case name == "unit":
			column, in.Units[in.Fields[len(in.Fields)-1]] = UnitColumn, standard
		case strings.Contains(name, ","):
			t.fail(key, `%q would be one field; put each name in quotes of its own, as in ["t", "load"]`, name)
			return
		case slices.Contains(in.Fields, name):
			t.fail(key, `the field %q is named twice; call a column "_" to pass over it`, name)
		default:
			in.Fields = append(in.Fields, name)
		}
		if x.Columns = append(x.Columns, column); len(x.Columns) > maxFields {
			t.fail(key, "a line can have at most %d columns", maxFields)
			return
		}
	}
	switch {
	case len(in.Fields) == 0 && x.Pattern != nil:
		t.fail(key, `"pattern" needs a named group for each reading, as in 'load (?P<load>\S+)'`)
	case len(in.Fields) == 0:
		t.fail(key, `"fields" must name a reading, as in ["t", "load"]`)
	case x.Pattern != nil && t.has("fields") && !slices.Equal(t.texts("fields"), in.Fields):
		t.fail("fields", `the groups of "pattern" name the fields (%s); leave "fields" out`, strings.Join(in.Fields, ", "))
	}
}

// readLabels reads true, which makes each field's name its label, or a table of labels.
func readLabels(t *table, in *Instrument) {
	x := in.Text
	if _, isTable := t.values["labels"].(map[string]any); isTable {
		labels := t.table("labels")
		for _, field := range in.Fields {
			x.Labels = append(x.Labels, labels.text(field, field))
		}
		labels.done()
	} else if t.boolean("labels", false) {
		x.Labels = in.Fields
	}
	switch {
	case x.Labels == nil:
	case x.Pattern != nil || len(x.Columns) != len(in.Fields):
		t.fail("labels", `labels find each field by name, so they go with no "pattern" and no "_" or "unit" column`)
	case len(slices.Compact(slices.Sorted(slices.Values(x.Labels)))) < len(x.Labels):
		t.fail("labels", "two fields have the same label")
	}
}

func readClock(t *table, in *Instrument) {
	if !t.has("clock") {
		return
	}
	c := t.table("clock")
	defer c.done()
	complete := c.require("field", `"t"`)
	if !c.require("unit", `"ms"`) || !complete {
		return
	}
	name := c.text("unit", "")
	unit, known := map[string]time.Duration{"s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "µs": time.Microsecond}[name]
	if !known {
		c.fail("unit", `the clock's unit is %q; it must be "s", "ms" or "us"`, name)
	}
	if index, ok := c.field("field", c.text("field", ""), in.Fields); ok && known {
		in.Clock = &Clock{Field: index, Unit: unit}
	}
}

func readSeparators(t *table, x *Text) {
	x.DecimalComma = t.choice("decimal", ".", ".", ",") == ","
	switch s := t.text("separator", ""); {
	case s == "":
	case s == "tab":
		x.Separator = '\t'
	case s == "space":
		x.Separator = ' '
	case len(s) == 1 && !strings.ContainsAny(s, "0123456789+-.eE\r\n\x00"):
		x.Separator = s[0]
	default:
		t.fail("separator", `"separator" is %q; it must be one character that no number holds, or "tab" or "space"`, s)
	}
}

package web

import (
	"cmp"
	"slices"

	"rigd/analysis/units"
	"rigd/daq/display"
	"rigd/daq/procedure"
)

// A field is an input for a specimen key or a rule.
type field struct {
	procedure.Setting
	// Value is what the field holds, and Hint what holds while it is empty. In fills them in.
	Value, Hint string
	// Words are those of a rule that is a choice.
	Words []string

	given, fallback *units.Quantity
}

// choiceFields makes inputs for a kind's choices. Each hints at the word that holds now.
func choiceFields(kind procedure.Kind, now map[string]string) (all []field) {
	for _, c := range kind.Choices {
		all = append(all, field{Setting: procedure.Setting{Name: c.Name, Help: c.Help}, Hint: cmp.Or(now[c.Name], c.Words[0]), Words: c.Words})
	}
	return all
}

// fields makes inputs that hold the given values, and hint at the fallbacks.
func fields(settings []procedure.Setting, given, fallback map[string]units.Quantity) (all []field) {
	for _, s := range settings {
		f := field{Setting: s}
		if q, ok := given[s.Name]; ok {
			f.given = &q
		}
		if q, ok := fallback[s.Name]; ok {
			f.fallback = &q
		}
		all = append(all, f)
	}
	return all
}

// In returns the field as a style shows it.
func (f field) In(style display.Style) field {
	unit := style.Unit(f.Name, f.Unit).Digits(display.Exact)
	text := func(q units.Quantity) string {
		if v, err := q.In(f.Unit); err == nil {
			return unit.Number(v)
		}
		return q.String()
	}
	if f.given != nil {
		f.Value = text(*f.given)
	}
	switch {
	case f.fallback != nil:
		f.Hint = text(*f.fallback)
	case f.Required:
		f.Hint = "needed"
	case f.OfCapacity:
		f.Hint = units.Format(f.Default, display.Exact) + "% of capacity"
	case f.Default != 0:
		f.Hint = unit.Number(f.Default)
	}
	f.Unit = unit.Symbol
	return f
}

// settingsOf returns the specimen keys and rules of a kind of test, or of every kind if that is "".
func settingsOf(test string) (all []procedure.Setting) {
	for _, kind := range procedure.Kinds() {
		if test == "" || kind.Name == test {
			all = slices.Concat(all, kind.Specimen, kind.Rules)
		}
	}
	return all
}

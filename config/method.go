package config

import (
	"cmp"
	_ "embed" // for the built-in methods
	"maps"
	"slices"
	"sync"

	"rigd/analysis/method"
	"rigd/analysis/units"
)

//go:embed methods.toml
var builtInText []byte

var builtInMethods = sync.OnceValue(func() []method.Method {
	t, err := parseDocument("methods.toml", builtInText)
	if err != nil {
		panic(err) // the file is part of the program
	}
	all := readMethods(t.table("methods"), nil)
	if err := t.doc.err(); err != nil {
		panic(err)
	}
	for i := range all {
		all[i].BuiltIn = true
	}
	return all
})

// AllMethods returns the lab's own methods, and then the built-in ones that they do not replace.
func (l *Lab) AllMethods() []method.Method {
	all := slices.Clone(l.Methods)
	for _, m := range builtInMethods() {
		if !slices.ContainsFunc(l.Methods, func(own method.Method) bool { return own.Name == m.Name }) {
			all = append(all, m)
		}
	}
	return all
}

// Method returns the method of that name. It is nil for "" and for method.None.
func (l *Lab) Method(name string) (*method.Method, error) {
	if name == "" || name == method.None {
		return nil, nil
	}
	return method.Find(l.AllMethods(), name)
}

// methodAndTest reads the method that a rig or a watch may name, and its kind of test, which the method may give.
func (t *table) methodAndTest(lab *Lab) (m *method.Method, test string) {
	m, err := lab.Method(t.text("method", ""))
	if err != nil {
		t.fail("method", "%v", err)
	} else if m != nil && m.Test != "" {
		return m, t.text("test", m.Test)
	}
	t.require("test", `"tensile"`)
	return m, t.text("test", "")
}

// readMethods reads [methods]. One may be based on a built-in one, or on one above it.
func readMethods(all *table, builtIn []method.Method) (out []method.Method) {
	for _, name := range all.names("method") {
		t := all.table(name)
		if name == method.None {
			t.fail("", "a method cannot be called %q, which stands for no method", name)
		}
		// Unless the method says otherwise, a strip of 1 in passes for one of 25 mm.
		m := method.Method{SizeTolerance: units.Quantity{Value: 2, Unit: "%"}}
		base := t.text("based_on", "")
		if found, err := method.Find(slices.Concat(out, builtIn), base); err == nil {
			m = *found
		} else if _, later := all.values[base]; later && base != name {
			t.fail("based_on", "the method %q must stand above this one in the file", base)
		} else if base != "" {
			t.fail("based_on", "%v", err)
		}
		m.Name, m.BasedOn, m.BuiltIn, m.Title = name, base, false, t.text("title", "")
		readMethod(t, &m)
		out = append(out, m)
	}
	return out
}

// usualSpeedTolerance holds where a method gives a speed alone. It is that of ISO 13934-1.
var usualSpeedTolerance = units.Quantity{Value: 10, Unit: "%"}

// readMethod lays a table's keys over those that the method has from its base.
func readMethod(t *table, m *method.Method) {
	defer t.done()
	m.Test, m.Note = t.text("test", t.text("kind", m.Test)), t.text("note", m.Note)
	rules, choices := t.table("rules").rules()
	m.Specimen, m.Rules = overlay(m.Specimen, standardised(t.table("specimen").quantities())), overlay(m.Rules, standardised(rules))
	m.Choices = overlay(m.Choices, choices)
	t.percent("size_tolerance", &m.SizeTolerance)
	t.percent("guard_band", &m.GuardBand)
	t.measure("speed", "mm/s", &m.Speed)
	if q, ok := t.quantity("speed_tolerance"); ok && units.Same(q.Unit, "%") {
		t.percent("speed_tolerance", &m.SpeedTolerance)
	} else if ok {
		t.measure("speed_tolerance", "mm/s", &m.SpeedTolerance)
	}
	if m.Speed.Value > 0 {
		m.SpeedTolerance = cmp.Or(m.SpeedTolerance, usualSpeedTolerance)
	} else if m.SpeedTolerance.Value > 0 && !t.has("speed") {
		t.require("speed", `"100 mm/min"`)
	}
	t.measure("min_sample_rate", "Hz", &m.MinSampleRate)
	t.measure("max_pretension", "N", &m.MaxPretension)
	if t.has("range") {
		m.Range = readLimit(t.table("range"))
		for _, q := range []*units.Quantity{m.Range.Min, m.Range.Max} {
			if q != nil && q.Unit != "%" {
				t.fail("range", `"range" is in shares of the sensor's capacity, as in { min = "15 %%", max = "85 %%" }`)
			}
		}
	}
	m.Specimens = t.integer("specimens", m.Specimens, 1, 10000)
	m.Limits = overlay(m.Limits, each(t.table("limits"), readLimit))
	m.Rounding = overlay(m.Rounding, each(t.table("rounding"), readRounding))
	t.table("fields").names("field")
	m.Fields = overlay(m.Fields, each(t.table("fields"), readField))
	if shown := readUnits(t.table("units")); shown["system"] != "" {
		m.Units = shown // a system replaces all the units of the base
	} else {
		m.Units = overlay(m.Units, shown)
	}
}

// overlay returns a new map with the keys of both, or nil if they have none.
func overlay[T any](base, own map[string]T) map[string]T {
	if len(base)+len(own) == 0 {
		return nil
	}
	all := map[string]T{}
	maps.Copy(all, base)
	maps.Copy(all, own)
	return all
}

// each reads every table within a table.
func each[T any](all *table, read func(*table) T) map[string]T {
	out := map[string]T{}
	for _, key := range all.keys() {
		out[key] = read(all.table(key))
	}
	return out
}

func standard(q units.Quantity) units.Quantity {
	if v, err := q.In(units.Standard(q.Unit)); err == nil {
		return units.Quantity{Value: v, Unit: units.Standard(q.Unit)}
	}
	return q
}

func standardised(all map[string]units.Quantity) map[string]units.Quantity {
	for key, q := range all {
		all[key] = standard(q)
	}
	return all
}

// measure reads a quantity above zero, if the table has it.
func (t *table) measure(key, unit string, into *units.Quantity) {
	if v := t.positive(key, unit, 0); v > 0 {
		*into = units.Quantity{Value: v, Unit: unit}
	}
}

// percent reads a percentage, if the table has it.
func (t *table) percent(key string, into *units.Quantity) {
	if q, ok := t.quantity(key); ok && (q.Unit != "%" || q.Value < 0 || q.Value >= 100) {
		t.fail(key, `%q must be from 0 to under 100 with a percent sign, as in "10 %%"`, key)
	} else if ok {
		*into = q
	}
}

func readLimit(t *table) (l method.Limit) {
	defer t.done()
	if q, ok := t.quantity("min"); ok {
		l.Min = new(standard(q))
	}
	if q, ok := t.quantity("max"); ok {
		l.Max = new(standard(q))
	}
	l.OfMean = t.choice("of", "each", "each", "mean") == "mean"
	if t.values != nil && !t.has("min") && !t.has("max") {
		t.fail("", `a limit needs "min" or "max", as in { min = "300 N/mm" }`)
	} else if l.Min != nil && l.Max != nil && l.Min.Unit == l.Max.Unit && l.Min.Value > l.Max.Value {
		t.fail("min", `"min" is above "max", so nothing could pass`)
	}
	return l
}

func readRounding(t *table) (r method.Rounding) {
	defer t.done()
	r.Digits = t.integer("digits", 0, 1, 9)
	if q, ok := t.quantity("step"); ok && q.Value > 0 {
		r.Step = standard(q)
	}
	if t.values != nil && (r.Digits > 0) == (r.Step.Value > 0) {
		t.fail("", `a rounding needs either digits or a step above zero, as in { digits = 3 } or { step = "10 N" }`)
	}
	return r
}

func readField(t *table) method.Field {
	defer t.done()
	return method.Field{Required: t.boolean("required", false), Choices: t.texts("choices")}
}

// fields reads a table of named texts.
func (t *table) fields() map[string]string {
	out := map[string]string{}
	for _, name := range t.names("field") {
		out[name] = t.word(name)
	}
	return overlay(nil, out)
}

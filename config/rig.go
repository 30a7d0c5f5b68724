package config

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
)

// A Rig is one test stand: a kind of test and the channels that measure it.
type Rig struct {
	Name string
	Test string
	// Method is the name of the method of its runs, unless the technician picks another.
	Method   string
	Specimen map[string]units.Quantity
	Rules    map[string]units.Quantity
	// Choices are the rules whose value is a word.
	Choices  map[string]string
	Channels []Channel
}

// A Channel is one measured quantity of a rig.
type Channel struct {
	Name string
	// Instrument and Field are the source. Both are empty on a manual channel,
	// whose values the technician enters.
	Instrument, Field string
	// Unit is the standard unit of the channel's values: N, mm, kPa and so on.
	Unit string
	// A value is Intercept + Slope*raw, which folds in the file's offset, scale and unit.
	Intercept, Slope float64
	// Capacity is the full scale in Unit, or 0 where the file gives none.
	Capacity float64
}

var roleUnits = map[string]string{"force": "N", "displacement": "mm", "pressure": "kPa"}

func readRigs(all *table, lab *Lab) []Rig {
	var out []Rig
	for _, name := range all.names("rig") {
		t := all.table(name)
		method, test := t.methodAndTest(lab)
		rig := Rig{
			Name:     name,
			Test:     test,
			Specimen: t.table("specimen").quantities(),
		}
		if method != nil {
			rig.Method = method.Name
		}
		rig.Rules, rig.Choices = t.table("rules").rules()
		channels := t.table("channels")
		for _, channel := range channels.names("channel") {
			rig.Channels = append(rig.Channels, readChannel(channels.table(channel), channel, lab.Instruments))
		}
		if !slices.ContainsFunc(rig.Channels, func(c Channel) bool { return c.Instrument != "" }) && len(t.doc.errs) == 0 {
			t.fail("channels", "rig %q has no channel from an instrument; add one under [rigs.%s.channels]", name, name)
		}
		t.done()
		out = append(out, rig)
	}
	return out
}

func readChannel(t *table, name string, instruments []Instrument) Channel {
	defer t.done()
	c := Channel{Name: name}
	if name == "time" {
		t.fail("", `a channel cannot be called "time"; a device's clock goes in its instrument's "clock"`)
	}
	var sent string // the unit that the driver fixes, if it does
	manual := t.text("from", "") == "manual"
	switch {
	case manual && name != "force":
		t.fail("from", `only a beam rig's force can be "manual"`)
	case manual:
		sent = roleUnits[name]
	case t.require("from", `"frame.load"`):
		c.Instrument, c.Field, sent = readSource(t, instruments)
	}

	unit, scale, offset := t.text("unit", sent), t.number("scale", 1), t.number("offset", 0)
	role, hasRole := roleUnits[name]
	if unit == "" && hasRole {
		t.require("unit", `"`+role+`"`)
		unit = role
	}
	if scale == 0 {
		t.fail("scale", `"scale" is zero, which would make every value zero`)
	}
	// A driver that reads the unit off the wire has converted already, so the
	// file's unit of the same kind would scale the readings a second time.
	if _, _, err := units.Conversion(unit, sent); sent != "" && err == nil && unit != sent && !manual {
		t.fail("unit", "%s sends its own unit, and its readings arrive in %s; write unit = %q or leave it out", c.Instrument, sent, sent)
	}
	if manual {
		unit = sent // each entered weight brings its own unit
	}
	c.Unit = cmp.Or(role, units.Standard(unit))
	toStandard, shift, err := units.Conversion(unit, c.Unit)
	if err != nil {
		t.fail("unit", "%s: %v", name, err)
	}
	c.Slope = scale * toStandard
	c.Intercept = shift - offset*c.Slope
	if math.IsInf(c.Slope, 0) || math.IsInf(c.Intercept, 0) {
		t.fail("", `"scale" and "offset" of %s are too large for any value to be a number`, name)
	}
	c.Capacity = t.positive("capacity", c.Unit, 0)
	return c
}

func readSource(t *table, instruments []Instrument) (instrument, field, unit string) {
	from := t.text("from", "")
	var sources []string
	for _, in := range instruments {
		if len(in.Fields) == 0 && strings.HasPrefix(from, in.Name+".") && len(t.doc.errs) > 0 {
			return "", "", "" // the instrument's own error says it all
		}
		for _, f := range in.Fields {
			if from == in.Name+"."+f {
				return in.Name, f, in.Units[f]
			}
			sources = append(sources, in.Name+"."+f)
		}
	}
	t.fail("from", `no instrument has the field %q (write "instrument.field")%s`, from, spelling.Suggest(from, sources))
	return "", "", ""
}

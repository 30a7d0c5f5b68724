package config

import (
	"slices"
	"time"
)

// An Instrument is one device on a port.
type Instrument struct {
	Name   string
	Driver string
	Port   string
	Baud   int
	// Fields name the instrument's readings, in the order of a batch's row.
	Fields []string
	// Units holds, by field, the unit of a reading whose driver fixes it.
	Units map[string]string
	// Simulated marks the runs that this instrument feeds as simulated.
	Simulated bool
	// Clock is the device's own clock, or nil where it sends none.
	Clock *Clock
}

// A Clock is a field that holds the device's time.
type Clock struct {
	Field int // an index into the instrument's Fields
	Unit  time.Duration
}

func readInstruments(all *table) []Instrument {
	var out []Instrument
	for _, name := range all.names("instrument") {
		t := all.table(name)
		t.require("driver", `"text"`)
		t.require("port", `"/dev/ttyUSB0"`)
		out = append(out, Instrument{
			Name:      name,
			Driver:    t.choice("driver", "", "text"),
			Port:      t.text("port", ""),
			Baud:      t.integer("baud", 9600, 50, 12_000_000),
			Fields:    t.texts("fields"),
			Simulated: t.boolean("simulated", false),
		})
		if in := &out[len(out)-1]; t.has("clock") {
			c := t.table("clock")
			unit := map[string]time.Duration{"s": time.Second, "ms": time.Millisecond, "us": time.Microsecond}
			in.Clock = &Clock{slices.Index(in.Fields, c.choice("field", "", in.Fields...)), unit[c.choice("unit", "ms", "s", "us")]}
		}
		t.done()
	}
	return out
}

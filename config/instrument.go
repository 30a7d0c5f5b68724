package config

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
		t.table("clock")
		t.done()
	}
	return out
}

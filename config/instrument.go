package config

import (
	"maps"
	"math"
	"slices"
	"time"

	"rigd/analysis/spelling"
)

// An Instrument is one device on a port.
type Instrument struct {
	Name   string
	Driver string
	Port   string
	Baud   int
	// Framing gives data bits, parity (N, E or O) and stop bits, as in "8N1".
	Framing string
	// Fields name the instrument's readings, in the order of a batch's row.
	Fields []string
	// Units holds, by field, the unit of a reading whose driver fixes it.
	Units map[string]string
	// Simulated marks the runs that this instrument feeds as simulated.
	Simulated bool

	// Clock is the device's own clock, or nil where it sends none.
	Clock *Clock
	// Polled says that each reading is asked for; otherwise the device streams.
	Polled bool
	// Rate is the readings a second to ask for, or 0 where the device decides.
	Rate float64
	// Silence is how long without a frame counts as lost; 0 goes by the rate.
	Silence time.Duration
	// Ranges holds, by field, the lowest and highest reading that can be true.
	Ranges map[string][2]float64
	// BareUnit is the unit of a device with one reading, where it does not name its own.
	BareUnit string
	// DTROff and RTSOff switch those lines off once the port is open.
	DTROff, RTSOff bool
	// PulseDTR says that a reading is asked for by switching DTR off for a moment.
	PulseDTR bool
	// Poll is the command that asks an A&D device for a reading, or empty to try each.
	Poll string

	// Each of these is set for the drivers that use it, and nil for the others.
	Text   *Text // text and scale
	Scale  *Scale
	Bus    *Bus // modbus and keller
	Modbus *Modbus
	HBM    *HBM
	Dataq  *Dataq
}

// A Clock is a field that holds the device's time.
type Clock struct {
	Field int // an index into the instrument's Fields
	Unit  time.Duration
}

const maxFields = 64

// A driverKind holds a driver's factory line settings, and reads its own keys.
type driverKind struct {
	baud    int
	framing string
	read    func(t *table, in *Instrument)
}

var driverKinds = map[string]driverKind{
	"text":   {9600, "8N1", readText},
	"scale":  {9600, "8N1", readScale},
	"mark10": {115200, "8N1", readMark10},
	"sics":   {9600, "8N1", readBalance},
	"and":    {2400, "7E1", readAND},
	"hbm":    {9600, "8E1", readHBM},
	"modbus": {9600, "8E1", readModbus},
	"keller": {9600, "8N1", readKeller},
	"px409":  {115200, "8N1", readPX409},
	"dataq":  {115200, "8N1", readDataq},
}

func readInstruments(all *table) []Instrument {
	var out []Instrument
	for _, name := range all.names("instrument") {
		t := all.table(name)
		in := readInstrument(t, name)
		checkSharing(t, in, out)
		out = append(out, in)
	}
	return out
}

func readInstrument(t *table, name string) Instrument {
	in := Instrument{Name: name, Units: map[string]string{}}
	t.require("driver", `"text"`)
	if driver, _ := t.values["driver"].(string); textPresets[driver] != nil {
		t.fail("driver", `%q is a preset; write driver = "text" and preset = %q`, driver, driver)
		return in
	}
	if driver, _ := t.values["driver"].(string); scalePresets[driver] != nil {
		t.fail("driver", `%q is a preset; write driver = "scale" and preset = %q`, driver, driver)
		return in
	}
	in.Driver = t.choice("driver", "", slices.Sorted(maps.Keys(driverKinds))...)
	kind, ok := driverKinds[in.Driver]
	if !ok {
		if t.values["driver"] == "" {
			t.fail("driver", `"driver" is empty; write one such as "text"`)
		}
		return in // which other keys are right depends on the driver
	}
	defer t.done()
	if in.Driver == "scale" {
		applyScalePreset(t)
	}
	in.Port = readPort(t)
	readControlLines(t, &in)
	in.Baud = t.integer("baud", kind.baud, 50, 12_000_000)
	in.Framing = readFraming(t, kind.framing)
	in.Simulated = t.boolean("simulated", false)
	in.Silence = t.duration("silence", 0)
	kind.read(t, &in)
	in.Ranges = readRanges(t.table("range"), in.Fields)
	return in
}

// readMode reads whether the device streams or is polled.
func readMode(t *table, in *Instrument, fallback string) {
	in.Polled = t.choice("mode", fallback, "stream", "poll") == "poll"
}

// readRate reads readings a second, as a bare number or as in "50 Hz".
func readRate(t *table, fallback, most float64) float64 {
	rate, bare := asNumber(t.values["rate"])
	if !bare || !t.has("rate") {
		rate = t.positive("rate", "Hz", fallback)
	}
	if least := 1.0 / 3600; rate < least || rate > most {
		t.fail("rate", `"rate" is %g; it must be from one an hour to %g readings a second`, rate, most)
		return fallback
	}
	return rate
}

// readStep reads a rate that must be one of a device's steps.
func readStep(t *table, fallback float64, steps ...float64) float64 {
	rate := readRate(t, fallback, 1e6)
	if !slices.Contains(steps, rate) {
		t.fail("rate", `"rate" is %g; this device streams at one of %v readings a second`, rate, steps)
		return fallback
	}
	return rate
}

// readOneField names the single reading of a device.
func readOneField(t *table, in *Instrument, name, unit string) {
	if in.Fields = t.texts("fields"); len(in.Fields) != 1 || !plainName(in.Fields[0]) {
		if t.has("fields") {
			t.fail("fields", `this driver has one reading, so "fields" takes one plain name, as in [%q]`, name)
		}
		in.Fields = []string{name}
	}
	if unit != "" {
		in.Units[in.Fields[0]] = unit
	}
}

// field finds a field by its name, and reports a wrong name at key.
func (t *table) field(key, name string, fields []string) (index int, ok bool) {
	index = slices.Index(fields, name)
	if index < 0 && len(fields) > 0 {
		t.fail(key, "the instrument has no field %q%s", name, spelling.Suggest(name, fields))
	}
	return index, index >= 0
}

func readRanges(t *table, fields []string) map[string][2]float64 {
	out := map[string][2]float64{}
	for _, name := range t.keys() {
		pair, _ := t.values[name].([]any)
		limits := [2]float64{math.NaN(), math.NaN()}
		for i := 0; len(pair) == 2 && i < 2; i++ {
			if v, ok := asNumber(pair[i]); ok {
				limits[i] = v
			}
		}
		if _, ok := t.field(name, name, fields); ok && !(limits[0] < limits[1]) {
			t.fail(name, "the range of %q must be its lowest and highest reading, as in [-100, 5000]", name)
		}
		out[name] = limits
	}
	return out
}

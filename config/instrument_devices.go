package config

import (
	"math"
	"slices"
	"strconv"

	"rigd/analysis/units"
)

// HBM holds the settings of an AED.
type HBM struct {
	Format int // the number of its COF command
}

// Dataq holds the settings of a DATAQ converter.
type Dataq struct {
	Model  string
	Inputs []int   // one for each of the instrument's Fields
	Range  float64 // full scale, in volts
}

// readBareUnit reads the unit of a device that leaves it out of its readings.
func readBareUnit(t *table, in *Instrument, standard string) {
	if in.BareUnit = t.text("unit", ""); in.BareUnit == "" {
		return
	}
	if _, _, err := units.Conversion(in.BareUnit, standard); err != nil {
		t.fail("unit", "%v", err)
	}
}

func readMark10(t *table, in *Instrument) {
	readOneField(t, in, "force", "N")
	readBareUnit(t, in, "N")
	// Polling is the default because only "?C" is sure to give the live force
	// while the display holds a peak.
	if readMode(t, in, "poll"); in.Polled {
		in.Rate = readRate(t, 50, 1000)
	} else {
		in.Rate = readStep(t, 50, 2, 5, 10, 25, 50, 125, 250)
	}
}

func readAND(t *table, in *Instrument) {
	readBareUnit(t, in, "N")
	if in.Poll = t.choice("poll", "", "Q", "SI", "RW"); in.Poll == "" {
		readBalance(t, in)
		return
	}
	if readBalanceIn(t, in, "poll"); !in.Polled {
		t.fail("poll", `"poll" needs mode = "poll"`)
	}
}

func readBalance(t *table, in *Instrument) { readBalanceIn(t, in, "stream") }

func readBalanceIn(t *table, in *Instrument, usualMode string) {
	readOneField(t, in, "force", "N")
	if readMode(t, in, usualMode); in.Polled {
		in.Rate = readRate(t, 10, 1000)
	} else if t.has("rate") {
		t.fail("rate", `a balance streams at the rate set in its menu; "rate" needs mode = "poll"`)
	}
}

func readPX409(t *table, in *Instrument) {
	readOneField(t, in, "pressure", "kPa")
	readBareUnit(t, in, "kPa")
	in.Rate = readStep(t, 80, 5, 10, 20, 40, 80, 160, 320, 640, 1000)
}

func readHBM(t *table, in *Instrument) {
	readOneField(t, in, "force", "")
	format := t.integer("format", 9, 0, 255)
	in.HBM = &HBM{Format: format}
	lineBytes, isText := map[int]float64{3: 10, 1: 13, 11: 14, 9: 17}[format]
	if !isText && !slices.Contains([]int{0, 2, 4, 6, 8, 12}, format) {
		t.fail("format", `"format" is %d; the text formats are 1, 3, 9 and 11, and the binary ones 0, 2, 4, 6, 8 and 12`, format)
	}
	mode := "poll"
	if isText {
		mode = "stream"
	}
	if readMode(t, in, mode); in.Polled {
		in.Rate = readRate(t, 50, 100)
		return
	}
	if !isText {
		t.fail("mode", "a binary format is always polled: streamed, it has no terminator that would show a lost byte")
	}
	const characterBits = 11
	most := float64(in.Baud) / characterBits / lineBytes
	in.Rate = 100
	for in.Rate > most && in.Rate > 1 {
		in.Rate /= 2
	}
	if in.Rate = readStep(t, in.Rate, 100, 50, 25, 12.5, 6.25, 3.125, 1.5625, 0.78125); in.Rate > most {
		t.fail("rate", `%d baud carries only %.0f readings a second in format %d; lower "rate" or raise "baud"`, in.Baud, math.Floor(most), format)
	}
}

func readDataq(t *table, in *Instrument) {
	d := &Dataq{Model: t.choice("model", "DI-2108", "DI-1100", "DI-2108", "DI-2008")}
	in.Dataq = d
	model := map[string]struct {
		inputs             int
		least, usual, most float64
		ranges             []float64
	}{
		"DI-1100": {4, 916, 1000, 20_000, []float64{10}},
		"DI-2108": {8, 2, 1000, 20_000, []float64{10}},
		"DI-2008": {8, 0.1, 20, 200, []float64{0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50}},
	}[d.Model]
	if in.Rate = readRate(t, model.usual, model.most); in.Rate < model.least {
		t.fail("rate", "a %s cannot scan more slowly than %g times a second", d.Model, model.least)
	}
	if d.Range = t.positive("full_scale", "V", 10); !slices.Contains(model.ranges, d.Range) {
		t.fail("full_scale", "the full scale of a %s is one of %v V", d.Model, model.ranges)
	}
	names := t.texts("fields")
	counted := make([]any, max(1, len(names)))
	for i := range counted {
		counted[i] = int64(i)
	}
	for _, v := range typed(t, "inputs", counted, "a list of input numbers, such as [0, 1]") {
		n, ok := v.(int64)
		if !ok || n < 0 || n >= int64(model.inputs) || slices.Contains(d.Inputs, int(n)) {
			t.fail("inputs", "a %s has the inputs 0 to %d; list each at most once", d.Model, model.inputs-1)
			return
		}
		d.Inputs = append(d.Inputs, int(n))
		in.Fields = append(in.Fields, "ch"+strconv.Itoa(int(n)))
	}
	if d.Model == "DI-2008" && in.Rate*float64(len(d.Inputs)) > model.most {
		t.fail("rate", "a DI-2008 shares %g readings a second among its inputs; lower the rate", model.most)
	}
	switch distinct := len(slices.Compact(slices.Sorted(slices.Values(names)))); {
	case len(d.Inputs) == 0:
		t.fail("inputs", `"inputs" is empty; list the inputs to scan, as in [0, 1]`)
	case len(names) == 0:
	case len(names) != len(d.Inputs) || distinct != len(names):
		t.fail("fields", `"fields" must give each of the %d inputs a name of its own`, len(d.Inputs))
	default:
		in.Fields = names
	}
	for _, name := range in.Fields {
		in.Units[name] = "V"
	}
}

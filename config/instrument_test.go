package config

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func parseInstruments(text string) ([]Instrument, error) {
	lab, err := ParseLab("lab.toml", []byte(text))
	if err != nil {
		return nil, err
	}
	return lab.Instruments, nil
}

func TestInstrumentSamples(t *testing.T) {
	want := map[string]map[string]string{ // the unit of each field
		"text": {"t": "", "load": "", "stroke": ""}, "openscale": {"t": "", "force": "N", "temperature": ""},
		"loadstar": {"force": ""}, "scpi": {"value": ""}, "mark10": {"force": "N"}, "sics": {"force": "N"}, "and": {"force": "N"},
		"hbm": {"force": ""}, "modbus": {"force": ""}, "keller": {"pressure": "kPa"}, "px409": {"pressure": "kPa"},
		"dataq": {"ch0": "V", "ch1": "V"}, "scale": {"force": "N"},
	}
	for name := range scalePresets {
		want[name] = want["scale"]
	}
	want["sylvac"] = map[string]string{"length": "mm"}
	samples := InstrumentSamples()
	for _, name := range slices.Concat(slices.Collect(maps.Keys(driverKinds)), slices.Collect(maps.Keys(textPresets)), slices.Collect(maps.Keys(scalePresets))) {
		all, err := parseInstruments(samples[name])
		if err != nil || len(all) != 1 {
			t.Fatalf("%s: %d instruments, %v", name, len(all), err)
		}
		got := map[string]string{}
		for _, field := range all[0].Fields {
			got[field] = all[0].Units[field]
		}
		if !maps.Equal(got, want[name]) {
			t.Errorf("%s has the fields %v, want %v", name, got, want[name])
		}
	}
}

func TestTextInstrument(t *testing.T) {
	all, err := parseInstruments(`[instruments.a]
		driver = "text"
		port = "COM3"
		framing = "7e1"
		fields = ["_", "t", "p", "unit"]
		measures = "pressure"
		clock = { field = "t", unit = "us" }
		poll = "?"
		terminator = "\r"
		rate = "0.5 kHz"
		silence = "3 s"
		range.p = [-1, 2.5]`)
	if err != nil {
		t.Fatal(err)
	}
	want := Instrument{
		Name: "a", Driver: "text", Port: "COM3", Baud: 9600, Framing: "7E1", Fields: []string{"t", "p"}, Units: map[string]string{"p": "kPa"},
		Clock: &Clock{0, time.Microsecond}, Polled: true, Rate: 500, Silence: 3 * time.Second, Ranges: map[string][2]float64{"p": {-1, 2.5}},
		Text: &Text{Columns: []int{SkipColumn, 0, 1, UnitColumn}, Poll: "?\r", Overload: []string{"OL", "UL", "OVER", "OVERLOAD", "HELP"}},
	}
	if !reflect.DeepEqual(all[0], want) {
		t.Errorf("got  %+v %+v\nwant %+v %+v", all[0], all[0].Text, want, want.Text)
	}
}

func TestAPatternTakesThePlaceOfAPresetsFields(t *testing.T) {
	all, err := parseInstruments("[instruments.a]\ndriver = 'text'\npreset = 'scpi'\nport = 'COM3'\npattern = '(?P<volts>\\S+) VDC'")
	if err != nil || !slices.Equal(all[0].Fields, []string{"volts"}) || all[0].Text.Poll != "READ?\n" {
		t.Errorf("got %+v, %v", all, err)
	}
}

func TestInstrumentErrors(t *testing.T) {
	const (
		text   = "driver = 'text'\nfields = ['t', 'a']\n"
		modbus = "driver = 'modbus'\nregisters.a = { register = 0, type = 'int16' }\n"
		second = "[instruments.y]\nport = '/dev/x'\n"
	)
	for keys, want := range map[string]string{
		"":                     `1: instruments.x needs "driver"`,
		"driver = ''":          `3: "driver" is empty`,
		"driver = 'mark-10'":   `3: unknown driver "mark-10"; did you mean "mark10"?`,
		"driver = 'openscale'": `3: "openscale" is a preset`,
		"driver = 'text'":      `1: instruments.x needs "fields"`,

		text + "buad = 9600":                           `5: unknown key "buad"; did you mean "baud"?`,
		text + "baud = -5":                             `5: "baud" is -5`,
		text + "framing = '8N1.5'":                     `5: "framing" is "8N1.5"`,
		text + "address = 1":                           `5: unknown key "address"`,
		text + "clock = { field = 'tt', unit = 'ms' }": `5: the instrument has no field "tt"; did you mean "t"?`,
		text + "clock = { field = 't' }":               `5: instruments.x.clock needs "unit"`,
		text + "clock = { field = 't', unit = 'min' }": `5: the clock's unit is "min"`,
		text + "separator = '.'":                       `5: "separator" is "."`,
		text + "rate = 10":                             `5: "rate" says how often to send "poll"`,
		text + "poll = '?'\nrate = 0":                  `6: "rate" is 0`,
		text + "range.a = [5, 1]":                      `5: the range of "a" must be`,
		text + "signed24 = ['b']":                      `5: the instrument has no field "b"`,
		text + "pattern = '(?P<b>.*)'":                 `4: the groups of "pattern" name the fields`,
		text + "labels = { a = 't' }":                  `5: two fields have the same label`,

		"driver = 'text'\nfields = ['a', 'a']":            `4: the field "a" is named twice`,
		"driver = 'text'\nfields = ['unit', 'a']":         `4: "unit" gives the unit of the field before it`,
		"driver = 'text'\nfields = ['_']":                 `4: "fields" must name a reading`,
		"driver = 'text'\npattern = '(a'":                 `4: "pattern" is no regular expression`,
		"driver = 'text'\npattern = '(a)'":                `4: "pattern" needs a named group`,
		"driver = 'text'\npreset = 'openscale'\nrate = 5": `5: "rate" says how often to send "poll"`,
		"driver = 'mark10'\nmode = 'stream'\nrate = 100":  `5: "rate" is 100; this device streams at one of`,
		"driver = 'mark10'\nunit = 'psi'":                 `4: "psi" is a pressure`,
		"driver = 'sics'\nfields = ['a', 'b']":            `4: this driver has one reading`,
		"driver = 'hbm'\nrate = 100":                      `4: 9600 baud carries only 51 readings a second`,
		"driver = 'hbm'\nformat = 8\nmode = 'stream'":     `5: a binary format is always polled`,
		"driver = 'hbm'\nformat = 5":                      `4: "format" is 5`,
		"driver = 'keller'\nfields = ['force']":           `4: a Keller device has the fields`,
		"driver = 'dataq'\ninputs = [8]":                  `4: a DI-2108 has the inputs 0 to 7`,
		"driver = 'dataq'\nfull_scale = '5 V'":            `4: the full scale of a DI-2108`,
		"driver = 'dataq'\nmodel = 'DI-1100'\nrate = 100": `5: a DI-1100 cannot scan more slowly`,

		"driver = 'modbus'": `1: x needs from 1 to 64 readings`,
		modbus + "registers.b = { register = 65535, type = 'int32' }":           `5: "register" is 65535`,
		modbus + "registers.b = { register = 1, type = 'int32', order = 'BA' }": `5: unknown order "BA"`,
		modbus + "registers.b = { register = 1, type = 'int32', negative = 1 }": `4: "negative" names bits of the status register`,
		modbus + "framing = '7E1'": `5: modbus is a binary protocol`,

		text + second + text:                                                `6: x has this port already`,
		modbus + second + text:                                              `6: x has this port already`,
		modbus + second + modbus:                                            `5: x has address 1 on this bus already`,
		modbus + second + modbus + "address = 2\nbaud = 19200":              `6: x is on the same bus, so "baud"`,
		"driver = 'keller'\n" + second + "driver = 'keller'\naddress = 250": `7: every Keller device answers to address 250`,
		text + "[instruments.y]\nport = 'udp://a:1'\n" + text:               `6: "port" is "udp://a:1"`,
		text + "[instruments.y]\nport = '/dev//x'\n" + text:                 `6: x has this port already`,
	} {
		_, err := parseInstruments("[instruments.x]\nport = '/dev/x'\n" + keys)
		if err == nil || !strings.HasPrefix(err.Error(), "lab.toml:"+want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s\ngives %v\nwant  lab.toml:%s", keys, err, want)
		}
	}
	if all, err := parseInstruments("[instruments.x]\nport = '/dev/x'\n" + modbus + second + modbus + "address = 2"); err != nil || len(all) != 2 {
		t.Errorf("a shared bus gives %v", err)
	}
}

func FuzzInstrument(f *testing.F) {
	for _, sample := range InstrumentSamples() {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) {
		all, _ := parseInstruments(text)
		for _, in := range all {
			if len(in.Fields) == 0 || in.Port == "" || in.Polled && in.Rate <= 0 {
				t.Errorf("accepted %+v", in)
			}
		}
	})
}

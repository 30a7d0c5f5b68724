package text

import (
	"fmt"
	"strings"
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var invalid, over, absent = wire.Invalid, wire.Overload, wire.Absent

type (
	row   = []float64
	cases = []drivertest.Case
)

func good(bytes string, want ...float64) drivertest.Case {
	return drivertest.Case{Bytes: bytes + "\r\n", Want: want}
}

func bad(bytes string) drivertest.Case { return drivertest.Case{Bytes: bytes + "\r\n", Bad: 1} }

var formats = map[string]cases{
	`fields = ["a"]`: {
		good("12.34", 12.34), good("  -  12.5 ", -12.5), good("1.5,", 1.5), good(`"7"`, 7),
		good("nan", invalid), good("NAN", invalid), good("inf", invalid), good("-inf", invalid), good("ovf", invalid),
		good("8388607", over), good("-8388608", over), good("8388606", 8388606), good("HELP", over), good("-OL", over),
		good("+9999999E+19", over), good("+9.90000000E+37", over), good("9.91E37", invalid),
		bad("23,9"), bad("1\x003"), bad("*10"), bad("0x10"), bad("1 2"), bad("HX711 not found."), bad(","),
		{Bytes: "171.04\n-143.37\n171.36\n", Want: row{171.04, -143.37, 171.36}},
	},
	`fields = ["a", "b", "c"]`: {
		good("10432,1520.5,3.217", 10432, 1520.5, 3.217), good("1;2;3", 1, 2, 3), good("1\t2\t3", 1, 2, 3),
		good("(1, 2, 3)", 1, 2, 3), good("$ 1.50  2.50 3;", 1.5, 2.5, 3), good("1,,3", 1, invalid, 3), good("1,nan,OL", 1, invalid, over),
		bad("-0,002,0,932,0,302"), bad("1,2"), bad("1,2,3,4"), bad("1,2,x"), bad("1,5;2,5"), bad("time,force,stroke"), bad(",,"),
	},
	"fields = ['t', 'a']\nclock = { field = 't', unit = 'ms' }": {
		good("8388607,1", 8388607, 1), good("OL", absent, over), bad("nan,1"), bad(",1"),
	},
	`fields = ["_", "_", "torque", "_", "_"]`: {good("#,   ,  .0862,  ,N.m", 0.0862), bad("#,\xff,1,,N.m")},
	"fields = ['a', 'b']\ndecimal = ','":      {good("23,9;-4", 23.9, -4), good("1,5\t2,5", 1.5, 2.5), good("1,5 2", 1.5, 2), bad("1.5;2")},
	"fields = ['a', 'b', 'c']\ndecimal = ','\nseparator = ','": {
		good("-0,002,0,932,0,302", -0.002, 0.932, 0.302), bad("1,0,2,0,3"), bad("1,2,3"),
	},
	"fields = ['a', 'b']\nseparator = '|'":         {good("1 | 2", 1, 2), bad("1,2")},
	"fields = ['a']\noverload = ['----', '999.9']": {good("----", over), good("999.90", over), bad("OL")},
	"fields = ['a']\nsigned24 = ['a']": {
		good("16724520", -52696), good("52696", 52696), good("-5", -5), good("8388608", over), good("16777216", invalid),
	},
	"fields = ['p', 'unit']\nmeasures = 'pressure'": {good("2 bar", 200), good("1,kPa", 1), bad("2 kg"), bad("2")},
	"fields = ['load', 'stroke']\nlabels = true": {
		good("load:12.3,stroke:4", 12.3, 4), good("stroke = 4\tload = -1", -1, 4), good("load: 1 N stroke: 2 mm", 1, 2),
		good("load:1,temp:20", 1, absent), good("stroke: 1 peak load: 9", absent, 1), good("load: nan", invalid, absent),
		bad("load:12,3"), bad("load:12,3,stroke:4"), bad("load:1 2"), bad("load:1,load:2"), bad("temp:1"), bad("12.3"), bad("load:1\xff"),
	},
	"fields = ['Weight']\nlabels = true": {
		{Bytes: "Weight: 10.00 kg\nWeight: 22.05 lb\nWeight: 950 g\nWeight: 9 kg\n", Want: row{10, 9}, Bad: 2},
		good("Weight: -  1.5kg", -1.5), good("Weight: 99 OL", over), good("Weight: 1 S\nWeight: 2 M", 1, 2),
	},
	"fields = ['Weight']\nlabels = true\nunits.Weight = 'kg'": {
		good("Weight: 10.00 kg\nWeight: 22.05 lb\nWeight: 950 g\nWeight: 1", 98.0665, 98.083287, 9.3163175, 9.80665),
		good("Weight (N): 1.2", 1.2), good(">Weight:1627551892437:2§N|g", 2), good(`{"unit":"N","Weight":3}`, 3), good(`{"Weight":null}`, invalid),
		good(`{"Weight":3,"overload":true}`, over), bad("Weight: 3 stone"), bad("Weight: 3 mm"), bad(`{"Weight":3`), bad(`{"Weight":3}{"Weight":4}`),
	},
	"fields = ['a', 'b']\nlabels = { a = '>a', b = 'lbs b' }": {good(">a:1", 1, absent), good("x: 1 lbs b: 2", absent, 2)},
	"fields = ['_', '_', 'a', 'unit']":                        {good("ST,GS,  1.00,Kg", 9.80665), good("OL,GS,  300.90,Kg", over), good("UL,GS, -9.00,Kg", over)},
	"fields = ['a', 'b']\nframe_end = \"\\u0003\"":            {{Bytes: "\x021,2\x03\r\n\x023,4\x03", Want: row{1, 2, 3, 4}}},
	"fields = ['a', 'b']\nlabels = true\ndecimal = ','":       {good("a:1,5,b:2,5", 1.5, 2.5)},
	"fields = ['f']\nlabels = { f = 'Load_cell output val' }": {
		good("Load_cell output val: 3.5", 3.5), good("Load_cell output val: nan", invalid),
	},
	"pattern = 'HX711 reading: (?P<load>\\S+)'\nignore = 'Ready.*'": {
		good("HX711 reading: -812", -812), good("Ready in 2"), bad("HX711 not found."), bad("HX711 reading: 12 3"), bad("xHX711 reading: 1"),
	},
	`pattern = '\x02(?:F(?P<f>.{5})|D(?P<d>.{5}))\x03'`: {good("\x02F  1.5\x03", 1.5, absent), good("\x02D00020\x03", absent, 20)},
	`preset = "openscale"`: {
		good("10432,12.34,lbs,23.50,", 10432, 54.891055, 23.5), good("1,5.60,kg,23.50,", 1, 54.91724, 23.5),
		good("1,inf,lbs,23.50,", 1, invalid, 23.5), good("Readings:"), bad("Minimum time between reports: 400"), bad("1,2,stone,3,"),
	},
	"preset = 'openscale'\nfields = ['t', 'force', 'unit', 'raw', 'temperature']": {
		good("10832,5.60,kg,8355808,23.50,", 10832, 54.91724, 8355808, 23.5),
	},
	`preset = "loadstar"`: {good("12.3456", 12.3456), good("A"), bad("E")},
	`preset = "scpi"`:     {good("+1.23456789E-01", 0.123456789), good("-9.9E37", over)},
}

func stream(t testing.TB, keys string) (open func() wire.Stream, width int) {
	in := drivertest.Instrument(t, "driver = 'text'\n"+keys)
	return func() wire.Stream { return New(in) }, len(in.Fields)
}

func TestFormats(t *testing.T) {
	for keys, all := range formats {
		t.Run(keys, func(t *testing.T) {
			open, _ := stream(t, keys)
			drivertest.Check(t, func() wire.Decoder { return open() }, all...)
		})
	}
}

func TestCommands(t *testing.T) {
	for keys, want := range map[string][3]string{
		`preset = "scpi"`: {"SYST:REM\n", "READ?\n", "SYST:LOC\n"},
		"fields = ['a']\nterminator = ''\nstart = '1'\npoll = '!'\nstop = ['x', 'y']": {"1", "!", "xy"},
	} {
		open, _ := stream(t, keys)
		s := open()
		if err := drivertest.Start(t, s, drivertest.Turn{Send: want[0]}); err != nil || s.Poll != want[1] || s.Stop != want[2] {
			t.Errorf("%s: polls with %q and stops with %q (%v)", keys, s.Poll, s.Stop, err)
		}
	}
	// Any "x" would open an OpenScale's menu.
	if open, _ := stream(t, `preset = "openscale"`); open().Start != nil || open().Poll+open().Stop != "" {
		t.Error("an OpenScale is sent commands")
	}
}

func FuzzText(f *testing.F) {
	opens := map[string]func() wire.Stream{}
	widths := map[string]int{}
	for keys, all := range formats {
		opens[keys], widths[keys] = stream(f, keys)
		f.Add(all[0].Bytes + all[len(all)-1].Bytes)
	}
	f.Fuzz(func(t *testing.T, data string) {
		for keys, open := range opens {
			if got := drivertest.Decode(t, func() wire.Decoder { return open() }, data); len(got.Values)%widths[keys] != 0 {
				t.Errorf("%s: %d values do not make whole rows", keys, len(got.Values))
			}
		}
	})
}

func FuzzShortcutChangesNothing(f *testing.F) {
	in := drivertest.Instrument(f, "driver = 'text'\nfields = ['a', 'b']")
	for _, line := range []string{"1,2", "-  1e3,.5", "1,2,", "1,8388607", "1;2", "1e,2"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		quick, full := newParser(in), newParser(in)
		if quick.byNumbers(line) && (full.byColumn(line) != "" || !drivertest.Same(quick.row, full.row)) {
			t.Errorf("%q gives %v and %v", line, quick.row, full.row)
		}
	})
}

func threeFields(t testing.TB, lines int) (decode func()) {
	var b strings.Builder
	for i := range lines {
		fmt.Fprintf(&b, "%d,%.1f,%.3f\r\n", 10432+i, 1520.5+float64(i), 3.217+float64(i)/100)
	}
	open, _ := stream(t, `fields = ["t", "load", "stroke"]`)
	s, data := open(), []byte(b.String())
	var out wire.Frames
	return func() {
		out.Clear()
		s.Decode(data[:len(data)/2+5], &out)
		s.Decode(data[len(data)/2+5:], &out)
	}
}

func TestColumnsAllocateNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, threeFields(t, 100)); n != 0 {
		t.Errorf("%v allocations for 100 lines", n)
	}
}

func BenchmarkColumns(b *testing.B) {
	const lines = 1000
	decode := threeFields(b, lines)
	for b.Loop() {
		decode()
	}
	b.ReportMetric(float64(b.N)*lines/b.Elapsed().Seconds(), "lines/s")
}

package config

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const smallLab = `data = "données"
[instruments.frame]
driver = "text"
port = "/dev/ttyUSB0"
baud = 115200
fields = ["t", "load", "stroke"]
clock = { field = "t", unit = "ms" }

[rigs.tensile]
test = "tensile"
specimen = { width = "1 in" }

[rigs.tensile.channels]
force = { from = "frame.load", unit = "lbf", scale = 2, offset = 10, capacity = "5 kip" }
oven = { from = "frame.stroke", unit = "°F" }
`

func TestChannelsFoldScaleOffsetAndUnit(t *testing.T) {
	lab, err := ParseLab(filepath.Join("bench", "lab.toml"), []byte(smallLab))
	if err != nil {
		t.Fatal(err)
	}
	force, oven := lab.Rigs[0].Channels[0], lab.Rigs[0].Channels[1]
	for name, c := range map[string][2]float64{
		"a raw 60 is 100 lbf": {force.Intercept + force.Slope*60, 444.8222},
		"5 kip":               {force.Capacity, 22241.11},
		"212 °F":              {oven.Intercept + oven.Slope*212, 100},
	} {
		if math.Abs(c[0]/c[1]-1) > 1e-6 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if force.Unit != "N" || oven.Unit != "°C" || lab.Data != filepath.Join("bench", "données") {
		t.Errorf("units %q and %q, data in %q", force.Unit, oven.Unit, lab.Data)
	}
}

func TestErrorsNameTheLineAndTheRemedy(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"baud", "buad", `lab.toml:5: unknown key "buad"; did you mean "baud"?`},
		{"capacity", "capasity", `lab.toml:14: unknown key "capasity"; did you mean "capacity"?`},
		{"[rigs.tensile]", "[rig.tensile]", `lab.toml:9: unknown key "rig"; did you mean "rigs"?`},
		{"frame.load", "frame.lod", `lab.toml:14: no instrument has the field "frame.lod" (write "instrument.field"); did you mean "frame.load"?`},
		{`"lbf"`, `"mm"`, `lab.toml:14: force: "mm" is a length, but a force is needed`},
		{`"5 kip"`, `5000`, `lab.toml:14: capacity: 5000 needs a unit`},
		{`"5 kip"`, `"-5 kN"`, `lab.toml:14: "capacity" is -5 kN; it must be above zero`},
		{`"1 in"`, `"25,4 mm"`, `lab.toml:11: width: "25,4 mm" has a comma`},
		{`"1 in"`, `25.4 mm`, `go in quotes`},
		{`"tensile"`, `“tensile”`, `straight quotes`},
		{`[rigs.tensile]`, `[rigs.prüfstand]`, `in quotes, as in [rigs."prüfstand"]`},
		{`[instruments.frame]`, `[instruments.` + strings.Repeat("f", 65) + `]`, `at most 64`},
		{`baud = `, "baud =\u00a0", `no-break space`},
		{`[rigs.tensile]`, `[instruments.frame]`, `defined; remove one of the two`},
		{`scale = 2`, `scale = 0,5`, `decimal point`},
		{`scale = 2`, `scale = 1e308`, `lab.toml:14: "scale" and "offset" of force are too large`},
		{`"t", "load", "stroke"`, `"t, load, stroke"`, `lab.toml:6: "t, load, stroke" would be one field`},
		{`baud = 115200`, `terminator = '\r'`, `lab.toml:5: '\r' in single quotes holds a backslash; write "\r"`},
		{`/dev/ttyUSB0`, `192.0.2.10:4001`, `lab.toml:4: "port" is "192.0.2.10:4001"; write a serial device server as "tcp://192.0.2.10:4001"`},
		{`baud = 115200`, "baud = 115200 # 20 \xb0C", `lab.toml: line 5 is not UTF-8, though other parts are`},
		{`baud = 115200`, "#\x00 \x00", `lab.toml: line 5 has zero bytes`},
		{`scale = 2`, `scale = 0`, `lab.toml:14: "scale" is zero`},
		{`scale = 2`, `scale = nan`, `lab.toml:14: "scale" must be a finite number`},
		{`"données"`, `"C:\lab"`, `single quotes`},
		{`data = "données"`, `listen = "0.0.0.0:8750"`, `lab.toml:1: listen: other computers can reach 0.0.0.0:8750, so it needs a token`},
		{`data = "données"`, `listen = "8750"`, `lab.toml:1: listen: "8750" must be an address and a port`},
		{`data = "données"`, `influx = { url = "http://h", token = "s3cret" }`, `lab.toml:1: a token does not belong in the lab file`},
		{`data = "données"`, "[[watch]]\nfolder='a'\ntest='tensile'\nseries='s'\n[[watch]]\nfolder='b'\nseries='s'", `lab.toml:5: watch.1 needs "test"`},
		{`oven =`, `"an oven" =`, `lab.toml:15: the channel name "an oven" may hold only`},
		{`"données"`, strings.Repeat("[", 5000), `lab.toml:1: keys or values nest more than 32 deep`},
		{`"données"`, `"` + strings.Repeat("x", 1<<20) + `"`, `larger than 1 MiB`},
	} {
		_, err := ParseLab("lab.toml", []byte(strings.Replace(smallLab, c.old, c.new, 1)))
		if err == nil || !strings.Contains(strings.Split(err.Error(), "\n")[0], c.want) {
			t.Errorf("got %.200v\nwant %s", err, c.want)
		}
	}
}

func TestALabFileSavedByNotepad(t *testing.T) {
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8 with BOM": unicode.UTF8BOM,
		"UTF-16 LE":      unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":      unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"ANSI":           charmap.Windows1252,
	} {
		data, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(smallLab, "\n", "\r\n")))
		if err != nil {
			t.Fatal(err)
		}
		if lab, err := ParseLab("lab.toml", data); err != nil || lab.Data != "données" || lab.Rigs[0].Channels[1].Unit != "°C" {
			t.Errorf("%s: %+v, %v", name, lab, err)
		}
	}
}

func TestKeyLinesSeeThroughStringsAndComments(t *testing.T) {
	lines, _ := keyLines("a = '''\nb = 1\n''' # c = 2\n[t.\"u.v\"]\nb = [\n {x = 1},\n {x = \"\\\"\"}, ]\n[[w]]\n[[w]]\n[w.k]\nz = 1\n")
	for path, want := range map[string]int{"a": 1, "b": 0, "c": 0, "t|u.v|b": 5, "t|u.v|b|1|x": 7, "w|1": 9, "w|1|k|z": 11} {
		if got := lines[strings.ReplaceAll(path, "|", pathMark)]; got != want {
			t.Errorf("%s is on line %d, want %d", path, got, want)
		}
	}
}

func FuzzParseLab(f *testing.F) {
	f.Add([]byte(smallLab))
	f.Add([]byte(SampleLab()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := ParseLab("lab.toml", data); err != nil && !strings.HasPrefix(err.Error(), "lab.toml") {
			t.Fatalf("an error without its place: %v", err)
		}
	})
}

package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rigd/config"
	"rigd/daq/procedure"
)

// keysOf returns the keys that the lab file's reader knows in the last table of text.
// The reader lists them when it refuses an unknown key.
func keysOf(t *testing.T, text string) []string {
	t.Helper()
	_, err := config.ParseLab("lab.toml", []byte(text+"\nzzzzzz = 1\n"))
	choices := regexp.MustCompile(`"zzzzzz"; the choices are (.*)`).FindStringSubmatch(fmt.Sprint(err))
	if choices == nil || strings.HasSuffix(choices[1], "...") {
		t.Fatalf("no whole list of the keys after %q: %v", text, err)
	}
	return strings.Split(choices[1], ", ")
}

// addKeyTables adds a table for each part of the lab file. The keys and their defaults are the reader's.
func addKeyTables(t *testing.T, tables map[string]string) {
	lab, err := config.ParseLab("lab.toml", []byte(`influx.url = "http://127.0.0.1:8086"
methods.m.speed = "1 mm/s"
watch = [{ folder = "f", test = "tensile", series = "s" }]`))
	if err != nil {
		t.Fatal(err)
	}
	var kinds []string
	for _, k := range procedure.Kinds() {
		kinds = append(kinds, k.Name)
	}
	add := func(name, header string, rows [][]string) {
		tables["keys of "+name] = describedTable(t, "keys of "+name, keysOf(t, header), slices.Insert(rows, 0, []string{"Key", "Meaning"})...)
	}
	usual := func(value any) string { return fmt.Sprintf(" Default `%v`.", value) }

	add("the top level", "", [][]string{
		{"data", "The store's folder. Keep it on a local disk. `--data` overrides it." + usual(lab.Data)},
		{"listen", "The address of the pages and the API. Any but loopback needs a token. Port 0 takes a free port, which commands find through the data folder." + usual(lab.Listen)},
		{"bench", "This computer's name on its runs. By default, the host's name."},
		{"instruments", "[Instruments](instruments.md)"},
		{"methods", "[Methods](methods.md)"},
		{"rigs influx access users lab watch buffer units", "The tables below"},
	})
	add("rigs", "[rigs.r]", [][]string{
		{"test", "The [kind of test](tests.md): " + codeList(kinds...)},
		{"specimen", "The usual specimen. `arm --set` overrides it."},
		{"rules", "[Start and end rules](tests.md#rules)"},
		{"method", "The usual [method](methods.md)"},
		{"channels", "What the rig measures"},
	})
	add("channels", "[rigs.r.channels.force]", [][]string{
		{"from", "`instrument.field`, or `manual` for a beam's entered weights"},
		{"unit", "The unit of `(raw - offset) * scale`. By default, the driver's."},
		{"scale offset", "By default 1 and 0. Use a negative scale where load reads negative."},
		{"capacity", "The sensor's full scale. A measured force needs it, since default rules scale with it."},
	})
	add("influx", "[influx]", [][]string{
		{"url", "The [server](influxdb.md#set-up)"},
		{"org", "Needed by 2.x and Cloud"},
		{"bucket", "On 1.x and 3.x, the database." + usual(lab.Influx.Bucket)},
		{"token_env token_file", "The environment variable or file that holds the token"},
	})
	add("access", "[access]", [][]string{
		{"token_env token_file", "The token that [may do everything](api.md#access)"},
		{"viewer_token_env viewer_token_file", "A viewer's token"},
		{"hosts", "Further names by which browsers reach this computer"},
		{"tls_cert tls_key", "PEM files for HTTPS. Without them, tokens cross the network in clear."},
	})
	add("users", "[users.u]", [][]string{
		{"token_env token_file", "This person's token"},
		{"role", codeList(config.RoleViewer, config.RoleTechnician, config.RoleEngineer) + ": see [Access](api.md#access)"},
	})
	add("lab", "[lab]", [][]string{
		{"name address", "The heading of [issued reports](reports.md#issued-reports)"},
		{"logo", "A PNG, JPEG or SVG file, up to 1 MB"},
	})
	add("watch", "[[watch]]", [][]string{
		{"folder test series", "Required"},
		{"pattern", "File names, in either case." + usual(lab.Watches[0].Pattern)},
		{"settle", "How long a file must stay unchanged." + usual(lab.Watches[0].Settle)},
		{"specimen rules fields", "As `--set` and `--field`"},
		{"method rig batch condition operator name encoding separator decimal sheet rate sign " +
			"force force_unit time time_unit displacement displacement_unit pressure pressure_unit " +
			"normal_load normal_load_unit temperature temperature_unit barometer barometer_unit", "As the flags of `import`"},
	})
	add("buffer", "[buffer]", [][]string{
		{"length", "How far back `capture` reaches." + usual(fmt.Sprint(lab.Buffer.Length.Minutes(), " min"))},
		{"megabytes", "The size, shared equally by the rigs. A megabyte holds about 400,000 samples. The last 20 s are always kept." + usual(lab.Buffer.Bytes>>20)},
	})
	add("units", "[units]", [][]string{
		{"system", "`si` or `us`, for what people see and type on the pages"},
		{"force length strength pressure stress speed", "One unit each, as in `strength = \"N/5cm\"`"},
	})
	add("methods", "[methods.m]", [][]string{
		{"based_on", "A method to start from"},
		{"title note", "Words for the technician"},
		{"test kind specimen rules", "As a rig's, which they outrank; `kind` means `test`. A file's own sizes and `--set` outrank them."},
		{"size_tolerance", usual(lab.Methods[0].SizeTolerance)[1:]},
		{"speed speed_tolerance", "The tolerance is a share or a speed." + usual(lab.Methods[0].SpeedTolerance)},
		{"min_sample_rate max_pretension range", "`range = { min = \"15 %\", max = \"85 %\" }` bounds the peak within the capacity."},
		{"specimens", "How many a series needs"},
		{"fields", "By name: `required` and `choices`"},
		{"limits", "By result: `min` and `max` for each specimen, or with `of = \"mean\"` for the series' mean"},
		{"guard_band", "The share of a limit by which a result must clear it. Without it, acceptance is simple."},
		{"units rounding", "For reports alone: as [`[units]`](config.md#units); by result, `{ digits = 2 }` or `{ step = \"10 N\" }`"},
	})
}

func TestTheManualNamesEveryDriversKeys(t *testing.T) {
	page, err := os.ReadFile("../../docs/instruments.md")
	if err != nil {
		t.Fatal(err)
	}
	drivers := regexp.MustCompile(`(?m)^driver = ".*"$`).FindAllString(string(page), -1)
	if len(drivers) == 0 {
		t.Fatal("the page shows no driver")
	}
	for _, driver := range drivers {
		for _, key := range keysOf(t, "[instruments.i]\n"+driver) {
			if !regexp.MustCompile("(?m)(^|`)" + key + "[`. ]").Match(page) {
				t.Errorf("%s has the key %q, which docs/instruments.md does not name", driver, key)
			}
		}
	}
}

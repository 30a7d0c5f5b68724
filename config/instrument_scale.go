package config

import (
	"maps"
	"slices"
	"strings"

	"rigd/analysis/units"
)

// Scale holds the settings of the scale driver. Its commands, its decimal mark
// and the end of its frames are in the instrument's Text.
type Scale struct {
	// Preset names the layout of a frame; it is empty for the general one.
	Preset string
	// Marks lists the words of this device that leave a reading as it is.
	Marks []string
	// Negative lists the words that stand for a minus sign.
	Negative []string
	// Select, if set, is a word that a frame must have to be read.
	Select string
	// Tare says that a second number follows the reading, and is passed over.
	Tare bool
	// Checksum is "xor", "sum" or "minus-sum" for two hexadecimal digits that
	// close a frame. With "-byte" added, it is one byte after the frame's end.
	Checksum string
}

// scalePresets are values for the keys that a lab file leaves out.
var scalePresets = map[string]map[string]any{
	"toledo":    {"framing": "7E1", "frame_end": "\r"},
	"condec":    {},
	"sma":       {},
	"lutron":    {},
	"laurel":    {},
	"nci":       {"framing": "7E1", "frame_end": "\x03", "poll": "W", "terminator": "\r"},
	"pavone":    {"checksum": "xor", "frame_end": "\x04"},
	"bilanciai": {"baud": int64(4800), "framing": "7E2"},
	"laumas":    {"checksum": "xor"},
	"imada":     {"baud": int64(19200), "poll": "D", "terminator": "\r"},
	// Its answer has no terminator. The gap is longer than the 16 ms for which a USB adapter holds bytes.
	"sauter": {"poll": "9", "terminator": "", "idle_gap": "25 ms"},
	// The duplex cable takes its negative supply from RTS.
	"sylvac":          {"baud": int64(4800), "framing": "7E2", "rts": false, "poll": "?", "terminator": "\r"},
	"xk3190":          {"checksum": "xor"},
	"xk3190-reversed": {"frame_end": "="},
}

// presetsWithUnit name the unit of force or mass in each frame.
var presetsWithUnit = []string{"toledo", "sma", "lutron", "imada", "nci", "bilanciai"}

func applyScalePreset(t *table) {
	preset := maps.Clone(scalePresets[t.choice("preset", "", slices.Sorted(maps.Keys(scalePresets))...)])
	if preset == nil {
		return
	}
	if t.values["dtr"] == "pulse" {
		delete(preset, "poll") // a simplex cable, which takes its positive supply from RTS
		delete(preset, "rts")
	}
	if port, _ := t.values["port"].(string); isServer(port) {
		delete(preset, "rts")
	}
	maps.Copy(preset, t.values)
	t.values = preset
}

func readScale(t *table, in *Instrument) {
	s := &Scale{Preset: t.text("preset", ""), Marks: t.texts("marks"), Negative: t.texts("negative"), Select: t.text("select", "")}
	in.Scale, in.Text = s, &Text{}
	name, standard := "value", ""
	if in.BareUnit = t.text("unit", ""); in.BareUnit != "" {
		name, standard = readMeasure(t, "unit", in.BareUnit)
	} else if slices.Contains(presetsWithUnit, s.Preset) {
		name, standard = "force", "N"
	}
	readOneField(t, in, name, standard)
	readCommands(t, in)
	readFrames(t, in.Text)
	in.Text.Overload = t.texts("overload")
	in.Text.DecimalComma = t.choice("decimal", ".", ".", ",") == ","
	s.Tare = t.boolean("tare", false)
	s.Checksum = t.choice("checksum", "", "xor", "sum", "minus-sum", "xor-byte", "sum-byte", "minus-sum-byte")
	if strings.HasSuffix(s.Checksum, "-byte") && in.Text.FrameEnd == "" {
		t.fail("checksum", `this checksum follows the end of a frame; give that too, as in frame_end = "\u0003"`)
	}
}

// readMeasure returns what a unit measures, and the unit to which rigd converts it.
func readMeasure(t *table, key, unit string) (measure, standard string) {
	for measure, standard := range measuredUnits {
		if _, _, err := units.Conversion(unit, standard); err == nil {
			return measure, standard
		}
	}
	t.fail(key, "%q is no unit of force, mass, pressure, length, voltage or temperature", unit)
	return "value", ""
}

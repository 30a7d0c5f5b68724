package scale

import (
	"slices"
	"strings"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// A Description is what a probe needs to know of a frame.
type Description struct {
	// Number has no sign, and is empty where the frame has none.
	Number string
	Unit   string
	// Marks are the frame's words and other numbers, without those for stable and moving.
	Marks []string
	// Unknown are the marks that the reader would refuse. Stable says that the frame has S as a word.
	Unknown []string
	Stable  bool
}

// Describe takes a frame apart as an instrument with these settings would.
func Describe(in config.Instrument, line []byte) (d Description, ok bool) {
	r := newReader(in)
	r.bareUnit, r.converter = "N", wire.Converter{To: "N"} // so that N is newtons
	f, reason := r.frame(line)
	if f.unit == "" {
		r.converter.To = ""
	}
	d = Description{Number: f.number, Unit: f.unit, Stable: slices.Contains(f.marks, "S") && !f.joined}
	for _, mark := range f.marks {
		m := r.meaning(mark, f)
		if m != motion {
			d.Marks = append(d.Marks, mark)
		}
		// A dash is shown to be no sign by a zero, by another sign, or by what follows it.
		if mark == "-" && f.signs == 0 && strings.Trim(f.number, "0.") != "" && strings.HasSuffix(strings.TrimSpace(f.text), "-") {
			return d, false
		}
		if m == unknown || m == secondNumber || mark == "I" && f.joined { // "in range" there
			d.Unknown = append(d.Unknown, mark)
		}
	}
	return d, reason == ""
}

// IsCondec reports whether a line has the letters of that preset, and not just a unit such as "KG".
func IsCondec(line []byte) bool {
	body, _ := new(checker).unwrap(line)
	m := condecFrame.FindSubmatch(body)
	return m != nil && (line[0] == wire.STX || string(m[2]) == "L")
}

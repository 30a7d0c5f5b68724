// Package mark10 reads Mark-10 force gauges, which speak GCL2 (Series 5 and
// Model 7i user's guides). Tension is negative, as the gauge sends it.
package mark10

import (
	"bytes"
	"fmt"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

var refusals = map[string]string{
	"*10": "the gauge does not know a command",
	"*11": "a command does not apply to this gauge",
	"*12": "the gauge refuses a command's specifier",
	"*22": "the gauge refuses a value as too large",
}

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	newtons := wire.Converter{To: "N"}
	parse := func(line []byte, out *wire.Frames) string {
		if reason, ok := refusals[string(wire.Trim(line))]; ok {
			return reason
		}
		number, unit := wire.Word(line)
		// No manual shows an overload on the wire; this is the word on the display.
		if string(bytes.TrimLeft(number, "-")) == "OVER" {
			out.Add(wire.Overload)
			return ""
		}
		v, ok := wire.Number(number, '.')
		if !ok {
			return `it is not a force such as "-18.78 lbF"`
		}
		if len(unit) == 0 {
			unit = []byte(in.BareUnit)
		}
		v, reason := newtons.Convert(v, unit)
		if reason == "" {
			out.Add(v)
		}
		return reason
	}
	s := wire.Stream{Decoder: &wire.Lines{Parse: parse}}
	if in.Polled {
		// A bare "?" would give the display, which may be a held peak.
		s.Start, s.Poll = wire.Sender("FULL\r"), "?C\r"
	} else {
		s.Start, s.Stop = wire.Sender("FULL\r", fmt.Sprintf("AOUT%g\r", in.Rate)), "AOUT0\r"
	}
	return s
}

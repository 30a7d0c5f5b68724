// Package sics reads Mettler Toledo balances, which speak MT-SICS.
package sics

import (
	"rigd/config"
	"rigd/drivers/internal/wire"
)

var refusals = map[string]string{
	"ES":  "the balance does not know a command",
	"ET":  "the balance received a damaged command",
	"EL":  "the balance cannot carry out a command",
	"S L": "the balance refuses a command's parameter",
}

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	newtons := wire.Converter{To: "N"}
	s := wire.Stream{Decoder: &wire.Lines{Parse: func(line []byte, out *wire.Frames) string {
		return parse(line, &newtons, out)
	}}}
	// "S" would wait for a stable load, which a test never gives.
	if in.Polled {
		s.Poll = "SI\r\n"
	} else {
		s.Start, s.Stop = wire.Sender("SIR\r\n"), "SI\r\n" // "@" would stop it too, but clears the tare
	}
	return s
}

func parse(line []byte, newtons *wire.Converter, out *wire.Frames) (reason string) {
	const malformed = `it is not a weight such as "S S 100.00 g"`
	if reason, ok := refusals[string(wire.Trim(line))]; ok {
		return reason
	}
	command, rest := wire.Word(line)
	status, rest := wire.Word(rest)
	switch s := string(status); {
	case string(command) == "I4" && s == "A":
		// We never ask for the serial number. A balance gives it when switched on.
		out.Restart()
		out.Skipped++
	case string(command) != "S":
		return malformed
	case (s == "+" || s == "-") && len(rest) == 0:
		out.Add(wire.Overload)
	case s == "I" && len(rest) == 0:
		out.Add(wire.Invalid)
	case s == "S" || s == "D":
		number, unit := wire.Word(rest)
		v, ok := wire.Number(number, '.')
		if !ok {
			return malformed
		}
		if v, reason = newtons.Convert(v, unit); reason == "" {
			out.Add(v)
		}
	default:
		return malformed
	}
	return reason
}

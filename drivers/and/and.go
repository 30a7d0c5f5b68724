// Package and reads A&D balances and indicators in their standard format and
// its CSV, comparator and gross/net variants.
package and

import (
	"bytes"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	newtons := wire.Converter{To: "N"}
	s := wire.Stream{Decoder: &wire.Lines{Parse: func(line []byte, out *wire.Frames) string {
		return parse(line, in.BareUnit, &newtons, out)
	}}}
	switch {
	case in.Poll != "":
		s.Poll = in.Poll + "\r\n"
	case in.Polled:
		s.Poll, s.OtherPoll = "Q\r\n", "RW\r\n" // a balance knows the first, and an indicator the second
	default:
		s.Start, s.Stop = wire.Sender("SIR\r\n"), "C\r\n"
	}
	return s
}

const malformed = `it is not a weight such as "ST,+00012.34 kg"`

func parse(line []byte, bareUnit string, newtons *wire.Converter, out *wire.Frames) (reason string) {
	const acknowledge = "\x06"
	if line = bytes.TrimLeft(line, acknowledge); len(line) == 0 {
		out.Skipped++
		return ""
	}
	header, rest, ok := cutCode(line)
	if line[0] == '+' || line[0] == '-' { // the NU format, which is the number alone
		if header, rest, ok = []byte("ST"), line, true; len(line) > numberWidth+1 {
			return malformed
		}
		if len(line) >= numberWidth && len(bytes.Trim(line[1:], "9")) == 0 {
			header = []byte("OL")
		}
	}
	switch {
	case !ok:
		return malformed
	case string(header) == "OL":
		out.Add(wire.Overload) // what follows would parse, as a row of nines
		return ""
	case string(header) == "QT":
		return "the balance is counting pieces; set it to weigh"
	case string(header) == "EC":
		return "the balance refuses a command"
	case string(header) != "ST" && string(header) != "US":
		return malformed
	}
	v, unit, reason := weight(rest)
	if reason == "" && len(unit) == 0 {
		if unit = []byte(bareUnit); bareUnit == "" {
			return `it names no unit; give the device's as "unit"`
		}
	}
	if reason == "" {
		v, reason = newtons.Convert(v, unit)
	}
	if reason == "" {
		out.Add(v)
	}
	return reason
}

// cutCode splits off a field of two characters.
func cutCode(b []byte) (code, rest []byte, ok bool) {
	if len(b) < 3 || b[2] != ',' && b[2] != ';' {
		return nil, b, false
	}
	return b[:2], b[3:], true
}

// A number's width is fixed, which shows up a lost or added digit. Balances that
// show fineDecimals or more, such as the AD-4212D, may send one more character.
const numberWidth, fineDecimals = 9, 4

func weight(b []byte) (v float64, unit []byte, reason string) {
	least := numberWidth
	if code, rest, ok := cutCode(b); ok {
		switch string(code) {
		case "TR", "PT", "T ":
			return 0, nil, "it is the tare, not the load"
		case "GS", "NT", "G ", "N ":
			b, least = rest, numberWidth-1
		case "OK", "HI", "LO", "HH", "LL", "--", "  ":
			b = rest
		}
	}
	n := len(b) - len(bytes.TrimLeft(b, "+-0123456789., "))
	number := bytes.TrimRight(b[:n], ", ")
	most := numberWidth
	if point := bytes.IndexAny(number, ".,"); point >= 0 && len(number)-point > fineDecimals {
		most++
	}
	if len(number) < least || len(number) > most || number[0] != '+' && number[0] != '-' {
		return 0, nil, malformed
	}
	point := byte('.')
	if bytes.IndexByte(number, ',') >= 0 {
		point = ','
	}
	v, ok := wire.Number(number, point)
	if !ok {
		return 0, nil, malformed
	}
	return v, wire.Trim(bytes.TrimPrefix(b[n:], []byte(";"))), ""
}

// Package hbm reads HBM's AED load cell electronics. Page numbers are those of
// the AD104 manual. Readings are counts, since the device sends no unit.
package hbm

import (
	"bytes"
	"errors"
	"fmt"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// Status bits (p. 39).
const (
	overflow       = 0b0000_0111 // net, gross or converter
	notConsecutive = 0b1100_0000
)

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	format := in.HBM.Format
	if format%2 == 0 {
		b := newBinary(format)
		return wire.Stream{Decoder: b, Poll: "MSV?;", BeforePoll: b.discard, Start: func(t *wire.Talker) error {
			err := setUp(t, in, nil)
			b.pending, b.confirmed = b.pending[:0], err == nil
			return err
		}}
	}
	text := textFormat{address: format&2 == 0, status: format&8 != 0}
	if !in.Polled {
		text.pace = &pace{}
	}
	lines := &wire.Lines{Parse: text.parse}
	s := wire.Stream{Decoder: lines, Start: func(t *wire.Talker) error {
		err := setUp(t, in, text.pace)
		// Text shows its own format, so it is read even from a device that does not answer.
		if lines.Reset(err == nil && in.Polled); !in.Polled {
			t.Send("MSV?0;")
		}
		return err
	}}
	if in.Polled {
		s.Poll = "MSV?;"
	} else {
		s.Stop = "STP;"
	}
	return s
}

// setUp stops the device and sets it. p is nil where it will be polled.
func setUp(t *wire.Talker, in config.Instrument, p *pace) error {
	// The first ";" ends whatever the device has heard before. It takes no
	// setting while it streams (p. 39).
	t.Send(";STP;")
	t.Drain(wire.Tick, wire.Patience)
	if err := set(t, fmt.Sprintf("COF%d;", in.HBM.Format)); err != nil {
		return err
	}
	// A comma between fields, and CR LF after each value. With 44, values are
	// parted by commas only. A device that lacks the command always ends its lines.
	_ = set(t, "TEX172;")
	halvings := slowing(in.Rate)
	if p != nil {
		halvings = p.halvings(t, in.Rate)
	}
	return set(t, fmt.Sprintf("ICR%d;", halvings))
}

// set sends a setting and takes its answer, which would pass for a reading of zero (p. 16).
func set(t *wire.Talker, command string) error {
	answer, err := t.Ask(command, wire.Patience, func(heard []byte) []byte {
		for line := range bytes.Lines(heard) {
			if s := string(line); s == "0\r\n" || s == "?\r\n" {
				return line
			}
		}
		return nil
	})
	if err == nil && answer[0] == '?' {
		err = errors.New("refused")
	}
	if err != nil {
		return fmt.Errorf("command %s: %w", command, err)
	}
	return nil
}

// A textFormat is a value of 8 characters, then perhaps the address and the status (p. 22).
type textFormat struct {
	address, status bool
	pace            *pace // nil where it is polled
}

func (f textFormat) parse(line []byte, out *wire.Frames) (reason string) {
	const malformed = `it is not a value in the form that "format" gives`
	v, rest, ok := cutInteger(line, 8)
	if f.address && ok {
		_, rest, ok = cutField(rest, 2)
	}
	var status float64
	if f.status && ok {
		status, rest, ok = cutField(rest, 3)
	}
	if !ok || len(rest) > 0 || status < 0 || status > 255 {
		return malformed
	}
	if skipped := byte(status)&notConsecutive == notConsecutive; f.pace != nil {
		if out.Adrift = f.pace.tooFast(skipped) || out.Adrift; skipped {
			out.Reject(line, `the device skipped values; lower "rate" or raise "baud"`)
		}
	}
	if byte(status)&overflow != 0 {
		v = wire.Overload
	}
	out.Add(v)
	return ""
}

func cutField(b []byte, width int) (v float64, rest []byte, ok bool) {
	if len(b) == 0 || b[0] != ',' {
		return 0, nil, false
	}
	return cutInteger(b[1:], width)
}

func cutInteger(b []byte, width int) (v float64, rest []byte, ok bool) {
	if len(b) < width || bytes.ContainsAny(b[:width], ".eE") {
		return 0, nil, false
	}
	v, ok = wire.Number(bytes.TrimLeft(b[:width], " "), '.')
	return v, b[width:], ok
}

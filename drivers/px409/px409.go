// Package px409 reads Omega PX409-USBH pressure transducers in their binary
// stream.
package px409

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

var rates = []float64{5, 10, 20, 40, 80, 160, 320, 640, 1000} // by the number of RATE

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	d := &decoder{unit: []byte(in.BareUnit), kPa: wire.Converter{To: "kPa"}}
	return wire.Stream{Decoder: d, Stop: "PS\r", Pause: pause, Start: func(t *wire.Talker) error {
		t.Send("PS\r")
		t.Drain(wire.Tick, wire.Patience)
		d.reset()
		d.running = false
		// The stream has no unit, so it is taken from one reading in text.
		if unit, err := t.Ask("P\r", wire.Patience, findUnit); err == nil {
			d.unit = bytes.Clone(unit)
		} else if len(d.unit) == 0 {
			return fmt.Errorf("command P, which asks for the unit: %w", err)
		}
		_, err := t.Ask(fmt.Sprintf("RATE %d\r", slices.Index(rates, in.Rate)), wire.Patience, func(heard []byte) []byte {
			if bytes.HasSuffix(heard, []byte(">")) {
				return heard
			}
			return nil
		})
		t.Send("PC\r")
		if errors.Is(err, wire.ErrNoAnswer) {
			return nil // no source says that RATE is answered
		}
		return err
	}}
}

// findUnit takes "PSI" from "14.700 PSI G\r\n>".
func findUnit(heard []byte) []byte {
	if !bytes.HasSuffix(heard, []byte(">")) {
		return nil
	}
	for line := range bytes.Lines(heard) {
		if words := bytes.Fields(bytes.TrimLeft(line, ">")); len(words) >= 2 {
			if _, ok := wire.Number(words[0], '.'); ok {
				return words[1]
			}
		}
	}
	return nil
}

// A packet is the sync byte, a type byte and a little-endian float32. A sync
// byte within the float is sent twice.
const (
	syncByte   = 0xAA
	packetSize = 5 // without the sync byte
)

// pause is the quiet that ends a packet.
const pause = 5 * time.Millisecond

// A decoder holds each packet until the next begins or the line goes quiet.
// With no checksum, only its length can show that noise got into it.
type decoder struct {
	unit []byte
	kPa  wire.Converter

	packet    []byte
	running   bool // a packet has come since the start
	begun     bool // packet follows a sync byte
	afterSync bool // the last byte was a sync byte that is not yet explained
}

func (d *decoder) reset() { d.packet, d.begun, d.afterSync = d.packet[:0], false, false }

func (d *decoder) Decode(data []byte, out *wire.Frames) {
	const longest = 64
	for _, c := range data {
		if c == syncByte {
			if d.afterSync = !d.afterSync; d.afterSync {
				continue
			}
		} else if d.afterSync {
			d.end(out)
			d.begun = true
		}
		if d.packet = append(d.packet, c); len(d.packet) == longest {
			out.Reject(d.packet, "it has no sync byte")
			d.reset()
		}
	}
}

func (d *decoder) Idle(quiet time.Duration, out *wire.Frames) {
	if quiet >= pause && d.begun && len(d.packet) == packetSize && !d.afterSync {
		d.end(out)
	}
}

func (d *decoder) end(out *wire.Frames) {
	defer d.reset()
	if !d.begun && (!d.running || len(d.packet) == 0) {
		return // nothing, or the tail of the prompt
	}
	if d.running = true; !d.begun || len(d.packet) != packetSize {
		out.Reject(d.packet, "it has the wrong length")
		return
	}
	const beyondAnySensor = 1e9 // in any unit
	raw := wire.Float32(binary.LittleEndian.Uint32(d.packet[1:]))
	switch v, reason := d.kPa.Convert(raw, d.unit); {
	case reason != "":
		out.Reject(d.packet, reason)
	case math.Abs(raw) > beyondAnySensor && !math.IsInf(raw, 0):
		out.Add(wire.Invalid)
	default:
		out.Add(v)
	}
}

// Package keller reads Keller Series 30 pressure transmitters over the Keller bus.
package keller

import (
	"encoding/binary"
	"fmt"
	"math"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// Functions, with the sizes of their answers.
const (
	initialise, initialiseSize = 48, 10
	readFloat, readFloatSize   = 73, 9
)

const notInitialised = 32

// stateByte of the answer to initialise is 0 the first time after power-up.
const stateByte = 7

func newRequest(address byte, size int, function byte, data ...byte) wire.Request {
	return wire.Request{Bytes: append([]byte{address, function}, data...), Head: []byte{address, function}, Size: size}
}

var exceptions = map[byte]string{
	1: "no such function", 2: "no such channel", 3: "bad data", notInitialised: "not initialised",
}

// A channel's faults are the status bits that spoil it: power-up mode (0x80), its
// own error, and for a pressure that of the temperature which compensates it.
type channel struct {
	number, faults byte
	scale          float64
}

var channels = map[string]channel{
	"pressure":    {1, 0x92, 100}, // P1, from bar to kPa
	"pressure2":   {2, 0xA4, 100}, // P2
	"temperature": {4, 0x90, 1},   // TOB1
}

// seal appends the CRC high byte first, the reverse of Modbus.
func seal(frame []byte) []byte { return binary.BigEndian.AppendUint16(frame, wire.CRC(frame)) }

// New returns the protocol for one device.
func New(in config.Instrument) wire.Poller {
	row := make([]float64, len(in.Fields))
	device := &wire.Device{Seal: seal}
	if len(in.Fields) > 1 {
		device.Marker = newRequest(in.Bus.Address, initialiseSize, initialise)
		// The marker initialises a device that has restarted, so only its answer tells of that.
		device.OnMarker = func(answer []byte, out *wire.Frames) {
			if len(answer) == initialiseSize && answer[stateByte] == 0 {
				out.Restart()
			}
		}
	}
	return func(bus wire.Bus, out *wire.Frames) error {
		for i, name := range in.Fields {
			c := channels[name]
			answer, err := read(bus, device, in.Bus.Address, c.number, out)
			if answer == nil {
				return err
			}
			if answer[1]&wire.ExceptionBit != 0 {
				out.Refusal(answer, fmt.Sprintf("the device answers with exception %d (%s)", answer[2], exceptions[answer[2]]))
				return nil
			}
			row[i] = wire.Float32(binary.BigEndian.Uint32(answer[2:])) * c.scale
			if answer[6]&c.faults != 0 && !math.IsInf(row[i], 0) {
				row[i] = wire.Invalid
			}
		}
		out.Add(row...)
		return nil
	}
}

// read asks for a channel. A device refuses from power-up until it is
// initialised, so that refusal also reveals a dropout of its supply.
func read(bus wire.Bus, device *wire.Device, address, number byte, out *wire.Frames) ([]byte, error) {
	answer, err := device.Exchange(bus, newRequest(address, readFloatSize, readFloat, number), out)
	if answer == nil || answer[1]&wire.ExceptionBit == 0 || answer[2] != notInitialised {
		return answer, err
	}
	out.Restart()
	if answer, err = device.Exchange(bus, newRequest(address, initialiseSize, initialise), out); answer == nil {
		return nil, err
	}
	return device.Exchange(bus, newRequest(address, readFloatSize, readFloat, number), out)
}

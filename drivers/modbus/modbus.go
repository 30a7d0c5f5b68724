// Package modbus reads transmitters over Modbus RTU, with functions 3 and 4.
package modbus

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

var exceptions = map[byte]string{
	1: `no such function; try the other of "function" 3 and 4`,
	2: `no such register; "register" counts from 0, so 40008 is 7`,
	3: "bad value in the request",
	4: "device failure",
	6: "busy",
}

func seal(frame []byte) []byte { return binary.LittleEndian.AppendUint16(frame, wire.CRC(frame)) }

// A block is a run of registers that one request reads.
type block struct {
	function, start, count int
	data                   []byte
}

// plan joins registers that touch, so that a value and its status are of one
// instant. It bridges no hole, which a device may refuse to read.
func plan(registers []config.Register) []block {
	const most = 32 // the least that devices are known to allow
	var blocks []block
	for _, r := range slices.SortedFunc(slices.Values(registers), func(a, b config.Register) int {
		return cmp.Or(cmp.Compare(a.Function, b.Function), cmp.Compare(a.Address, b.Address))
	}) {
		if n := len(blocks); n > 0 {
			b := &blocks[n-1]
			if count := r.Address + r.Words() - b.start; b.function == r.Function && r.Address <= b.start+b.count && count <= most {
				b.count = max(b.count, count)
				continue
			}
		}
		blocks = append(blocks, block{function: r.Function, start: r.Address, count: r.Words()})
	}
	return blocks
}

// New returns the protocol for one device.
func New(in config.Instrument) wire.Poller {
	m := in.Modbus
	all := slices.Clone(m.Registers)
	if m.Status != nil {
		all = append(all, m.Status.Register)
	}
	blocks, row := plan(all), make([]float64, len(m.Registers))
	device := &wire.Device{Seal: seal}
	if len(blocks) > 1 {
		device.Marker = marker(blocks).request(in.Bus.Address)
	}
	return func(bus wire.Bus, out *wire.Frames) error {
		for i := range blocks {
			if ok, err := blocks[i].read(bus, device, in.Bus.Address, out); !ok {
				return err
			}
		}
		for i, r := range m.Registers {
			row[i] = value(r, bits(r, blocks))
		}
		if m.Status != nil {
			qualify(row, m.Status, uint16(bits(m.Status.Register, blocks)))
		}
		out.Add(row...)
		return nil
	}
}

// marker returns a block whose answer has another length than that of any block
// that is read. A device that refuses it gives an answer that serves as well.
func marker(blocks []block) block {
	m := slices.MaxFunc(blocks, func(a, b block) int { return cmp.Compare(a.count, b.count) })
	for m.count = 1; slices.ContainsFunc(blocks, func(b block) bool { return b.count == m.count }); {
		m.count++
	}
	return m
}

func (b block) request(address byte) wire.Request {
	return wire.Request{
		Bytes: []byte{address, byte(b.function), byte(b.start >> 8), byte(b.start), 0, byte(b.count)},
		Head:  []byte{address, byte(b.function), byte(2 * b.count)},
		Size:  5 + 2*b.count,
	}
}

func (b *block) read(bus wire.Bus, device *wire.Device, address byte, out *wire.Frames) (ok bool, err error) {
	answer, err := device.Exchange(bus, b.request(address), out)
	switch {
	case answer == nil:
	case answer[1]&wire.ExceptionBit != 0:
		out.Refusal(answer, fmt.Sprintf("the device answers register %d with exception %d (%s)",
			b.start, answer[2], cmp.Or(exceptions[answer[2]], "see its manual")))
	default:
		b.data, ok = append(b.data[:0], answer[3:len(answer)-2]...), true
	}
	return ok, err
}

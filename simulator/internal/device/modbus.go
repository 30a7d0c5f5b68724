package device

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

var modbusVariants = variants{"int32", "uint32", "int16", "uint16", "float32", "abcd", "cdab", "badc", "dcba", "input", "magnitude", "bus", "echo"}

// A transmitter has its channels at registers 0, 2 and 4, and then its status.
const (
	modbusStatus    = 6
	modbusRegisters = 16
	// Bits of the status. With the magnitude variant, channel n is negative where modbusNegative<<n is set.
	modbusValid, modbusOverload, modbusNegative = 1, 2, 128
)

// Modbus exception codes, which Keller shares.
const badFunction, badAddress, badValue = 1, 2, 3

// modbus is a transmitter at address 1 or, with the bus variant, one for each channel from address 1 on.
type modbus struct {
	spec
	bus
	kind, order string
}

func newModbus(s spec) Device {
	return &modbus{s, bus{echo: s.has("echo")}, s.pick(modbusVariants[:5]...), s.pick(modbusVariants[5:9]...)}
}

func isModbusRequest(frame []byte) bool {
	length := 4
	switch function := frame[1]; {
	case function >= 1 && function <= 6, function == 8:
		length = 8
	case function == 15 || function == 16:
		if length = 9; len(frame) > 6 {
			length += int(frame[6])
		}
	case function == 43:
		length = 7
	}
	return len(frame) == length && modbusSeal.holds(frame)
}

func registersOf(request []byte) (start, count int) {
	return int(binary.BigEndian.Uint16(request[2:])), int(binary.BigEndian.Uint16(request[4:]))
}

// answerRead answers function 3 or 4 from a bank of registers, which it fills only for a sound request.
func answerRead(request []byte, registers int, fill func(bank []byte)) []byte {
	start, count := registersOf(request)
	switch {
	case count < 1 || count > 125:
		return modbusSeal.refusal(request, badValue)
	case start+count > registers:
		return modbusSeal.refusal(request, badAddress)
	}
	bank := make([]byte, 2*registers)
	fill(bank)
	return modbusSeal.put(append([]byte{request[0], request[1], byte(2 * count)}, bank[2*start:2*(start+count)]...)...)
}

// place returns the address of the transmitter that has a channel, and which of its channels that is.
func (d *modbus) place(channel int) (address, slot int) {
	if d.has("bus") {
		return channel + 1, 0
	}
	return 1, channel
}

func (d *modbus) Hear(b Bench, in []byte) {
	last, _ := d.place(len(d.channels) - 1)
	for _, request := range d.requests(b, in, isModbusRequest) {
		switch address, function := int(request[0]), request[1]; {
		case address < 1 || address > last:
		case function == 4 || function == 3 && !d.has("input"):
			b.Send(answerRead(request, modbusRegisters, func(bank []byte) { d.fill(bank, address, b.Measure(d.unasked(request)...)) }))
		default:
			b.Send(modbusSeal.refusal(request, badFunction))
		}
	}
}

// unasked lists the channels that a request does not read.
func (d *modbus) unasked(request []byte) (channels []int) {
	start, count := registersOf(request)
	for i := range d.channels {
		if address, slot := d.place(i); address != int(request[0]) || 2*slot < start || 2*slot >= start+count {
			channels = append(channels, i)
		}
	}
	return channels
}

func (d *modbus) fill(bank []byte, address int, r Reading) {
	status := uint16(modbusValid)
	for i, v := range r.Values {
		owner, slot := d.place(i)
		if owner != address {
			continue
		}
		if i == 0 && r.Overload {
			status |= modbusOverload
		}
		if v < 0 && d.has("magnitude") {
			v, status = -v, status|modbusNegative<<slot
		}
		copy(bank[4*slot:], d.encode(v/d.step(i)))
	}
	binary.BigEndian.PutUint16(bank[2*modbusStatus:], status)
}

func (d *modbus) short() bool { return strings.HasSuffix(d.kind, "16") }

// step is the value of one count.
func (d *modbus) step(channel int) float64 {
	switch {
	case d.kind == "float32":
		return 1
	case d.short():
		return d.channels[channel].Capacity / 25_000
	}
	return d.channels[channel].Capacity / 1_000_000
}

// wireOrder names the bytes as they are sent, with "a" the most significant.
func (d *modbus) wireOrder() string {
	if d.short() {
		return strings.NewReplacer("c", "", "d", "").Replace(d.order)
	}
	return d.order
}

func (d *modbus) encode(v float64) []byte {
	var bits uint32
	switch d.kind {
	case "float32":
		bits = math.Float32bits(float32(v))
	case "int32":
		bits = uint32(counts(v, math.MinInt32, math.MaxInt32))
	case "uint32":
		bits = uint32(counts(v, 0, math.MaxUint32))
	case "int16":
		bits = uint32(counts(v, math.MinInt16, math.MaxInt16)) << 16
	case "uint16":
		bits = uint32(counts(v, 0, math.MaxUint16)) << 16
	}
	var out []byte
	for _, letter := range d.wireOrder() {
		out = append(out, byte(bits>>(8*('d'-letter))))
	}
	return out
}

func (d *modbus) Manual() Manual {
	var m Manual
	for i, c := range d.channels {
		address, slot := d.place(i)
		if slot == 0 {
			keys := []string{`driver = "modbus"`, "baud = 115200", fmt.Sprintf("address = %d", address), d.rateKey()}
			if d.has("input") {
				keys = append(keys, "function = 4")
			}
			if d.echo {
				keys = append(keys, "echo = true")
			}
			m.Tables = append(m.Tables, append(keys, fmt.Sprintf("status = { register = %d, valid = %d, overload = %d }", modbusStatus, modbusValid, modbusOverload)))
		}
		key := fmt.Sprintf("registers.%s = { register = %d, type = %q, order = %q", c.Name, 2*slot, d.kind, strings.ToUpper(d.wireOrder()))
		if d.has("magnitude") {
			key += fmt.Sprintf(", negative = %d", modbusNegative<<slot)
		}
		m.Tables[address-1] = append(m.Tables[address-1], key+" }")
		m.Sources = append(m.Sources, Source{Table: address - 1, Field: c.Name, Unit: c.Unit, Scale: d.step(i)})
	}
	return m
}

package device

import (
	"encoding/binary"
	"math"
)

const (
	kellerAddress, kellerAnyAddress = 1, 250
	kellerInitialise, kellerRead    = 48, 73
	kellerNotInitialised            = 32
	kellerP1, kellerTOB1            = 1, 4
	kellerChannels                  = 6
)

// keller is a Series 30 transmitter with one pressure sensor. Like the real one, it also answers Modbus.
type keller struct {
	spec
	bus
	initialised bool
}

func newKeller(s spec) Device { return &keller{spec: s, bus: bus{echo: s.has("echo")}} }

func isKellerRequest(frame []byte) bool {
	switch frame[1] {
	case 3:
		return isModbusRequest(frame)
	case kellerRead:
		return len(frame) == 5 && kellerSeal.holds(frame)
	}
	return len(frame) <= 5 && kellerSeal.holds(frame)
}

func (d *keller) Hear(b Bench, in []byte) {
	for _, request := range d.requests(b, in, isKellerRequest) {
		if request[0] == kellerAddress || request[0] == kellerAnyAddress {
			b.Send(d.answer(b, request))
		}
	}
}

func (d *keller) answer(b Bench, request []byte) []byte {
	switch function := request[1]; {
	case function == 3:
		return answerRead(request, 2*kellerChannels, func(bank []byte) {
			for channel := range kellerChannels {
				value, _ := d.read(b, channel)
				copy(bank[4*channel:], value)
			}
		})
	case function == kellerInitialise:
		var again byte
		if d.initialised {
			again = 1
		}
		d.initialised = true
		return kellerSeal.put(request[0], function, 5, 20, 12, 28, 13, again) // class, group, year, week, buffer
	case !d.initialised:
		return kellerSeal.refusal(request, kellerNotInitialised)
	case function != kellerRead:
		return kellerSeal.refusal(request, badFunction)
	case request[2] >= kellerChannels:
		return kellerSeal.refusal(request, badAddress)
	}
	value, status := d.read(b, int(request[2]))
	return kellerSeal.put(append(append([]byte{request[0], kellerRead}, value...), status)...)
}

// read returns a channel in bar or °C. The status has a bit for each channel that is at fault.
func (d *keller) read(b Bench, channel int) (value []byte, status byte) {
	v := math.NaN()
	switch channel {
	case kellerTOB1:
		v = 23.5
	case kellerP1:
		r := b.Measure()
		if v = r.Values[0] / 100; r.Overload {
			v, status = math.Copysign(math.Inf(1), v), 1<<kellerP1
		}
	}
	return binary.BigEndian.AppendUint32(nil, math.Float32bits(float32(v))), status
}

func (d *keller) Manual() Manual {
	source, keys := Source{Field: "pressure"}, []string{`driver = "keller"`}
	if d.has("modbus") {
		source.Unit = "bar"
		keys = []string{`driver = "modbus"`, `framing = "8N1"`, `registers.pressure = { register = 2, type = "float32" }`}
	}
	if keys = append(keys, "baud = 115200", d.rateKey()); d.echo {
		keys = append(keys, "echo = true")
	}
	return single(source, keys...)
}

package device

import "encoding/binary"

// crc16 starts at FFFF and uses the reflected polynomial A001.
func crc16(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		sum ^= uint16(b)
		for range 8 {
			sum = sum>>1 ^ 0xA001*(sum&1)
		}
	}
	return sum
}

// A seal is the byte order of a protocol's CRC.
type seal struct {
	order interface {
		binary.ByteOrder
		binary.AppendByteOrder
	}
}

var modbusSeal, kellerSeal = seal{binary.LittleEndian}, seal{binary.BigEndian}

func (s seal) put(body ...byte) []byte { return s.order.AppendUint16(body, crc16(body)) }

func (s seal) holds(frame []byte) bool {
	body := len(frame) - 2
	return s.order.Uint16(frame[body:]) == crc16(frame[:body])
}

// refusal is the exception with which a device answers a request.
func (s seal) refusal(request []byte, code byte) []byte {
	return s.put(request[0], request[1]|0x80, code)
}

// A bus is an RS-485 line, on which devices only answer.
type bus struct {
	// echo returns the host's own bytes to it, as some adapters do.
	echo  bool
	heard []byte
}

func (*bus) Boot(Bench)    {}
func (*bus) Rate() float64 { return 0 }
func (*bus) Stream(Bench)  {}

// longestRequest is the largest frame that Modbus allows.
const longestRequest = 256

// requests returns the whole frames that the input completes. A pseudo-terminal has no
// pauses to mark their starts, so a frame is whatever valid accepts, after any junk.
func (l *bus) requests(b Bench, in []byte, valid func(frame []byte) bool) [][]byte {
	if l.echo {
		b.Send(in)
	}
	var out [][]byte
	for _, c := range in {
		if l.heard = append(l.heard, c); len(l.heard) > longestRequest {
			l.heard = l.heard[1:]
		}
		for start := range len(l.heard) - 3 {
			if frame := l.heard[start:]; valid(frame) {
				out, l.heard = append(out, frame), nil
				break
			}
		}
	}
	return out
}

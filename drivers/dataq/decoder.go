package dataq

import (
	"bytes"
	"encoding/binary"
	"math"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

const packetSize = 16

// A decoder reads scans, each a little-endian int16 for every input. They have
// no header or checksum, so a lost or added byte would spoil all that follows.
// The one sign of it is that reads stop ending where a scan or a USB packet
// ends. Bytes are therefore held until a read ends at such a place.
type decoder struct {
	fullScale float64
	di1100    bool
	row       []float64
	mostHeld  int // with more bytes than this and no proper end, the stream has slipped

	packets int // reads that ended with a packet
	loose   bool

	scanning bool
	held     []byte
	decoded  int // bytes since the start, modulo the packet size
	reads    int // since the last proper end
	first    bool
}

func bytesPerSecond(in config.Instrument) float64 { return in.Rate * 2 * float64(len(in.Fields)) }

func newDecoder(in config.Instrument) *decoder {
	return &decoder{
		fullScale: in.Dataq.Range,
		di1100:    in.Dataq.Model == "DI-1100",
		row:       make([]float64, len(in.Fields)),
		mostHeld:  max(4*packetSize, int(bytesPerSecond(in)/8)),
	}
}

func (d *decoder) start() {
	d.scanning, d.first, d.held, d.decoded, d.reads = true, true, d.held[:0], 0, 0
}

// The device's words within the stream: an echo that some firmware may send,
// and the notice that its buffer overflowed.
var startEcho, overflowNotice = []byte("start\r"), []byte("stop 01")

func (d *decoder) Decode(data []byte, out *wire.Frames) {
	if !d.scanning {
		out.Reject(data, "the device has not been started")
		return
	}
	d.held = append(d.held, data...)
	if d.first {
		if len(d.held) < len(startEcho) && bytes.HasPrefix(startEcho, d.held) {
			return
		}
		d.held, d.first = append(d.held[:0], bytes.TrimPrefix(d.held, startEcho)...), false
	}
	if bytes.Contains(d.held, overflowNotice) {
		d.giveUp("the device's buffer overflowed", out)
		return
	}
	const fewestReads = 6
	scan := 2 * len(d.row)
	if !d.endsWell(scan) {
		// From a device that keeps to packets, only a full buffer cuts a read short.
		// Waiting any longer would give more noise the chance to make up a packet.
		const fullBuffer = 2048
		if d.reads++; !d.loose && len(data) < fullBuffer || d.reads >= fewestReads && len(d.held) > d.mostHeld {
			d.giveUp(slipped, out)
		}
		return
	}
	n := (len(d.held) - noticeBegun(d.held)) / scan * scan
	for at := 0; at < n; at += scan {
		for i := range d.row {
			d.row[i] = d.volts(int16(binary.LittleEndian.Uint16(d.held[at+2*i:])), i)
		}
		out.Add(d.row...)
	}
	d.held, d.decoded, d.reads = append(d.held[:0], d.held[n:]...), (d.decoded+n)%packetSize, 0
}

// endsWell reports whether the bytes held end with a packet or, from a device
// whose first reads showed that it does not keep to packets, with a scan.
func (d *decoder) endsWell(scan int) bool {
	const proof = 4
	if (d.decoded+len(d.held))%packetSize == 0 {
		d.packets++
		return true
	}
	d.loose = d.loose || d.packets < proof
	return d.loose && len(d.held)%scan == 0
}

const slipped = "a byte was lost or added"

func (d *decoder) Idle(quiet time.Duration, out *wire.Frames) {
	if d.scanning && d.reads > 0 && quiet >= time.Second {
		d.giveUp(slipped, out)
	}
}

func (d *decoder) giveUp(reason string, out *wire.Frames) {
	out.Reject(d.held, reason)
	d.scanning, out.Adrift = false, true
}

// noticeBegun returns how many bytes at the end may be the start of the overflow notice.
func noticeBegun(b []byte) int {
	for n := len(overflowNotice) - 1; n >= 2; n-- {
		if bytes.HasSuffix(b, overflowNotice[:n]) {
			return n
		}
	}
	return 0
}

func (d *decoder) volts(count int16, position int) float64 {
	top := int16(math.MaxInt16)
	if d.di1100 {
		top &^= 0xF // it has 12 bits
		if position == 0 {
			count &^= 0b11 // the digital inputs
		}
	}
	if count >= top || count == math.MinInt16 {
		return wire.Overload
	}
	return d.fullScale * float64(count) / (1 << 15)
}

package hbm

import (
	"slices"
	"time"

	"rigd/drivers/internal/wire"
)

// binary decodes values of 2 or 4 bytes, each followed by CR LF (p. 22). A value
// can hold those two bytes itself, so they are checked and never searched
// for: what is left over from one poll is thrown away before the next.
type binary struct {
	size             int
	lowFirst, status bool
	// confirmed says that the device accepted the format. Nothing in the bytes
	// themselves would show another byte order.
	confirmed bool

	pending []byte
}

func newBinary(format int) *binary {
	return &binary{size: 4 - format&2, lowFirst: format&4 != 0, status: format&8 != 0}
}

const terminator = "\r\n"

func (b *binary) Decode(data []byte, out *wire.Frames) {
	const longest = 256
	b.pending = append(b.pending, data...)
	frames := slices.Collect(slices.Chunk(b.pending, b.size+len(terminator)))
	if slices.ContainsFunc(frames, func(f []byte) bool { return len(f) <= b.size || string(f[b.size:]) != terminator }) {
		if len(b.pending) > longest {
			b.discard(out)
		}
		return
	}
	for _, frame := range frames {
		b.read(frame, out)
	}
	b.pending = b.pending[:0]
}

func (*binary) Idle(time.Duration, *wire.Frames) {}

func (b *binary) discard(out *wire.Frames) {
	if len(b.pending) > 0 {
		out.Reject(b.pending, "it has the wrong length")
		b.pending = b.pending[:0]
	}
}

func (b *binary) read(frame []byte, out *wire.Frames) {
	var value [4]byte
	copy(value[:], frame[:b.size])
	if b.lowFirst {
		slices.Reverse(value[:b.size])
	}
	count, rail := int32(int8(value[0]))<<8|int32(value[1]), int32(1<<15)
	if b.size == 4 {
		// The manual's 5120000 at rated load counts the upper three bytes.
		count, rail = count<<8|int32(value[2]), 1<<23
	}
	switch last := value[3]; {
	case !b.confirmed:
		out.Reject(frame, "the device has not accepted the format")
	case !b.status && last != 0:
		out.Reject(frame, "its lowest byte is not zero")
	case last&overflow != 0 || count == rail-1 || count == -rail:
		out.Add(wire.Overload)
	default:
		out.Add(float64(count))
	}
}

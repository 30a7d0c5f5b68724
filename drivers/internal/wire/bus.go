package wire

import (
	"bytes"
	"time"
)

// CRC returns the CRC-16 that Modbus and Keller share. They differ in which of
// its bytes goes first.
func CRC(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}

// ExceptionBit is set in the function code of an answer that refuses a request.
const ExceptionBit = 0x80

// A Bus is a line on which one side asks and the device addressed answers. A
// frame is an address, a function, data and a CRC.
type Bus struct {
	Talker *Talker
	// Character is the time that one byte takes.
	Character time.Duration
	Timeout   time.Duration
	// Echo says that an answer counts only after the request has come back.
	// Without it, an echo is passed over if there is one.
	Echo bool
}

// Gap returns the silence that must part two frames: 3.5 characters, and at
// least 1.75 ms.
func (b Bus) Gap() time.Duration { return max(b.Character*7/2, 1750*time.Microsecond) }

// A Request is a question without its CRC, and the shape of its answer.
type Request struct {
	Bytes []byte
	// Head is how the answer starts, and Size is its length with the CRC.
	Head []byte
	Size int
}

func (r Request) is(other Request) bool { return bytes.Equal(r.Bytes, other.Bytes) }

const exceptionSize = 5

// usbPause is the longest pause that a USB adapter puts into a frame, with some to spare.
const usbPause = 20 * time.Millisecond

// converse sends a request, and hands each frame that comes to take, until that
// returns true. next finds the first frame in some bytes, and what follows it. If
// take wants none, converse returns the bytes after the last frame.
func (b Bus) converse(sealed []byte, r Request, next func([]byte) (frame, rest []byte), take func([]byte) bool) (answer, junk []byte, err error) {
	b.Talker.Drain(b.Gap(), b.Timeout)
	wait := b.Timeout + b.Character*time.Duration(len(sealed)+r.Size)
	used := 0 // bytes that were frames
	answer, err = b.Talker.askUntil(string(sealed), wait, func(heard []byte) []byte {
		// An echo has a good CRC too, and so has its start where the CRC ends in 0.
		if at := bytes.Index(heard, sealed); at >= 0 {
			used = max(used, at+len(sealed))
		} else if junk = heard; b.Echo || bytes.HasPrefix(sealed, heard) {
			return nil
		}
		for junk = heard[used:]; ; {
			frame, rest := next(junk)
			if frame == nil {
				return nil
			}
			if junk, used = rest, len(heard)-len(rest); take(frame) {
				return frame
			}
		}
	}, func() time.Duration {
		// A damaged answer is as long as a good one, or nearly. No other will follow it.
		switch {
		case len(junk) < r.Size-1 || bytes.HasPrefix(sealed, junk):
			return wait
		case len(junk) == r.Size && bytes.HasPrefix(junk, r.Head):
			return b.Gap()
		}
		return b.Gap() + usbPause
	})
	if err != nil {
		return nil, junk, err
	}
	return answer, nil, nil
}

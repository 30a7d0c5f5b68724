package wire

import (
	"bytes"
	"errors"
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

// Exchange sends a request, and returns the answer of the given size or the
// five bytes of an exception. seal appends a frame's CRC. If only other bytes
// come, they are rejected to out, and the answer is nil.
func (b Bus) Exchange(request []byte, size int, seal func([]byte) []byte, out *Frames) ([]byte, error) {
	b.Talker.Drain(b.Gap(), b.Timeout)
	request = seal(request)
	reason := "its checksum or length is wrong"
	if b.Echo {
		reason = `its checksum or length is wrong, or the echo that "echo" promises is missing`
	}
	var rest []byte // what came after the echo
	wait := b.Timeout + b.Character*time.Duration(len(request)+size)
	answer, err := b.Talker.Ask(string(request), wait, func(heard []byte) []byte {
		// An echo has a good CRC too, and so has its start where the CRC ends in 0.
		_, after, echoed := bytes.Cut(heard, request)
		if rest = heard; echoed {
			rest = after
		} else if b.Echo || bytes.HasPrefix(request, heard) {
			return nil
		}
		return findAnswer(rest, request, size, seal)
	})
	switch {
	case err == nil:
		return answer, nil
	case errors.Is(err, ErrNoAnswer) && len(rest) > 0:
		out.Reject(rest, reason)
		return nil, nil
	}
	return nil, err
}

// findAnswer goes by length and CRC, because a USB adapter hides the pauses
// between frames, and switching a line's direction can leave a stray byte.
func findAnswer(heard, request []byte, size int, seal func([]byte) []byte) []byte {
	const exceptionSize = 5
	for ; len(heard) >= exceptionSize; heard = heard[1:] {
		if heard[0] != request[0] || heard[1]&^ExceptionBit != request[1] {
			continue
		}
		n := size
		if heard[1]&ExceptionBit != 0 {
			n = exceptionSize
		}
		if len(heard) >= n && bytes.Equal(seal(bytes.Clone(heard[:n-2])), heard[:n]) {
			return heard[:n]
		}
	}
	return nil
}

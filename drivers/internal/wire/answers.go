package wire

import (
	"bytes"
	"errors"
	"slices"
)

// send asks, and offers take each answer to an open request.
func (d *Device) send(b Bus, r Request, out *Frames, take func([]byte) bool) ([]byte, error) {
	if len(d.open) < mostOpen || !r.is(d.Marker) {
		d.open = append(d.open, r)
	}
	answer, junk, err := b.converse(d.Seal(slices.Clone(r.Bytes)), r, func(heard []byte) ([]byte, []byte) { return d.next(heard, r) }, take)
	if errors.Is(err, ErrNoAnswer) && len(junk) > 0 {
		reason := "its checksum or length is wrong"
		if b.Echo {
			reason += `, or the echo that "echo" promises is missing`
		}
		// With the right start and length, it was the answer, and no other is to come.
		if len(d.open) == 1 && len(junk) == r.Size && bytes.HasPrefix(junk, r.Head) && !alike(junk, d.previous) && d.damaged == nil && !d.unproven {
			d.open, d.damaged = d.open[:0], bytes.Clone(junk)
		}
		out.Reject(junk, reason)
		return nil, nil
	}
	return answer, err
}

// next finds the first answer to an open request, and closes the oldest request
// that it fits and all before that. It goes by length and CRC, because a USB adapter
// hides the pauses between frames, and switching a line's direction can leave a stray byte.
func (d *Device) next(heard []byte, current Request) (frame, rest []byte) {
	for ; len(heard) >= exceptionSize; heard = heard[1:] {
		for i := range len(d.open) + 1 {
			r := current // its answer is a frame also when it comes twice
			if i < len(d.open) {
				r = d.open[i]
			}
			n := r.Size
			if heard[0] == r.Bytes[0] && heard[1] == r.Bytes[1]|ExceptionBit {
				n = exceptionSize
			} else if !bytes.HasPrefix(heard, r.Head) {
				continue
			}
			if len(heard) >= n && bytes.Equal(d.Seal(bytes.Clone(heard[:n-2])), heard[:n]) {
				if i < len(d.open) {
					d.open = slices.Delete(d.open, 0, i+1)
				}
				return heard[:n], heard[n:]
			}
		}
	}
	return nil, nil
}

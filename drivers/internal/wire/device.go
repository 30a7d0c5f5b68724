package wire

import (
	"bytes"
	"errors"
	"slices"
	"time"
)

// A Device keeps the answers of one device on a bus in step with the requests.
//
// An answer does not say which request it is for, but a device answers in the
// order in which it was asked. So after any doubt, the Device sends a marker: a
// request whose answer looks like no other. Once that has come, no earlier one can.
type Device struct {
	// Seal appends a frame's CRC.
	Seal func([]byte) []byte
	// Marker is left empty where all requests are the same, so that no value can
	// land in the wrong field. OnMarker, if set, is shown the marker's answer.
	Marker   Request
	OnMarker func(answer []byte, out *Frames)

	open          []Request // those whose answers may still come, oldest first
	doubtSince    time.Time // when the last of them that is no marker was sent
	markerSeen    bool      // the device has shown that it answers the marker
	markerRefused bool      // and does so with an exception
	timedOut      Request   // where there is no marker

	previous []byte            // the last frame that was taken
	last     map[string][]byte // the last answer to each request
	unproven bool              // an answer was taken that may have been a copy of the one before
}

const (
	// markerPatience is how long a device that has never answered the marker is
	// sent nothing else. After that, it is taken to ignore the marker.
	markerPatience = 10 * time.Second
	// mostOpen bounds the markers that are remembered while a device is off.
	mostOpen = 32
)

// Exchange sends a request, and returns its answer or the five bytes of an
// exception. If only other bytes come, they are rejected to out, and the answer is nil.
func (d *Device) Exchange(b Bus, r Request, out *Frames) ([]byte, error) {
	if d.Marker.Bytes == nil {
		return d.exchangeSame(b, r, out)
	}
	for {
		marked := d.inDoubt()
		if marked {
			if ok, err := d.mark(b, out); !ok {
				return nil, err
			}
		}
		answer, err := d.ask(b, r, out)
		if len(answer) != r.Size {
			return answer, err
		}
		// An answer that was sent twice looks like the next one. Where both readings
		// were equal before, it changes no value, and the proof waits until one changes.
		isCopy, isNew := bytes.Equal(answer, d.previous), !bytes.Equal(answer, d.last[string(r.Bytes)])
		if !marked && isNew && (isCopy || d.unproven) {
			d.open = append(d.open, r)
			continue
		}
		if d.last == nil {
			d.last = map[string][]byte{}
		}
		d.unproven, d.previous = !marked && (isCopy || d.unproven), bytes.Clone(answer)
		d.last[string(r.Bytes)] = d.previous
		return answer, nil
	}
}

// exchangeSame serves a device that is always asked the same. An answer after a
// timeout may be an old reading, so it is dropped with any that follow it.
func (d *Device) exchangeSame(b Bus, r Request, out *Frames) ([]byte, error) {
	d.open = d.open[:0]
	answer, err := d.ask(b, r, out)
	if err != nil {
		d.timedOut = r
	}
	if len(answer) != r.Size || !r.is(d.timedOut) {
		return answer, err
	}
	d.timedOut = Request{}
	b.Talker.Drain(b.Timeout/2, 2*b.Timeout)
	return nil, b.Talker.Err()
}

func (d *Device) inDoubt() bool {
	if !d.markerSeen && time.Since(d.doubtSince) > markerPatience {
		d.open = d.open[:0]
	}
	return slices.ContainsFunc(d.open, func(r Request) bool { return !r.is(d.Marker) })
}

// mark sends the marker, and reports whether the device is in step again.
func (d *Device) mark(b Bus, out *Frames) (ok bool, err error) {
	answer, err := d.send(b, d.Marker, out, func(frame []byte) bool {
		isMarker := bytes.HasPrefix(frame, d.Marker.Head) || frame[1] == d.Marker.Bytes[1]|ExceptionBit
		d.markerRefused = d.markerRefused || isMarker && len(frame) == exceptionSize
		if d.markerSeen = d.markerSeen || isMarker; isMarker && d.OnMarker != nil {
			d.OnMarker(frame, out)
		}
		return isMarker && !d.inDoubt()
	})
	return answer != nil, err
}

func (d *Device) ask(b Bus, r Request, out *Frames) ([]byte, error) {
	d.doubtSince = time.Now()
	var exception []byte // it may be an earlier marker's, so a better answer is waited for
	answer, err := d.send(b, r, out, func(frame []byte) bool {
		if frame[1] == r.Bytes[1]|ExceptionBit {
			exception = frame
			return len(d.open) == 0
		}
		return bytes.HasPrefix(frame, r.Head)
	})
	if exception != nil && errors.Is(err, ErrNoAnswer) {
		return exception, nil
	}
	if len(answer) == exceptionSize && d.markerRefused {
		d.open = append(d.open, r) // it may be a copy of the marker's
	}
	return answer, err
}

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

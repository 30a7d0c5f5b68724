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

	open     []Request // those whose answers may still come, oldest first
	timedOut Request   // where there is no marker

	markerSeen    bool      // the device has answered the marker
	markerRefused bool      // and does so with an exception
	markerIgnored bool      // it has been seen to answer other requests, and not the marker
	markerDue     bool      // the last one was not answered in time
	trustAt       time.Time // when a device that has never answered the marker is asked again

	previous []byte            // the last frame that was taken
	damaged  []byte            // the last frame, where it was a damaged answer
	last     map[string][]byte // the last answer to each request
	unproven bool              // an answer was taken that may have been a copy of the one before
}

const (
	// markerPatience is how long a device that has never answered the marker is
	// sent nothing else. After that, it is taken to ignore the marker.
	markerPatience = 10 * time.Second
	// shortPatience, in timeouts, serves for a device that is known to ignore it, and for a suspected copy.
	shortPatience = 4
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
		wasInDoubt := d.inDoubt() || d.markerDue
		if wasInDoubt && !d.markerSeen && time.Now().After(d.trustAt) {
			d.open, d.markerIgnored = d.open[:0], true
		} else if wasInDoubt {
			if ok, err := d.mark(b, out); !ok {
				return nil, err
			}
		}
		answer, err := d.ask(b, r, out)
		if len(answer) != r.Size {
			d.markerIgnored = d.markerIgnored && (err == nil || !wasInDoubt) // or it is switched off
			return answer, err
		}
		// An answer that was sent twice looks like the next one. Where both readings
		// were equal before, it changes no value, and the proof waits until one changes.
		isCopy := bytes.Equal(answer, d.previous) || alike(answer, d.damaged)
		isNew, canProve := !bytes.Equal(answer, d.last[string(r.Bytes)]), d.markerSeen || !d.markerIgnored
		if d.damaged = nil; !wasInDoubt && canProve && isNew && (isCopy || d.unproven) {
			d.open, d.trustAt = append(d.open, r), time.Now().Add(shortPatience*b.Timeout)
			continue
		}
		if d.last == nil {
			d.last = map[string][]byte{}
		}
		d.unproven, d.previous = !wasInDoubt && (isCopy || d.unproven), bytes.Clone(answer)
		d.last[string(r.Bytes)] = d.previous
		return answer, nil
	}
}

// alike reports whether one frame may be a damaged copy of another. Two different
// answers differ in their data and in both bytes of the CRC, as a rule.
func alike(a, b []byte) bool {
	differing := 0
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			differing++
		}
	}
	return len(a) == len(b) && differing <= 2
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
	return slices.ContainsFunc(d.open, func(r Request) bool { return !r.is(d.Marker) })
}

// mark sends markers until the device is in step again, or one is not answered.
func (d *Device) mark(b Bus, out *Frames) (ok bool, err error) {
	for {
		answer, err := d.send(b, d.Marker, out, func(frame []byte) bool {
			if !bytes.HasPrefix(frame, d.Marker.Head) && frame[1] != d.Marker.Bytes[1]|ExceptionBit {
				d.previous = bytes.Clone(frame) // a late answer can come twice too
				return false
			}
			return true
		})
		if d.markerDue = answer == nil && d.markerSeen; answer == nil {
			return false, err
		}
		d.markerSeen, d.markerRefused = true, d.markerRefused || len(answer) == exceptionSize
		if d.OnMarker != nil {
			d.OnMarker(answer, out)
		}
		if !d.inDoubt() {
			// Each marker that is still open may be answered twice, and a copy must not pass for a later one's.
			d.open = slices.Repeat(d.open, 2)[:min(2*len(d.open), mostOpen/2)]
			return true, nil
		}
	}
}

func (d *Device) ask(b Bus, r Request, out *Frames) ([]byte, error) {
	if d.trustAt = time.Now().Add(markerPatience); d.markerIgnored {
		d.trustAt = time.Now().Add(shortPatience * b.Timeout)
	}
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

// Package wire holds what the protocols have in common: the frames that they
// produce, lines, numbers, units, checksums, and talking to a device. Decoders
// keep no time and do no I/O, so they can be tested on bytes alone.
package wire

import (
	"bytes"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// A place in a row that holds no reading says why by one of these.
var (
	Invalid  = math.NaN()   // the device marked it bad
	Overload = math.Inf(1)  // the device marked it out of range
	Absent   = math.Inf(-1) // this frame is about other fields
)

// Frames gathers what a decoder finds.
type Frames struct {
	// Values holds a row for each good frame, with a place for each field.
	Values []float64
	// Restarts holds the length of Values at each sign that the device restarted.
	Restarts []int
	// Bad counts the frames that could not be read.
	Bad int
	// Rejects holds the length of Values at each that a decoder rejected.
	Rejects []int
	// Skipped counts the frames that were neither readings nor faults.
	Skipped int
	// Adrift says that the stream makes no sense until it is started again.
	Adrift bool

	// The rest outlasts Clear.

	// BadRun counts the bad frames since the last good one.
	BadRun int
	// LastBad is the start of the last bad frame, and Reason says what was wrong.
	LastBad []byte
	Reason  string
	// Refused says that the last bad frame came intact, and was the device's refusal.
	Refused bool
	// FirstUnits holds, by field, the first unit seen where the lab file names none.
	FirstUnits map[int]string
}

// Add appends a good frame.
func (f *Frames) Add(row ...float64) {
	f.Values = append(f.Values, row...)
	f.BadRun = 0
}

// Reject counts a bad frame.
func (f *Frames) Reject(frame []byte, reason string) {
	const kept = 80
	f.Bad++
	f.BadRun++
	f.Rejects = append(f.Rejects, len(f.Values))
	f.LastBad, f.Reason = append(f.LastBad[:0], frame[:min(len(frame), kept)]...), reason
	f.Refused = false
}

// Refusal counts a frame in which the device refuses a request.
func (f *Frames) Refusal(frame []byte, reason string) {
	f.Reject(frame, reason)
	f.Refused = true
}

// Restart notes that the device restarted before the next frame.
func (f *Frames) Restart() { f.Restarts = append(f.Restarts, len(f.Values)) }

// Count rises with each frame of any kind that has ended since Clear.
func (f *Frames) Count() int { return len(f.Values) + f.Bad + f.Skipped }

// Clear makes room for the next frames.
func (f *Frames) Clear() {
	f.Values, f.Restarts, f.Bad, f.Skipped, f.Adrift = f.Values[:0], f.Restarts[:0], 0, 0, false
	f.Rejects = f.Rejects[:0]
}

// A Decoder finds frames in a stream of bytes, however the stream is cut up.
type Decoder interface {
	Decode(data []byte, out *Frames)
	// Idle says that no byte has come for so long, or since the port was opened.
	Idle(quiet time.Duration, out *Frames)
}

// A Stream is the protocol of a device that has a port to itself. It serves one
// connection.
type Stream struct {
	Decoder
	// Start, if set, makes the device send. It is repeated while no frames come,
	// since a device that restarts forgets it.
	Start func(*Talker) error
	// Poll asks for one reading, and Stop is sent before the port is closed.
	Poll, Stop string
	// OtherPoll, if set, takes turns with Poll until one of them gives a reading.
	OtherPoll string
	// BeforePoll, if set, is told that the last poll's answer is over.
	BeforePoll func(*Frames)
	// Pause, if set, is how soon after the last byte the decoder wants Idle called.
	Pause time.Duration
	// Packet, if set, is how long the device gathers readings before it sends them.
	Packet time.Duration
}

// A Poller is the protocol of a device on a bus. It takes one frame of readings.
// An error that wraps ErrNoAnswer means silence; what else goes wrong is in out.
type Poller func(bus Bus, out *Frames) error

// Float32 makes a reading of a float from the wire, where infinity of either
// sign means out of range.
func Float32(bits uint32) float64 {
	v := float64(math.Float32frombits(bits))
	if math.IsInf(v, 0) {
		return Overload
	}
	return v
}

// IsText reports whether bytes are free of the marks of noise and of a wrong
// baud rate.
func IsText(b []byte) bool {
	for len(b) > 0 {
		r, size := utf8.DecodeRune(b)
		latin := b[0] == 0xB0 || b[0] == 0xB5 // ° and µ, from devices that predate UTF-8
		if r < ' ' && r != '\t' && r != '\r' && r != '\n' || r == 0x7F || r == utf8.RuneError && !latin {
			return false
		}
		b = b[size:]
	}
	return true
}

// The control characters that some devices put around a frame.
const (
	STX = 0x02
	ETX = 0x03
)

// IsFramedText is IsText for a frame that may have STX and ETX around it.
func IsFramedText(b []byte) bool { return IsText(bytes.Trim(b, "\x02\x03")) }

// Printable writes bytes as ASCII, with escapes for all others.
func Printable(b []byte) string {
	var out []byte
	for _, c := range b {
		if c == '"' {
			out = append(out, c)
			continue
		}
		quoted := strconv.QuoteToASCII(string([]byte{c}))
		out = append(out, quoted[1:len(quoted)-1]...)
	}
	return string(out)
}

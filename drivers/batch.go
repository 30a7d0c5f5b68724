// Package drivers turns the bytes of serial ports into timed readings. It
// handles ports, reconnection and time once; each protocol is a subpackage.
package drivers

// A Batch is what one instrument delivered at one go. It is valid only during
// the call that hands it over.
type Batch struct {
	// Times holds a time for each frame, in Unix nanoseconds and whole
	// microseconds. They rise strictly, also across batches and reconnections.
	Times []int64
	// Values holds a row for each frame, with a place for each of the
	// instrument's Fields. A place is NaN where the frame has no valid reading.
	Values []float64
	// Events are in time order.
	Events []Event
	// BadFrames counts the frames that could not be read since the last batch.
	BadFrames int
	// BadAfter holds, for those that came among the good ones, the time of the frame before.
	BadAfter []int64
}

// An EventKind says what befell an instrument.
type EventKind int

// The kinds of event.
const (
	// Lost: the port failed or fell silent. The time is that of the last frame.
	Lost EventKind = iota + 1
	// Resumed: frames come again after Lost. The time is that of the first.
	Resumed
	// Restarted: the device restarted. The time is that of its first frame since.
	Restarted
	// Overload: the frame at this time says that Field is out of range.
	Overload
	// Invalid: the frame at this time has no usable reading for Field.
	Invalid
)

// An Event is something other than a reading. It takes effect before the
// frames that are later than Time, and Lost after the frame at Time.
type Event struct {
	Kind  EventKind
	Time  int64
	Field int // for Overload and Invalid, an index into the instrument's Fields
}

// Health is an instrument's state, as `rigd status` shows it.
type Health struct {
	Driver    string  `json:"driver"`
	Port      string  `json:"port"`
	Connected bool    `json:"connected"`
	Frames    int64   `json:"frames"`
	BadFrames int64   `json:"bad_frames"`
	Rate      float64 `json:"rate"` // frames a second, lately
	// LastBadFrame is printable, with escapes for other bytes.
	LastBadFrame string `json:"last_bad_frame,omitempty"`
	// LastBadReason says why that frame was refused.
	LastBadReason string `json:"last_bad_reason,omitempty"`
	// Problem says in words what is wrong now, and Remedy what to do about it.
	Problem string `json:"problem,omitempty"`
	Remedy  string `json:"remedy,omitempty"`
}

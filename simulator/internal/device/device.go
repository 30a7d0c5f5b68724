// Package device is the instrument's side of each protocol, a file each. It is
// written from the manuals and shares no code with the drivers, so that one
// mistake cannot cancel itself. A device has no clock, goroutine or I/O of its own.
package device

import "time"

// A Channel is force in N, displacement in mm or pressure in kPa.
type Channel struct {
	Name, Unit string
	Capacity   float64
}

// A Reading is what the sensors gave at one instant.
type Reading struct {
	Uptime time.Duration
	// Values has one entry for each channel.
	Values []float64
	// Overload says that the first channel is beyond its range.
	Overload bool
}

// A Bench is a device's surroundings.
type Bench interface {
	// Measure reads the sensors now. The next Send is taken to carry the
	// reading, but for the channels with the given numbers.
	Measure(leftOut ...int) Reading
	// Peek is the first channel's present value, for a device that zeroes itself.
	Peek() float64
	// Send writes one frame to the host, and does not keep the slice.
	Send(frame []byte)
}

// A Device is one instrument from power-on, or several that share a bus.
type Device interface {
	// Boot sends what the device says at power-on.
	Boot(b Bench)
	// Hear takes bytes from the host, split in any way, and answers them.
	Hear(b Bench, in []byte)
	// Rate is how often a second Stream is now due; 0 while the device waits to be asked.
	Rate() float64
	// Stream sends one reading unasked.
	Stream(b Bench)
	// Manual says how to read the device.
	Manual() Manual
}

// A Manual holds what a lab file needs to know about a device.
type Manual struct {
	// Tables has the keys of each instrument on the port, as lines of TOML.
	Tables [][]string
	// Sources has one entry for each channel.
	Sources []Source
	// Wrap is the uptime at which the device's clock overflows; 0 if it sends no clock.
	Wrap time.Duration
}

// A Source is where a channel is found. Its value is the field times Scale, in Unit.
type Source struct {
	Table int
	Field string
	// Unit is empty where the driver knows it, and Scale 0 where there is none.
	Unit  string
	Scale float64
}

// Package device is the instrument's side of each protocol, a file each. It is
// written from the manuals and shares no code with the drivers, so that one
// mistake cannot cancel itself. A device has no clock, goroutine or I/O of its own.
package device

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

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
	// Measure reads the sensors now. The next Send is taken to carry the reading.
	Measure() Reading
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

// A Spec is what a device is built for.
type Spec struct {
	Channels []Channel
	// Rate is the wanted number of readings a second.
	Rate float64

	variants []string
}

func (s Spec) has(variant string) bool { return slices.Contains(s.variants, variant) }

// pick returns the last of the choices that was asked for, or else the first choice.
func (s Spec) pick(choices ...string) string {
	for _, v := range slices.Backward(s.variants) {
		if slices.Contains(choices, v) {
			return v
		}
	}
	return choices[0]
}

// A Model is a protocol with its variants chosen.
type Model struct {
	// Measures names the only channel that the model can carry; "" for any.
	Measures string
	// Single says that the model carries one channel.
	Single bool
	// Rate is its usual number of readings a second, and MaxRate its highest.
	Rate, MaxRate float64

	variants []string
	build    func(Spec) Device
}

// New returns a device that has just been switched on.
func (m Model) New(channels []Channel, rate float64) Device {
	return m.build(Spec{channels, rate, m.variants})
}

// Find returns the model for a name such as "text" or "modbus:int32,cdab".
func Find(name string) (Model, error) {
	driver, list, _ := strings.Cut(name, ":")
	m, ok := models[driver]
	if !ok {
		return Model{}, fmt.Errorf("no simulated device speaks %q; use one of %s", driver, strings.Join(slices.Sorted(maps.Keys(models)), ", "))
	}
	chosen := strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
	for _, v := range chosen {
		if len(m.variants) == 0 {
			return Model{}, fmt.Errorf("the simulated %s device has no variants; leave out %q", driver, ":"+list)
		}
		if !slices.Contains(m.variants, v) {
			return Model{}, fmt.Errorf("the simulated %s device has no variant %q; it has %s", driver, v, strings.Join(m.variants, ", "))
		}
	}
	m.variants = chosen
	return m, nil
}

var models = map[string]Model{
	"text": {Rate: 100, MaxRate: 100_000, build: newText, variants: []string{"us"}},
}

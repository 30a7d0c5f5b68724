package specimen

import (
	"fmt"
	"strings"
)

// A kind is what a Bench must know of one kind of test.
type kind struct {
	name string
	// leads is the channel that carries the load.
	leads string
	// rough is the largest hum that a lab would put up with, as a share of the load.
	// Noise and a converter's step are held to a part of it.
	rough float64
	// unusual is the trait that Unusual gives, for a kind whose every specimen comes from a Bench.
	unusual string
	// batch draws what the day's specimens share, fits the rig to them, and returns the test of one.
	batch func(b *Bench, d dice) func(*script)
}

var allKinds = []kind{
	{"tensile", "force", 0.06, "", tensileBatch},
	{"friction", "force", 0.06, "", frictionBatch},
	{"beam", "force", 0.015, "", beamBatch},
	{"creep", "force", 0.02, "", creepBatch},
}

// Kinds lists the kinds of test that can be simulated.
func Kinds() []string {
	var names []string
	for _, k := range allKinds {
		names = append(names, k.name)
	}
	return names
}

func findKind(name string) (kind, error) {
	for _, k := range allKinds {
		if k.name == name {
			return k, nil
		}
	}
	return kind{}, unknownKind(name)
}

func unknownKind(kind string) error {
	return fmt.Errorf("unknown kind of test %q; use one of %s", kind, strings.Join(Kinds(), ", "))
}

// roles are the channels that a rig may have.
var roles = []struct {
	name, unit string
	of         func(*State) *float64
}{
	{"force", "N", func(s *State) *float64 { return &s.Force }},
	{"displacement", "mm", func(s *State) *float64 { return &s.Displacement }},
	{"pressure", "kPa", func(s *State) *float64 { return &s.Pressure }},
	{"temperature", "K", func(s *State) *float64 { return &s.Temperature }},
	{"barometer", "kPa", func(s *State) *float64 { return &s.Barometer }},
}

// leading points to the channel of a state that carries the load.
func (k kind) leading(s *State) *float64 {
	if k.leads == "pressure" {
		return &s.Pressure
	}
	return &s.Force
}

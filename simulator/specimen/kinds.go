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
	// fastest is the highest rate that is drawn for a kind whose tests are long; 0 for no limit.
	fastest float64
	// unusual is the trait that Unusual gives, for a kind whose every specimen comes from a Bench.
	unusual string
	// batch draws what the day's specimens share, fits the rig to them, and returns the test of one.
	batch func(b *Bench, d dice) func(*script)
}

var allKinds = []kind{
	{name: "tensile", leads: "force", rough: 0.06, batch: tensileBatch},
	{name: "friction", leads: "force", rough: 0.06, batch: frictionBatch},
	{name: "beam", leads: "force", rough: 0.015, batch: beamBatch},
	{name: "creep", leads: "force", rough: 0.02, batch: creepBatch},
	{name: "tear", leads: "force", rough: 0.015, unusual: "runs_out_sideways", batch: tearBatch},
	{name: "peel", leads: "force", rough: 0.03, unusual: "stick_slip", batch: peelBatch},
	{name: "burst", leads: "pressure", rough: 0.03, unusual: "vented", batch: burstBatch},
	{name: "leak", leads: "pressure", rough: 0.003, fastest: 20, unusual: "burst_during_hold", batch: leakBatch},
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
	return kind{}, fmt.Errorf("unknown kind of test %q; use one of %s", name, strings.Join(Kinds(), ", "))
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

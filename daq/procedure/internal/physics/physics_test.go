package physics

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

var kinds = []string{"tensile", "friction", "beam", "creep"}

func TestSeedDecidesTheDay(t *testing.T) {
	for _, kind := range kinds {
		day := Generate(kind, 1)
		if !reflect.DeepEqual(day, Generate(kind, 1)) {
			t.Errorf("%s: one seed gave two different days", kind)
		}
		if reflect.DeepEqual(day, Generate(kind, 2)) {
			t.Errorf("%s: two seeds gave the same day", kind)
		}
	}
}

func TestDaysHoldTheirTruth(t *testing.T) {
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) {
			outcomes, all := map[Outcome]int{}, 0
			for seed := range uint64(80) {
				day, b := simulate(kind, seed)
				for name, c := range day.Channels {
					for i, v := range c.V {
						if math.IsNaN(v) || math.IsInf(v, 0) || i > 0 && c.T[i] <= c.T[i-1] {
							t.Fatalf("seed %d: %s reads %g at %g s", seed, name, v, c.T[i])
						}
					}
				}
				last := 0.0
				for _, truth := range day.Truths {
					if truth.From < last || truth.To <= truth.From || (truth.Outcome == Void) != (len(truth.Values) == 0) {
						t.Errorf("seed %d: malformed truth %+v", seed, truth)
					}
					for name, r := range truth.Values {
						if !shows(day, &b.force, truth, name, r) {
							t.Errorf("seed %d: the true force does not show the %s of %+v", seed, name, truth)
						}
					}
					last = truth.To
					outcomes[truth.Outcome]++
					all++
				}
				if rest := b.force.during(b.now-20, b.now); slices.Max(rest)-slices.Min(rest) > 0 || math.Abs(rest[0]) > 1e-6 {
					t.Errorf("seed %d: the day ends under load", seed)
				}
			}
			if outcomes[Good] < all/2 || outcomes[Void] == 0 || outcomes[Ambiguous] == 0 {
				t.Errorf("outcomes %v: want mostly good, and some void and ambiguous", outcomes)
			}
		})
	}
}

// shows says whether the force without sensor errors agrees with a value.
func shows(day Day, force *sensor, truth Truth, name string, r Range) bool {
	v := force.during(truth.From, truth.To)
	secondsIn := func(lo, hi float64) (seconds float64) {
		for _, f := range v {
			if lo <= f && f <= hi {
				seconds += force.period
			}
		}
		return seconds
	}
	normal, held := day.Specimen["normal_load"], truth.Values["held_force"]
	switch {
	case name == "peak_force", name == "collapse_load" && slices.Contains(day.Traits, "winch"):
		return r.Min <= slices.Max(v) && slices.Max(v) <= r.Max
	case name == "collapse_load":
		return secondsIn(r.Min, r.Max) > 1 && slices.Max(v) > (r.Min+r.Max)/2*1.03
	case name == "mu_static":
		return secondsIn(r.Min*normal, r.Max*normal) > 0
	case name == "mu_kinetic":
		return secondsIn(0.8*r.Min*normal, 1.2*r.Max*normal) > 3
	case name == "held_force":
		return secondsIn(r.Min, r.Max) > 20
	default:
		seconds := secondsIn(0.85*held.Min, 1.15*held.Max)
		return r.Min <= seconds && seconds <= r.Max+10 // a trim takes up to 10 s
	}
}

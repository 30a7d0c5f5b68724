package specimen

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func days(t *testing.T, kind string, n uint64, each func(seed uint64, day Day)) {
	t.Helper()
	for seed := range n {
		day, err := Careless(kind, seed)
		if err != nil {
			t.Fatal(err)
		}
		each(seed, day)
	}
}

// during returns a channel's readings in a loading.
func during(c Channel, l Loading) []float64 {
	from, _ := slices.BinarySearch(c.Times, l.From)
	to, _ := slices.BinarySearch(c.Times, l.To)
	return c.Values[from:to]
}

func TestACarelessDayIsWellFormed(t *testing.T) {
	for _, kind := range Kinds() {
		verdicts := map[Verdict]int{}
		days(t, kind, 40, func(seed uint64, day Day) {
			for _, c := range day.Channels {
				if len(c.Times) != len(c.Values) || slices.ContainsFunc(c.Values, math.IsNaN) {
					t.Fatalf("%s %d: %s is malformed", kind, seed, c.Name)
				}
				if !slices.Contains(day.Traits, "spikes") && slices.Max(c.Values) >= c.Capacity {
					t.Errorf("%s %d: %s reaches its capacity", kind, seed, c.Name)
				}
			}
			last := 0.0
			for _, l := range day.Loadings {
				verdicts[l.Verdict]++
				if l.From < last || l.To <= l.From || (l.Verdict == Exclude) != (len(l.Accepted) == 0) {
					t.Errorf("%s %d: after %g s comes %+v", kind, seed, last, l)
				}
				for name, r := range l.Accepted {
					if !r.Holds(r.Value) || r.Holds(1.3*math.Abs(r.Value)+3) {
						t.Errorf("%s %d: %s is %+v", kind, seed, name, r)
					}
				}
				last = l.To
			}
		})
		if verdicts[Exclude] == 0 || verdicts[Unproven] == 0 || verdicts[Include] < 2*verdicts[Unproven] {
			t.Errorf("%s has the verdicts %v", kind, verdicts)
		}
	}
}

func TestTheHighestReadingOfAGoodSpecimenIsAccepted(t *testing.T) {
	for kind, result := range map[string]string{"tensile": "peak_force", "tear": "peak_force", "peel": "peak_force", "burst": "burst_pressure"} {
		days(t, kind, 100, func(seed uint64, day Day) {
			for _, l := range day.Loadings {
				if l.Verdict != Include || slices.Contains(day.Traits, "spikes") {
					continue
				}
				if got := slices.Max(during(day.Channels[0], l)); !l.Accepted[result].Holds(got) {
					t.Errorf("%s %d: the highest reading is %g in %+v", kind, seed, got, l)
				}
			}
		})
	}
}

func TestASeedFixesTheDay(t *testing.T) {
	a, _ := Careless("tensile", 3)
	b, _ := Careless("tensile", 3)
	c, _ := Careless("tensile", 4)
	if !reflect.DeepEqual(a, b) || reflect.DeepEqual(a.Loadings, c.Loadings) {
		t.Error("the day does not follow its seed")
	}
	if _, err := Careless("torsion", 1); err == nil {
		t.Error("an unknown kind was accepted")
	}
}

func BenchmarkCareless(b *testing.B) {
	for _, kind := range Kinds() {
		b.Run(kind, func(b *testing.B) {
			for seed := uint64(0); b.Loop(); seed++ {
				if _, err := Careless(kind, seed); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestTheMeanOfPeaksLeavesOutTheFirstQuarter(t *testing.T) {
	peaks := []float64{52, 44, 47, 41, 50, 46, 43, 49, 45, 48, 42, 55}
	near(t, "the mean", meanOfPeaks(peaks, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}), 419.0/9, 1e-9) // peaks 4 to 12
}

func TestALeakIsCorrectedAsAnIdealGas(t *testing.T) {
	p := holding{inflation: inflation{script: &script{Bench: &Bench{capacity: State{Temperature: 400, Barometer: 120}}}}}
	got := p.corrected(State{Pressure: 25, Barometer: 101.3, Temperature: 293.15}, State{Pressure: 23, Barometer: 100.8, Temperature: 291.15})
	near(t, "the corrected pressure", got, 23.35, 0.005) // worked by hand
}

func TestTheCarefulSpecimensOfAKindSuitOneRig(t *testing.T) {
	for kind, ends := range map[string][]string{"tear": {"break", "standstill"}, "peel": {"break", "standstill"}, "burst": {"burst"}, "leak": {"held"}} {
		like, _ := Typical(kind, 0, 100)
		for seed := range uint64(20) {
			s, err := Typical(kind, seed, 20)
			if err != nil || !slices.Contains(ends, s.Truth.End) || len(s.Truth.Results) < 2 {
				t.Fatalf("%s %d is %+v, %v", kind, seed, s.Truth, err)
			}
			if !reflect.DeepEqual([]any{s.Setup, s.Rules, s.At(0), s.At(s.Duration)}, []any{like.Setup, like.Rules, like.At(0), like.At(0)}) {
				t.Errorf("%s %d does not suit the rig", kind, seed)
			}
		}
	}
}

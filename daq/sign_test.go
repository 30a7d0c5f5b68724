package daq

import (
	"slices"
	"testing"
)

func TestOnlyALastingNegativeLoadIsAReversedSign(t *testing.T) {
	held := func(v float64) []float64 { return slices.Repeat([]float64{v}, 20) }
	for name, c := range map[string]struct {
		readings []float64
		want     bool
	}{
		"a negative pull, and rest after it": {slices.Concat(held(0), held(-400), []float64{900}, held(0)), true},
		"drift":                              {held(-5), false},
		"spikes":                             {slices.Concat(held(0), []float64{-900, 0, -900, -900}, held(0)), false},
		"a sled pushed back":                 {slices.Concat(held(100), held(-130)), false},
		"a hand, and then a test":            {slices.Concat(held(-50), held(400), held(0)), false},
	} {
		var s swing
		for _, v := range c.readings {
			s.add(v, 1000)
		}
		if s.reversed() != c.want {
			t.Errorf("%s: reversed is %v", name, !c.want)
		}
	}
}

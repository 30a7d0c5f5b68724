// Package interval measures reliability from bounds alone, for structures of which
// too few exist to give a distribution (Zhu and Liu, "Application of
// non-probabilistic reliability on aerostat capsule").
package interval

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
)

// An Interval holds every number from Lo to Hi. Its JSON is [lo, hi].
type Interval struct{ Lo, Hi float64 }

// New returns the interval from lo to hi, which must be finite and in order.
func New(lo, hi float64) (Interval, error) {
	switch {
	case math.IsNaN(lo) || math.IsNaN(hi) || math.IsInf(lo, 0) || math.IsInf(hi, 0):
		return Interval{}, fmt.Errorf("the ends of an interval must be finite numbers, not %g and %g", lo, hi)
	case lo > hi:
		return Interval{}, fmt.Errorf("the lower end %g is above the upper end %g; give the lower end first", lo, hi)
	}
	return Interval{lo, hi}, nil
}

// Range returns the smallest interval that holds the values; of none, the zero Interval.
func Range(values ...float64) Interval {
	if len(values) == 0 {
		return Interval{}
	}
	return Interval{slices.Min(values), slices.Max(values)}
}

// Centre returns the middle of the interval.
func (v Interval) Centre() float64 { return v.Lo/2 + v.Hi/2 }

// Radius returns half the width of the interval.
func (v Interval) Radius() float64 { return v.Hi/2 - v.Lo/2 }

// MarshalJSON writes [lo, hi].
func (v Interval) MarshalJSON() ([]byte, error) { return json.Marshal([2]float64{v.Lo, v.Hi}) }

// UnmarshalJSON reads [lo, hi].
func (v *Interval) UnmarshalJSON(data []byte) error {
	var ends []float64
	if err := json.Unmarshal(data, &ends); err != nil {
		return err
	}
	if len(ends) != 2 {
		return fmt.Errorf("an interval is [lo, hi], not %d numbers", len(ends))
	}
	var err error
	*v, err = New(ends[0], ends[1])
	return err
}

// Index returns the interval reliability index (Rc - Sc) / (Rr + Sr) of a resistance
// r under a load s, or 0 where the load's centre is not below the resistance's.
// It is above 1 exactly when the whole of r lies above the whole of s.
//
// The paper's equation 7 subtracts the radii, which would pass intervals that overlap.
func Index(r, s Interval) Eta {
	if r.Centre() <= s.Centre() {
		return 0
	}
	// Written as 1 + gap/width, rounding cannot lift intervals that touch above 1.
	gap, width := r.Lo/2-s.Hi/2, r.Radius()/2+s.Radius()/2
	if width == 0 {
		return Eta(math.Inf(1))
	}
	return Eta(max(0, 1+gap/width))
}

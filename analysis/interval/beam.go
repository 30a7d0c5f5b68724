package interval

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// WrinkleLoad returns the tip load in N at which an inflated cantilever starts to
// wrinkle at its root, P·π·r³/(2L), for a pressure in kPa and a radius and length in mm.
func WrinkleLoad(pressure, radius, length float64) float64 {
	return pressure / 1000 * math.Pi * radius * radius * radius / (2 * length)
}

// WrinkleInterval is WrinkleLoad for a pressure known only by its bounds.
func WrinkleInterval(pressure Interval, radius, length float64) Interval {
	return Interval{WrinkleLoad(pressure.Lo, radius, length), WrinkleLoad(pressure.Hi, radius, length)}
}

// A Step is a beam's settled deflection under one load.
type Step struct{ Load, Deflection float64 }

// A Beam is one specimen's steps, in the order of the test. Only first loading
// counts: a step at or below an earlier load is passed over. The beam is taken to
// start from no deflection at no load, and to be linear between steps.
type Beam []Step

// A Point is the state of a series of beams at one load.
type Point struct {
	Load       float64  `json:"load"`
	Deflection Interval `json:"deflection"`
	Eta        Eta      `json:"eta"`
}

// A Curve is the index against load, for one threshold of failure.
type Curve struct {
	Threshold float64  `json:"threshold"` // the load that counts as failure
	Critical  Interval `json:"critical"`  // the range of deflection at that load
	Limit     float64  `json:"limit"`     // the load at which the index first falls to 1
	Points    []Point  `json:"points"`
}

// EtaCurve compares the beams' range of deflection at each load with their range at
// the threshold load. The beams need not share their steps, but each must have
// reached the threshold.
func EtaCurve(beams []Beam, threshold float64) (Curve, error) {
	if len(beams) == 0 {
		return Curve{}, errors.New("there are no beams")
	}
	if !(threshold > 0) {
		return Curve{}, fmt.Errorf("the threshold load must be above zero, not %g", threshold)
	}
	rising := make([]Beam, len(beams))
	for i, b := range beams {
		if slices.ContainsFunc(b, func(s Step) bool { _, err := New(0, math.Abs(s.Load)+math.Abs(s.Deflection)); return err != nil }) {
			return Curve{}, fmt.Errorf("beam %d has a step that is not a finite number", i+1)
		}
		rising[i] = b.firstLoading()
		if top := rising[i][len(rising[i])-1].Load; top < threshold {
			return Curve{}, fmt.Errorf("beam %d held only %.4g, so it has no deflection at the threshold load of %.4g", i+1, top, threshold)
		}
	}
	c := Curve{Threshold: threshold, Critical: deflections(rising, threshold), Limit: threshold}
	if c.Critical.Lo <= 0 {
		return Curve{}, fmt.Errorf("a beam's deflection at the threshold load is %.4g; it must grow from zero with the load", c.Critical.Lo)
	}
	for _, load := range loads(rising, threshold) {
		d := deflections(rising, load)
		c.Points = append(c.Points, Point{load, d, Index(c.Critical, d)})
	}
	// The index is 1 when the softest beam reaches the least critical deflection.
	for _, b := range rising {
		c.Limit = min(c.Limit, b.loadAt(c.Critical.Lo))
	}
	return c, nil
}

func (b Beam) firstLoading() Beam {
	out := Beam{{}}
	for _, s := range b {
		if s.Load > out[len(out)-1].Load {
			out = append(out, s)
		}
	}
	return out
}

// loadAt returns the load at which the beam first reaches a deflection above zero.
func (b Beam) loadAt(deflection float64) float64 {
	i := slices.IndexFunc(b, func(s Step) bool { return s.Deflection >= deflection })
	if i < 0 {
		return math.Inf(1)
	}
	p, q := b[i-1], b[i]
	return p.Load + (q.Load-p.Load)*(deflection-p.Deflection)/(q.Deflection-p.Deflection)
}

func deflections(beams []Beam, load float64) Interval {
	at := make([]float64, len(beams))
	for k, b := range beams {
		i := max(1, sort.Search(len(b), func(i int) bool { return b[i].Load >= load }))
		p, q := b[i-1], b[i]
		at[k] = q.Deflection - (q.Deflection-p.Deflection)*(q.Load-load)/(q.Load-p.Load)
	}
	return Range(at...)
}

// loads lists the beams' loads from zero to the threshold. One weight reads a little
// differently in each test, so loads within 1% of the threshold of each other are one.
func loads(beams []Beam, threshold float64) []float64 {
	var all []float64
	for _, b := range beams {
		for _, s := range b {
			all = append(all, s.Load)
		}
	}
	slices.Sort(all)
	out, near := []float64{0}, threshold/100
	for _, load := range all {
		if load > out[len(out)-1]+near && load < threshold-near {
			out = append(out, load)
		}
	}
	return append(out, threshold)
}

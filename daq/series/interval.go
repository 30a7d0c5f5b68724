package series

import (
	"fmt"

	"rigd/analysis/basis"
	"rigd/analysis/interval"
	"rigd/daq/record"
)

// IntervalOptions say what a series' resistance is set against.
type IntervalOptions struct {
	// Result names the resistance; "" is the kind of test's main result.
	Result string
	// Without a Load, a beam series takes its theoretical wrinkle load, and any
	// other gives its resistance alone.
	Load *interval.Interval
	// LoadUnit is that of Load; "" is the result's.
	LoadUnit string
}

// An Index is a resistance set against a load. Without a load it has no verdict, and
// its JSON lacks those keys, since an eta of null means an unbounded one.
type Index struct {
	Eta        *interval.Eta      `json:"eta,omitempty"`
	Reliable   *bool              `json:"reliable,omitempty"`
	Resistance interval.Interval  `json:"resistance"`
	Load       *interval.Interval `json:"load,omitempty"`
}

// NewIndex sets a resistance against a load, which may be nil.
func NewIndex(resistance interval.Interval, load *interval.Interval) Index {
	if load == nil {
		return Index{Resistance: resistance}
	}
	eta := interval.Index(resistance, *load)
	return Index{&eta, new(eta.Reliable()), resistance, load}
}

// An IntervalResult is the interval index of a series, whose resistance is the range
// of its results.
type IntervalResult struct {
	Index
	Origin
	Unit string `json:"unit"`
	N    int    `json:"n"`
	// Containment is the chance that the next specimen falls in the range: (n-1)/(n+1).
	Containment float64 `json:"containment"`

	// Tolerance has the results' normal tolerance limits as its resistance. It is nil where they show no scatter.
	Tolerance *Index `json:"tolerance,omitempty"`

	// LoadIsWrinkle says that no load was given, and Load is the theoretical wrinkle load.
	LoadIsWrinkle bool `json:"load_is_wrinkle,omitempty"`
	// Wrinkle sets a given load against a beam series' theoretical wrinkle load.
	Wrinkle  *Index   `json:"wrinkle,omitempty"`
	Curves   []Curve  `json:"curves,omitempty"`
	Warnings []string `json:"warnings"`
}

// Interval returns the interval reliability index of a series and, for beams, its curves.
func Interval(runs []record.Run, o IntervalOptions) (IntervalResult, error) {
	d, err := Values(runs, o.Result)
	if err != nil {
		return IntervalResult{}, err
	}
	if o.Load != nil {
		load, err := o.Load.Convert(o.LoadUnit, d.Unit)
		if err != nil {
			return IntervalResult{}, fmt.Errorf("the load does not suit %s: %w", d.ResultName, err)
		}
		o.Load = &load
	}
	n := len(d.Values)
	r := IntervalResult{
		Index: NewIndex(interval.Range(d.Values...), o.Load), Origin: d.Origin,
		Unit: d.Unit, N: n, Containment: float64(n-1) / float64(n+1),
	}
	if n == 1 {
		d.warn("one specimen shows no range, so the index says nothing of the next; test more")
	} else {
		d.warn("the range of %d specimens holds the next one with a probability of only %d/%d (%.0f%%)", n, n-1, n+1, min(99, 100*r.Containment))
	}
	d.reviewRange()
	if d.kind.Analysis.Interval {
		r.addBeams(&d)
	}
	if lo, hi, err := basis.ToleranceRange(d.Sample()); err == nil {
		r.Tolerance = new(NewIndex(interval.Interval{Lo: min(lo, r.Resistance.Lo), Hi: max(hi, r.Resistance.Hi)}, r.Load))
		if r.Load != nil && *r.Reliable && !*r.Tolerance.Reliable {
			d.warn("the load is below the range of these specimens, but not below their tolerance limit; test more before you call it reliable")
		}
	} else if n > 1 {
		d.warn("there is no index from tolerance limits: %v", err)
	}
	r.Warnings = d.Warnings
	return r, nil
}

func (d *Data) reviewRange() {
	var bounds []string
	conditions := map[string]bool{}
	for i, r := range d.runs {
		conditions[r.Condition] = true
		if d.Censored[i] {
			bounds = append(bounds, r.ID)
		}
	}
	if len(bounds) > 0 {
		d.warn("the range counts lower bounds as results, so the true one may lie higher: %s", runList(bounds))
	}
	if len(conditions) > 1 {
		d.warn("the range spans %d conditions", len(conditions))
	}
}

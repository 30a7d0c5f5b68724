package physics

import (
	"math"
	"slices"
)

const (
	// tightest is the least half-width of a Range: a class 1 machine's error.
	tightest = 0.01
	// zeroLimit is the zero error, as a share of the result, from which a test
	// is Ambiguous. It is a little under 1%, as the zero is seen through noise.
	zeroLimit = 0.008
	// smallestShare of the cell's capacity is the least that it measures well.
	smallestShare = 0.01
)

// An event is a Truth while it is being made.
type event struct {
	Truth
	dice
	forces []result
	life   Range // of a creep test
	unsure bool
}

// A result is a force that a test measures, before the allowance for errors.
type result struct {
	name    string
	span    Range
	divisor float64 // turns the force into the value
	peak    bool    // one reading, so noise and hum count in full
}

func (b *bench) begin(traits ...string) *event {
	e := &event{dice: b.dice, Truth: Truth{From: b.now}}
	e.note(traits...)
	return e
}

func (b *bench) end(e *event, o Outcome) {
	e.To, e.Outcome = b.now, o
	b.events = append(b.events, e)
}

func (e *event) note(traits ...string) {
	for _, t := range traits {
		if t != "" && !slices.Contains(e.Traits, t) {
			e.Traits = append(e.Traits, t)
		}
	}
}

// maybe gives the event a trait with probability p.
func (e *event) maybe(p float64, trait string) bool {
	if !e.chance(p) {
		return false
	}
	e.note(trait)
	return true
}

// pick gives the event at most one of several traits.
func (e *event) pick(o odds) string {
	trait := e.choose(o)
	e.note(trait)
	return trait
}

// doubtIf makes a real result Ambiguous, and notes why.
func (e *event) doubtIf(unsure bool, reason string) {
	if unsure {
		e.unsure = true
		e.note("unsure:" + reason)
	}
}

// peakSince accepts all from the highest true sample to the true peak, which
// may lie between two samples.
func (b *bench) peakSince(from, peak float64) Range {
	sampled := slices.Max(b.force.during(from, b.now))
	return Range{min(sampled, peak), peak}
}

// truths widens each result by the errors of the rig.
func (b *bench) truths() []Truth {
	all := make([]Truth, len(b.events))
	for i, e := range b.events {
		if e.Outcome != Void {
			e.Values = b.values(e)
		}
		if e.unsure && e.Outcome == Good {
			e.Outcome = Ambiguous
		}
		all[i] = e.Truth
	}
	return all
}

func (b *bench) values(e *event) map[string]Range {
	values := map[string]Range{}
	zero := max(math.Abs(b.offset+b.drift*e.From), math.Abs(b.offset+b.drift*e.To)) + b.slowHum()
	for _, r := range e.forces {
		e.doubtIf(zero >= zeroLimit*r.span.Min, "zero")
		e.doubtIf(r.span.Min < smallestShare*b.capacity, "under_range")
		spread := b.noise + 0.3*(b.hum-b.slowHum())
		if r.peak {
			spread = 3.5*b.noise + b.hum - b.slowHum()
		}
		// A larger zero error must be corrected, so it earns no allowance.
		allowed := min(zero-b.slowHum(), tightest*r.span.Min) + b.slowHum() + spread + b.quantum/2
		wide := widen(r.span, allowed)
		values[r.name] = Range{wide.Min / r.divisor, wide.Max / r.divisor}
	}
	if e.life.Max > 0 {
		values["time_to_failure"] = widen(e.life, 3*b.force.period)
	}
	return values
}

func widen(r Range, by float64) Range {
	return Range{r.Min - max(by, tightest*r.Min), r.Max + max(by, tightest*r.Max)}
}

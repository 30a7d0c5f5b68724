package review

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/store"
)

// An Amendment corrects what a run says of its specimen or its channels. With
// nothing to correct, it derives the results again with this version of rigd.
type Amendment struct {
	// Set holds specimen keys and rules.
	Set map[string]units.Quantity `json:"set,omitempty"`
	// Labels holds new text for series, name, batch, condition or operator.
	Labels map[string]string `json:"labels,omitempty"`
	// Calibrations are ids; each replaces the conversion of its channel.
	Calibrations []string `json:"calibrations,omitempty"`
	// Tares holds, by channel, what to subtract from its values.
	Tares  map[string]units.Quantity `json:"tares,omitempty"`
	Reason string                    `json:"reason,omitempty"`
	By     string                    `json:"by,omitempty"`
}

// Set gives a run specimen keys and rules, and prepares it for its procedure.
func Set(run *record.Run, values map[string]units.Quantity) error {
	kind, err := procedure.Lookup(run.Test)
	if err != nil {
		return refusal{err}
	}
	specimen, rules := map[string]units.Quantity{}, map[string]units.Quantity{}
	maps.Copy(specimen, run.Specimen)
	maps.Copy(rules, run.Rules)
	into := map[string]map[string]units.Quantity{}
	for _, s := range kind.Specimen {
		into[s.Name] = specimen
	}
	for _, s := range kind.Rules {
		into[s.Name] = rules
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if into[key] == nil {
			return refuse("a %s test has no setting %q%s", run.Test, key, spelling.Suggest(key, slices.Collect(maps.Keys(into))))
		}
		into[key][key] = values[key]
	}
	run.Specimen, run.Rules = specimen, rules
	if err := procedure.Prepare(run); err != nil {
		return refusal{err}
	}
	return nil
}

// Amend derives a run's results again from its raw samples, and keeps what they
// replace in the audit trail. A pruned run's samples come from InfluxDB, so
// they are read through source.
func Amend(ctx context.Context, s *store.Store, source record.Source, id string, a Amendment) (record.Run, error) {
	old, err := s.Run(ctx, id)
	if err != nil {
		return old, err
	}
	if old.State != record.Ended {
		return old, refuse("run %s is still recording; amend it once it has ended", old.ID)
	}
	run, err := s.Run(ctx, old.ID) // a copy that shares nothing with old
	if err != nil {
		return old, err
	}
	said, err := a.apply(ctx, s, &run)
	if err != nil {
		return old, err
	}
	if onlyLabels := len(said) > 0 && len(said) == len(a.Labels); !onlyLabels {
		if run.File != nil {
			run.End = "" // a file's end is itself derived
		}
		if err := procedure.Derive(&run, source.Samples(ctx, &old)); err != nil {
			return old, err
		}
		run.Version = record.Version()
	}
	text := strings.Join(said, ", ")
	if text == "" {
		text = "derived again"
	}
	if a.Reason != "" {
		text += ": " + a.Reason
	}
	change := record.Change{Action: "amend", Text: text, By: a.By, Before: &record.Superseded{
		Labels: old.Labels, End: old.End, Specimen: old.Specimen, Results: old.Results, Flags: old.Flags, Version: old.Version,
	}}
	if !maps.Equal(old.Rules, run.Rules) {
		change.Before.Rules = old.Rules
	}
	if len(a.Calibrations)+len(a.Tares) > 0 {
		change.Before.Channels = old.Channels
	}
	return audited(ctx, s, old.ID, change, func(stored *record.Run) error {
		if len(stored.Audit) != len(old.Audit) {
			return refuse("someone changed run %s meanwhile; look at it, and amend it again", old.ID)
		}
		*stored = run
		return nil
	})
}

// apply makes the corrections, and says each in words.
func (a Amendment) apply(ctx context.Context, s *store.Store, run *record.Run) (said []string, err error) {
	labels := map[string]*string{
		"series": &run.Series, "name": &run.Name, "batch": &run.Batch, "condition": &run.Condition, "operator": &run.Operator,
	}
	for _, key := range slices.Sorted(maps.Keys(a.Labels)) {
		if labels[key] == nil {
			return nil, refuse("a run has no label %q%s", key, spelling.Suggest(key, slices.Collect(maps.Keys(labels))))
		}
		*labels[key], said = a.Labels[key], append(said, fmt.Sprintf("%s = %q", key, a.Labels[key]))
	}
	if err := run.Check(); err != nil {
		return nil, refusal{err}
	}
	if err := CheckSeries(ctx, s, run.Series, run.Test); err != nil {
		return nil, err
	}
	for _, id := range a.Calibrations {
		if err := recalibrate(ctx, s, run, id); err != nil {
			return nil, err
		}
		said = append(said, "calibration "+id)
	}
	for _, name := range slices.Sorted(maps.Keys(a.Tares)) {
		c, err := channelOf(run, name)
		if err != nil {
			return nil, err
		}
		if c.Tare, err = a.Tares[name].In(c.Unit); err != nil {
			return nil, refuse("the tare of %s: %w", name, err)
		}
		said = append(said, fmt.Sprintf("tare of %s = %s", name, a.Tares[name]))
	}
	for _, key := range slices.Sorted(maps.Keys(a.Set)) {
		said = append(said, fmt.Sprintf("%s = %s", key, a.Set[key]))
	}
	return said, Set(run, a.Set)
}

func channelOf(run *record.Run, name string) (*record.Channel, error) {
	i := slices.IndexFunc(run.Channels, func(c record.Channel) bool { return c.Name == name })
	if i < 0 {
		return nil, refuse("run %s has no channel %q", run.ID, name)
	}
	return &run.Channels[i], nil
}

func recalibrate(ctx context.Context, s *store.Store, run *record.Run, id string) error {
	all, err := s.Calibrations(ctx)
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(c record.Calibration) bool {
		return len(id) < record.ShortID || !strings.HasSuffix(c.ID, id)
	})
	if len(all) != 1 {
		return refuse("%q does not name one calibration; \"rigd calibrations\" lists them", id)
	}
	with := &all[0]
	c, err := channelOf(run, with.Channel)
	if err != nil {
		return err
	}
	if c.From != with.From || c.Unit != with.Unit {
		return refuse("calibration %s is of %s, but the %s of run %s came from %s", with.ID, with.From, c.Name, run.ID, c.From)
	}
	corrected := *c
	corrected.Polynomial, corrected.Calibration, corrected.Tare = with.Polynomial, with, 0
	if c.Tare != 0 {
		// The reading that was tared to zero stays the zero under the new scale.
		raw, ok := zeroOf(c)
		if !ok {
			return refuse("the tare of run %s cannot be carried over to calibration %s; amend it to 0 first", run.ID, with.ID)
		}
		corrected.Tare = corrected.Value(raw)
	}
	*c = corrected
	return nil
}

// zeroOf finds the raw reading whose value is zero, by Newton's method from the
// middle of the calibrated range.
func zeroOf(c *record.Channel) (raw float64, ok bool) {
	if c.Calibration != nil {
		for _, p := range c.Calibration.Points {
			raw += p.Raw / float64(len(c.Calibration.Points))
		}
	}
	var slope record.Channel
	for power := 1; power < len(c.Polynomial); power++ {
		slope.Polynomial = append(slope.Polynomial, float64(power)*c.Polynomial[power])
	}
	for range 50 {
		raw -= c.Value(raw) / slope.Value(raw)
	}
	return raw, math.Abs(c.Value(raw)) <= 1e-9*(math.Abs(c.Tare)+math.Abs(c.Polynomial[0]))
}

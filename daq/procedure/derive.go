package procedure

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"rigd/analysis/curve"
	"rigd/analysis/units"
	"rigd/daq/record"
)

// Derive works out a run's Results, Marks, Steps, Censored, Losses.Spikes, Flags,
// Included, Reason and Version afresh, from its samples, Faults and End, in bounded
// memory. It prepares the run first. After an error the run is as it was.
//
// If End is "", Derive decides it by the rules of a live run, with the end of the
// samples as confirmation; channels then need no capacity. It changes a given End in
// two cases: a creep test that the operator stopped under load is a runout, and a
// break or rupture at the load cell's limit is a fault.
func Derive(run *record.Run, samples record.Samples) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("rigd has a bug in the rules of a %s test; please report it with this run: %v", run.Test, problem)
		}
	}()
	out := *run
	kind, err := prepare(&out)
	if err != nil {
		return err
	}
	out.Results, out.Marks, out.Steps = map[string]units.Quantity{}, map[string]record.Mark{}, nil
	out.Flags, out.Censored, out.Reason, out.Losses.Spikes = []string{}, false, "", 0
	out.Version = record.Version()

	d := &derivation{kind: kind, run: &out, samples: samples}
	d.survey()
	d.reduce()
	if d.err != nil {
		return fmt.Errorf("reading the samples: %w", d.err)
	}
	d.conclude()
	*run = out
	return nil
}

// A derivation is the work of one Derive. Its times are seconds from the run's start.
type derivation struct {
	kind    Kind
	run     *record.Run
	samples record.Samples
	err     error // the first from the samples; what is derived after it is thrown away

	scales   [roles]float64
	whole    [roles]*curve.Trace
	interval [roles]float64 // the usual time between samples
	holes    [roles][]record.Fault

	// The detector is as it stood at the end of the loading, which took from began to ended.
	*Detector
	began, ended float64
}

// find replays the record up to the end of its main loading, looking no earlier than
// from. It returns the detector as it then stands, or nil if there is no such loading.
func (d *derivation) find(from float64) *Detector {
	peakT, peak := curve.Highest(d.whole[force].Within(from, math.Inf(1)))
	if peak <= 0 || d.err != nil {
		return nil
	}
	scaled := *d.run
	scaled.Rules = maps.Clone(scaled.Rules)
	fillDefaults(d.kind, scaled.Rules, peak)
	found := newDetector(d.kind, &scaled, d.scales)
	found.trigger.rise, found.trigger.ceiling = min(found.trigger.rise, peak/10), 0.05*peak
	// Seconds in a float64 are not exact to the nanosecond after some months.
	found.replay = &replay{peak: curve.Sample{T: d.run.Nanos(peakT) - 500, V: peak}, highest: d.kind.highest}
	if d.err = found.replay.play(found, d.run, d.samples); !found.loaded {
		return nil
	}
	return found
}

// reduce finds the loading and its end, and has the kind of test derive its results.
func (d *derivation) reduce() {
	run := d.run
	d.Detector = d.find(math.Inf(-1))
	// A jolt while clamping may have been higher than the test that followed it.
	for next, tries := d.Detector, 0; next != nil && d.kind.highest && d.replay.end == falseStart && tries < 3; tries++ {
		next = d.find(run.Seconds(next.replay.at + 1000))
		if next != nil && slices.Contains(d.kind.Counts, next.replay.end) {
			d.Detector = next
		}
	}
	if d.Detector == nil || d.err != nil {
		d.settleEnd("")
		if len(d.whole[force].Bins) == 0 {
			d.reject("no_load", "the run has no force readings")
		} else {
			d.reject("no_load", "no test shows in the force readings; if the load is negative, change the channel's sign")
		}
		return
	}
	d.began, d.ended = run.Seconds(d.load.began), run.Seconds(d.replay.at)
	d.settleEnd(d.replay.end)
	d.kind.derive(d)

	if d.load.saturated() {
		d.censor()
	} else if c := d.sensors[force].capacity; c > 0 && d.load.peak.V > c {
		run.Flag("over_capacity")
	}
	if _, later := curve.Highest(d.whole[force].Within(d.ended+d.interval[force], math.Inf(1))); d.replay.rivals ||
		d.kind.highest && d.load.lowCount > 0 && later > 0.5*d.load.peak.V {
		run.Flag("several_loadings")
	}
}

// settleEnd gives a run that has no End the one that was found.
func (d *derivation) settleEnd(found record.End) {
	switch {
	case d.run.End != "":
	case found == "":
		d.run.End = record.EndOfFile
	case found == falseStart:
		d.run.End = record.Unloaded
	default:
		d.run.End = found
	}
}

func (d *derivation) censor() {
	run := d.run
	run.Censored, run.Reason = true, ""
	if run.End == record.Break || run.End == record.Rupture {
		run.End = record.Faulted
	}
	d.reject("saturated", "the force reached the load cell's limit, so the true peak is higher than the one read")
}

// set stores a result in its kind's unit, unless it is not a number.
func (d *derivation) set(name string, v float64) {
	if i := slices.IndexFunc(d.kind.Results, func(r Result) bool { return r.Name == name }); v-v == 0 {
		d.run.Results[name] = units.Quantity{Value: units.Round(v), Unit: d.kind.Results[i].Unit}
	}
}

func (d *derivation) mark(name string, t, v float64) {
	switch {
	case t-t != 0 || v-v != 0:
	case d.kind.Leads == record.Pressure:
		d.run.Marks[name] = record.Mark{Time: t, Pressure: units.Round(v)}
	default:
		d.run.Marks[name] = record.Mark{Time: t, Force: units.Round(v)}
	}
}

// reject flags the run and leaves it out of its series. The first reason stands.
func (d *derivation) reject(flag, reason string) {
	if d.run.Flag(flag); d.run.Reason == "" {
		d.run.Reason = reason
	}
}

// reasons say why an end gives no valid result.
var reasons = map[record.End]string{
	record.Unloaded:     "the load was taken off before the specimen failed",
	record.PressureLoss: "the beam lost pressure before it collapsed",
	record.Timeout:      "the test had not ended after max_duration",
	record.Operator:     "the operator stopped the run before the test ended",
	record.Faulted:      "an instrument failed before the end of the test was seen",
	record.Interrupted:  "rigd stopped before the test ended",
	record.EndOfFile:    "the readings stop before the specimen failed",
}

// conclude adds the flags that every kind shares, and decides whether the run counts.
func (d *derivation) conclude() {
	run := d.run
	for _, f := range run.Faults {
		run.Flag(string(f.Kind))
	}
	if run.Losses.Spikes > 0 {
		run.Flag("spikes")
	}
	for _, c := range run.Channels {
		if c.Calibration != nil && !c.Calibration.Due.IsZero() && run.Started.After(c.Calibration.Due) {
			run.Flag("calibration_overdue")
		}
	}
	if !slices.Contains(d.kind.Counts, run.End) {
		// The end is the plainer reason, unless a flag explains the end itself.
		explained := run.Reason != "" && (run.End == record.Faulted || run.End == record.EndOfFile) ||
			slices.ContainsFunc(run.Flags, func(f string) bool { return f == "saturated" || f == "bump" || f == "no_load" })
		if reason, ok := reasons[run.End]; !ok {
			run.Reason = fmt.Sprintf("a %s test that ends in %q has no valid result", run.Test, run.End)
		} else if !explained {
			run.Reason = reason
		}
	}
	slices.Sort(run.Flags)
	run.Included = run.Reason == ""
}

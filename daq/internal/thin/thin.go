// Package thin makes a run of any length small enough to draw. Every point that it
// keeps is a real sample, and the highest and lowest of each stretch are among them.
package thin

import (
	"math"
	"slices"
	"time"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// A Curve is a run's channels, with times in seconds from Started.
type Curve struct {
	Started  time.Time         `json:"started"`
	Channels map[string]*Trace `json:"channels"`
	// Leads names the channel that carries the run's marks: force or pressure.
	Leads string `json:"leads"`
	// Path is the leading channel against displacement, where the run has both.
	Path   *Path          `json:"path,omitempty"`
	Faults []record.Fault `json:"faults,omitempty"`
}

// A Trace is one channel's points.
type Trace struct {
	Unit  string    `json:"unit"`
	Time  []float64 `json:"time"`
	Value []float64 `json:"value"`
	// Samples counts those that the points stand for. If it is their number, none was left out.
	Samples int64 `json:"samples"`
	// Held says that each value holds until the next, as an entered weight does.
	Held bool `json:"held,omitempty"`
}

// A Path pairs the leading channel with the displacement at the same instant.
type Path struct {
	Time         []float64 `json:"time"`
	Displacement []float64 `json:"displacement"`
	Force        []float64 `json:"force"`
	// Pressure is in place of Force where it leads.
	Pressure []float64 `json:"pressure,omitempty"`
}

// Values returns those of the leading channel.
func (p *Path) Values() []float64 {
	if p.Pressure != nil {
		return p.Pressure
	}
	return p.Force
}

func (p *Path) add(time, displacement, force float64) {
	p.Time, p.Displacement, p.Force = append(p.Time, time), append(p.Displacement, displacement), append(p.Force, force)
}

// Run thins each channel of a run, within a span, to at most so many points (6 or more).
func Run(run *record.Run, samples record.Samples, span record.Span, points int) (*Curve, error) {
	c := &Curve{Started: run.Started, Channels: map[string]*Trace{}, Faults: run.Faults, Leads: procedure.KindOf(run.Test).Leads}
	kept := map[string][]point{}
	read := func(channel record.Channel, also func(record.Block)) error {
		e, trace := newEnvelope(points), &Trace{Unit: channel.Unit, Time: []float64{}, Value: []float64{}, Held: channel.From == record.Manual}
		within := span
		if trace.Held {
			within.From = record.Whole.From // the weight that hangs was entered before
		}
		for block, err := range samples(channel.Name, within) {
			if err != nil {
				return err
			}
			for i, raw := range block.Raw {
				if v := channel.Value(raw); math.Abs(v) < 1e300 { // a wild reading may overflow its calibration
					e.add(point{block.Times[i], v})
				}
			}
			also(block)
		}
		kept[channel.Name], c.Channels[channel.Name], trace.Samples = e.points(), trace, e.count
		for _, p := range kept[channel.Name] {
			trace.Time, trace.Value = append(trace.Time, run.Seconds(p.time)), append(trace.Value, units.Round(p.value))
		}
		return nil
	}
	for _, channel := range run.Channels {
		if channel.Name != record.Displacement {
			if err := read(channel, func(record.Block) {}); err != nil {
				return nil, err
			}
		}
	}
	displacement, ok := run.Channel(record.Displacement)
	if !ok {
		return c, nil
	}
	join := joiner{run: run, channel: displacement, force: kept[c.Leads], path: &Path{Time: []float64{}, Displacement: []float64{}, Force: []float64{}}}
	force := c.Channels[c.Leads]
	if c.Path = join.path; force == nil || !force.Held {
		err := read(displacement, join.add)
		if c.Leads == record.Pressure {
			c.Path.Pressure, c.Path.Force = c.Path.Force, []float64{}
		}
		return c, err
	}
	err := read(displacement, func(record.Block) {})
	if err == nil {
		c.Path.hold(c.Channels[record.Displacement], force)
	}
	return c, err
}

// hold pairs each displacement with the weight that hung then.
func (p *Path) hold(displacement, force *Trace) {
	for i, t := range displacement.Time {
		weight := 0.0
		if n, exact := slices.BinarySearch(force.Time, t); exact {
			weight = force.Value[n]
		} else if n > 0 {
			weight = force.Value[n-1]
		}
		p.add(t, displacement.Value[i], weight)
	}
}

// A joiner finds the displacement at each kept force, from all its samples.
type joiner struct {
	run     *record.Run
	channel record.Channel
	force   []point // those not yet paired
	before  *point  // the last displacement of the previous block
	path    *Path
}

func (j *joiner) add(b record.Block) {
	if b.Len() == 0 {
		return
	}
	sample := func(i int) *point { return &point{b.Times[i], j.channel.Value(b.Raw[i])} }
	for ; len(j.force) > 0 && j.force[0].time <= b.Times[b.Len()-1]; j.force = j.force[1:] {
		f := j.force[0]
		i, exact := slices.BinarySearch(b.Times, f.time)
		before, after := j.before, sample(i)
		if i > 0 {
			before = sample(i - 1)
		}
		v := after.value
		if !exact {
			if before == nil || j.faulty(before.time, after.time) {
				continue
			}
			v = before.value + (after.value-before.value)*float64(f.time-before.time)/float64(after.time-before.time)
		}
		if math.Abs(v) < 1e300 {
			j.path.add(j.run.Seconds(f.time), units.Round(v), units.Round(f.value))
		}
	}
	j.before = sample(b.Len() - 1)
}

// faulty reports whether the displacement was lost between two of its samples.
func (j *joiner) faulty(from, to int64) bool {
	return slices.ContainsFunc(j.run.Faults, func(f record.Fault) bool {
		return f.Channel == record.Displacement && j.run.Nanos(f.From) < to && j.run.Nanos(f.To) > from
	})
}

package main

import (
	"context"
	"fmt"
	"time"

	"rigd/daq/record"
	"rigd/simulator"
)

// maxReplaySamples bounds a replay, which is held in memory at 16 bytes a sample.
const maxReplaySamples = 20_000_000

// openReplay opens a rig that sends a stored run's values: its raw readings under its calibration and tare.
func (s *simulation) openReplay(ctx context.Context) error {
	source, err := s.source()
	if err != nil {
		return err
	}
	run, err := source.Run(ctx, s.replay)
	if err != nil {
		return err
	}
	switch total := run.Samples[record.Force] + run.Samples[record.Displacement] + run.Samples[record.Pressure]; {
	case s.kind != "" && s.kind != run.Test:
		return usagef("run %s is a %s test, not %s; leave the kind out", run.ID, run.Test, s.kind)
	case run.State == record.Recording:
		return fmt.Errorf("run %s is still recording; replay it once it has ended", run.ID)
	case total > maxReplaySamples:
		return fmt.Errorf("run %s has %d samples, and a replay takes at most %d", run.ID, total, maxReplaySamples)
	}
	s.kind, s.replay = run.Test, run.ID

	rec := simulator.Recording{Kind: run.Test, Setup: run.Specimen, Rules: run.Rules}
	traces := map[string]*simulator.Trace{record.Force: &rec.Force, record.Displacement: &rec.Displacement, record.Pressure: &rec.Pressure}
	samples := source.Samples(ctx, &run)
	for _, c := range run.Channels {
		trace := traces[c.Name]
		if trace == nil {
			s.warn(fmt.Sprintf("the channel %s is left out; only force, displacement and pressure are replayed", c.Name))
			continue
		}
		if c.From == record.Manual {
			return fmt.Errorf("the weights of run %s were entered by hand, so no instrument can send them", run.ID)
		}
		trace.Capacity = c.Capacity
		for block, err := range samples(c.Name, record.Whole) {
			if err != nil {
				return fmt.Errorf("reading run %s: %w", run.ID, err)
			}
			for i, t := range block.Times {
				trace.Times = append(trace.Times, time.Duration(t-run.Started.UnixNano()))
				trace.Values = append(trace.Values, c.Value(block.Raw[i]))
			}
		}
	}
	s.rig, err = simulator.OpenReplay(rec, s.options)
	return err
}

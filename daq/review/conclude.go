package review

import (
	"context"

	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/store"
)

// Resumable reports whether a run that was cut off can be carried on: its
// specimen is still under test when the station comes back.
func Resumable(run *record.Run) bool {
	return procedure.KindOf(run.Test).OutlastsRestart && run.End == ""
}

// Conclude derives the results of a run that has all its samples, and ends it. A
// run with no reason for its end was interrupted. The caller holds the store's Lock.
func Conclude(ctx context.Context, s *store.Store, id string) (record.Run, error) {
	run, err := s.Run(ctx, id)
	if err != nil {
		return run, err
	}
	if run.End == "" {
		run.End = record.Interrupted
	}
	if err := Derive(&run, s.Samples(ctx, &run)); err != nil {
		if ctx.Err() != nil {
			return run, err
		}
		// Failing here would hold up every later run of the rig.
		run.Results, run.Included = nil, false
		run.Flag("not_derived")
		run.Reason = "its results could not be derived (\"rigd amend\" tries again): " + err.Error()
	}
	if err := CompareWithSeries(ctx, s, &run); err != nil {
		return run, err
	}
	return update(ctx, s, id, func(stored *record.Run) error {
		run.Audit = stored.Audit // someone may have added to it meanwhile
		run.State, run.Version = record.Ended, record.Version()
		*stored = run
		return nil
	})
}

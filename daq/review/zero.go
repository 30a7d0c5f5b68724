package review

import (
	"cmp"
	"context"
	"maps"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// CorrectZero is Amend, with the run's ZeroError added to the tare of its leading channel.
func (r Reviewer) CorrectZero(ctx context.Context, id string, a Amendment) (record.Run, error) {
	run, err := r.runs.Stored(ctx, id)
	if err != nil {
		return run, err
	}
	if run.ZeroError == nil {
		return run, refuse("run %s has no error of its zero to correct", run.ID)
	}
	c, err := channelOf(&run, procedure.KindOf(run.Test).Leads)
	if err != nil {
		return run, err
	}
	if _, given := a.Tares[c.Name]; given {
		return run, refuse("give a tare of %s, or correct its zero, but not both", c.Name)
	}
	offset, err := run.ZeroError.In(c.Unit)
	if err != nil {
		return run, err
	}
	tares := map[string]units.Quantity{c.Name: {Value: units.Round(c.Tare + offset), Unit: c.Unit}}
	maps.Copy(tares, a.Tares)
	a.Tares, a.Reason = tares, cmp.Or(a.Reason, "it read "+run.ZeroError.String()+" with no load")
	return r.Amend(ctx, run.ID, a)
}

package influx

import (
	"context"
	"fmt"

	"rigd/daq/record"
)

// temporaryOffset is how many nanoseconds after a run's point its temporary copy lies,
// while that point is being replaced.
const temporaryOffset = 1

// staleFields names what writing the point would leave of the old ones. InfluxDB
// merges points, so a result that an amendment took away would stay.
func (p point) staleFields(held []row) []string {
	var out []string
	for _, old := range held {
		at, _ := old.integer("time")
		if at != p.time || old.text("rig") != p.tags["rig"] || old.text("test") != p.tags["test"] {
			out = append(out, "a second point")
			continue
		}
		for _, name := range old.columns {
			_, isTag := p.tags[name]
			if _, isField := p.fields[name]; !isField && !isTag && name != "time" && old.value(name) != nil {
				out = append(out, name)
			}
		}
	}
	return out
}

// hasWithdrawnResult tells from the audit trail what staleFields would, for a
// server that cannot be asked.
func hasWithdrawnResult(run *record.Run) bool {
	for _, change := range run.Audit {
		if change.Before == nil {
			continue
		}
		for name := range change.Before.Results {
			if _, ok := run.Results[name]; !ok {
				return true
			}
		}
	}
	return false
}

// replace deletes a run's point and writes it anew. A temporary copy covers the
// moment between, so that even a power cut cannot take the run out of its series.
func (p *pass) replace(ctx context.Context, o outgoing) error {
	temporary := o.point
	temporary.time += temporaryOffset
	remove := func(at int64) error {
		_, err := p.server.all(ctx, fmt.Sprintf(`DELETE FROM "run" WHERE %s AND time = %d`, isRun(o.Run.ID), at))
		return err
	}
	if err := p.write(ctx, o.lines()); err != nil {
		return err
	}
	// This finds out whether the server can delete, before a temporary copy is written that could not be removed.
	if err := remove(temporary.time); isPermanentRefusal(err) {
		p.log.Warn(`InfluxDB cannot delete, so a withdrawn result stays in the run's point; its field "results" lists those that hold`,
			"run", o.Run.ID, "error", err)
		return nil
	} else if err != nil {
		return err
	}
	if err := p.write(ctx, temporary.line()); err != nil {
		return err
	}
	if err := remove(o.point.time); err != nil {
		return err
	}
	if err := p.write(ctx, o.point.line()); err != nil {
		return err
	}
	return remove(temporary.time)
}

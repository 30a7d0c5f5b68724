package influx

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"rigd/daq/record"
	"rigd/daq/store"
)

// An outgoing is a record on its way.
type outgoing struct {
	*store.Unsent
	point point
	// entries hold the parts of the run's history that InfluxDB lacks.
	entries []point
}

func (o outgoing) lines() string { return lines(o.entries...) + lines(o.point) }

func (p *pass) newOutgoing(u *store.Unsent, run record.Run, held *history) (o outgoing, err error) {
	o.Unsent = u
	if o.point, err = newRunPoint(run, u.JSON); err != nil {
		return o, err
	}
	for _, c := range run.Audit {
		if e := changeEntry(&run, c, p.Bench); !held.hasEntry(e.ID) {
			o.entries = append(o.entries, entryPoints(e)...)
		}
	}
	// The point of a recorded run is overwritten when it ends, which InfluxDB 3 may undo.
	old, _, _ := held.recorded()
	if run.State == record.Ended && run.File == nil && old.State != record.Ended && !held.hasEntry(run.ID) {
		run.Pruned = false
		e := record.Entry{ID: run.ID, Kind: record.KindEndedRun, Key: run.ID, Time: run.Started, Bench: run.Bench}
		e.Body, err = run.Encode(u.JSON)
		o.entries = append(o.entries, entryPoints(&e)...)
	}
	return o, err
}

// sendRecords writes the runs' points: together where a write is all it takes,
// and one by one where an old point must be replaced. It first takes in what
// InfluxDB knows of each run and the store does not.
func (p *pass) sendRecords(ctx context.Context, due []*store.Unsent) error {
	var refs []ref
	for _, u := range due {
		refs = append(refs, runRef(&u.Run))
	}
	held, err := p.server.histories(ctx, refs...)
	if err != nil && !isPermanentRefusal(err) {
		return err
	}
	cannotRead := err != nil
	var plain []outgoing
	for i, u := range due {
		old := held[i]
		if changed, err := p.server.takeIn(ctx, p.store, &u.Run, old); err != nil {
			return err
		} else if changed {
			p.more = true // the next pass sends the record as it is now
			continue
		}
		o, err := p.newOutgoing(u, p.asSent(u), old)
		switch {
		case err != nil:
			return err
		case old.hasMoreSamples(&u.Run):
			err = p.markSent(o, errServerHasMore)
		case u.Run.Pruned && len(old.points) > 0:
			err = p.markSent(o, p.rewriteRun(ctx, o, old))
		case o.point.staleFields(old.points) != nil || cannotRead && hasWithdrawnResult(&u.Run):
			err = p.markSent(o, p.replace(ctx, o))
		default:
			plain = append(plain, o)
		}
		if err != nil {
			return err
		}
	}
	return p.writeRecords(ctx, plain)
}

// asSent returns the record for InfluxDB. That of a recording run counts the
// samples that have been sent, which is what a reader checks its curve against.
func (p *pass) asSent(u *store.Unsent) record.Run {
	run := u.Run
	if run.State == record.Recording {
		at, moved := p.reached[u]
		if !moved {
			at = u.Sent
		}
		run.Samples = map[string]int64{}
		for i, c := range run.Channels {
			run.Samples[c.Name] = at[i].Count
		}
	}
	return run
}

// writeRecords halves a group that is refused, down to the record at fault.
func (p *pass) writeRecords(ctx context.Context, group []outgoing) error {
	if len(group) == 0 {
		return nil
	}
	var body strings.Builder
	for _, o := range group {
		body.WriteString(o.lines())
	}
	err := p.write(ctx, body.String())
	if half := len(group) / 2; half > 0 && isRejected(err) {
		if err := p.writeRecords(ctx, group[:half]); err != nil {
			return err
		}
		return p.writeRecords(ctx, group[half:])
	}
	for _, o := range group {
		if err := p.markSent(o, err); err != nil {
			return err
		}
	}
	return nil
}

func isRejected(err error) bool {
	return isBadData(err) || answered(err, http.StatusRequestEntityTooLarge)
}

// markSent notes how the sending of a record ended, and returns what holds up the pass.
func (p *pass) markSent(o outgoing, err error) error {
	var refusal string
	switch {
	case err == nil:
		p.state.wrote("run", sentinelPoint{Run: o.Run.ID, Field: "record_format", Time: o.point.time})
		p.wroteEntry(o.entries)
		p.state.Unannounced.Runs = append(p.state.Unannounced.Runs, runRef(&o.Run))
	case isRejected(err) || errors.Is(err, errServerHasMore):
		refusal = err.Error()
		p.log.Error("a run's record is set aside in the store", "run", o.Run.ID, "error", refusal)
	default:
		return err
	}
	p.progress = append(p.progress, func(tx *store.Tx) error { return tx.RecordSent(o.Run.ID, o.Revision, refusal) })
	return nil
}

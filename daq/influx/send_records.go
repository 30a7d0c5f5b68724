package influx

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"rigd/daq/record"
	"rigd/daq/store"
)

// An outgoing is a record on its way.
type outgoing struct {
	*store.Unsent
	point runPoint
}

// sendRecords writes the runs' points: together where a write is all it takes,
// and one by one where an old point must be replaced.
func (p *pass) sendRecords(ctx context.Context, due []*store.Unsent) error {
	if len(due) == 0 {
		return nil
	}
	var runs []*record.Run
	for _, u := range due {
		runs = append(runs, &u.Run)
	}
	held, err := p.server.points(ctx, runs...)
	if err != nil && !isPermanentRefusal(err) {
		return err
	}
	cannotRead := err != nil
	var plain []outgoing
	for _, u := range due {
		point, err := newRunPoint(p.asSent(u))
		o, old := outgoing{u, point}, held[storedName(u.Run.ID)]
		switch {
		case err != nil:
			return err
		case serverHasMore(old, &u.Run):
			err = p.markSent(o, errServerHasMore)
		case u.Run.Pruned && len(old) > 0:
			err = p.markSent(o, p.revalue(ctx, o, old))
		case point.staleFields(old) != nil || cannotRead && hasWithdrawnResult(&u.Run):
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
	var lines strings.Builder
	for _, o := range group {
		lines.WriteString(o.point.line() + "\n")
	}
	err := p.write(ctx, lines.String())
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
	case isRejected(err) || errors.Is(err, errServerHasMore):
		refusal = err.Error()
		p.log.Error("a run's record is set aside in the store", "run", o.Run.ID, "error", refusal)
	default:
		return err
	}
	p.progress = append(p.progress, func(tx *store.Tx) error { return tx.RecordSent(o.Run.ID, o.Revision, refusal) })
	return nil
}

// points returns what the measurement "run" holds of these runs, by the tag "run".
func (s *server) points(ctx context.Context, runs ...*record.Run) (map[string][]row, error) {
	var ids []string
	first, last := record.Whole.To, record.Whole.From
	for _, run := range runs {
		ids = append(ids, isRun(run.ID))
		first, last = min(first, run.Started.UnixNano()), max(last, run.Started.UnixNano()+temporaryOffset)
	}
	rows, err := s.all(ctx, fmt.Sprintf(`SELECT * FROM "run" WHERE (%s) AND time >= %d AND time <= %d`, strings.Join(ids, " OR "), first, last))
	byRun := map[string][]row{}
	for _, r := range rows {
		byRun[r.text("run")] = append(byRun[r.text("run")], r)
	}
	return byRun, err
}

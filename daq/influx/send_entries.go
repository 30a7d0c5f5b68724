package influx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// offerTime bounds the wait of a command that only reads, for entries that it sends.
const offerTime = 2 * time.Second

// offerEntries tries to send the entries that wait. A desk has no daemon to do so.
// It warns if they still wait, since this computer's answers then differ from the others'.
func (f *Forwarder) offerEntries(ctx context.Context) (warnings []string) {
	if ids, _ := f.store.UnsentEntries(ctx); len(ids) == 0 {
		return nil
	}
	brief, cancel := context.WithTimeout(ctx, offerTime)
	defer cancel()
	_, err := f.pass(brief, byReader)
	if ids, _ := f.store.UnsentEntries(ctx); len(ids) > 0 && err != nil && brief.Err() == nil {
		return []string{fmt.Sprintf("changes made on this computer count only here, until InfluxDB takes them (waiting: %d): %v", len(ids), err)}
	}
	return nil
}

// sendEntries sends as many of the store's entries as the pass has time for.
func (p *pass) sendEntries(ctx context.Context, ids []string) error {
	deadline := time.Now().Add(p.sendTime())
	for i, id := range ids {
		if i == recordsPerPass || i > 0 && time.Now().After(deadline) {
			p.more = true
			break
		}
		found, err := p.store.Entries(ctx, record.EntryQuery{ID: id})
		if errors.Is(err, store.ErrDamaged) {
			p.damage = err
			continue
		}
		if err == nil {
			err = p.sendEntry(ctx, &found[0])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) sendEntry(ctx context.Context, e *record.Entry) error {
	e.Bench = cmp.Or(e.Bench, p.Bench)
	points, at := entryPoints(e), ref{e.ID, e.Time.UnixNano()}
	var refusal string
	switch err := p.writePoints(ctx, points); {
	case isRejected(err):
		refusal = err.Error()
		p.log.Error("an entry is set aside in the store", "entry", e.ID, "error", refusal)
	case err != nil:
		return err
	case e.Kind == record.KindChange:
		at.ID = e.Key
		if err := p.updateCopy(ctx, at); err != nil && !isPermanentRefusal(err) {
			return err
		}
		p.state.Unannounced.Runs = append(p.state.Unannounced.Runs, at)
	default:
		p.state.Unannounced.Entries = append(p.state.Unannounced.Entries, at)
	}
	if refusal == "" {
		p.wroteEntry(points)
	}
	p.progress = append(p.progress, func(tx *store.Tx) error { return tx.EntrySent(e.ID, e.Bench, refusal) })
	return nil
}

// writePoints halves a write that is too large, down to one point.
func (p *pass) writePoints(ctx context.Context, points []point) error {
	if len(points) == 1 {
		return p.write(ctx, lines(points...))
	}
	if len(points)*maxText <= p.writer.batchLimit() {
		if err := p.write(ctx, lines(points...)); !answered(err, http.StatusRequestEntityTooLarge) {
			return err
		}
	}
	if err := p.writePoints(ctx, points[:len(points)/2]); err != nil {
		return err
	}
	return p.writePoints(ctx, points[len(points)/2:])
}

func (p *pass) wroteEntry(points []point) {
	if len(points) > 0 {
		p.state.wrote("entry", sentinelPoint{Field: "part", Time: points[len(points)-1].time})
	}
}

// updateCopy brings the point of another bench's run up to date with its changes,
// for Grafana and for earlier versions of rigd. That bench may be off, or gone.
func (p *pass) updateCopy(ctx context.Context, at ref) error {
	held, err := p.server.histories(ctx, at)
	if err != nil {
		return err
	}
	h := held[0]
	run, err := h.run()
	if err != nil || run.State != record.Ended {
		return nil //nolint:nilerr // the point is then left to its own bench
	}
	_, data, _ := h.recorded()
	o, err := p.newOutgoing(&store.Unsent{Run: run, JSON: data}, run, h)
	if err == nil && !h.announced() {
		// A bench with store format 1 stops sending a run whose point has a longer trail than its own.
		run.Audit = slices.DeleteFunc(slices.Clone(run.Audit), func(c record.Change) bool { return !c.FromFormat1() })
		o.point, err = newRunPoint(run, data)
		delete(o.point.fields, announcedField)
	}
	if err != nil {
		return err
	}
	return p.rewriteRun(ctx, o, h)
}

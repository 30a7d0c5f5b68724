package influx

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// notes are what the forwarder keeps in the store beside its positions.
//
// To notice a server that was emptied, or restored from a backup, it remembers
// a point of each measurement that it has seen there. While that witness stays,
// nothing written since can have been wiped. It is renewed from the latest
// write, so that it neither expires nor lags.
type notes struct {
	Target target             `json:"target"`
	Seen   map[string]witness `json:"seen"` // by measurement
	// Next is the latest point written; or the first, until one has been seen.
	Next map[string]witness `json:"next"`
}

const notesName = "influx"

// A target is the bucket that the store's positions are about.
type target struct {
	URL    string `json:"url"`
	Org    string `json:"org"`
	Bucket string `json:"bucket"`
}

func (s *server) target() target { return target{s.URL, s.Org, s.Bucket} }

type witness struct {
	Run   string `json:"run"`
	Field string `json:"field"`
	Time  int64  `json:"time"`
	// Hidden says that the server did not show the point just after taking it,
	// so its absence later proves nothing.
	Hidden bool `json:"hidden,omitempty"`
}

func newNotes(t target) notes {
	return notes{Target: t, Seen: map[string]witness{}, Next: map[string]witness{}}
}

func (n notes) wrote(measurement string, w witness) {
	_, seen := n.Seen[measurement]
	if _, waiting := n.Next[measurement]; seen || !waiting {
		n.Next[measurement] = w
	}
}

// unconfirmed reports whether a measurement's first point has yet to be looked for.
func (n notes) unconfirmed() bool {
	for measurement, w := range n.Next {
		if _, seen := n.Seen[measurement]; !seen && !w.Hidden {
			return true
		}
	}
	return false
}

// claim loads the notes, and starts afresh if they are about another bucket.
func (p *pass) claim(ctx context.Context, by caller) error {
	p.notes = newNotes(target{})
	if err := p.store.State(ctx, notesName, &p.notes); err != nil {
		return err
	}
	old := p.notes.Target
	if old != p.server.target() {
		if p.claimed && by == byDrain {
			return fmt.Errorf("a running rigd forwards this store to the bucket %q at %s; restart it with this lab file", old.Bucket, old.URL)
		}
		if old != (target{}) {
			p.log.Warn("the InfluxDB address or bucket has changed, so every run is sent again", "from", old.URL, "bucket", old.Bucket)
		}
		if err := p.refill(ctx); err != nil {
			return err
		}
	}
	p.claimed = true
	return nil
}

func (p *pass) refill(ctx context.Context) error {
	p.notes = newNotes(p.server.target())
	return p.store.Write(ctx, func(tx *store.Tx) error {
		return errors.Join(tx.Resend(""), tx.SetState(notesName, p.notes))
	})
}

// check has every run sent again if the server has lost what it took, and
// creates a missing database. justWritten says that this pass has written.
func (p *pass) check(ctx context.Context, justWritten bool) error {
	before := notes{Seen: maps.Clone(p.notes.Seen), Next: maps.Clone(p.notes.Next)}
	lost, err := p.askWitnesses(ctx, justWritten)
	if isNoDatabase(err) && p.server.createDatabase(ctx) == nil {
		p.log.Info("created the InfluxDB database", "bucket", p.server.Bucket)
		lost, err = p.askWitnesses(ctx, false)
	}
	if p.badToken = nil; answered(err, http.StatusUnauthorized) {
		p.badToken = err
	}
	if err != nil && !isRuledOut(err) {
		return err
	}
	p.checked, p.doubted = time.Now(), false
	switch {
	case err != nil:
		p.warn(err.Error()) // writing may work all the same
		return nil
	case lost:
		p.log.Warn("InfluxDB has lost data that it had taken, so every run is sent again")
		p.more = true
		return p.refill(ctx)
	case maps.Equal(before.Seen, p.notes.Seen) && maps.Equal(before.Next, p.notes.Next):
		return nil
	}
	return p.store.Write(ctx, func(tx *store.Tx) error { return tx.SetState(notesName, p.notes) })
}

func (p *pass) askWitnesses(ctx context.Context, justWritten bool) (lost bool, err error) {
	warning := ""
	if len(p.notes.Next) == 0 {
		// There is no witness yet, but a wrong address or token should show at once.
		if _, err := p.server.holds(ctx, "run", witness{Field: "included"}); err != nil {
			return false, err
		}
	}
	for measurement, next := range p.notes.Next {
		// The new witness is asked first: if the old one is there after that, no wipe came between them.
		nextThere, err := p.server.holds(ctx, measurement, next)
		old, seen := p.notes.Seen[measurement]
		oldThere := nextThere
		if err == nil && seen && old != next {
			oldThere, err = p.server.holds(ctx, measurement, old)
		}
		switch {
		case err != nil:
			return false, err
		case seen && !oldThere:
			return true, nil
		case nextThere:
			next.Hidden = false
			p.notes.Seen[measurement], p.notes.Next[measurement] = next, next
		case !seen && (justWritten || next.Hidden):
			next.Hidden = true
			p.notes.Next[measurement] = next
			warning = `it does not show a point that it accepted; run "rigd verify"`
		case !seen || p.doubted:
			// At other times a cluster may only be slow to show the latest point.
			return true, nil
		}
	}
	p.warn(warning)
	return false, nil
}

func (s *server) holds(ctx context.Context, measurement string, w witness) (bool, error) {
	span := record.Span{From: w.Time, To: w.Time + standInOffset}
	rows, err := s.all(ctx, fmt.Sprintf("SELECT %s FROM %s WHERE %s", identifier(w.Field), identifier(measurement), inSpan(w.Run, span)))
	return len(rows) > 0, err
}

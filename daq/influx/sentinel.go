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

// A forwardState is what the forwarder keeps in the store beside its positions.
//
// To notice a server that was emptied, or restored from a backup, it remembers
// a point of each measurement that it has seen there. While that sentinel point stays,
// nothing written since can have been wiped. It is renewed from the latest
// write, so that it neither expires nor lags.
type forwardState struct {
	Target target                   `json:"target"`
	Seen   map[string]sentinelPoint `json:"seen"` // by measurement
	// Next is the latest point written; or the first, until one has been seen.
	Next map[string]sentinelPoint `json:"next"`
	// Unannounced is what has been written, and is in no notice yet.
	Unannounced news `json:"unannounced"`
}

const forwardStateName = "influx"

// A target is the bucket that the store's positions are about.
type target struct {
	URL    string `json:"url"`
	Org    string `json:"org"`
	Bucket string `json:"bucket"`
}

func (s *server) target() target { return target{s.URL, s.Org, s.Bucket} }

type sentinelPoint struct {
	Run   string `json:"run"`
	Field string `json:"field"`
	Time  int64  `json:"time"`
	// Hidden says that the server did not show the point just after taking it,
	// so its absence later proves nothing.
	Hidden bool `json:"hidden,omitempty"`
}

func newForwardState(t target) forwardState {
	return forwardState{Target: t, Seen: map[string]sentinelPoint{}, Next: map[string]sentinelPoint{}}
}

func (n forwardState) wrote(measurement string, w sentinelPoint) {
	_, seen := n.Seen[measurement]
	if _, waiting := n.Next[measurement]; seen || !waiting {
		n.Next[measurement] = w
	}
}

// unconfirmed reports whether a measurement's first point has yet to be looked for.
func (n forwardState) unconfirmed() bool {
	for measurement, w := range n.Next {
		if _, seen := n.Seen[measurement]; !seen && !w.Hidden {
			return true
		}
	}
	return false
}

// loadState reads the state, and sends everything again if it is about another bucket.
func (p *pass) loadState(ctx context.Context, by caller) error {
	p.state = newForwardState(target{})
	if err := p.store.State(ctx, forwardStateName, &p.state); err != nil {
		return err
	}
	old := p.state.Target
	if old != p.server.target() {
		if p.targetChecked && by == byDrain || old != (target{}) && by == byReader {
			return fmt.Errorf("a running rigd forwards this store to the bucket %q at %s; restart it with this lab file", old.Bucket, old.URL)
		}
		if old != (target{}) {
			p.log.Warn("the InfluxDB address or bucket has changed, so every run is sent again", "from", old.URL, "bucket", old.Bucket)
		}
		if err := p.resendAll(ctx); err != nil {
			return err
		}
	}
	p.targetChecked = true
	return nil
}

func (p *pass) resendAll(ctx context.Context) error {
	p.state = newForwardState(p.server.target())
	return p.store.Write(ctx, func(tx *store.Tx) error {
		return errors.Join(tx.Resend(""), tx.SetState(forwardStateName, p.state))
	})
}

// check has every run sent again if the server has lost what it took, and
// creates a missing database. justWritten says that this pass has written.
func (p *pass) check(ctx context.Context, justWritten bool) error {
	before := forwardState{Seen: maps.Clone(p.state.Seen), Next: maps.Clone(p.state.Next)}
	lost, err := p.lookForSentinels(ctx, justWritten)
	if isNoDatabase(err) && p.server.makeQueryable(ctx) == nil {
		p.log.Info("created the InfluxDB database or its DBRP mapping", "bucket", p.server.Bucket)
		lost, err = p.lookForSentinels(ctx, false)
	}
	if err == nil && !justWritten {
		err = p.learnBenches(ctx)
	}
	if p.tokenError = nil; answered(err, http.StatusUnauthorized) {
		p.tokenError = err
	}
	if err != nil && !isPermanentRefusal(err) {
		return err
	}
	p.checked, p.afterOutage = time.Now(), false
	switch {
	case err != nil:
		p.warn(err.Error()) // writing may work all the same
		return nil
	case lost:
		p.log.Warn("InfluxDB has lost data that it had taken, so every run is sent again")
		p.more = true
		return p.resendAll(ctx)
	case maps.Equal(before.Seen, p.state.Seen) && maps.Equal(before.Next, p.state.Next):
		return nil
	}
	return p.store.Write(ctx, func(tx *store.Tx) error { return tx.SetState(forwardStateName, p.state) })
}

func (p *pass) lookForSentinels(ctx context.Context, justWritten bool) (lost bool, err error) {
	warning := ""
	if len(p.state.Next) == 0 {
		// There is no sentinel point yet, but a wrong address or token should show at once.
		if _, err := p.server.hasPoint(ctx, "run", sentinelPoint{Field: "included"}); err != nil {
			return false, err
		}
	}
	for measurement, next := range p.state.Next {
		// The new sentinel point is asked first: if the old one is there after that, no wipe came between them.
		nextThere, err := p.server.hasPoint(ctx, measurement, next)
		old, seen := p.state.Seen[measurement]
		oldThere := nextThere
		if err == nil && seen && old != next {
			oldThere, err = p.server.hasPoint(ctx, measurement, old)
		}
		switch {
		case err != nil:
			return false, err
		case seen && !oldThere:
			return true, nil
		case nextThere:
			next.Hidden = false
			p.state.Seen[measurement], p.state.Next[measurement] = next, next
		case !seen && (justWritten || next.Hidden):
			next.Hidden = true
			p.state.Next[measurement] = next
			warning = `it does not show a point that it accepted; run "rigd verify"`
		case !seen || p.afterOutage:
			// At other times a cluster may only be slow to show the latest point.
			return true, nil
		}
	}
	p.warn(warning)
	return false, nil
}

func (s *server) hasPoint(ctx context.Context, measurement string, w sentinelPoint) (bool, error) {
	q := selection{columns: identifier(w.Field), measurement: measurement, span: record.Span{From: w.Time, To: w.Time + temporaryOffset}}
	if w.Run != "" {
		q.where = isRun(w.Run)
	}
	rows, err := s.selectAll(ctx, q)
	return len(rows) > 0, err
}

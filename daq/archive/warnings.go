package archive

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"rigd/daq/record"
)

const (
	// retryAfter spares each query of a page or command its own wait for a server that is down.
	retryAfter = 5 * time.Second
	// freshFor lets the queries of one request share one look at InfluxDB.
	freshFor = time.Second
)

// A request collects the warnings of the queries made with one context.
type request struct {
	mu        sync.Mutex
	warnings  []string
	refreshed map[string]time.Time // by series
}

type requestKey struct{}

// ForRequest returns a context for one command or HTTP request. WarningsFor then
// gives the warnings of just its queries.
func ForRequest(ctx context.Context) context.Context {
	return context.WithValue(ctx, requestKey{}, &request{refreshed: map[string]time.Time{}})
}

func requestOf(ctx context.Context) *request {
	r, _ := ctx.Value(requestKey{}).(*request)
	return r
}

func (r *request) add(warnings ...string) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, w := range warnings {
		if !slices.Contains(r.warnings, w) {
			r.warnings = append(r.warnings, w)
		}
	}
}

// isFresh reports whether the request has just looked at a series.
func (r *request) isFresh(series string) bool {
	if r == nil {
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return time.Since(r.refreshed[series]) < freshFor
}

// WarningsFor says why the answers to a request may be incomplete. With a context
// that is not from ForRequest, it is Warnings.
func (a *Archive) WarningsFor(ctx context.Context) []string {
	r := requestOf(ctx)
	if r == nil {
		return a.Warnings()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.warnings)
}

// Warnings says why answers may now be incomplete. Whoever shows a list or a design
// value from the archive must show these, or those of WarningsFor, with it.
func (a *Archive) Warnings() []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	var all []string
	if a.outage != nil {
		all = append(all, cannotRead(a.outage))
	}
	return slices.Concat(all, a.incomplete, slices.Sorted(maps.Values(a.unreadable)))
}

func cannotRead(err error) string {
	return fmt.Sprintf("InfluxDB could not be read, so runs of other benches may be missing, and so may changes made on other computers: %v", err)
}

func isOutage(err error) bool {
	return err != nil && !errors.Is(err, record.ErrUnreadable) && !errors.Is(err, record.ErrNotFound) && !errors.Is(err, record.ErrAmbiguous)
}

func (a *Archive) lastIncomplete() []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.incomplete
}

// refresh brings the mirror up to date, if there is one.
func (a *Archive) refresh(ctx context.Context, series string) error {
	r := requestOf(ctx)
	if a.mirror == nil || r.isFresh(series) {
		return nil
	}
	err := a.ask(ctx, series, func() ([]string, error) { return a.mirror.Refresh(ctx, series) })
	if r != nil && err == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.refreshed[series] = time.Now()
	}
	return err
}

// ask reads from InfluxDB, unless that has just failed. With a store to answer from,
// a failure becomes a warning.
func (a *Archive) ask(ctx context.Context, series string, read func() (warnings []string, err error)) error {
	a.mu.Lock()
	outage, incomplete := a.outage, a.incomplete
	down := outage != nil && a.local != nil && (a.following || time.Since(a.outageAt) < retryAfter)
	a.mu.Unlock()
	if down {
		requestOf(ctx).add(append([]string{cannotRead(outage)}, incomplete...)...)
		return nil
	}
	began := time.Now()
	warnings, err := read()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil && a.local == nil {
		return err
	}
	a.note(ctx, began, series, warnings, err)
	return nil
}

// note keeps how a read of InfluxDB ended.
func (a *Archive) note(ctx context.Context, began time.Time, series string, warnings []string, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if err != nil {
		requestOf(ctx).add(cannotRead(err))
	}
	if isOutage(err) {
		a.outage, a.outageAt = err, time.Now()
		requestOf(ctx).add(a.incomplete...)
		return
	}
	requestOf(ctx).add(warnings...)
	a.incomplete = warnings
	if delete(a.unreadable, series); err != nil {
		a.unreadable[series] = cannotRead(err)
	}
	if began.After(a.outageAt) { // a read from before the failure says nothing of it
		a.outage = nil
	}
}

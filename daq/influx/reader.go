package influx

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"rigd/config"
	"rigd/daq/record"
)

// A Reader is the record.Source of the runs that every bench has forwarded. It
// may be used from many goroutines.
type Reader struct {
	// Warn is told of points that a list had to leave out. By default they go to
	// the default logger. Set it before the first use.
	Warn func(message string)

	server *server
}

var _ record.Source = (*Reader)(nil)

// NewReader returns a reader of one bucket. It does not contact the server.
func NewReader(c config.Influx) (*Reader, error) {
	s, err := newServer(c, 10*time.Second)
	if err != nil {
		return nil, err
	}
	return &Reader{server: s, Warn: func(message string) { slog.Warn(message) }}, nil
}

// Close closes the connections to the server.
func (r *Reader) Close() error {
	r.server.client.CloseIdleConnections()
	return nil
}

// Runs returns the runs that match, oldest first. A point that cannot be read
// is left out with a warning. Where the query names a series, an unreadable run
// is an error instead, because a design value would rest on the rest.
//
// A change can move a run into any query, so it reads all the runs of the query's
// time. A Mirror keeps what it has read.
func (r *Reader) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	found := map[string]record.Run{}
	var left unreadableRuns
	for batch, err := range r.server.scan(ctx, "", startSpan(q), q.Newest) {
		if err != nil {
			return nil, err
		}
		for _, h := range batch {
			if run, err := h.run(); err == nil && q.Matches(&run) {
				found[run.ID] = run
			} else if err != nil && (q.Series == "" || h.series() == storedText(q.Series)) {
				left.add(r.server, h, err)
			}
		}
		if q.Limit > 0 && len(found)-max(q.Offset, 0) >= q.Limit {
			break
		}
	}
	if err := left.in(q.Series); err != nil {
		return nil, err
	}
	for _, warning := range left.warnings() {
		r.Warn(warning)
	}
	return q.Page(slices.AppendSeq([]record.Run{}, maps.Values(found))), nil
}

// Run returns the run with that id, or the only one whose id ends that way.
func (r *Reader) Run(ctx context.Context, id string) (record.Run, error) {
	h, err := r.server.find(ctx, id, r.Warn)
	if err != nil {
		return record.Run{}, err
	}
	run, err := h.run()
	if err != nil {
		return record.Run{}, r.server.unreadable(h, err)
	}
	return run, nil
}

// unreadableRuns are the points that a read had to leave out.
type unreadableRuns struct {
	Count int    `json:"count"`
	First string `json:"first"`
	// BySeries tells of one run in each series that has any. Other programs' points are not runs.
	BySeries map[string]string `json:"by_series"`
}

func (u *unreadableRuns) add(s *server, h *history, cause error) {
	message := s.unreadable(h, cause).Error()
	if u.Count++; u.Count == 1 {
		u.First, u.BySeries = message, map[string]string{}
	}
	if !errors.Is(cause, errForeign) {
		u.BySeries[h.series()] = message
	}
}

// in returns an error if a series has a run that cannot be read.
func (u *unreadableRuns) in(series string) error {
	if message := u.BySeries[storedText(series)]; series != "" && message != "" {
		return unreadableSeries(message)
	}
	return nil
}

type unreadableSeries string

func (u unreadableSeries) Error() string { return string(u) }
func (u unreadableSeries) Unwrap() error { return record.ErrUnreadable }

func (u *unreadableRuns) warnings() []string {
	if u.Count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the list leaves out %d of InfluxDB's points; the first: %s", u.Count, u.First)}
}

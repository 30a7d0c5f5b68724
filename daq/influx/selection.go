package influx

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"rigd/daq/record"
)

// A selection is a SELECT statement with bounds in time.
type selection struct {
	columns, measurement string
	where                string // may be empty
	span                 record.Span
	newestFirst          bool
	// limit is the most rows from one request, or 0. A selection may need several.
	limit int
}

const (
	// lastTime is in the year 2255. Every server takes times up to it, on both sides of 1970.
	lastTime = 9e18
	// shortestWindow ends the halving: a server that refuses this much will refuse less.
	shortestWindow = int64(time.Second)
)

func (q selection) String() string {
	text := fmt.Sprintf("SELECT %s FROM %s WHERE time >= %d AND time <= %d", q.columns, identifier(q.measurement), q.span.From, q.span.To)
	if q.where != "" {
		text += " AND " + q.where
	}
	if q.newestFirst {
		text += " ORDER BY time DESC"
	}
	if q.limit > 0 {
		text += fmt.Sprint(" LIMIT ", q.limit)
	}
	return text
}

// chunks streams a selection in order of time. InfluxDB 3 Core refuses a query that
// would open too many files; each half of the span is then asked for by itself.
func (s *server) chunks(ctx context.Context, q selection, size int) iter.Seq2[chunk, error] {
	return func(yield func(chunk, error) bool) {
		windows := []record.Span{{From: max(q.span.From, -lastTime), To: min(q.span.To, lastTime)}}
		for q := q; len(windows) > 0; {
			if q.span, windows = windows[0], windows[1:]; q.span.From > q.span.To {
				continue
			}
			begun := false
			for c, err := range s.query(ctx, q.String(), size) {
				if half := q.span.To/2 - q.span.From/2; causeOf(err) == tooManyFiles && !begun && half >= shortestWindow {
					halves := []record.Span{{From: q.span.From, To: q.span.From + half}, {From: q.span.From + half + 1, To: q.span.To}}
					if q.newestFirst {
						slices.Reverse(halves)
					}
					windows = append(halves, windows...)
					break
				}
				if begun = true; !yield(c, err) || err != nil {
					return
				}
			}
		}
	}
}

// rowsPerChunk keeps a chunk of the largest rows, of 60 KB each, near 10 MB.
const rowsPerChunk = 200

// rows streams a selection row by row.
func (s *server) rows(ctx context.Context, q selection) iter.Seq2[row, error] {
	return rowsOf(s.chunks(ctx, q, rowsPerChunk))
}

// selectAll returns the rows of a short selection, up to its limit.
func (s *server) selectAll(ctx context.Context, q selection) ([]row, error) {
	return collect(s.rows(ctx, q), q.limit)
}

// all returns the answer to a statement that is no selection.
func (s *server) all(ctx context.Context, statement string) ([]row, error) {
	return collect(rowsOf(s.query(ctx, statement, rowsPerChunk)), 0)
}

func rowsOf(chunks iter.Seq2[chunk, error]) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		for c, err := range chunks {
			if err != nil {
				yield(row{}, err)
				return
			}
			for _, values := range c.Values {
				if !yield(row{c.Columns, values}, nil) {
					return
				}
			}
		}
	}
}

func collect(rows iter.Seq2[row, error], limit int) (all []row, err error) {
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		if all = append(all, r); len(all) == limit {
			break
		}
	}
	return all, nil
}

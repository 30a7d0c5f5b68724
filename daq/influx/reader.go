package influx

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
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

// selectRuns asks for "series" as well, so that a foreign point which claims one is seen.
const selectRuns = `SELECT /^record/, "series", "run" FROM "run"`

// Runs returns the runs that match, oldest first. A point that cannot be read
// is left out with a warning. Where the query names a series, an unreadable run
// is an error instead, because a design value would rest on the rest.
func (r *Reader) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	statement := selectRuns
	if where := conditions(q); len(where) > 0 {
		statement += " WHERE " + strings.Join(where, " AND ")
	}
	if q.Newest {
		statement += " ORDER BY time DESC"
	}
	found := runSet{}
	var leftOut []error
	var last int64
	for point, err := range r.server.rows(ctx, statement) {
		if err != nil {
			return nil, err
		}
		// Rows come in order of time, so the page is full once its last instant has passed.
		at, _ := point.integer("time")
		if q.Limit > 0 && len(found)-max(q.Offset, 0) >= q.Limit && max(at-last, last-at) > temporaryOffset {
			break
		}
		last = at
		run, err := decodeRun(point)
		switch {
		case err == nil && q.Matches(&run):
			found.add(run)
		case err == nil:
		case q.Series != "" && !errors.Is(err, errForeign):
			return nil, r.unreadable(point, err)
		default:
			leftOut = append(leftOut, r.unreadable(point, err))
		}
	}
	if len(leftOut) > 0 {
		r.Warn(fmt.Sprintf("the list leaves out %d of InfluxDB's points; the first: %v", len(leftOut), leftOut[0]))
	}
	return q.Page(slices.AppendSeq([]record.Run{}, maps.Values(found))), nil
}

// Run returns the run with that id, or the only one whose id ends that way.
func (r *Reader) Run(ctx context.Context, id string) (record.Run, error) {
	id = strings.ToLower(id)
	var tries []string
	if len(id) >= record.ShortID {
		tries = []string{isRun(id), `"run" =~ /` + pattern(storedName(id)) + "$/"}
	}
	for _, condition := range tries {
		points, err := r.server.all(ctx, selectRuns+" WHERE "+condition+" LIMIT 10")
		if err != nil {
			return record.Run{}, err
		}
		found := runSet{}
		for _, point := range points {
			run, err := decodeRun(point)
			if errors.Is(err, errForeign) {
				r.Warn(r.unreadable(point, err).Error())
				continue
			} else if err != nil {
				return record.Run{}, r.unreadable(point, err)
			}
			found.add(run)
		}
		if ids := slices.Sorted(maps.Keys(found)); len(ids) == 1 {
			return found[ids[0]], nil
		} else if len(ids) > 1 {
			return record.Run{}, fmt.Errorf("several runs end in %q, among them %s and %s; give more of the id", id, ids[0], ids[1])
		}
	}
	return record.Run{}, fmt.Errorf(`%w %q in InfluxDB at %s; "rigd runs" lists them`, record.ErrNotFound, id, r.server.URL)
}

func (r *Reader) unreadable(point row, cause error) error {
	at, _ := point.integer("time")
	return fmt.Errorf("run %q of %s in InfluxDB at %s cannot be read: %w",
		point.text("run"), time.Unix(0, at).UTC().Format(time.RFC3339), r.server.URL, cause)
}

// A runSet keeps the latest record of each run, by id.
type runSet map[string]record.Run

func (s runSet) add(run record.Run) {
	old, ok := s[run.ID]
	if !ok || len(run.Audit) > len(old.Audit) || len(run.Audit) == len(old.Audit) && run.State == record.Ended {
		s[run.ID] = run
	}
}

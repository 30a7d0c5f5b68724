package influx

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/influxdata/influxdb-client-go/v2/api"
	influxhttp "github.com/influxdata/influxdb-client-go/v2/api/http"
	"github.com/influxdata/influxdb-client-go/v2/api/write"
)

const (
	// batchBytes is about 8,000 lines of two channels, and well under every server's limit.
	batchBytes = 1 << 20
	// A lowered limit holds for this long, after which large batches are tried again.
	loweredFor = time.Minute
)

// A writer sends lines through the client's blocking API, which makes one
// request and never retries, drops or queues anything.
type writer struct {
	api      api.WriteAPIBlocking
	accepted bool // the server has taken a write
	lowered  time.Time
	limit    int
}

func newWriter(s *server) *writer {
	service := influxhttp.NewService(s.URL+"/", "", influxhttp.DefaultOptions().SetHTTPDoer(s).SetApplicationName("rigd"))
	return &writer{api: api.NewWriteAPIBlocking(s.Org, s.Bucket, service, write.DefaultOptions())}
}

func (w *writer) write(ctx context.Context, timeout time.Duration, lines string) error {
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, errStalled)
	defer cancel()
	err := w.api.WriteRecord(ctx, lines)
	if errors.Is(context.Cause(ctx), errStalled) {
		w.lower(max(len(lines)/4, 16<<10)) // the link may be too slow for so much
	}
	w.accepted = w.accepted || err == nil
	return err
}

// batchLimit returns the size at which a batch is full.
func (w *writer) batchLimit() int {
	if time.Since(w.lowered) > loweredFor {
		return batchBytes
	}
	return w.limit
}

func (w *writer) lower(limit int) {
	w.limit, w.lowered = min(limit, w.batchLimit()), time.Now()
}

// answered reports whether err is the server's answer, with one of these statuses.
func answered(err error, statuses ...int) bool {
	r, ok := errors.AsType[*refusal](err)
	return ok && slices.Contains(statuses, r.status)
}

// isBadData reports whether the server refused what was sent, and would again.
func isBadData(err error) bool {
	return answered(err, http.StatusBadRequest, http.StatusUnprocessableEntity)
}

// isRuledOut reports whether the server will not answer such a request, as with
// a token that may only write. Any other failure may pass, and is waited out.
func isRuledOut(err error) bool {
	return errors.As(err, new(*refusal)) && !answered(err, http.StatusTooManyRequests,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout)
}

func isNoDatabase(err error) bool {
	r, ok := errors.AsType[*refusal](err)
	return ok && r.noDatabase
}

// createDatabase works on 1.x alone. Later servers refuse the statement.
func (s *server) createDatabase(ctx context.Context) error {
	database, policy, _ := strings.Cut(s.Bucket, "/")
	statement := "CREATE DATABASE " + identifier(database)
	if policy != "" {
		statement += " WITH NAME " + identifier(policy)
	}
	_, err := s.all(ctx, statement)
	return err
}

package influx

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// stallTimeout is how long an answer that has begun may pause.
const stallTimeout = 2 * time.Minute

// A chunk is a part of a query's answer. Values stay as their JSON text, since
// a time in nanoseconds does not survive a float64.
type chunk struct {
	Columns []string
	Values  [][]json.RawMessage
}

// query streams the answer to one statement, at most size rows at a time.
func (s *server) query(ctx context.Context, statement string, size int) iter.Seq2[chunk, error] {
	return func(yield func(chunk, error) bool) {
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		resp, err := s.ask(ctx, statement, size)
		if err != nil {
			yield(chunk{}, err)
			return
		}
		defer resp.Body.Close()
		stall := time.AfterFunc(stallTimeout, func() { cancel(errStalled) })
		defer stall.Stop()
		for c, err := range decodeAnswer(resp.Body) {
			stall.Stop() // a slow consumer is not the server's fault
			if refused, ok := errors.AsType[*refusal](err); ok {
				refused.explain(s, refused.message)
			} else if err != nil {
				err = s.unreachable(ctx, err)
			}
			if !yield(c, err) {
				return
			}
			stall.Reset(stallTimeout)
		}
	}
}

func (s *server) ask(ctx context.Context, statement string, size int) (*http.Response, error) {
	database, policy, _ := strings.Cut(s.Bucket, "/")
	form := url.Values{
		"db": {database}, "q": {statement}, "epoch": {"ns"}, "chunked": {"true"}, "chunk_size": {strconv.Itoa(size)},
	}
	if policy != "" {
		form.Set("rp", policy)
	}
	method := http.MethodPost
	if strings.HasPrefix(statement, "SELECT") {
		method = http.MethodGet
	}
	req, err := http.NewRequestWithContext(ctx, method, s.URL+"/query?"+form.Encode(), nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json")
	// Compressing costs the server more time than a lab's network saves.
	req.Header.Set("Accept-Encoding", "identity")
	return s.Do(req)
}

// decodeAnswer reads a chunked answer. One that stops short ends in an error.
// An empty body has no rows: 2.7 answers so to DELETE, and 3.7 to any query
// that finds nothing. A body that was cut off fails in the HTTP client.
func decodeAnswer(body io.Reader) iter.Seq2[chunk, error] {
	return func(yield func(chunk, error) bool) {
		fail := func(message string) { yield(chunk{}, &refusal{status: http.StatusOK, message: message}) }
		for dec, complete := json.NewDecoder(body), true; ; {
			var answer struct {
				Error   string
				Results []struct {
					Error   string
					Partial bool
					Series  []struct {
						chunk
						Partial bool
					}
				}
			}
			err := dec.Decode(&answer)
			switch {
			case err == io.EOF && complete:
				return
			case err == io.EOF:
				fail("an answer that stops short")
				return
			case errors.As(err, new(*json.SyntaxError)) || errors.As(err, new(*json.UnmarshalTypeError)):
				fail("something other than InfluxQL's JSON")
				return
			case err != nil:
				yield(chunk{}, err)
				return
			case answer.Error != "":
				fail(answer.Error)
				return
			}
			complete = answer.Results != nil
			for _, result := range answer.Results {
				if result.Error != "" {
					fail(result.Error)
					return
				}
				complete = !result.Partial
				for _, series := range result.Series {
					complete = !result.Partial && !series.Partial
					if slices.ContainsFunc(series.Values, func(v []json.RawMessage) bool { return len(v) != len(series.Columns) }) {
						fail("a row that does not fit its columns")
						return
					}
					if !yield(series.chunk, nil) {
						return
					}
				}
			}
		}
	}
}

type row struct {
	columns []string
	values  []json.RawMessage
}

// value returns a column's JSON, or nil where the row has nothing there.
func (r row) value(column string) json.RawMessage {
	if i := slices.Index(r.columns, column); i >= 0 && string(r.values[i]) != "null" {
		return r.values[i]
	}
	return nil
}

// text returns a column's string, or "" where it has none.
func (r row) text(column string) string {
	var text string
	_ = json.Unmarshal(r.value(column), &text)
	return text
}

func (r row) integer(column string) (int64, bool) {
	n, err := strconv.ParseInt(string(r.value(column)), 10, 64)
	return n, err == nil
}

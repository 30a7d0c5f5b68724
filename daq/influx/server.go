package influx

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"rigd/config"
)

const (
	connectTimeout = 3 * time.Second
	// longestWait bounds Retry-After, so that a wrong clock cannot stop forwarding for days.
	longestWait = time.Hour
)

// A server is the way to one bucket. Every request to it passes through Do.
type server struct {
	config.Influx
	client *http.Client
	// version is what the server last said of itself, in a header of any answer.
	version atomic.Pointer[string]
	clock   atomic.Pointer[clockReading]
}

// A clockReading is the date of the server's last answer, and when that came.
type clockReading struct{ date, at time.Time }

// newServer makes no request. answerTimeout is how long the server may take to
// begin an answer.
func newServer(c config.Influx, answerTimeout time.Duration) (*server, error) {
	if err := config.CheckInfluxURL(c.URL); err != nil {
		return nil, err
	}
	if c.Bucket == "" {
		return nil, errors.New(`the InfluxDB bucket is empty; name one, such as "rigd"`)
	}
	c.URL = strings.TrimRight(c.URL, "/")
	return &server{Influx: c, client: &http.Client{
		Transport: &http.Transport{
			Proxy:                 http.ProxyFromEnvironment,
			DialContext:           (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSHandshakeTimeout:   2 * connectTimeout,
			ResponseHeaderTimeout: answerTimeout,
			IdleConnTimeout:       time.Minute,
			MaxIdleConnsPerHost:   8,
		},
		// A redirected write arrives as an empty GET, whose success would lose the batch.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Do sends a request with the token, and turns every failure into an error
// that says what to do. The token is read each time, so it can be renewed.
func (s *server) Do(req *http.Request) (*http.Response, error) {
	token, err := s.Token.Read()
	if err != nil {
		return nil, fmt.Errorf("InfluxDB at %s needs its token: %w", s.URL, err)
	}
	if token != "" {
		req.Header.Set("Authorization", "Token "+token)
	}
	resp, err := s.client.Do(req)
	if err != nil {
		return nil, s.unreachable(req.Context(), err)
	}
	if version := resp.Header.Get("X-Influxdb-Version"); version != "" {
		s.version.Store(&version)
	}
	if date, err := http.ParseTime(resp.Header.Get("Date")); err == nil {
		s.clock.Store(&clockReading{date, time.Now()})
	}
	isPage := strings.HasPrefix(resp.Header.Get("Content-Type"), "text/html")
	if resp.StatusCode/100 == 2 && (!isPage || resp.StatusCode == http.StatusNoContent) {
		return resp, nil
	}
	defer resp.Body.Close()
	refused := &refusal{server: s, status: resp.StatusCode, wait: retryAfter(resp.Header.Get("Retry-After"))}
	if refused.message = "a web page"; !isPage {
		body, _ := io.ReadAll(io.LimitReader(resp.Body, 64<<10)) // the status alone says enough
		refused.explain(s, errorText(body))
	}
	return nil, refused
}

// now returns the time by the server's clock, to about a second. It counts on
// from the last answer by the monotonic clock, so a step of this computer's does not move it.
func (s *server) now() int64 {
	if last := s.clock.Load(); last != nil {
		return last.date.Add(time.Since(last.at)).UnixNano()
	}
	return time.Now().UnixNano()
}

func (s *server) unreachable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		if err = context.Cause(ctx); !errors.Is(err, errStalled) {
			return err
		}
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err // without the whole query
	}
	if wrapped, ok := errors.AsType[*net.OpError](err); ok {
		err = wrapped.Err // without our own port, which would make each failure a new one in the log
	}
	return fmt.Errorf("InfluxDB at %s cannot be reached (%s); check that it runs, and the url under [influx]",
		s.URL, s.clean(err.Error()))
}

var errStalled = errors.New("it stopped answering")

// clean makes the server's words fit for a log: short, on one line, and without
// the token, which a proxy may echo.
func (s *server) clean(text string) string {
	if token, _ := s.Token.Read(); token != "" {
		text = strings.ReplaceAll(text, token, "***")
		if _, password, _ := strings.Cut(token, ":"); password != "" {
			text = strings.ReplaceAll(text, password, "***")
		}
	}
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > 300 { // a parse error quotes the line first, and gives its reason last
		return string(runes[:200]) + " ... " + string(runes[len(runes)-95:])
	}
	return string(runes)
}

// errorText finds the message in an error's body: "error" on 1.x and 3.x, "message" on 2.x.
func errorText(body []byte) string {
	var parsed struct{ Error, Message string }
	if json.Unmarshal(body, &parsed) != nil || parsed.Error+parsed.Message == "" {
		return string(body)
	}
	return strings.TrimSpace(parsed.Error + " " + parsed.Message)
}

// retryAfter reads the header in both of its forms, seconds and a date.
func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, longestWait)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(time.Until(date), 0), longestWait)
	}
	return 0
}

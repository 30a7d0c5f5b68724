package web

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/web/internal/openapi"
)

// parameters makes a route's parameters from lines of "name: help". A name that
// ends in "..." may be given several times.
func parameters(lines ...string) (all []openapi.Parameter) {
	for _, line := range lines {
		name, help, _ := strings.Cut(line, ": ")
		name, repeats := strings.CutSuffix(name, "...")
		all = append(all, openapi.Parameter{Name: name, Help: help, Repeats: repeats})
	}
	return all
}

// A query reads a URL's parameters, and keeps the first mistake. One that is
// absent or empty, as a form sends it, gives the zero value.
type query struct {
	url.Values
	err error
}

func queryOf(r *http.Request) *query { return &query{Values: r.URL.Query()} }

func (q *query) fail(name string, err error) {
	if q.err == nil && err != nil {
		q.err = invalid(fmt.Errorf("%s: %w", name, err))
	}
}

func (q *query) text(name string) string { return strings.TrimSpace(q.Get(name)) }

func read[T any](q *query, name string, parse func(string) (T, error)) (v T) {
	if text := q.text(name); text != "" {
		var err error
		v, err = parse(text)
		q.fail(name, err)
	}
	return v
}

func (q *query) flag(name string) bool {
	return read(q, name, func(text string) (bool, error) {
		v, err := strconv.ParseBool(text)
		if err != nil {
			return false, fmt.Errorf("%q must be true or false", text)
		}
		return v, nil
	})
}

func (q *query) count(name string, least, most int) int {
	return read(q, name, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%q must be a whole number from %d to %d", text, least, most)
		}
		return n, nil
	})
}

// seconds reads a time, which is in seconds unless it names another unit.
func (q *query) seconds(name string) *float64 {
	return read(q, name, func(text string) (*float64, error) {
		given, err := units.Parse(text)
		if err == nil && given.Unit != "" {
			given.Value, err = given.In("s")
		}
		return &given.Value, err
	})
}

// positive reads a number above zero.
func (q *query) positive(name string) float64 {
	return read(q, name, func(text string) (float64, error) {
		given, err := units.Parse(text)
		if err == nil {
			given.Value, err = given.In("")
		}
		if err == nil && given.Value <= 0 {
			err = errors.New("it must be above zero")
		}
		return given.Value, err
	})
}

func (q *query) moment(name string) time.Time {
	return read(q, name, func(text string) (time.Time, error) { return record.ParseTime(text, time.Now()) })
}

// span reads from and to, in seconds from a run's start.
func (q *query) span(run *record.Run) record.Span {
	const century = 100 * 365 * 86400 // further would overflow a time
	span := record.Whole
	for name, end := range map[string]*int64{"from": &span.From, "to": &span.To} {
		if seconds := q.seconds(name); seconds != nil {
			*end = run.Nanos(math.Max(-century, math.Min(*seconds, century)))
		}
	}
	if span.From > span.To {
		q.fail("to", errors.New("it is before from"))
	}
	return span
}

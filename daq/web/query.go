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

	"rigd/analysis/interval"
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

func read[T any](q *query, name string, parse func(string) (T, error)) (v T) {
	if text := strings.TrimSpace(q.Get(name)); text != "" {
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

// value reads a number in a unit, which the text may replace with another of its kind.
func (q *query) value(name, unit string) *float64 {
	return read(q, name, func(text string) (*float64, error) {
		given, err := units.Parse(text)
		if err == nil && given.Unit != "" {
			given.Value, err = given.In(unit)
		}
		return &given.Value, err
	})
}

// positive reads a quantity above zero, which must name its unit if it has one.
func (q *query) positive(name, unit string) float64 {
	return read(q, name, func(text string) (float64, error) {
		given, err := units.Parse(text)
		if err == nil {
			given.Value, err = given.In(unit)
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

func (q *query) bounds(name string) (v *interval.Interval, unit string) {
	v = read(q, name, func(text string) (*interval.Interval, error) {
		bounds, given, err := interval.Parse(text)
		unit = given
		return &bounds, err
	})
	return v, unit
}

// span reads from and to, in seconds from a run's start.
func (q *query) span(run *record.Run) record.Span {
	const century = 100 * 365 * 86400 // further would overflow a time
	span := record.Whole
	for name, end := range map[string]*int64{"from": &span.From, "to": &span.To} {
		if seconds := q.value(name, "s"); seconds != nil {
			*end = run.Nanos(math.Max(-century, math.Min(*seconds, century)))
		}
	}
	if span.From > span.To {
		q.fail("to", errors.New("it is before from"))
	}
	return span
}

// settings reads texts such as "width=25 mm".
func (q *query) settings(name string) map[string]units.Quantity {
	set := map[string]units.Quantity{}
	for _, text := range q.Values[name] {
		key, value, ok := strings.Cut(text, "=")
		if !ok {
			q.fail(name, fmt.Errorf("%q must look like \"width=25 mm\"", text))
		}
		var err error
		set[strings.TrimSpace(key)], err = units.Parse(value)
		q.fail(key, err)
	}
	return set
}

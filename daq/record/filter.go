package record

import (
	"fmt"
	"maps"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"rigd/analysis/method"
	"rigd/analysis/spelling"
	"rigd/analysis/units"
)

// ParseTime reads a date ("2026-03-02"), a date and time ("2026-03-02 14:30", or
// RFC 3339), a time of today ("14:30:05"), "today", "yesterday", or an age ("2 h",
// "7d"). Where the text names no zone, it is now's.
func ParseTime(text string, now time.Time) (time.Time, error) {
	text = strings.TrimSpace(text)
	year, month, day := now.Date()
	switch text {
	case "now":
		return now, nil
	case "today":
		return time.Date(year, month, day, 0, 0, 0, 0, now.Location()), nil
	case "yesterday":
		return time.Date(year, month, day-1, 0, 0, 0, 0, now.Location()), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), now.Location()); err == nil {
			return t, nil
		}
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return time.Date(year, month, day, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), now.Location()), nil
		}
	}
	if age, err := time.ParseDuration(text); err == nil && age >= 0 {
		return now.Add(-age), nil
	}
	if q, err := units.Parse(text); err == nil {
		if age, err := q.In("s"); err == nil && age >= 0 && age < 200*365*86400 {
			return now.Add(-time.Duration(age * 1e9)), nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is no time; write 2026-03-02, \"2026-03-02 14:30\", 14:30, today, or an age such as 2h or 7d", text)
}

var rangeText = regexp.MustCompile(`^\s*(\w+)\s*(<=|>=|<|>|=)\s*(.+)$`)

// parseRange reads a condition on a result: "strength>400", "peak_force<=2 kN" or
// "strength=380..420". A number with no unit is in the result's standard one.
func parseRange(text string, results map[string]string) (Range, error) {
	m := rangeText.FindStringSubmatch(text)
	if m == nil {
		return Range{}, fmt.Errorf("%q is no condition; write one such as \"strength>400\" or \"peak_force=2..3 kN\"", text)
	}
	r := Range{Result: m[1], Min: math.Inf(-1), Max: math.Inf(1)}
	unit, ok := results[r.Result]
	if !ok {
		return r, fmt.Errorf("there is no result %q%s", r.Result, spelling.Suggest(r.Result, slices.Collect(maps.Keys(results))))
	}
	lo, hi, isRange := strings.Cut(m[3], "..")
	if isRange != (m[2] == "=") {
		return r, fmt.Errorf("%q: a range goes with \"=\", as in \"strength=380..420\"", text)
	}
	var errs []error
	inUnit := unit
	bound := func(text string) float64 {
		q, err := units.Parse(text)
		if q.Unit == "" {
			q.Unit = inUnit
		}
		inUnit = q.Unit // in "2..3 kN" the unit holds for both ends
		if err == nil {
			q.Value, err = q.In(unit)
		}
		if err != nil {
			errs = append(errs, err)
		}
		return q.Value
	}
	switch m[2] {
	case "=":
		if strings.TrimSpace(hi) != "" {
			r.Max = bound(hi)
		}
		if strings.TrimSpace(lo) != "" {
			r.Min = bound(lo)
		}
	case ">=":
		r.Min = bound(lo)
	case ">":
		r.Min = math.Nextafter(bound(lo), r.Max)
	case "<=":
		r.Max = bound(lo)
	case "<":
		r.Max = math.Nextafter(bound(lo), r.Min)
	}
	if len(errs) > 0 {
		return r, fmt.Errorf("%q: %w", text, errs[0])
	}
	if r.Min > r.Max {
		return r, fmt.Errorf("%q: the range is upside down; put the lower end first", text)
	}
	return r, nil
}

// ParseQuery reads a query from named texts, as a URL or a command line gives
// them: series, rig, test, batch, condition, operator, bench, end, flag, included,
// method, verdict, since, until, where and field (any number of times), offset, limit and newest.
// results names the results that there are, with their standard units.
func ParseQuery(values url.Values, results map[string]string, now time.Time) (Query, error) {
	var q Query
	text := func(into *string) func(string) error {
		return func(s string) error { *into = s; return nil }
	}
	moment := func(into *time.Time) func(string) error {
		return func(s string) (err error) { *into, err = ParseTime(s, now); return err }
	}
	count := func(into *int) func(string) error {
		return func(s string) (err error) {
			if *into, err = strconv.Atoi(s); err != nil || *into < 0 || *into > math.MaxInt32 {
				return fmt.Errorf("%q must be a whole number, 0 or more", s)
			}
			return nil
		}
	}
	truth := func(into *bool, s string) (err error) {
		if *into, err = strconv.ParseBool(s); err != nil {
			return fmt.Errorf("%q must be true or false", s)
		}
		return nil
	}
	readers := map[string]func(string) error{
		"series": text(&q.Series), "rig": text(&q.Rig), "test": text(&q.Test), "batch": text(&q.Batch),
		"condition": text(&q.Condition), "operator": text(&q.Operator), "bench": text(&q.Bench), "flag": text(&q.Flag),
		"since": moment(&q.Since), "until": moment(&q.Until), "offset": count(&q.Offset), "limit": count(&q.Limit),
		"newest":   func(s string) error { return truth(&q.Newest, s) },
		"included": func(s string) error { q.Included = new(bool); return truth(q.Included, s) },
		"end": func(s string) error {
			if q.End = End(s); !slices.Contains(Ends(), s) {
				return fmt.Errorf("no run ends in %q%s", s, spelling.Suggest(s, Ends()))
			}
			return nil
		},
		"method": text(&q.Method),
		"verdict": func(s string) error {
			if q.Verdict = s; s != method.Pass && s != method.Fail {
				return fmt.Errorf("%q must be pass or fail", s)
			}
			return nil
		},
		"field": func(string) (err error) {
			q.Fields, err = ParseFields(slices.DeleteFunc(slices.Clone(values["field"]), func(s string) bool { return s == "" }))
			return err
		},
		"where": func(s string) error {
			r, err := parseRange(s, results)
			q.Ranges = append(q.Ranges, r)
			return err
		},
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		read := readers[name]
		switch {
		case read == nil:
			return q, fmt.Errorf("there is no filter %q%s", name, spelling.Suggest(name, slices.Collect(maps.Keys(readers))))
		case len(values[name]) > 1 && name != "where" && name != "field" || len(values[name]) > 20:
			return q, fmt.Errorf("%s is given too many times", name)
		}
		for _, s := range values[name] {
			if s == "" {
				continue // an empty field of a form
			}
			if err := read(s); err != nil {
				return q, fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return q, nil
}

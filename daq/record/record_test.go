package record

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	now     = time.Date(2026, 3, 2, 14, 30, 0, 0, time.FixedZone("CET", 3600))
	results = map[string]string{"strength": "N/mm", "peak_force": "N"}
)

func TestRowsMergeChannelsByTime(t *testing.T) {
	samples := InMemory(map[string]Block{
		"a": {Times: []int64{1, 2, 4}, Raw: []float64{10, 20, 40}},
		"b": {Times: []int64{2, 3, 9}, Raw: []float64{-2, -3, -9}},
	})
	var got []string
	for row, err := range samples.Rows([]string{"a", "none", "b"}, Span{From: 2, To: 4}) {
		got = append(got, fmt.Sprint(row.Time, row.Raw, err))
	}
	if want := []string{"2 [20 NaN -2] <nil>", "3 [NaN NaN -3] <nil>", "4 [40 NaN NaN] <nil>"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]string{
		"2026-01-05": "2026-01-04T23:00:00Z", "2026-01-05 08:15": "2026-01-05T07:15:00Z", "2026-01-05T08:15:00Z": "2026-01-05T08:15:00Z",
		"9:05": "2026-03-02T08:05:00Z", "yesterday": "2026-02-28T23:00:00Z", "90m": "2026-03-02T12:00:00Z", "7d": "2026-02-23T13:30:00Z",
		"3 min": "2026-03-02T13:27:00Z", "01/02/2026": "", "5": "", "1e30 s": "",
	} {
		got, err := ParseTime(text, now)
		if (err != nil) != (want == "") || err == nil && got.UTC().Format(time.RFC3339) != want {
			t.Errorf("%q gave %v, %v; want %q", text, got.UTC(), err, want)
		}
	}
}

func TestRanges(t *testing.T) {
	for text, want := range map[string]Range{
		"peak_force=2..3 kN": {"peak_force", 2000, 3000},
		"strength >= 400":    {"strength", 400, math.Inf(1)},
		"strength<400":       {"strength", math.Inf(-1), math.Nextafter(400, 0)},
		"strength=..5 kN/m":  {"strength", math.Inf(-1), 5},
	} {
		if got, err := parseRange(text, results); got != want || err != nil {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for query, want := range map[string]string{
		"where=strngth>1": `did you mean "strength"?`, "where=strength=5..1": "upside down", "where=strength>5+mm": "a force per width",
		"seris=a": `did you mean "series"?`, "limit=-1": "whole number", "end=broke": "no run ends", "rig=a&rig=b": "too many",
	} {
		values, _ := url.ParseQuery(query)
		if _, err := ParseQuery(values, results, now); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", query, err, want)
		}
	}
}

func TestIDsSortInTheOrderTheyWereMade(t *testing.T) {
	ids := []string{NewID(now), NewID(now), NewID(now.Add(-time.Hour))}
	if !slices.IsSorted(ids) || len(slices.Compact(slices.Clone(ids))) != 3 || !strings.HasPrefix(ids[0], "260302-1330") {
		t.Errorf("got %q", ids)
	}
}

func FuzzParseQuery(f *testing.F) {
	f.Add("where=peak_force%3D2..3+kN&since=7d&limit=3&included=true")
	f.Fuzz(func(t *testing.T, text string) {
		values, _ := url.ParseQuery(text)
		q, err := ParseQuery(values, results, now)
		for _, r := range q.Ranges {
			if err == nil && !(r.Min <= r.Max) {
				t.Fatalf("%q gave %v", text, r)
			}
		}
	})
}

package influx

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"rigd/daq/record"
	"rigd/daq/store"
)

// compare lists the ways in which InfluxDB differs from the store about a run,
// and counts the samples compared. Of a recording run it compares what has been sent.
func (f *Forwarder) compare(ctx context.Context, u *store.Unsent, held *history) (problems []string, samples int64, err error) {
	run := &u.Run
	// InfluxDB 3 may keep any version of an overwritten point. rigd reads nothing
	// that depends on which, so there the copies for other programs may be outdated.
	overwrites := f.server.major() != 3
	if run.State == record.Ended {
		if problems, err = compareRecord(run, held, overwrites); err != nil {
			return nil, 0, err
		}
	}
	revalued := slices.ContainsFunc(run.Audit, changesValues)
	local := f.store.Samples(ctx, run)
	for i, c := range run.Channels {
		span, n := record.Whole, u.Stored[i].Count
		if run.State == record.Recording {
			span.To, n = u.Sent[i].Until, u.Sent[i].Count
		}
		samples += n
		remote := func(field string) iter.Seq2[record.Block, error] { return f.server.field(ctx, run, field, span) }
		raw, fields := local(c.Name, span), []string{rawField(c.Name), valueField(c)}
		if run.Pruned {
			// All that is left to check is their number, and the values derived from them.
			raw, fields = remote(fields[0]), fields[1:]
			held, err := f.server.count(ctx, run, c.Name)
			if err != nil {
				return nil, 0, err
			}
			if held != n {
				problems = append(problems, fmt.Sprintf("%s: %d samples instead of %d, and the local ones were pruned", rawField(c.Name), held, n))
			}
		}
		if revalued && !overwrites {
			fields = fields[:len(fields)-1]
		}
		for _, field := range fields {
			value := c.Value
			if field == rawField(c.Name) {
				value = func(raw float64) float64 { return raw }
			}
			problem, err := compareField(run, raw, remote(field), value)
			if err != nil {
				return nil, 0, err
			}
			if problem != "" {
				problems = append(problems, field+": "+problem)
			}
		}
	}
	return problems, samples, nil
}

// compareField walks two streams side by side. value turns the raw
// readings into what is expected of the other.
func compareField(run *record.Run, raw, held iter.Seq2[record.Block, error], value func(float64) float64) (string, error) {
	both := record.Samples(func(side string, _ record.Span) iter.Seq2[record.Block, error] {
		return map[string]iter.Seq2[record.Block, error]{"store": raw, "server": held}[side]
	})
	counts := map[string]int64{}
	var first int64
	for row, err := range both.Rows([]string{"store", "server"}, record.Whole) {
		if err != nil {
			return "", err
		}
		want, got := row.Raw[0], row.Raw[1]
		if !math.IsNaN(want) {
			want = value(want)
		}
		kind := "changed"
		switch {
		case got == want || !isFinite(want) && math.IsNaN(got):
			continue
		case math.IsNaN(got):
			kind = "missing"
		case !isFinite(want):
			kind = "not in the store"
		}
		if len(counts) == 0 {
			first = row.Time
		}
		counts[kind]++
	}
	if len(counts) == 0 {
		return "", nil
	}
	var text strings.Builder
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		fmt.Fprintf(&text, "%d %s, ", counts[kind], kind)
	}
	return fmt.Sprintf("%sthe first at %.9g s", &text, run.Seconds(first)), nil
}

func compareRecord(run *record.Run, h *history, overwrites bool) ([]string, error) {
	held := h.points
	switch {
	case len(held) == 0:
		return []string{"its record is missing"}, nil
	case h.hasMoreSamples(run):
		return []string{errServerHasMore.Error()}, nil
	}
	want, err := newRunPoint(*run, nil)
	if err != nil {
		return nil, err
	}
	if _, err := h.changes(); err != nil {
		return []string{err.Error()}, nil //nolint:nilerr // it is a difference, and the comparison goes on
	}
	// The point of a run from store format 1 lacks the changes that other computers made.
	if theirs, err := h.run(); err == nil && (!overwrites || !h.announced() && len(h.entries) > 0) {
		got, _ := newRunPoint(theirs, nil) // what came from JSON goes back into it
		if maps.Equal(got.fields, want.fields) {
			return nil, nil
		}
	}
	var problems, changed []string
	if left := want.staleFields(held); left != nil {
		problems = append(problems, "left over: "+strings.Join(left, ", "))
	}
	// Records are compared as this version reads them, since another may have written the JSON.
	theirs, _, err := decodeRun(held[0])
	got, _ := newRunPoint(theirs, nil) // what came from JSON goes back into it
	for _, name := range slices.Sorted(maps.Keys(want.fields)) {
		same := err == nil && got.fields[name] == want.fields[name]
		if !strings.HasPrefix(name, "record") {
			same = sameValue(held[0].value(name), want.fields[name])
		}
		if !same {
			changed = append(changed, name)
		}
	}
	if changed != nil {
		problems = append(problems, "its record differs in "+strings.Join(changed, ", "))
	}
	return problems, nil
}

// sameValue reports whether JSON holds this string, bool or float64.
func sameValue(text json.RawMessage, want any) bool {
	var got any
	if len(text) == 0 {
		return want == "" // a server may answer null for an empty text
	}
	return json.Unmarshal(text, &got) == nil && got == want
}

package influx

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"rigd/daq/record"
)

// rowOf returns a point as a query gives it back.
func rowOf(p point) (r row) {
	cells := maps.Clone(p.fields)
	for name, value := range p.tags {
		cells[name] = value
	}
	for _, name := range slices.Sorted(maps.Keys(cells)) {
		value, _ := json.Marshal(cells[name])
		r.columns, r.values = append(r.columns, name), append(r.values, value)
	}
	return r
}

// An entry comes back whole. With one field of its point overwritten, it is whole or is known to be damaged.
func FuzzEntry(f *testing.F) {
	f.Add([]byte(`{"id":"a","action":"exclude"}`), "body", `{"id":"a","action":"include"}`)
	f.Add([]byte("\xff\n"), "encoding", "text")
	f.Add([]byte{}, "at", "yesterday")
	f.Fuzz(func(t *testing.T, body []byte, field, value string) {
		sent := record.Entry{ID: "r/a", Kind: record.KindChange, Key: "r", Time: time.Unix(1e9, 1), Body: body}
		for _, overwritten := range []bool{false, true} {
			points := entryPoints(&sent)
			if overwritten {
				points[0].fields[field] = value
			}
			found, _ := entriesIn(func(yield func(row, error) bool) {
				for _, p := range points {
					if !yield(rowOf(p), nil) {
						return
					}
				}
			})
			if !overwritten && (len(found) != 1 || found[0].err != nil) {
				t.Fatalf("%q comes back as %+v", body, found)
			}
			for _, e := range found {
				if e.err == nil && (!bytes.Equal(e.Body, body) || e.ID != sent.ID || e.Key != sent.Key || e.Kind != sent.Kind || !e.Time.Equal(sent.Time)) {
					t.Errorf("%+v passes for %+v", e, sent)
				}
				if c, err := decodeChange(&e.Entry); e.err == nil && err == nil && c.ID != "a" {
					t.Errorf("the change %q passes for the change a", c.ID)
				}
			}
		}
	})
}

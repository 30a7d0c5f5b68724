package record

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"
)

func FuzzParseFields(f *testing.F) {
	f.Add("direction=warp\n roll no = a=b \nempty=")
	f.Fuzz(func(t *testing.T, text string) {
		fields, err := ParseFields(strings.Split(text, "\n"))
		if err != nil || len(fields) > mostFields {
			return
		}
		var run, stored Run
		if err := run.SetFields(fields); err != nil {
			t.Fatalf("%q was read, but cannot be set: %v", fields, err)
		}
		data, _ := run.Encode(nil)
		maps.DeleteFunc(fields, func(_, text string) bool { return text == "" })
		if err := json.Unmarshal(data, &stored); err != nil || !maps.Equal(stored.Fields, fields) {
			t.Errorf("%q is stored as %q, %v", fields, stored.Fields, err)
		}
	})
}

// Whatever changes another computer wrote, their order does not matter, and the run can still be stored.
func FuzzMerge(f *testing.F) {
	f.Add(`{"id":"r","state":"ended","included":true,"newer":[1],"audit":[{"action":"amend","before":{"series":"s"}}]}`,
		`[{"id":"a","order":2,"action":"exclude","text":"jaw"},{"id":"b","order":1,"action":"include"},`+
			`{"id":"d","order":3,"follows":"a b","action":"amend","after":{"series":"t","flags":null,"newest":{}}}]`)
	f.Fuzz(func(t *testing.T, stored, written string) {
		var one, other Run
		var changes []Change
		if json.Unmarshal([]byte(stored), &one) != nil || json.Unmarshal([]byte(stored), &other) != nil || json.Unmarshal([]byte(written), &changes) != nil {
			return
		}
		ids := map[string]bool{"": true} // an entry holds only a change whose id is its own
		changes = slices.DeleteFunc(changes, func(c Change) bool {
			repeat := ids[c.ID]
			ids[c.ID] = true
			return repeat
		})
		id := one.ID
		if _, err := one.Merge(changes); err != nil {
			return
		}
		slices.Reverse(changes)
		if _, err := other.Merge(changes); err != nil {
			t.Fatal(err)
		}
		a, err := one.Encode([]byte(stored))
		b, _ := other.Encode([]byte(stored))
		if err != nil || !bytes.Equal(a, b) || one.ID != id {
			t.Errorf("one order gives %s, %v\nthe other gives %s", a, err, b)
		}
	})
}

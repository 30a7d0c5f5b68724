package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
)

// Encode returns a run's JSON. It keeps the fields that a newer rigd wrote and this
// one does not know: those of original, which is the JSON that the run was read
// from or nil, and those that its amendments set.
func (r *Run) Encode(original []byte) ([]byte, error) {
	data, err := json.Marshal(r)
	if err != nil {
		return nil, fmt.Errorf("run %s: %w", r.ID, err)
	}
	var understood []byte
	var old Run
	if original != nil && !bytes.Equal(data, original) && json.Unmarshal(original, &old) == nil {
		understood, _ = json.Marshal(old) // it came from JSON
	}
	amended := r.amended()
	for _, name := range runFields {
		delete(amended, name)
	}
	if len(amended) == 0 && (understood == nil || bytes.Equal(understood, original)) {
		return data, nil
	}
	fields := decodeAny(data).(map[string]any)
	if understood != nil {
		copyUnknown(decodeAny(original), decodeAny(understood), fields)
	}
	for name, value := range amended {
		fields[name] = value
	}
	return json.Marshal(fields)
}

// decodeAny decodes valid JSON, and keeps every digit of its numbers.
func decodeAny(data []byte) (v any) {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	_ = dec.Decode(&v)
	return v
}

// copyUnknown adds to edited what original has and understood lacks, at any depth.
func copyUnknown(original, understood, edited any) {
	switch original := original.(type) {
	case map[string]any:
		known, _ := understood.(map[string]any)
		into, ok := edited.(map[string]any)
		if !ok || known["id"] != nil && !reflect.DeepEqual(known["id"], into["id"]) {
			return
		}
		for name, value := range original {
			if _, isKnown := known[name]; isKnown {
				copyUnknown(value, known[name], into[name])
			} else if _, isSet := into[name]; !isSet {
				into[name] = value
			}
		}
	case []any:
		known, _ := understood.([]any)
		into, _ := edited.([]any)
		for i := range min(len(original), len(known)) {
			if j := slices.IndexFunc(into, func(item any) bool { return sameItem(known[i], item) }); j >= 0 {
				copyUnknown(original[i], known[i], into[j])
			}
		}
	}
}

// sameItem reports whether b is the list item a, perhaps edited: it has a's id or
// name, or else all that a has.
func sameItem(a, b any) bool {
	old, ok := a.(map[string]any)
	edited, _ := b.(map[string]any)
	for _, key := range []string{"id", "name"} {
		if old[key] != nil {
			return reflect.DeepEqual(old[key], edited[key])
		}
	}
	for key, value := range old {
		ok = ok && reflect.DeepEqual(value, edited[key])
	}
	return ok
}

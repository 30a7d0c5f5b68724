package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"rigd/analysis/units"
)

// A Patch holds fields of a run, by their JSON names. A null empties its field.
type Patch map[string]json.RawMessage

var (
	runFields   = jsonNames(reflect.TypeFor[Run]())
	labelFields = append(jsonNames(reflect.TypeFor[Labels]()), "fields")
	// fixedFields name the run, count its samples or tell of one store. No change sets them.
	fixedFields = []string{"id", "rig", "test", "started", "duration", "state", "samples", "pruned", "audit"}
)

func jsonNames(t reflect.Type) (names []string) {
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			names = append(names, name)
		}
	}
	return names
}

func encodeFields(r Run) (Patch, error) {
	var fields Patch
	data, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(data, &fields)
	}
	if err != nil {
		return nil, fmt.Errorf("run %s: %w", r.ID, err)
	}
	return fields, nil
}

// fieldsOf returns every field that a change can set.
func fieldsOf(r *Run) (Patch, error) {
	run := *r
	run.Audit, run.Flags = nil, withoutConflict(r.Flags)
	if run.Results == nil {
		run.Results = map[string]units.Quantity{}
	}
	fields, err := encodeFields(run)
	if err != nil {
		return nil, err
	}
	for _, name := range runFields {
		if slices.Contains(fixedFields, name) {
			delete(fields, name)
		} else if fields[name] == nil {
			fields[name] = json.RawMessage("null")
		}
	}
	return fields, nil
}

func isInclusionField(name string) bool {
	return name == "included" || name == "reason" || name == "verdict"
}

// difference returns what a change must carry. Each label stands alone. The other
// fields go together, since results are true only of the settings that they were
// derived from: of two such changes, one must hold whole. A decision sets the
// inclusion by itself.
func difference(before, after Patch, decision bool) Patch {
	patch := Patch{}
	for name, value := range after {
		switch {
		case bytes.Equal(value, before[name]) || decision && isInclusionField(name):
		case slices.Contains(labelFields, name):
			patch[name] = value
		default:
			maps.Copy(patch, withoutLabels(after))
		}
	}
	return patch
}

func withoutLabels(fields Patch) Patch {
	fields = maps.Clone(fields)
	maps.DeleteFunc(fields, func(name string, _ json.RawMessage) bool { return slices.Contains(labelFields, name) })
	return fields
}

// apply sets a run's fields. It leaves the run as it is on an error.
func (r *Run) apply(patch Patch) error {
	if len(patch) == 0 {
		return nil
	}
	bare := *r
	bare.Audit = nil
	fields, err := encodeFields(bare)
	if err != nil {
		return err
	}
	for name, value := range patch {
		if !slices.Contains(fixedFields, name) {
			fields[name] = value
		}
	}
	patched := Run{}
	data, err := json.Marshal(fields)
	if err == nil {
		err = json.Unmarshal(data, &patched)
	}
	if err != nil {
		return fmt.Errorf("an amendment of run %s cannot be read: %w", r.ID, err)
	}
	patched.Audit = r.Audit
	*r = patched
	return nil
}

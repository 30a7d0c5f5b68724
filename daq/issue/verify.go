package issue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/daq/archive"
	"rigd/daq/record"
)

// A Verification is the outcome of checking issued reports.
type Verification struct {
	Reports int      `json:"reports"`
	Damage  []string `json:"damage"`
	// Unchecked names the runs of other benches that are not at hand.
	Unchecked []string `json:"unchecked,omitempty"`
}

// Verify checks each report's file and its copy of the runs against their hashes, and
// that copy against the runs as find now gives them. A change that a run's audit trail
// shows is no damage: it makes the report outdated.
func Verify(ctx context.Context, from Entries, find func(ctx context.Context, id string) (record.Run, error)) (Verification, error) {
	all, damage, err := All(ctx, from)
	v := Verification{Reports: len(all) + len(damage), Damage: []string{}}
	if err != nil {
		return v, err
	}
	for _, r := range all {
		_, fileErr := r.File(ctx, from)
		var runs []record.Run
		copied, runsErr := r.part(ctx, from, kindRuns, "copy of the runs", r.RunsSHA256)
		if runsErr == nil {
			runsErr = json.Unmarshal(copied, &runs)
		}
		damage = append(damage, fileErr, runsErr)
		for _, was := range runs {
			now, err := find(ctx, was.ID)
			if err != nil && was.Bench != r.Bench {
				v.Unchecked = append(v.Unchecked, fmt.Sprintf("report %s was not compared with run %s of the bench %s: %v", r.Number, was.ID, was.Bench, err))
				continue
			} else if err == nil {
				err = compare(was, now)
			}
			if err != nil {
				damage = append(damage, fmt.Errorf("report %s does not match run %s: %w", r.Number, was.ID, err))
			}
		}
	}
	for _, err := range damage {
		if err != nil {
			v.Damage = append(v.Damage, err.Error())
		}
	}
	return v, ctx.Err()
}

// compare finds a difference between two states of a run that its audit trail does not account for.
func compare(was, now record.Run) error {
	before, after := trailOf(&was), trailOf(&now)
	if slices.ContainsFunc(before, func(change string) bool { return !slices.Contains(after, change) }) {
		return errors.New("its audit trail has lost a change")
	}
	// No change sets these.
	keys := []string{"rig", "test", "duration", "samples"}
	old, err := fieldsOf(was)
	if err != nil {
		return err
	}
	present, err := fieldsOf(now)
	if err != nil {
		return err
	}
	if len(before) == len(after) {
		keys = slices.Collect(maps.Keys(old))
		keys = slices.AppendSeq(keys, maps.Keys(present))
	}
	// These tell of one store, or are set when a series is read.
	skipped := []string{"audit", "pruned", "bench"}
	if slices.Contains(was.Flags, archive.FlagDuplicate) {
		skipped = append(skipped, "included", "reason", "flags", "verdict")
	}
	slices.Sort(keys)
	keys = slices.DeleteFunc(slices.Compact(keys), func(key string) bool { return old[key] == present[key] || slices.Contains(skipped, key) })
	if len(keys) > 0 {
		return fmt.Errorf("it differs in %s, and its audit trail does not say why", strings.Join(keys, ", "))
	}
	return nil
}

// fieldsOf returns the JSON of each field that is not empty.
func fieldsOf(run record.Run) (map[string]string, error) {
	run.Started = run.Started.UTC()
	var raw map[string]json.RawMessage
	data, err := json.Marshal(run)
	if err == nil {
		err = json.Unmarshal(data, &raw)
	}
	fields := map[string]string{}
	for key, value := range raw {
		if text := string(value); text != "null" && text != "[]" && text != "{}" {
			fields[key] = text
		}
	}
	return fields, err
}

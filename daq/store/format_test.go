package store

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofrs/flock"

	"rigd/daq/record"
)

// holds reports whether got has all that want has, since later versions may add keys.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, ok := got.(map[string]any)
		for key, value := range want {
			ok = ok && holds(object[key], value)
		}
		return ok
	case []any:
		list, ok := got.([]any)
		ok = ok && len(list) == len(want)
		for i := 0; ok && i < len(want); i++ {
			ok = holds(list[i], want[i])
		}
		return ok
	}
	return got == want
}

// The fixture is a released format and never changes. It holds simulated runs: a
// calibrated, amended and excluded one with a gap, an imported one with its file,
// and a creep test that is still recording.
func format1File(t *testing.T) string {
	packed, err := os.ReadFile(filepath.Join("testdata", "format-1.db.gz"))
	must(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	data, err := io.ReadAll(unpacker)
	must(t, err)
	path := filepath.Join(t.TempDir(), FileName)
	must(t, os.WriteFile(path, data, 0o644))
	return path
}

func TestAnEarlierDaemonKeepsItsFormat(t *testing.T) {
	dir := filepath.Dir(format1File(t))
	daemon := flock.New(filepath.Join(dir, lockName))
	must(t, daemon.Lock())
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "restart that daemon") {
		t.Errorf("beside an earlier daemon: %v", err)
	}
	must(t, daemon.Close())
	lock, err := Lock(t.Context(), dir, 0) // as today's daemon does
	must(t, err)
	s, err := Open(dir)
	must(t, err)
	must(t, errors.Join(s.Close(), lock.Close()))
}

func TestFormat1OpensWhole(t *testing.T) {
	path := format1File(t)

	// What the old version wrote, read past today's code.
	written := map[string]any{}
	db, err := sql.Open("sqlite", path)
	must(t, err)
	rows, err := db.Query(`SELECT id, json FROM runs JOIN records ON run = key WHERE state = 'ended'`)
	must(t, errors.Join(scanRows(rows, err, func(rows *sql.Rows) error {
		var id string
		var text []byte
		var value any
		err := errors.Join(rows.Scan(&id, &text), json.Unmarshal(text, &value))
		written[id] = value
		return err
	}), db.Close()))

	s := openIn(t, filepath.Dir(path))
	if damage, err := s.Check(t.Context()); len(damage) > 0 || err != nil {
		t.Fatal(damage, err)
	}
	runs, err := s.Runs(t.Context(), record.Query{})
	if err != nil || len(runs) != 3 || len(written) != 2 {
		t.Fatalf("%d runs, %v", len(runs), err)
	}
	// The number of samples, and the highest, as they were sent.
	sent := map[string][2]float64{"files": {8, 500.5}, "warp": {1452, 500}, "held": {1801, 1000}}
	for _, run := range runs {
		text, err := json.Marshal(run)
		var read any
		must(t, errors.Join(err, json.Unmarshal(text, &read)))
		if want, ok := written[run.ID]; ok && !holds(read, want) {
			t.Errorf("run %s reads as %s\nbut was written as %v", run.ID, text, want)
		}
		all, top := readAll(t, s, &run, record.Whole), 0.0
		for _, v := range all.Raw {
			top = math.Max(top, v)
		}
		if got := [2]float64{float64(all.Len()), top}; got != sent[run.Series] || all.Times[0] != run.Started.UnixNano() {
			t.Errorf("%s has %v, want %v", run.Series, got, sent[run.Series])
		}
	}
	var original strings.Builder
	calibrations, err := s.Calibrations(t.Context())
	must(t, errors.Join(err, s.Original(t.Context(), runs[0].File.SHA256, &original)))
	var rig struct{ Arming record.Labels }
	must(t, s.State(t.Context(), "simulated rig/creep", &rig))
	if len(calibrations) != 1 || !strings.Contains(original.String(), "5,500.5\n") || rig.Arming.Series != "held" {
		t.Errorf("calibrations %v, original %q, armed for %q", calibrations, &original, rig.Arming.Series)
	}
	entries, err := s.Entries(t.Context(), record.EntryQuery{Key: calibrations[0].Rig + "/" + calibrations[0].Channel})
	tallies, err2 := s.Tallies(t.Context(), false)
	stamps, err3 := s.SeriesStamps(t.Context())
	must(t, errors.Join(err, err2, err3))
	if len(entries) != 1 || entries[0].Time.Unix() != calibrations[0].Date.Unix() || len(stamps) != 3 ||
		tallies[runs[1].Bench].Changes != int64(len(runs[0].Audit)+len(runs[1].Audit)) {
		t.Errorf("format 2 has the entries %v, the tallies %v and the series %v", entries, tallies, stamps)
	}
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		return tx.Append(runs[2].ID, record.Force, record.Block{Times: []int64{runs[2].Nanos(1e4)}, Raw: []float64{0}})
	}))
}

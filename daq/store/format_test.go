package store

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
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

// unpacked copies the fixture of a released format, which never changes.
func unpacked(t *testing.T, fixture string) string {
	packed, err := os.ReadFile(filepath.Join("testdata", fixture))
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
	dir := filepath.Dir(unpacked(t, "format-1.db.gz"))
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

// openWhole opens a fixture, and checks that each ended run reads as it was written.
func openWhole(t *testing.T, fixture string, wantEnded int) (*Store, []record.Run) {
	path := unpacked(t, fixture)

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
	if err != nil || len(runs) != wantEnded+1 || len(written) != wantEnded { // one is still recording
		t.Fatalf("%d runs, %v", len(runs), err)
	}
	for _, run := range runs {
		text, err := json.Marshal(run)
		var read any
		must(t, errors.Join(err, json.Unmarshal(text, &read)))
		if want, ok := written[run.ID]; ok && !holds(read, want) {
			t.Errorf("run %s reads as %s\nbut was written as %v", run.ID, text, want)
		}
	}
	return s, runs
}

// The fixture holds simulated runs: a calibrated, amended and excluded one with a gap,
// an imported one with its file, and a creep test that is still recording.
func TestFormat1OpensWhole(t *testing.T) {
	s, runs := openWhole(t, "format-1.db.gz", 2)
	// The number of samples, and the highest, as they were sent.
	sent := map[string][2]float64{"files": {8, 500.5}, "warp": {1452, 500}, "held": {1801, 1000}}
	for _, run := range runs {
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

// The fixture holds simulated runs: four tensile ones with a method, fields and changes; a tear,
// a peel, a burst and a leak; a doubtful import with its file; and a creep test that is still
// recording. It also has a calibration, a structure and three issued reports.
func TestFormat2OpensWhole(t *testing.T) {
	s, runs := openWhole(t, "format-2.db.gz", 9)
	// The number and the sum of the raw samples, in the exports of the version that wrote them.
	exported := map[string][2]float64{
		"261224-232544-r23mv": {306, 211533.791000},
		"261224-232545-ahgdr": {346, 13395.742000},
		"261224-232546-axa8k": {352, 21833.170000},
		"261224-232547-zhk5x": {816, 9002.173000},
		"261224-232548-9gwhf": {397, 37511.150100},
		"261224-232549-vgwuw": {306, 189516.225000},
		"261224-232554-v3xqg": {308, 223362.492000},
		"261224-232559-8n8fw": {306, 193430.014000},
		"261224-232607-grzb5": {100, 4150.000000},
		"261224-232632-4s89z": {186, 95818.755000},
	}
	for _, run := range runs {
		var count, sum float64
		for _, c := range run.Channels {
			for b, err := range s.Samples(t.Context(), &run)(c.Name, record.Whole) {
				must(t, err)
				for _, v := range b.Raw {
					count, sum = count+1, sum+v
				}
			}
		}
		if want := exported[run.ID]; count != want[0] || math.Abs(sum-want[1]) > 1e-5 {
			t.Errorf("run %s has %v samples with the sum %v, want %v", run.ID, count, sum, want)
		}
		if run.File != nil {
			var original strings.Builder
			if must(t, s.Original(t.Context(), run.File.SHA256, &original)); !run.Unsettled() || !strings.HasSuffix(original.String(), "\n19.8,0\n") {
				t.Errorf("the import has the flags %v and the file %q", run.Flags, &original)
			}
		}
	}
	entries, err := s.Entries(t.Context(), record.EntryQuery{})
	must(t, err)
	kinds, files := map[string]int{}, []string{}
	for _, e := range entries {
		if kinds[e.Kind]++; e.Kind == "issued_file" {
			files = append(files, fmt.Sprintf("%.8x", sha256.Sum256(e.Body)))
		}
	}
	wantKinds := map[string]int{"calibration": 1, "issued": 3, "issued_file": 3, "issued_runs": 3, "structure": 1, "structure_answer": 3, "structure_data": 3}
	// These are the starts of what sha256sum printed for the issued files.
	wantFiles := []string{"31b24685c7d99221", "7e398fc56d9a4368", "8e3622c7cd10960e"}
	if !maps.Equal(kinds, wantKinds) || !slices.Equal(files, wantFiles) {
		t.Errorf("the entries are %v, and the issued files %v", kinds, files)
	}
	held := runs[len(runs)-1]
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		return tx.Append(held.ID, record.Force, record.Block{Times: []int64{held.Nanos(1e4)}, Raw: []float64{0}})
	}))
}

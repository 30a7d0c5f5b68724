package main

import (
	"bytes"
	"strings"
	"testing"

	"rigd/daq/record"
	"rigd/daq/store"
)

func TestRejudgeListsAndThenApplies(t *testing.T) {
	dir := t.TempDir()
	rigd := func(want string, args ...string) {
		t.Helper()
		var out bytes.Buffer
		run(t.Context(), append(args, "--data", dir), strings.NewReader(""), &out, &out)
		if !strings.Contains(out.String(), want) {
			t.Fatalf("rigd %v: want %q in\n%s", args, want, &out)
		}
	}
	// Only its head tells that this specimen broke.
	rigd("break", "import", "../../daq/files/testdata/field/cut-at-fracture.csv", "--test", "tensile", "--series", "s")
	rigd("Checked 1 run(s). Today's rules judge none differently", "rejudge")

	s, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	runs, err := s.Runs(t.Context(), record.Query{})
	if err == nil {
		err = s.Write(t.Context(), func(tx *store.Tx) error {
			_, err := tx.Update(runs[0].ID, func(r *record.Run) error { r.End, r.Included = record.EndOfFile, false; return nil })
			return err
		})
	}
	if closed := s.Close(); err != nil || closed != nil {
		t.Fatal(err, closed)
	}
	rigd("end_of_file, peak_force 20600 N, left out", "rejudge", "--series", "s")
	rigd("break, peak_force 20600 N, included", "rejudge", runs[0].ID)
	rigd("Amended 1 of 1", "rejudge", "--apply", "--by", "Tam")
	rigd("judged again", "show", runs[0].ID)
	rigd("judge none differently", "rejudge")
	rigd(`there is no series "t"`, "rejudge", "--series", "t")
	rigd("no error of its zero", "amend", runs[0].ID, "--correct-zero")
}

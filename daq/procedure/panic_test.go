package procedure_test

import (
	"log/slog"
	"slices"
	"strings"
	"testing"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/store"
)

// A crash leaves a run to be derived at the next start. A panic there would stop every later start too.
func TestARunWhoseRulesPanicIsFlaggedAndTheStationStarts(t *testing.T) {
	procedure.RegisterFaulty(t)
	lab := config.DefaultLab()
	lab.Data = t.TempDir()
	s, err := store.Open(lab.Data)
	if err != nil {
		t.Fatal(err)
	}
	run := newRun("faulty", 5000)
	run.ID, run.Series, run.State = record.NewID(epoch), "s", record.Recording
	var samples record.Block
	for at := 0.0; at < 16; at += 0.02 {
		samples.Append(nanos(at), ramp(at))
	}
	err = s.Write(t.Context(), func(tx *store.Tx) error {
		if err := tx.Create(&run); err != nil {
			return err
		}
		return tx.Append(run.ID, "force", samples)
	})
	if err != nil || s.Close() != nil {
		t.Fatal(err)
	}
	for range 2 {
		station, err := daq.Open(t.Context(), lab, slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		got, err := station.Store().Run(t.Context(), run.ID)
		if err != nil || got.State != record.Ended || got.Included || !slices.Contains(got.Flags, "not_derived") ||
			!strings.Contains(got.Reason, "a bug") || got.Samples["force"] != int64(samples.Len()) {
			t.Errorf("got %v and %+v", err, got)
		}
		if err := station.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

package influx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

func TestRestoreGoesOnAfterACutAndOverwritesNothing(t *testing.T) {
	db := influxtest.New(t)
	dead, other := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	// One calibration is known only from a run, as with store format 1.
	old := record.Calibration{ID: "older", Rig: "frame", Channel: "force", Date: epoch, Polynomial: []float64{0, 1}}
	latest := record.Calibration{ID: "latest", Rig: "frame", Channel: "force", Date: epoch.Add(time.Hour), Polynomial: []float64{0, 2}}
	must(t, dead.store.Write(t.Context(), func(tx *store.Tx) error { return tx.AddCalibration(&latest) }))
	var all []store.Finished
	for i := range 4 {
		all = append(all, strip(t, i, "north", 400+float64(i)))
	}
	all[0].Run.Channels[0].Calibration = &old
	all[1].Run.File = &record.Original{Name: "a.csv", SHA256: "abc", Part: 1}
	doubtful := all[0].Run
	doubtful.Flags, doubtful.Included, doubtful.Reason = []string{record.Doubtful}, false, "did it break?"
	doubtful.Evidence = []record.Evidence{{Name: "fall", Finding: "at_rest", Text: `the "crosshead" was at rest`}}
	doubtful.ZeroError = &units.Quantity{Value: -12.5, Unit: "N"}
	for _, f := range all {
		dead.keep(f)
	}
	dead.drain()
	other.record(9, 500)
	other.change(review.Reviewer.Exclude, all[2].Run.ID, "jaw break")
	db.Query(fmt.Sprintf(`DELETE FROM sample WHERE run = '%s' AND time = %d`, all[3].Run.ID, all[3].Run.Started.UnixNano()))

	if _, err := newComputer(t, "nort", db.Influx).Restore(t.Context(), false, nil); !strings.Contains(fmt.Sprint(err), `it has: "north", "south"`) {
		t.Errorf("under a wrong name: %v", err)
	}
	if _, err := dead.Restore(t.Context(), false, nil); !errors.Is(err, ErrHasData) {
		t.Errorf("into a store with runs: %v", err)
	}
	pc := newComputer(t, "north", db.Influx)
	ctx, cut := context.WithCancel(t.Context())
	defer cut()
	if r, err := pc.Restore(ctx, false, func(int, int) { cut() }); r.Runs != 1 || !errors.Is(err, context.Canceled) {
		t.Fatalf("%+v, %v", r, err)
	}
	r, err := pc.Restore(t.Context(), false, nil)
	if err != nil || r.Kept != 1 || r.Runs != 3 || r.Samples != 2*260 || len(r.Incomplete) != 1 || !strings.Contains(r.Incomplete[0].Problems[0], "259 of the 260") {
		t.Fatalf("%+v, %v", r, err)
	}
	for _, f := range all[:3] {
		run, err := pc.store.Run(t.Context(), f.Run.ID)
		got, err2 := readAll(pc.store.Samples(t.Context(), &run), "force", record.Whole)
		want, _ := readAll(f.Samples, "force", record.Whole)
		if err := errors.Join(err, err2); err != nil || asJSON(run) != asJSON(dead.run(run.ID)) || !reflect.DeepEqual(got, want) {
			t.Errorf("run %s came back as %s, %v", f.Run.ID, asJSON(run), err)
		}
	}
	for _, reader := range []*computer{pc, other} {
		if run := reader.run(doubtful.ID); !run.Unsettled() || !reflect.DeepEqual(run.Evidence, doubtful.Evidence) || !reflect.DeepEqual(run.ZeroError, doubtful.ZeroError) {
			t.Errorf("%s has the doubtful run as %s", reader.Bench, asJSON(run))
		}
	}
	if got, err := pc.store.Calibrations(t.Context()); err != nil || !reflect.DeepEqual(got, []record.Calibration{old, latest}) {
		t.Errorf("the calibrations are %+v, %v", got, err)
	}
	if err := pc.store.Original(t.Context(), "abc", io.Discard); !strings.Contains(fmt.Sprint(err), "restored from InfluxDB") {
		t.Errorf("the original file: %v", err)
	}
	damage, err := pc.store.Check(t.Context())
	must(t, errors.Join(append(damage, err)...))
	if c, err := pc.Verify(t.Context(), false, nil); err != nil || len(c.Differences) != 1 || c.Differences[0].Run != all[3].Run.ID || pc.Status().Backlog != 0 {
		t.Errorf("%+v, %v, %+v", c, err, pc.Status())
	}
}

func TestRestoreNamesAnEntryThatIsDamaged(t *testing.T) {
	db := influxtest.New(t)
	dead := newComputer(t, "north", db.Influx)
	whole := record.Entry{ID: "whole", Kind: "issued", Key: "a", Time: epoch, Body: []byte("a")}
	cut := record.Entry{ID: "cut", Kind: "issued", Key: "b", Time: epoch, Body: []byte(strings.Repeat("b", maxText+1))}
	must(t, dead.store.Write(t.Context(), func(tx *store.Tx) error { return errors.Join(tx.AddEntry(&whole), tx.AddEntry(&cut)) }))
	dead.drain()
	db.Query(fmt.Sprintf(`DELETE FROM entry WHERE time = %d`, entryPoints(&cut)[1].time))
	r, err := newComputer(t, "north", db.Influx).Restore(t.Context(), false, nil)
	if err != nil || r.Entries != 1 || len(r.Incomplete) != 1 || r.Incomplete[0].Run != "cut" {
		t.Errorf("%+v, %v", r, err)
	}
}

func expectFindings(t *testing.T, c config.Influx, want ...string) {
	t.Helper()
	findings, err := Diagnose(t.Context(), c, "north")
	must(t, err)
	for _, text := range want {
		if !strings.Contains(fmt.Sprint(findings), text) {
			t.Errorf("%q is not in %v", text, findings)
		}
	}
}

func TestDiagnoseNamesEachFaultWithItsRemedy(t *testing.T) {
	db := influxtest.New(t)
	expectFindings(t, db.Influx, "version ok", "write ok", "dbrp ok", "read ok the point was read back", "retention ok")
	expectFindings(t, newVersion3(432).before(t, db).Influx, "version warning 3.7.0", "read ok", "retention warning")
	if db.Org != "" {
		expectFindings(t, withRights(t, db, "write"), "write ok", "read failed the token may write")
		expectFindings(t, withRights(t, db, "read"), "write failed", "the right to read and write", "read ok")
		wrong := db.Influx
		wrong.Bucket = "other"
		expectFindings(t, wrong, "write failed", `sees no bucket "other"`)
		wrong.Bucket, wrong.Org = db.Bucket, ""
		expectFindings(t, wrong, "set org under [influx]")
	}
	limitRetention(db)
	expectFindings(t, db.Influx, "retention warning the bucket deletes data after 36500 days")
	db.Stop()
	expectFindings(t, db.Influx, "version failed", "cannot be reached")
}

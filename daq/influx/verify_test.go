package influx

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"rigd/daq/archive"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

func (b *bench) verify(resend bool) Comparison {
	b.t.Helper()
	c, err := b.Verify(b.t.Context(), resend, nil)
	must(b.t, err)
	return c
}

func TestVerifyFindsEachKindOfDifference(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	cases := []struct {
		write, query string // with the run's id and start
		want         string
		remains      bool
	}{
		{want: ""},
		{query: `DELETE FROM sample WHERE run = '%s' AND time > %d`, want: "force_raw: 9 missing, the first at 0.001 s"},
		{query: `DELETE FROM run WHERE run = '%s' AND time = %d`, want: "its record is missing"},
		{write: `sample,rig=frame,run=%s force_raw=1e-300 %d`, want: "force_raw: 1 changed, the first at 0 s"},
		{write: `sample,rig=frame,run=%s displacement_mm=5 %d`, want: "displacement_mm: 1 changed"},
		{write: `run,rig=frame,run=%s,test=tensile strength=9000 %d`, want: "its record differs in strength"},
		{write: `run,rig=frame,run=%s,test=tensile record="{}" %d`, want: "its record differs in record"},
		{write: `run,rig=frame,run=%s,test=tensile energy=3 %d`, want: "left over: energy"},
		{write: `run,rig=other,run=%s,test=tensile strength=1 %d`, want: "left over: a second point"},
		{write: `sample,rig=other,run=%s force_raw=0 %d`, want: "a sample that rigd did not write", remains: true},
	}
	var runs []record.Run
	for i := range cases {
		runs = append(runs, b.addRun(i, 10))
	}
	extra := b.addRun(50, 10)
	_, extend := b.beginRun(99)
	extend(0, 10)
	b.drain()
	extend(10, 20) // what a recording run has yet to send is no difference
	if c := b.verify(false); len(c.Differences) != 0 || c.Runs != 12 || c.Samples != 12*15 {
		t.Fatalf("before any change: %+v", c)
	}

	for i, c := range cases {
		if c.write != "" {
			db.Write(fmt.Sprintf(c.write, runs[i].ID, runs[i].Started.UnixNano()))
		} else if c.query != "" {
			db.Query(fmt.Sprintf(c.query, runs[i].ID, runs[i].Started.UnixNano()))
		}
	}
	db.Write(fmt.Sprintf(`sample,rig=frame,run=%s force_raw=0 %d`, extra.ID, extra.Nanos(2)))
	for _, resend := range []bool{false, true} {
		found := map[string]string{}
		for _, d := range b.verify(resend).Differences {
			found[d.Run] = strings.Join(d.Problems, "; ")
		}
		for i, c := range cases {
			if resend && !c.remains {
				c.want = ""
			}
			if got := found[runs[i].ID]; (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
				t.Errorf("resend %t, after %s%s: got %q, want %q", resend, c.write, c.query, got, c.want)
			}
		}
		if got := found[extra.ID]; got != "force_raw: 1 not in the store, the first at 2 s" {
			t.Errorf("resend %t, a sample that only InfluxDB has: %q", resend, got)
		}
	}
}

func TestARestoredBackupDoesNotUndoWhatInfluxDBKnows(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	excluded := b.addRun(0, 10)
	cut, extend := b.beginRun(1)
	extend(0, 10)
	dir := t.TempDir()
	_, err := b.store.Backup(t.Context(), dir)
	must(t, err)
	extend(10, 20)
	_, err = review.Exclude(t.Context(), b.store, excluded.ID, "jaw break", "ana")
	must(t, err)
	b.write(func(tx *store.Tx) error { return conclude(tx, cut.ID, record.Break) })
	b.drain()

	restored := openBench(t, dir, db.Influx)
	restored.write(func(tx *store.Tx) error { return conclude(tx, cut.ID, record.Interrupted) })
	_, err = review.Note(t.Context(), restored.store, excluded.ID, "looked again", "ben")
	must(t, err)
	restored.drain()
	for name, source := range map[string]record.Source{"InfluxDB": newReader(t, db.Influx), "the store": restored.store} {
		got, err := source.Runs(t.Context(), record.Query{})
		must(t, err)
		if r := got[0]; r.Included || r.Reason != "jaw break" || len(r.Audit) != 2 || r.Audit[1].Text != "looked again" || len(r.Flags) > 0 {
			t.Errorf("%s has the excluded run as %+v", name, r)
		}
		force, err := readAll(source.Samples(t.Context(), &got[1]), "force", record.Whole)
		if err != nil || got[1].End != record.Break || !reflect.DeepEqual(force, ramp(cut, 0, 20, 1)) {
			t.Errorf("%s has the other run with the end %s and %d samples, %v", name, got[1].End, force.Len(), err)
		}
	}
	if c, s := restored.verify(false), restored.Status(); len(c.Differences) != 0 || s != (Status{}) {
		t.Errorf("%+v, %+v", c, s)
	}
	if rows := db.Query(`SELECT included FROM run WHERE included = false`); len(rows) != 1 {
		t.Errorf("Grafana sees %d excluded runs", len(rows))
	}
}

func conclude(tx *store.Tx, id string, end record.End) error {
	_, err := tx.Update(id, func(r *record.Run) error {
		r.State, r.End = record.Ended, end
		return nil
	})
	return err
}

func TestAPrunedRunIsStillRead(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	old, spoiled, young := b.addRun(0, 100), b.addRun(1, 100), b.addRun(60, 100)
	_, extend := b.beginRun(2)
	extend(0, 10)
	b.drain()
	db.Write(fmt.Sprintf(`sample,rig=frame,run=%s force_raw=5 %d`, spoiled.ID, spoiled.Started.UnixNano()))
	for _, dryRun := range []bool{true, false} {
		p, err := b.Prune(t.Context(), time.Since(young.Started)+time.Minute, "ana", dryRun)
		must(t, err)
		if fmt.Sprint(p.Pruned) != "["+old.ID+"]" || p.Samples != 150 || len(p.Kept) != 1 || p.Kept[0].Run != spoiled.ID {
			t.Errorf("%+v", p)
		}
		if old, err = b.store.Run(t.Context(), old.ID); err != nil || old.Pruned == dryRun {
			t.Errorf("dry run %t: pruned = %t, %v", dryRun, old.Pruned, err)
		}
	}
	both := archive.New(b.store, newReader(t, db.Influx))
	if got, err := readAll(both.Samples(t.Context(), &old), "force", record.Whole); err != nil || !reflect.DeepEqual(got, ramp(old, 0, 100, 1)) {
		t.Errorf("%d samples, %v", got.Len(), err)
	}

	// Its values follow a new calibration, and can be mended, from InfluxDB's own raw readings.
	b.amend(old.ID, func(r *record.Run) { r.Channels[0].Polynomial = []float64{0, -1} })
	b.drain()
	if rows := db.Query(fmt.Sprintf(`SELECT min(force_N) FROM sample WHERE run = '%s'`, old.ID)); number(rows[0]["min"]) != -ramp(old, 99, 100, 1).Raw[0] {
		t.Errorf("after recalibration: %v", rows)
	}
	db.Write(fmt.Sprintf(`sample,rig=frame,run=%s force_N=5 %d`, old.ID, old.Started.UnixNano()))
	if c := b.verify(true); len(c.Resent) != 2 || len(c.Differences) != 0 {
		t.Errorf("%+v", c)
	}

	db.Empty()
	if c := b.verify(true); len(c.Differences) != 1 || !strings.Contains(c.Differences[0].Problems[0], "0 samples instead of 100") {
		t.Errorf("after emptying: %+v", c)
	}
	if _, err := readAll(both.Samples(t.Context(), &old), "force", record.Whole); !strings.Contains(fmt.Sprint(err), "pruned") {
		t.Errorf("after emptying: %v", err)
	}
}

func TestAnAgeOfZeroTakesEveryEndedRun(t *testing.T) {
	ahead := endedRun(0)
	ahead.Started = time.Now().Add(time.Hour)
	if !isPrunable(&ahead, 0) || isPrunable(&ahead, time.Second) {
		t.Error("a run from a fast replay must count as just ended")
	}
}

func TestADamagedRunHoldsUpNoOther(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	damaged, sound := b.addRun(0, 10), b.addRun(1, 10)
	dir := t.TempDir()
	_, err := b.store.Backup(t.Context(), dir)
	must(t, err)
	path := filepath.Join(dir, store.FileName)
	data, err := os.ReadFile(path)
	must(t, err)
	block := store.Encode(nil, ramp(damaged, 0, 10, 1))
	at := bytes.Index(data, block)
	if at < 0 {
		t.Fatal("the block is not in the file")
	}
	data[at+len(block)/2] ^= 1
	must(t, os.WriteFile(path, data, 0o600))

	b = openBench(t, dir, db.Influx)
	if err := b.Drain(t.Context()); !errors.Is(err, store.ErrDamaged) || !strings.Contains(b.Status().Error, damaged.ID) {
		t.Errorf("%v, %+v", err, b.Status())
	}
	expectRamp(t, db, sound, 10)
	if c := b.verify(false); len(c.Differences) != 1 || c.Differences[0].Run != damaged.ID {
		t.Errorf("%+v", c)
	}
}

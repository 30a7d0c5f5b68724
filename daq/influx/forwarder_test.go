package influx

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/units"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/store"
)

func TestTwoBenchesMeetInOneBucket(t *testing.T) {
	db := influxtest.New(t)
	a, b := newBench(t, db.Influx), newBench(t, db.Influx)
	want := []record.Run{a.addRun(0, 12_000), b.addRun(1, 10), a.addRun(2, 0)}
	if s := a.Status(); s.Backlog != 18_000 || s.Records != 2 {
		t.Errorf("before sending: %+v", s)
	}
	a.drain()
	b.drain()
	if s := a.Status(); s != (Status{}) {
		t.Errorf("after sending: %+v", s)
	}
	expectRamp(t, db, want[0], 12_000)
	expectRamp(t, db, want[1], 10)
	got, err := newReader(t, db.Influx).Runs(t.Context(), record.Query{Series: "warp"})
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	point := db.Query(`SELECT * FROM run`)[1]
	if point["end"] != "break" || point["included"] != true || number(point["strength"]) != 401 || point["test"] != "tensile" {
		t.Errorf("the run's point is %v", point)
	}
}

func TestAnyChannelAndValueComesBackExactly(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	run := endedRun(0)
	run.Rig, run.Channels = `rig "1", a=b\`, []record.Channel{{Name: "oven", Unit: "°C", Polynomial: []float64{0, 10}}}
	for i, name := range append([]string{"time", "run"}, awkwardTexts...) {
		run.Channels = append(run.Channels, record.Channel{Name: name, Unit: []string{"", "raw", "N/mm", "%"}[i%4], Polynomial: []float64{1, 1}})
	}
	var want record.Block
	for i, v := range []float64{3, 0.1, -1e-320, 1e21, math.MaxFloat64, math.Nextafter(1, 2), 0} {
		want.Append(epoch.UnixNano()+int64(i), v)
	}
	channels := map[string]record.Block{}
	for _, c := range run.Channels {
		channels[c.Name] = want
	}
	run = b.add(run, channels)
	b.drain()
	samples := newReader(t, db.Influx).Samples(t.Context(), &run)
	for name := range channels {
		if got, err := readAll(samples, name, record.Whole); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %v", name, got, err)
		}
	}
	// Ten times the largest number is no number, and has no value beside its raw reading.
	if n := db.Count(run.ID, "oven_°C"); n != 6 || b.Status() != (Status{}) {
		t.Errorf("oven_°C has %d values, want 6; %+v", n, b.Status())
	}
}

// beginRun starts the i-th run, and returns what records the samples of addRun into it.
func (b *bench) beginRun(i int) (run record.Run, extend func(from, to int)) {
	run = endedRun(i)
	run.State, run.End, run.Results = record.Recording, "", nil
	b.write(func(tx *store.Tx) error { return tx.Create(&run) })
	return run, func(from, to int) {
		b.write(func(tx *store.Tx) error {
			return errors.Join(tx.Append(run.ID, "force", ramp(run, from, to, 1)), tx.Append(run.ID, "displacement", ramp(run, from, to, 2)))
		})
	}
}

func end(run *record.Run) { run.State, run.End = record.Ended, record.Break }

func TestAnOutageInMidRunLosesNothing(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	b.start()
	run, extend := b.beginRun(0)
	extend(0, 100)
	b.awaitAllSent()
	r := newReader(t, db.Influx)
	live, err := r.Run(t.Context(), run.ID)
	must(t, err)
	if got, err := readAll(r.Samples(t.Context(), &live), "force", record.Whole); err != nil || got.Len() != 100 || live.State != record.Recording {
		t.Errorf("while it records: %s with %d samples, %v", live.State, got.Len(), err)
	}

	extend(100, 200)
	db.Stop()
	extend(200, 1000)
	b.await("the outage to show", func(s Status) bool { return strings.Contains(s.Error, "cannot be reached") && s.Backlog >= 1200 })
	db.Start()
	extend(1000, 1100)
	run = b.amend(run.ID, end)
	b.awaitAllSent()
	expectRamp(t, db, run, 1100)
	if got, err := r.Run(t.Context(), run.ID); err != nil || !reflect.DeepEqual(got, run) {
		t.Errorf("got %+v, %v", got, err)
	}
	if strings.Contains(b.log.String(), "sent again") {
		t.Errorf("a restart was taken for an emptying:\n%s", b.log)
	}
}

func TestAServerThatLostDataIsRefilled(t *testing.T) {
	db := influxtest.New(t)
	for name, lose := range map[string]func(){
		"emptied":       db.Empty,
		"samples alone": func() { db.Query("DROP MEASUREMENT sample") },
		"records alone": func() { db.Query("DROP MEASUREMENT run") },
		"no database":   func() { db.Query("DROP DATABASE " + db.Bucket) },
	} {
		if name == "no database" && db.Org != "" {
			continue // rigd creates a database on 1.x alone
		}
		db.Empty()
		b := newBench(t, db.Influx)
		old := b.addRun(0, 50)
		live, extend := b.beginRun(1)
		extend(0, 100)
		b.drain()
		lose()
		// A forwarder of another process notices too, although new samples reach the server.
		extend(100, 200)
		openBench(t, b.store.Dir(), db.Influx).drain()
		t.Log("lost:", name)
		expectRamp(t, db, old, 50)
		expectRamp(t, db, live, 200)
		if n := len(db.Query("SELECT record FROM run")); n != 2 {
			t.Errorf("%s: %d runs, want 2", name, n)
		}
	}
}

func TestAnIdleDaemonNoticesAnEmptying(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	run := b.addRun(0, 50)
	b.drain()
	b.start()
	db.Empty()
	b.await("the refill", func(s Status) bool { return db.Count(run.ID, "force_N") == 50 && s == Status{} })
	expectRamp(t, db, run, 50)
}

func TestAnotherBucketIsCreatedAndFilled(t *testing.T) {
	db := influxtest.New(t)
	db.Only(1)
	b := newBench(t, db.Influx)
	run := b.addRun(0, 50)
	b.drain()
	other := db.Influx
	other.Bucket = `lab "two"/forever`
	t.Setenv("RIGD_TEST_PASSWORD", "lab:data") // it is a part of "database not found"
	other.Token.Env = "RIGD_TEST_PASSWORD"
	openBench(t, b.store.Dir(), other).drain()
	got, err := readAll(newReader(t, other).Samples(t.Context(), &run), "force", record.Whole)
	if err != nil || got.Len() != 50 {
		t.Errorf("%d samples, %v", got.Len(), err)
	}
	// Two forwarders with different buckets must not refill in turns for ever.
	if err := b.Drain(t.Context()); !strings.Contains(fmt.Sprint(err), "restart it with this lab file") {
		t.Errorf("the first forwarder: %v", err)
	}
}

func TestAnAmendmentLeavesNothingStale(t *testing.T) {
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	run, neighbour := b.addRun(0, 10), b.addRun(1, 10)
	b.amend(run.ID, func(r *record.Run) { r.Batch, r.Reason = "b1", strings.Repeat("long ", 20_000) })
	b.drain()
	run = b.amend(run.ID, func(r *record.Run) {
		r.Series, r.Batch, r.Included, r.Reason = "fill", "", false, "jaw break"
		r.Results = map[string]units.Quantity{"peak_force": {Value: 7, Unit: "N"}}
		r.Channels[0].Tare = 1
	})
	b.drain()
	points := db.Query(fmt.Sprintf(`SELECT * FROM run WHERE run = '%s'`, run.ID))
	if p := points[0]; len(points) != 1 || p["strength"] != nil || p["record_3"] != nil || number(p["peak_force"]) != 7 ||
		p["series"] != "fill" || p["batch"] != "" || p["included"] != false || fmt.Sprint(p["time"]) != fmt.Sprint(epoch.UnixNano()) {
		t.Errorf("got %.200v", points)
	}
	if rows := db.Query(fmt.Sprintf(`SELECT max(force_N) FROM sample WHERE run = '%s'`, run.ID)); number(rows[0]["max"]) != 6 {
		t.Errorf("with the new tare the peak is %v, want 1 + 2*3 - 1", rows)
	}
	got, err := newReader(t, db.Influx).Runs(t.Context(), record.Query{})
	if err != nil || !reflect.DeepEqual(got, []record.Run{run, neighbour}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRefusedDataIsSetAsideAndTheRestGoesOn(t *testing.T) {
	db := influxtest.New(t)
	// Another program has used two of rigd's field names for text.
	db.Write(fmt.Sprintf(`sample oven_K="hot" %d`, epoch.UnixNano()), fmt.Sprintf(`run energy="much" %d`, epoch.UnixNano()))
	b := newBench(t, db.Influx)
	before := b.addRun(0, 10)
	bad := endedRun(1)
	bad.Channels = []record.Channel{{Name: "oven", Unit: "K", Polynomial: []float64{0, 1}}}
	b.add(bad, map[string]record.Block{"oven": ramp(bad, 0, 30, 1)})
	badRecord := b.amend(b.addRun(2, 10).ID, func(r *record.Run) { r.Results["energy"] = units.Quantity{Value: 1} })
	after := b.addRun(3, 10)
	b.drain()

	expectRamp(t, db, before, 10)
	expectRamp(t, db, after, 10)
	b = openBench(t, b.store.Dir(), db.Influx) // it shows after a restart too
	s := b.Status()
	if s.Backlog != 0 || s.SetAside != (SetAside{Runs: 2, Samples: 30}) ||
		!strings.Contains(s.Error, "field type conflict") || !strings.Contains(s.Error, "rigd verify --resend") {
		t.Errorf("status: %+v", s)
	}
	if rows := db.Query(`SELECT record FROM run`); len(rows) != 3 {
		t.Errorf("%d records, want 3", len(rows))
	}

	db.Empty()
	b.start()
	b.awaitAllSent()
	if n := db.Count(bad.ID, "oven_K"); n != 30 {
		t.Errorf("%d samples after the cause was mended, want 30", n)
	}
	_, err := newReader(t, db.Influx).Run(t.Context(), badRecord.ID)
	must(t, err)
}

func TestBatchesShrinkToTheServersLimit(t *testing.T) {
	db := influxtest.New(t)
	db.Only(1)
	db.Stop()
	db.Start("INFLUXDB_HTTP_MAX_BODY_SIZE=9000")
	b := newBench(t, db.Influx)
	var runs []record.Run
	for i := range 12 {
		runs = append(runs, b.addRun(i, 150))
	}
	b.drain()
	for _, run := range runs {
		expectRamp(t, db, run, 150)
	}
	if n := len(db.Query("SELECT record FROM run")); n != 12 || b.Status() != (Status{}) {
		t.Errorf("%d records, %+v", n, b.Status())
	}
}

func TestAWrongTokenHoldsUntilItIsMended(t *testing.T) {
	db := influxtest.New(t)
	db.Only(1)
	db.Query(`CREATE USER boss WITH PASSWORD 'boss-secret' WITH ALL PRIVILEGES; CREATE USER guest WITH PASSWORD 'guest-secret';
		CREATE USER scribe WITH PASSWORD 'scribe-secret'; GRANT READ ON rigd TO guest; GRANT WRITE ON rigd TO scribe`)
	db.Stop()
	db.Start("INFLUXDB_HTTP_AUTH_ENABLED=true")
	db.Token.Env = "RIGD_TEST_TOKEN"
	b := newBench(t, db.Influx)
	run := b.addRun(0, 10)
	var said []string
	for token, want := range map[string]string{"": "RIGD_TEST_TOKEN is empty", "boss:wrong-secret": "401", "guest:guest-secret": "403"} {
		t.Setenv(db.Token.Env, token)
		err := b.Drain(t.Context())
		if s := b.Status(); !strings.Contains(fmt.Sprint(err), want) || s.Error != err.Error() || s.Backlog != 15 || s.SetAside.Runs != 0 {
			t.Errorf("token %q: %v, %+v", token, err, s)
		}
		said = append(said, fmt.Sprint(err))
	}
	t.Setenv(db.Token.Env, "scribe:scribe-secret")
	b.drain()
	b.amend(run.ID, func(r *record.Run) {
		r.Audit, r.Results = []record.Change{{Before: &record.Superseded{Results: r.Results}}}, nil
	})
	b.drain()
	if s := b.Status(); s.Error != "" || !strings.Contains(s.Warning, "would not notice") {
		t.Errorf("a token that may only write: %+v", s)
	}
	t.Setenv(db.Token.Env, "boss:boss-secret")
	b.drain()
	expectRamp(t, db, run, 10)
	if s := b.Status(); s != (Status{}) || len(db.Query(`SELECT strength FROM run`)) != 0 {
		t.Errorf("with the right token: %+v, or a withdrawn result is left", s)
	}
	if said = append(said, b.log.String()); slices.ContainsFunc(said, func(s string) bool { return strings.Contains(s, "secret") }) {
		t.Errorf("a token was shown: %q", said)
	}
}

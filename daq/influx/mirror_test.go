package influx

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/archive"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

var warp = record.Query{Series: "warp"}

func TestAMissingBenchIsNamed(t *testing.T) {
	db := influxtest.New(t)
	a, b := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	b.record(0, 300)
	b.record(1, 310)
	b.drain()
	a.record(2, 400)
	a.drain() // north has read no run of south, and learns of it from a notice
	old := newComputer(t, "old desk", db.Influx)
	if runs, warnings := old.runs(warp); len(runs) != 3 || warnings != "" {
		t.Fatalf("%d runs, %s", len(runs), warnings)
	}

	db.Empty()
	a.drain()
	desk := newComputer(t, "new desk", db.Influx)
	for _, pc := range []*computer{desk, old, a} {
		if runs, warnings := pc.runs(warp); len(runs) != 1 || !strings.Contains(warnings, `2 of the 2 runs of the bench "south"`) || strings.Contains(warnings, "north") {
			t.Errorf("%s: %d runs, with the warnings %q", pc.Bench, len(runs), warnings)
		}
	}
	b.drain()
	if runs, warnings := desk.runs(warp); len(runs) != 3 || warnings != "" {
		t.Errorf("with south back: %d runs, %s", len(runs), warnings)
	}

	db.Empty()
	a.drain()
	if err := a.AcceptLoss(t.Context(), "suoth"); !strings.Contains(fmt.Sprint(err), `"south"?`) {
		t.Errorf("a misspelt bench: %v", err)
	}
	must(t, a.AcceptLoss(t.Context(), "south"))
	if _, warnings := desk.runs(warp); warnings != "" {
		t.Errorf("after the loss was accepted: %s", warnings)
	}
}

func TestALostChangeIsNamedAndComesBackFromItsDesk(t *testing.T) {
	db := influxtest.New(t)
	bench, desk, other := newComputer(t, "north", db.Influx), newComputer(t, "desk", db.Influx), newComputer(t, "other", db.Influx)
	id := bench.record(0, 300)
	bench.drain()
	desk.change(review.Reviewer.Exclude, id, "jaw break")
	other.runs(warp)
	db.Empty()
	bench.drain()
	if runs, warnings := other.runs(warp); !runs[0].Included || !strings.Contains(warnings, `1 of the 1 changes to runs of the bench "north"`) {
		t.Errorf("included %t, with the warnings %q", runs[0].Included, warnings)
	}
	desk.runs(warp) // a desk has no daemon, so any command sends it again
	if runs, warnings := other.runs(warp); runs[0].Included || warnings != "" {
		t.Errorf("included %t, with the warnings %q", runs[0].Included, warnings)
	}
}

func TestASpecimenOnTwoBenchesCountsOnce(t *testing.T) {
	db := influxtest.New(t)
	a, b := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	add := func(pc *computer, i int, strength float64, file string) string {
		f := strip(t, i, pc.Bench, strength)
		if file != "" {
			f.Run.File = &record.Original{Name: file, SHA256: file, Part: 1}
		}
		defer pc.drain()
		return pc.keep(f)
	}
	first := add(a, 0, 400, "one")
	sameFile := add(b, 1, 400, "one")
	exported := add(b, 2, 410, "export")
	add(a, 3, 410, "")
	add(a, 4, 420, "") // two live tests are two specimens, however alike
	add(b, 5, 420, "")
	add(b, 6, 430, "two")

	yes := true
	for _, pc := range []*computer{a, b, newComputer(t, "desk", db.Influx)} {
		if runs, _ := pc.runs(record.Query{Flag: archive.FlagDuplicate}); !slices.Equal(ids(runs), []string{sameFile, exported}) {
			t.Errorf("%s has the duplicates %v", pc.Bench, ids(runs))
		}
		for _, q := range []record.Query{{Series: "warp", Included: &yes}, {Included: &yes, Limit: 5}} {
			if runs, _ := pc.runs(q); len(runs) != 5 || slices.Contains(ids(runs), sameFile) {
				t.Errorf("%s counts %v for %+v", pc.Bench, ids(runs), q)
			}
		}
		if run := pc.run(sameFile); run.Included || !strings.Contains(run.Reason, "the same file as run "+first) {
			t.Errorf("%s shows %t, %q", pc.Bench, run.Included, run.Reason)
		}
	}
	b.change(review.Reviewer.Include, sameFile, "this one has the right width")
	if a.run(first).Included || !a.run(sameFile).Included {
		t.Error("the run that a person included does not count in the other's place")
	}
}

func TestConflictingChangesBothStayAndTheLaterHolds(t *testing.T) {
	db := influxtest.New(t)
	link := newProxy(t, db)
	bench, desk := newComputer(t, "north", link.Influx), newComputer(t, "desk", db.Influx)
	id := bench.record(0, 400)
	bench.drain()
	desk.change(review.Reviewer.Exclude, id, "jaw break")
	_, err := review.In(desk.lab()).Amend(t.Context(), id, review.Amendment{Tares: map[string]units.Quantity{"force": {Value: 1000, Unit: "N"}}})
	must(t, err)
	desk.drain()
	if rows := db.Query(fmt.Sprintf(`SELECT max(force_N) FROM sample WHERE run = '%s'`, id)); number(rows[0]["max"]) != 3000 {
		t.Errorf("with the desk's tare the peak in InfluxDB is %v", rows)
	}

	link.set(outage)
	r := review.In(bench.lab())
	_, err = r.Include(t.Context(), id, "it broke in the middle", "tam")
	_, err2 := r.Amend(t.Context(), id, review.Amendment{Set: map[string]units.Quantity{"width": {Value: 20, Unit: "mm"}}})
	must(t, errors.Join(err, err2))
	link.set(nil)
	bench.drain()
	for _, pc := range []*computer{bench, desk} {
		run := pc.run(id)
		if !run.Included || run.Channels[0].Tare != 0 || run.Results["strength"].Value != 200 || !slices.Contains(run.Flags, record.FlagConflict) ||
			len(run.Audit) != 4 || !strings.Contains(run.Audit[0].Conflict, "later include by tam") || run.Audit[1].Conflict == "" {
			t.Errorf("%s has %s", pc.Bench, asJSON(run))
		}
	}
	bench.expectVerified()
	desk.change(review.Reviewer.Exclude, id, "I looked again")
	_, err = review.In(desk.lab()).Amend(t.Context(), id, review.Amendment{})
	must(t, err)
	desk.drain()
	if run := bench.run(id); run.Included || slices.Contains(run.Flags, record.FlagConflict) {
		t.Errorf("after both were settled: %s", asJSON(run))
	}
}

// The points are as store format 1 writes them: changes have no ids, and no notice follows.
func TestABenchWithFormat1SharesTheBucket(t *testing.T) {
	db := influxtest.New(t)
	old := *strip(t, 0, "old", 400).Run
	send := func() {
		p, err := newRunPoint(old, nil)
		must(t, err)
		delete(p.fields, announcedField)
		db.Write(p.line())
	}
	send()
	desk := newComputer(t, "desk", db.Influx)
	desk.change(review.Reviewer.Exclude, old.ID, "jaw break")
	desk.change(review.Reviewer.Note, old.ID, "see the photograph")
	expectPoint := func(trail int) {
		t.Helper()
		p := db.Query(`SELECT * FROM run`)[0]
		if p["included"] != false || strings.Count(p["record"].(string), `"action"`) != trail || p[announcedField] != nil {
			t.Errorf("the old bench and Grafana see %v", p)
		}
	}
	expectPoint(0)

	old.Audit = []record.Change{{Time: time.Now().UTC().Truncate(time.Second), Action: "amend", Before: &record.Superseded{
		Labels: old.Labels, End: old.End, Specimen: old.Specimen, Results: old.Results, Flags: old.Flags, Version: old.Version,
	}}}
	old.Batch = "b2"
	send()
	if runs, _ := desk.runs(warp); runs[0].Included || runs[0].Batch != "b2" || len(runs[0].Audit) != 3 {
		t.Errorf("after the old bench's amendment: %s", asJSON(runs))
	}
	expectPoint(1)

	old.Audit, old.Batch = nil, "" // it restores a backup
	send()
	if runs, _ := desk.runs(warp); runs[0].Batch != "b2" || len(runs[0].Audit) != 3 {
		t.Errorf("after the old bench's backup: %s", asJSON(runs))
	}
}

func TestAnyEntryReachesEveryComputer(t *testing.T) {
	db := influxtest.New(t)
	a, b := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	b.runs(warp)
	large := make([]byte, 3<<20)
	_, _ = rand.Read(large)
	want := []record.Entry{{Kind: "report", Key: "empty"}, {Kind: "report", Key: "large", Body: large}}
	for _, text := range awkwardTexts {
		want = append(want, record.Entry{Kind: "structure", Key: strings.Join(strings.Fields(storedName(text)), " "), By: text, Body: []byte(text)})
	}
	for i := range want {
		must(t, a.store.Write(t.Context(), func(tx *store.Tx) error { return tx.AddEntry(&want[i]) }))
	}
	a.drain()
	restored := newComputer(t, "north", db.Influx)
	_, err := restored.Restore(t.Context(), false, nil)
	must(t, err)
	for name, read := range map[string]func(context.Context, record.EntryQuery) ([]record.Entry, error){
		"by notices": b.lab().Entries, "by a scan": newComputer(t, "desk", db.Influx).lab().Entries, "restored": restored.store.Entries,
	} {
		got, err := read(t.Context(), record.EntryQuery{})
		if err != nil || !slices.EqualFunc(got, record.SortEntries(want), func(g, w record.Entry) bool {
			return g.ID == w.ID && g.Kind == w.Kind && g.Key == w.Key && g.Time.Equal(w.Time) && g.Bench == "north" && g.By == w.By && bytes.Equal(g.Body, w.Body)
		}) {
			t.Errorf("%s: %d entries, %v", name, len(got), err)
		}
	}

	p := entryPoints(&want[1])[7]
	p.fields["body"] = "damaged"
	db.Write(p.line())
	if _, warnings := newComputer(t, "desk", db.Influx).runs(warp); !strings.Contains(warnings, `entries of the bench "north"`) {
		t.Errorf("a damaged entry gives the warnings %q", warnings)
	}
	if c, err := a.Verify(t.Context(), false, nil); err != nil || len(c.Differences) != 1 || c.Differences[0].Run != want[1].ID {
		t.Errorf("%+v, %v", c, err)
	}
	if c, err := a.Verify(t.Context(), true, nil); err != nil || len(c.Differences) != 0 {
		t.Errorf("after resending: %+v, %v", c, err)
	}
}

func TestADaemonHearsOfEveryChange(t *testing.T) {
	db := influxtest.New(t)
	daemon, desk := newComputer(t, "north", db.Influx), newComputer(t, "desk", db.Influx)
	id := daemon.record(0, 400)
	daemon.drain()
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	var following sync.WaitGroup
	defer following.Wait()
	defer stop()
	lab := daemon.lab()
	following.Go(func() { lab.Follow(ctx) })
	next, end := iter.Pull(lab.Watch(ctx))
	defer end()
	expect := func(want string) {
		t.Helper()
		if news, _ := next(); fmt.Sprint(news) != want {
			t.Fatalf("the news is %v, want %s", news, want)
		}
	}
	expect("{[warp] []}")

	desk.change(review.Reviewer.Exclude, id, "jaw break")
	expect("{[warp] []}")
	if run, err := daemon.store.Run(ctx, id); err != nil || run.Included {
		t.Errorf("the store has not taken the change in: %v", err)
	}
	must(t, desk.store.Write(ctx, func(tx *store.Tx) error { return tx.AddEntry(&record.Entry{Kind: "structure"}) }))
	desk.drain()
	expect("{[] [structure]}")

	command := openComputer(t, "north", daemon.store.Dir(), db.Influx)
	_, err := review.Amend(ctx, command.store, command.store, id, review.Amendment{Labels: map[string]string{"series": "fill"}})
	must(t, err)
	expect("{[fill warp] []}")
}

func TestASeriesIsWorkedOutAgainOnlyWhenItChanges(t *testing.T) {
	db := influxtest.New(t)
	a, b := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	f := strip(t, 0, "north", 400)
	f.Run.Series = "fill"
	a.keep(f)
	id := b.record(1, 400)
	b.drain()
	expect := func(wantAnswer, wantWork string) {
		t.Helper()
		var work string
		got, err := archive.PerSeries(t.Context(), a.lab(), "test", func(runs []record.Run) bool {
			work += runs[0].Series + " "
			return runs[0].Included
		})
		if fmt.Sprint(got) != wantAnswer || work != wantWork || err != nil {
			t.Errorf("got %v after work on %q, %v; want %s after %q", got, work, err, wantAnswer, wantWork)
		}
	}
	expect("[true true]", "fill warp ")
	expect("[true true]", "")
	b.change(review.Reviewer.Exclude, id, "jaw break")
	expect("[true false]", "warp ")
	a.change(review.Reviewer.Exclude, f.Run.ID, "jaw break")
	expect("[false false]", "fill ")
}

func TestAnUnreadableRunConcernsItsSeriesAlone(t *testing.T) {
	db := influxtest.New(t)
	a, b := newComputer(t, "north", db.Influx), newComputer(t, "south", db.Influx)
	b.record(0, 400)
	b.drain()
	db.Write(`run,run=future series="newer",record_format=2i,record_parts=1i,record="{}" 6`)
	lab := a.lab()
	first, second := archive.ForRequest(t.Context()), archive.ForRequest(t.Context())
	_, err := lab.Runs(first, record.Query{Series: "newer"})
	runs, err2 := lab.Runs(second, warp)
	must(t, errors.Join(err, err2))
	const warning = "could not be read"
	if len(runs) != 1 || !strings.Contains(fmt.Sprint(lab.WarningsFor(first)), warning) || strings.Contains(fmt.Sprint(lab.WarningsFor(second)), warning) {
		t.Errorf("%d runs; the warnings are %q and %q", len(runs), lab.WarningsFor(first), lab.WarningsFor(second))
	}
}

// A bench that catches up writes hundreds of notices in a minute, with thousands of runs in them.
func TestABurstOfNoticesCausesOneScan(t *testing.T) {
	db := influxtest.New(t)
	bench, desk := newComputer(t, "bench-1", db.Influx), newComputer(t, "desk", db.Influx)
	var burst []string
	for i := range 2 * mostNotices {
		p := bench.server.newNotice("bench-1", news{Runs: []ref{{fmt.Sprint("a", i), 1}, {fmt.Sprint("b", i), 1}}}, roster{})
		p.time -= int64(i) * int64(10*time.Millisecond)
		burst = append(burst, p.line())
	}
	db.Write(burst...)
	desk.runs(warp)
	var first, last scanState
	must(t, desk.mirror.cache.State(t.Context(), scanStateName, &first))
	desk.mirror.following.Store(true) // so that no scan is due by its age
	bench.record(0, 400)
	bench.drain()
	runs, _ := desk.runs(warp)
	must(t, desk.mirror.cache.State(t.Context(), scanStateName, &last))
	if len(runs) != 1 || !last.At.Equal(first.At) {
		t.Errorf("%d runs; scanned at %v and at %v", len(runs), first.At, last.At)
	}
}

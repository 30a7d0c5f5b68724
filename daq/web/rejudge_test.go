package web

import (
	"context"
	"errors"
	"testing"

	"rigd/analysis/units"
	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/service"
	"rigd/daq/store"
	"rigd/simulator/specimen"
)

// misjudge stores another outcome for a run, as an earlier rigd might have.
func (l *testLab) misjudge(run record.Run, edit func(*record.Run)) {
	l.t.Helper()
	must(l.t, l.Store().Write(l.t.Context(), func(tx *store.Tx) error {
		_, err := tx.Update(run.ID, func(r *record.Run) error { edit(r); return nil })
		return err
	}))
}

func TestStoredRunsAreJudgedAgainOnlyWhenAsked(t *testing.T) {
	l := newLab(t, "", "tensile").start()
	unloaded := specimen.Tensile{Strength: 200, Unload: true}.Specimen()
	runs := l.series("warp", strip(400), unloaded, strip(410), strip(420), strip(430))
	sound, aborted, excluded, stopped, unticked := runs[0], runs[1], runs[2], runs[3], runs[4]
	l.misjudge(aborted, func(r *record.Run) { r.End, r.Included, r.Reason, r.Censored = record.Break, true, "", false })
	for _, run := range []record.Run{excluded, unticked} {
		l.misjudge(run, func(r *record.Run) { r.Results["strength"] = units.Quantity{Value: 500, Unit: "N/mm"} })
	}
	call[record.Run](l, "POST /api/v1/runs/"+excluded.ID+"/exclude", `{"reason":"jaw break"}`)
	l.misjudge(stopped, func(r *record.Run) { r.End = record.Interrupted })
	call[record.Run](l, "POST /api/v1/runs/"+stopped.ID+"/amend", "")
	stored := func(run record.Run) record.Run { return call[record.Run](l, "GET /api/v1/runs/"+run.ID, "") }

	for _, request := range []string{"GET /api/v1/rejudge", "POST /api/v1/rejudge"} {
		got := call[service.Rejudged](l, request, "")
		if got.Checked != 5 || len(got.Differences) != 3 || got.Applied || !stored(aborted).Included {
			t.Fatalf("%s gives %+v", request, got)
		}
		if d := got.Differences[0]; d.Run != aborted.ID || d.Was.End != record.Break || d.Now.End != record.Unloaded || d.Now.Included {
			t.Errorf("the first difference is %+v", d)
		}
	}

	b := l.browse("/series/warp")
	b.click("#rejudge-link")
	b.see("#rejudge h2", "3 of 5 runs would change")
	b.click("[data-run='" + unticked.ID + "']")
	b.fill("[name=reason]", "new rules")
	b.click("#apply")
	b.see("#rejudge h2", "1 of 5 runs would change")
	now := stored(aborted)
	if last := now.Audit[len(now.Audit)-1]; now.Included || now.End != record.Unloaded || last.Text != "judged again: new rules" || last.Before.End != record.Break {
		t.Errorf("the aborted pull is %+v", now)
	}
	if now = stored(excluded); now.Included || now.Reason != "jaw break" || now.Results["strength"] != excluded.Results["strength"] {
		t.Errorf("the excluded run is %+v", now)
	}
	if len(stored(sound).Audit) != 0 || stored(stopped).End != record.Interrupted || stored(unticked).Results["strength"].Value != 500 {
		t.Error("a run was changed that should not have been")
	}
}

func TestACreepTestThatWasStoppedStaysARunout(t *testing.T) {
	l := newLab(t, "", "creep").start()
	must(t, l.Arm(t.Context(), "creep", daq.Arming{Labels: record.Labels{Series: "s"}}))
	held := specimen.Creep{Life: 1e6}.Specimen()
	played := make(chan error)
	go func() { played <- l.rigs["creep"].Play(t.Context(), held, 100) }()
	t.Cleanup(func() {
		if err := <-played; !errors.Is(err, context.Canceled) {
			t.Errorf("the specimen ended with %v", err)
		}
	})
	await(t, "two minutes under load", func() bool {
		rig := l.Status().Rigs["creep"]
		return rig.State == daq.Recording && rig.Time.Sub(rig.Started).Minutes() > 2
	})
	_, err := l.Stop(t.Context(), "creep")
	must(t, err)
	if run := call[[]record.Run](l, "GET /api/v1/runs", "")[0]; run.End != record.Runout || !run.Included {
		t.Fatalf("the stopped test is %+v", run)
	}
	if got := call[service.Rejudged](l, "GET /api/v1/rejudge", ""); got.Checked != 1 || len(got.Differences) != 0 {
		t.Errorf("judged again, it is %+v", got)
	}
}

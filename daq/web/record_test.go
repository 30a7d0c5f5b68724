package web

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"rigd/daq/influx"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
)

const twoPoints = `{"points": [{"reference": {"value": 0, "unit": "N"}, "raw": 0}, {"reference": {"value": 2000, "unit": "N"}, "raw": 1000}]}`

func TestRestoreThroughTheDaemon(t *testing.T) {
	l := newLab(t, influxtest.New(t).LabFile(), "tensile").start()
	calibration := call[calibrated](l, "POST /api/v1/rigs/tensile/channels/force/calibrate", twoPoints)
	l.series("warp", strip(200))
	must(t, l.Forward(t.Context()))
	if r := l.do("POST /api/v1/restore", ""); r.status != 409 {
		t.Errorf("over existing runs: %d %s", r.status, r.body)
	}
	l.stop()
	must(t, os.RemoveAll(filepath.Join(l.dir, "rigd-data")))
	l.start()
	call[object](l, "POST /api/v1/rigs/tensile/arm", `{"series": "warp"}`)
	contains(t, "the refusal", l.do("POST /api/v1/restore", "").body, "tensile is armed")
	l.do("POST /api/v1/rigs/tensile/stop", "")

	doc, r := call[object](l, "GET /api/v1/openapi.json", ""), l.do("POST /api/v1/restore", "")
	contains(t, "the answer", r.body, `"runs":1,`)
	checkJSON(t, doc, dig(doc, "paths", "/api/v1/restore", "post", "responses", "200", "content", "application/json", "schema"), strings.NewReader(r.body), "restore")
	if again := call[influx.Restoration](l, "POST /api/v1/restore", ""); again.Kept != 1 {
		t.Errorf("a second time: %+v", again)
	}
	if with := l.series("warp", strip(210))[0].Channels[0].Calibration; with == nil || with.ID != calibration.ID {
		t.Errorf("the next run has the calibration %+v", with)
	}
}

func TestAMissingBenchIsNamedOnRoutesAndPages(t *testing.T) {
	server := influxtest.New(t)
	south := newLab(t, "bench = 'south'\n"+server.LabFile(), "tensile").start()
	south.series("warp", strip(300))
	must(t, south.Forward(t.Context()))
	south.stop()
	north := newLab(t, "bench = 'north'\n"+server.LabFile(), "tensile", "beam").start()
	call[object](north, "GET /api/v1/series/warp", "")
	contains(t, "arming a beam rig", north.do("POST /api/v1/rigs/beam/arm", `{"series": "warp"}`).body, "holds tensile tests of the bench")
	north.series("warp", strip(390), strip(400), strip(410))
	await(t, "the other bench's run on the rig", func() bool { return north.Status().Rigs["tensile"].Latest.Series.Runs == 4 })
	must(t, north.Forward(t.Context()))
	server.Empty()
	for _, path := range []string{"/runs", "/series", "/series/warp/basis", "/series/warp/history", "/series/warp/export", "/series/warp/plot", "/series/other"} {
		contains(t, "the header of "+path, north.do("GET /api/v1"+path, "").header.Get(warningHeader), `the bench "south"`)
	}
	for _, path := range []string{"/runs", "/series", "/series/warp", "/studies", "/api/v1/series/warp/report"} {
		contains(t, path, north.do("GET "+path, "").body, "1 of the 1 runs of the bench")
	}
	await(t, "the warning on the rig", func() bool {
		return strings.Contains(strings.Join(north.Status().Rigs["tensile"].Latest.Series.Warnings, ""), `"south"`)
	})
}

func TestChangingAnotherBenchsRunOnThePage(t *testing.T) {
	findChromium(t)
	server := influxtest.New(t)
	bench := newLab(t, "bench = 'south'\n"+server.LabFile(), "tensile").start()
	id := bench.series("warp", strip(400))[0].ID
	must(t, bench.Forward(t.Context()))
	b := newLab(t, "bench = 'desk'\n"+server.LabFile()+withUsers(t)).start().browse("/runs/" + id)
	b.fill("[name=token]", "token-of-erin"+kb.Enter)
	b.fill("#amend [name='set.width']", "2 in")
	b.fill("#amend [name=reason]", "wrong strip"+kb.Enter)
	b.seeNear("#heading .reading b", 200, 0.005)
	b.see(".trail", "erin")
	await(t, "the bench to take the change in", func() bool { return len(bench.Status().Rigs["tensile"].Latest.Run.Audit) == 1 })
	call[record.Run](bench, "POST /api/v1/runs/"+id+"/note", `{"text": "frayed edge"}`)
	b.see(".trail", "frayed edge")

	bench.stop()
	must(t, os.RemoveAll(filepath.Join(bench.dir, "rigd-data")))
	b = bench.start().browse("/")
	b.see("#backlog", "0 samples") // the layout has then stopped moving
	b.click("details.for-engineers summary")
	b.click("#restore button")
	b.see("#restored", "Restored runs: 1")
}

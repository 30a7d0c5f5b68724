package web

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rigd/analysis/basis"
	"rigd/daq/internal/thin"
	"rigd/daq/record"
	"rigd/daq/series"
	"rigd/daq/service"
)

func TestAnswersAreRight(t *testing.T) {
	l := newLab(t, "", "tensile").start()
	runs := l.series("warp", strip(390), strip(400), strip(410), strip(300))
	call[record.Run](l, "POST /api/v1/runs/"+runs[3].ID[len(runs[3].ID)-record.ShortID:]+"/exclude", `{"reason":"jaw break"}`)

	// The one-sided normal tolerance factor for n = 3 at 90/95 is 6.155.
	const want = 400 - 6.155*10
	stored := call[series.BasisResult](l, "GET /api/v1/series/warp/basis?method=normal&level=B", "")
	sent := call[basis.Result](l, "POST /api/v1/basis?method=normal&coverage=0.9", `{"values":[390,400,410]}`)
	if stored.N != 3 || len(stored.LeftOut) != 1 || math.Abs(stored.Basis-want) > 1.5 || math.Abs(sent.Basis-want) > 0.01 {
		t.Errorf("basis values %v of %d runs, and %v; want %v", stored.Basis, stored.N, sent.Basis, want)
	}
	// (1000 - 750) / (100 + 50)
	if index := call[service.Index](l, "GET /api/v1/interval?resistance=900..1100N&load=0.7..0.8kN", ""); math.Abs(float64(*index.Eta)-5.0/3) > 1e-9 {
		t.Errorf("eta is %v", index.Eta)
	}
	if weak := call[[]record.Run](l, "GET /api/v1/runs?where=strength<350", ""); len(weak) != 1 || weak[0].Reason != "jaw break" {
		t.Errorf("the weak runs are %+v", weak)
	}

	peak := runs[0].Marks["peak"]
	for _, query := range []string{"points=10", fmt.Sprintf("from=%v&to=%v", peak.Time-0.025, peak.Time+0.025)} {
		force := call[thin.Curve](l, "GET /api/v1/runs/"+runs[0].ID+"/curve?"+query, "").Channels["force"]
		if len(force.Value) > 10 || !strings.Contains(fmt.Sprint(force.Value), fmt.Sprint(peak.Force)) {
			t.Errorf("%s: %v lacks the peak, %v", query, force.Value, peak.Force)
		}
	}
	metrics := l.do("GET /metrics", "").body
	for _, line := range []string{`rigd_rig_state{rig="tensile",state="idle"} 1`, `rigd_instrument_bad_frames_total{instrument="tensile-force"} `, "rigd_disk_free_bytes "} {
		if !strings.Contains(metrics, "\n"+line) {
			t.Errorf("the metrics lack %s", line)
		}
	}
}

func TestAFileIsPreviewedAndImportedOnce(t *testing.T) {
	l := newLab(t, "").start()
	const request = "POST /api/v1/import?file=pull.csv&test=tensile&series=a%2Fb+%3Ci%3E&set=width%3D1+in"
	preview := call[imported](l, request+"&dry_run=true", pullFile())
	if strength := preview.File.Specimens[0].Run.Results["strength"].Value; math.Abs(strength-5000/25.4) > 1e-6 || len(preview.Curves) != 1 {
		t.Errorf("the preview has a strength of %v and %d curves", strength, len(preview.Curves))
	}
	if got := l.do("GET /api/v1/runs", "").body; got != "[]\n" {
		t.Errorf("the preview stored %s", got)
	}
	first, second := call[imported](l, request, pullFile()), call[imported](l, request, pullFile())
	if !first.Added || second.Added || second.Runs[0].ID != first.Runs[0].ID {
		t.Errorf("added %v, then %v", first.Added, second.Added)
	}
	if l.do("GET /api/v1/runs/"+first.Runs[0].ID+"/original", "").body != pullFile() {
		t.Error("the original came back changed")
	}
	export := l.do("GET /api/v1/series/"+url.PathEscape("a/b <i>")+"/export", "")
	if got := export.header.Get("Content-Disposition"); got != `attachment; filename="a_b _i_.csv"` {
		t.Errorf("the download is named %s", got)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	l := newLab(t, "", "tensile").start()
	run := "/api/v1/runs/" + l.series("warp", strip(400))[0].ID
	data := filepath.Join(l.dir, "values.csv")
	must(t, os.WriteFile(data, []byte("v\n1\n2\n3\n"), 0o600))
	for _, c := range []struct {
		request, body string
		status        int
		says          string
	}{
		{"GET /api/v1/nothing", "", 404, "openapi.json"},
		{"GET /api/v1/rigs/tensile/arm", "", 405, "takes POST"},
		{"POST /api/v1/rigs/tensil/arm", `{"series":"s"}`, 404, "did you mean"},
		{"POST /api/v1/rigs/tensile/arm", `{"seris":"s"}`, 400, "seris"},
		{"POST /api/v1/rigs/tensile/arm", `{"series":"s"}{}`, 400, "follows its end"},
		{"POST /api/v1/rigs/tensile/arm", `{"series":"s","set":{"width":"25 mm"}}`, 400, "cannot be a JSON string"},
		{"POST /api/v1/rigs/tensile/arm", `{"series":"` + strings.Repeat("x", maxBody) + `"}`, 413, "limit of 1 MB"},
		{"POST /api/v1/rigs/tensile/weight", `{"weight":{"value":1,"unit":"N"}}`, 400, "measures its force"},
		{"GET /api/v1/runs?seris=warp", "", 400, "did you mean"},
		{"GET /api/v1/runs?since=soon", "", 400, "no time"},
		{"GET /api/v1/runs?series=a;b", "", 400, "semicolon"},
		{"GET /api/v1/runs/zzzzz", "", 404, "no such run"},
		{"GET " + run + "/curve?from=3&to=2", "", 400, "before from"},
		{"GET " + run + "/curve?from=NaN", "", 400, "from:"},
		{"GET " + run + "/curve?points=1", "", 400, "from 10 to"},
		{"GET " + run + "/export?format=pdf", "", 400, "format:"},
		{"GET " + run + "/original", "", 404, "not imported"},
		{"GET " + run + "/plot?name=nothing", "", 404, "no plot"},
		{"POST " + run + "/exclude", "", 400, "needs a reason"},
		{"GET /api/v1/series/wrap/basis", "", 404, "did you mean"},
		{"GET /api/v1/series/warp/basis", "", 422, "at least 2"},
		{"GET /api/v1/series/warp/basis?level=A&level=B", "", 400, "more than once"},
		{"GET /api/v1/series/warp/basis?coverage=0", "", 400, "above zero"},
		{"GET /api/v1/series/warp/basis?condition=wet", "", 404, "no condition"},
		{"GET /api/v1/interval?load=1..2", "", 400, "both intervals"},
		{"POST /api/v1/basis", `{"values":[1,null,3]}`, 400, "value 2 is null"},
		{"POST /api/v1/basis", `{"values":[1,2,3],"batches":["a"]}`, 400, "as many"},
		{"POST /api/v1/import", pullFile(), 400, "say what the file is"},
		{"POST /api/v1/import?test=tensile&series=s", "no numbers", 422, "upload"},
		{"POST /api/v1/import?test=beam&series=warp&dry_run=true", pullFile(), 400, "holds tensile tests"},
		{"POST /api/v1/study", "kind = 3", 400, "study:1"},
		{"POST /api/v1/study", fmt.Sprintf("kind = 'reliability'\n[variables]\nR = { dist = 'normal', file = '%s' }\n[limit_states]\ng = 'R'", data), 422, "file"},
	} {
		if r := l.do(c.request, c.body); r.status != c.status || !strings.HasPrefix(r.body, `{"error":`) || !strings.Contains(r.body, c.says) {
			t.Errorf("%s: %d %.300s; want %d and %q", c.request, r.status, r.body, c.status, c.says)
		}
	}
}

func TestMissingBenchesAreNeverSilent(t *testing.T) {
	broken := http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) })}
	l := newLab(t, fmt.Sprintf("[influx]\nurl = 'http://%s'", serveOnLoopback(t, &broken)), "tensile").start()
	l.series("warp", strip(400), strip(410))
	const warning = "runs of other benches may be missing"
	if got := l.do("GET /api/v1/runs", "").header.Get(warningHeader); !strings.Contains(got, warning) {
		t.Errorf("the list of runs has the warning %q", got)
	}
	for _, path := range []string{"/api/v1/series", "/api/v1/series/warp/basis", "/api/v1/series/warp/interval", "/api/v1/series/warp/report", "/runs", "/series/warp", "/rigs/tensile"} {
		if r := l.do("GET "+path, ""); r.status != http.StatusOK || !strings.Contains(r.body, warning) {
			t.Errorf("%s answers %d, or lacks the warning", path, r.status)
		}
	}
}

func FuzzQuery(f *testing.F) {
	f.Add("from=1&to=2+min&set=width%3D1+in&load=1..2+N&level=B&samples=1e6&duration=3+days&test=tensile&series=s")
	f.Add("from=-1e308&to=1e308&points=99999999999999999999&set=%3D")
	f.Fuzz(func(t *testing.T, text string) {
		values, _ := url.ParseQuery(text)
		q := &query{Values: values}
		span, points := q.span(&record.Run{Started: time.Unix(2e9, 0)}), q.points()
		a := q.analysis()
		options, err := a.SeriesOptions()
		q.importOptions()
		if q.err == nil && err == nil && (span.From > span.To || points < 10 || !(options.Duration >= 0) || math.IsInf(options.Duration, 0)) {
			t.Errorf("%v, %d points and %+v passed", span, points, options)
		}
	})
}

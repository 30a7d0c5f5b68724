package web

import (
	"math"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"rigd/daq/record"
	"rigd/daq/series"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// seeNear waits for a number, and checks it against a true value.
func (b *browser) seeNear(selector string, want, share float64) {
	b.t.Helper()
	b.until(selector, func() string {
		if got, err := strconv.ParseFloat(b.text(selector), 64); err != nil || math.Abs(got-want) > share*want {
			return b.text(selector)
		}
		return "about " + figure(want)
	}, "about "+figure(want))
}

// seeBasis waits until the page shows a series' basis value of n specimens.
func (b *browser) seeBasis(name string, n int) string {
	b.t.Helper()
	b.see("#counted", strconv.Itoa(n)+" included")
	want := figure(call[series.BasisResult](b.lab, "GET /api/v1/series/"+name+"/basis", "").Basis)
	b.see("#basis", want)
	return want
}

func TestADayAtTheTensileRig(t *testing.T) {
	l := newLab(t, "", "tensile").start()
	b := l.browse("/")
	b.see("[data-instrument=tensile-force]", "Connected")
	b.click("[data-rig=tensile]")
	b.see(".rig-title .state", "Idle")
	b.click("#tare")
	b.see("#toast", "Tared")
	b.fill("[name=series]", "warp")
	b.fill("[name=name]", "W-08")
	b.fill("[name=operator]", "Tam")
	b.click("#arm")
	b.see(".doing", "Waiting for specimen W-08 of warp")

	for i, strength := range []float64{400, 415, 310} {
		l.test(strip(strength))
		b.see("#outcome h2", []string{"W-08", "W-09", "W-10"}[i])
		b.seeNear("#result", strength, 0.005)
		b.seeNear("#peak b", 25.4*strength, 0.005)
		b.see("#outcome", "the specimen broke")
		b.count("#curve .plot .trace", i+1)
	}
	before := b.seeBasis("warp", 3)
	b.click("button[value='jaw break']")
	b.see("#outcome", "Excluded: jaw break")
	after := b.seeBasis("warp", 2)
	if after == before {
		t.Errorf("the basis value stayed at %s", before)
	}
	b.click("#add-note")
	b.press("tore at the upper jaw" + kb.Enter) // its letters must not tare, arm or stop
	b.see("#toast", "note is saved")
	run := call[[]record.Run](l, "GET /api/v1/runs?included=false", "")[0]
	if len(run.Audit) != 2 || run.Audit[0].By != "Tam" || run.Audit[1].Text != "tore at the upper jaw" {
		t.Errorf("the audit trail is %+v", run.Audit)
	}

	b.click("#stop")
	b.see(".rig-title .state", "Idle")
	b.do(chromedp.Reload())
	b.see("[name=series]", "warp")
	b.see("[name=name]", "W-11")

	b.click("#series-link")
	b.see("h1", "warp")
	b.see("#basis", after)
	b.count("#curve .plot .left-out", 1)
	contains(t, "the report", b.download("#report", "warp-report.html"), "W-10", "jaw break", "<svg")
}

func TestFrictionFromTheKeyboard(t *testing.T) {
	l := newLab(t, "", "friction").start()
	b := l.browse("/rigs/friction")
	b.see(".rig-title .state", "Idle")
	b.press("t")
	b.see("#toast", "Tared")
	b.press("a") // with no series, this leads to its field
	b.count("[name=series]:focus", 1)
	b.fill("[name=series]", "smooth-wet"+kb.Enter)
	b.see(".doing", "specimen 1 of smooth-wet")
	for i, mu := range []float64{0.54, 0.63, 0.69} {
		l.test(specimen.Friction{Kinetic: mu, Seed: uint64(i)}.Specimen())
		b.seeNear("#result", mu, 0.01)
	}
	before := b.seeBasis("smooth-wet", 3)
	for tabs := 0; b.eval("document.activeElement.id") != "exclude-other"; tabs++ {
		if b.press(kb.Tab); tabs > 60 {
			t.Fatal("Tab never reaches the exclusion")
		}
	}
	b.press(kb.Enter + "sand on the slab" + kb.Enter)
	b.see("#outcome", "Excluded: sand on the slab")
	if b.seeBasis("smooth-wet", 2) == before {
		t.Errorf("the basis value stayed at %s", before)
	}
	b.press("s")
	b.see(".rig-title .state", "Idle")
	b.visit("/series/smooth-wet")
	contains(t, "the report", b.download("#report", "smooth-wet-report.html"), "sand on the slab")
}

func TestBeams(t *testing.T) {
	l := newLab(t, "", "beam")
	l.addWeightsRig()
	b := l.start().browse("/rigs/beam")
	b.fill("[name=series]", "beams")
	b.click("#arm")
	b.see(".rig-title .state", "Armed")
	for i, beam := range beams() {
		l.test(beam)
		b.seeNear("#result", []float64{19, 20, 18}[i], 0.01)
	}
	// The wrinkle load is 10 kPa·π·(80 mm)³/(2·800 mm) = 10.05 N, give or take the pressure's noise.
	b.see("#counted", "3 included")
	b.seeNear("#eta", (19-10.05)/1, 0.12)
	b.click("button[value=leak]")
	b.seeNear("#eta", (19.5-10.05)/0.5, 0.2)
	b.click("#series-link")
	b.count("#eta-curves .plot .trace", 4)
	contains(t, "the report", b.download("#report", "beams-report.html"), "leak")

	b.visit("/rigs/weights")
	b.fill("[name=series]", "by hand"+kb.Enter)
	b.see(".rig-title .state", "Armed")
	b.fill("[name=weight]", "1 kg"+kb.Enter)
	b.see("[data-channel=force] b", "9.81")
	b.see("#toast", "carries 9.807 N")
	b.press(kb.Escape + "w")
	b.see("[data-channel=force] b", "19.61")
	b.see(".rig-title .state", "Recording")
	b.count("#curve .plot .bold .trace", 1)
}

func TestThePageTellsOfTroubleAndRecovers(t *testing.T) {
	l := newLab(t, withTokens(t), "tensile").start()
	b := l.browse("/rigs/tensile")
	b.allowFailedRequests()
	b.fill("[name=token]", fullToken+kb.Enter)
	b.see(".rig-title .state", "Idle")
	if seen := b.eval("location.href + document.cookie + JSON.stringify(localStorage)"); strings.Contains(seen, fullToken) {
		t.Errorf("the token is in %s", seen)
	}
	b.fill("[name=series]", "warp")
	b.fill("[name='set.width']", "25,4"+kb.Enter)
	b.see("#toast", "write it with a point")
	b.fill("[name='set.width']", "25 kg"+kb.Enter)
	b.see("#toast", "kg")
	b.fill("[name='set.width']", "1 in"+kb.Enter)
	b.see(".rig-title .state", "Armed")

	l.stop()
	b.see("#offline", "No contact")
	if shown := b.text(".readouts") + b.text(".rig-title"); strings.ContainsAny(shown, "0123456789") || strings.Contains(shown, "Armed") {
		t.Errorf("with the daemon gone the page shows %q", shown)
	}
	b.count(".actions button:disabled", 3)
	l.start()
	b.see(".rig-title .state", "Armed")
	b.count("#offline[hidden]", 1)
	l.test(strip(400))
	b.seeNear("#result", 400, 0.005)

	must(t, l.rigs["tensile"].Inject(simulator.Fault{Kind: simulator.Unplug, For: time.Hour}))
	b.see("#problems", "What to do")
	b.see("[data-channel=force] b", "No signal")
}

// A pulled network cable closes no connection.
func TestThePageNoticesSilence(t *testing.T) {
	l := newLab(t, "", "tensile").start()
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	l.address = serveOnLoopback(t, &http.Server{Handler: s}).String()
	b := l.browse("/")
	b.see("#pulse", "Live")
	func() {
		s.events.mu.Lock()
		defer s.events.mu.Unlock()
		b.see("#offline", "No contact")
		b.see("[data-rig=tensile] .state", "Unknown")
	}()
	b.see("[data-rig=tensile] .state", "Idle")
}

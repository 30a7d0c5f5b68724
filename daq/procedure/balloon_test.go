package procedure_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/internal/thin"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/series"
	"rigd/daq/service"
	"rigd/daq/web"
)

// A balloonLab is a daemon whose one rig reads a gauge over TCP.
type balloonLab struct {
	t     *testing.T
	url   string
	gauge net.Conn
	ms    int // the gauge's clock
}

func (l *balloonLab) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func startBalloonLab(t *testing.T) *balloonLab {
	l := &balloonLab{t: t}
	port, err := net.Listen("tcp", "127.0.0.1:0")
	l.must(err)
	defer port.Close()
	lab, err := config.ParseLab(filepath.Join(t.TempDir(), "lab.toml"), fmt.Appendf(nil, `
[instruments.gauge]
driver = "text"
port = "tcp://%s"
fields = ["t", "p"]
clock = { field = "t", unit = "ms" }
[rigs.pump]
test = "balloon"
channels.pressure = { from = "gauge.p", unit = "kPa", capacity = "100 kPa" }
`, port.Addr()))
	l.must(err)
	log := slog.New(slog.DiscardHandler)
	station, err := daq.Open(t.Context(), lab, log)
	l.must(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	l.must(err)
	l.url = "http://" + listener.Addr().String()
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	var runErr, serveErr error
	running.Go(func() { runErr = station.Run(ctx) })
	running.Go(func() { serveErr = web.Serve(ctx, listener, station, log) })
	l.gauge, err = port.Accept()
	l.must(err)
	t.Cleanup(func() {
		cancel()
		running.Wait()
		for _, err := range []error{runErr, serveErr, station.Close(), l.gauge.Close()} {
			l.must(err)
		}
	})
	return l
}

// balloonLines gives 20 s of a gauge's lines: 4 s at rest, 10 s of blowing up, and the pop.
func balloonLines(fromMS int, peak float64) string {
	var lines strings.Builder
	for ms := 0; ms < 20000; ms += 20 {
		pressure := 0.0
		if ms > 4000 && ms <= 14000 {
			pressure = peak * float64(ms-4000) / 10000
		}
		fmt.Fprintf(&lines, "%d,%.4f\n", fromMS+ms, pressure)
	}
	return lines.String()
}

func (l *balloonLab) pop(peak float64) {
	_, err := io.WriteString(l.gauge, balloonLines(l.ms, peak))
	l.must(err)
	l.ms += 20000
}

// ask makes a request that must succeed, and whose answer must hold each of some texts.
func (l *balloonLab) ask(request, body string, into any, wanted ...string) string {
	l.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequestWithContext(l.t.Context(), method, l.url+path, strings.NewReader(body))
	l.must(err)
	req.Close = true
	resp, err := http.DefaultClient.Do(req)
	l.must(err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	if l.must(err); resp.StatusCode != http.StatusOK {
		l.t.Fatalf("%s: %s %.500s", request, resp.Status, data)
	}
	if into != nil {
		l.must(json.Unmarshal(data, into))
	}
	for _, want := range wanted {
		if !strings.Contains(string(data), want) {
			l.t.Errorf("%s lacks %q", request, want)
		}
	}
	return string(data)
}

// await asks until the answer holds a text.
func (l *balloonLab) await(path, text string) {
	l.t.Helper()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(l.ask("GET "+path, "", nil), text); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			l.t.Fatalf("%s never held %s: %s", path, text, l.ask("GET "+path, "", nil))
		}
	}
}

func TestANewKindLedByPressureWorksEverywhere(t *testing.T) {
	procedure.RegisterBalloon(t)
	l := startBalloonLab(t)

	// Recorded live.
	l.ask("POST /api/v1/rigs/pump/arm", `{"series":"party"}`, nil)
	l.pop(48)
	l.await("/api/v1/runs", `"pop_pressure":{"value":48,`)

	// Captured from the rolling buffer.
	l.pop(52)
	l.await("/api/v1/rigs/pump/stretches", `"end":"break","peak":{"value":52,"unit":"kPa"}`)
	var stretches []daq.Stretch
	l.ask("GET /api/v1/rigs/pump/stretches", "", &stretches)
	request, err := json.Marshal(daq.CaptureRequest{Labels: record.Labels{Series: "party"}, From: stretches[1].From, To: stretches[1].To})
	l.must(err)
	var captured record.Run
	l.ask("POST /api/v1/rigs/pump/capture", string(request), &captured)

	// Imported, in another unit; then the same specimen from a file saved another way, and with a choice.
	const importing = "POST /api/v1/import?test=balloon&series="
	file := "time (ms),Pressure (bar)\n" + balloonLines(0, 0.5)
	l.ask(importing+"party", file, nil, `"added":true`)
	var twin service.Imported
	l.ask(importing+"party", "Balloon 3\n"+file, &twin, "the same peak and number of readings")
	l.ask("POST /api/v1/runs/"+twin.Runs[0].ID+"/exclude", `{"reason":"twice"}`, nil)
	l.ask(importing+"other&dry_run=true&set=gauge=absolute", file, nil, `"pop_pressure":{"value":150,`)

	l.ask("POST /api/v1/runs/"+twin.Runs[0].ID+"/amend", `{"choices":{"gauge":"absolute"}}`, nil, `"pop_pressure":{"value":150,`)

	// The one-sided normal tolerance factor for n = 3 at 95/95 is 7.656.
	var value series.BasisResult
	l.ask("GET /api/v1/series/party/basis", "", &value)
	if value.N != 3 || value.Unit != "kPa" || math.Abs(value.Basis-(50-7.656*2)) > 0.01 {
		t.Errorf("the basis value is %v %s, of %d runs, by %s", value.Basis, value.Unit, value.N, value.Method)
	}

	run := "/runs/" + captured.ID
	var curve thin.Curve
	l.ask("GET /api/v1"+run+"/curve?points=10", "", &curve)
	if curve.Leads != record.Pressure || !strings.Contains(fmt.Sprint(curve.Channels[record.Pressure].Value), "52") {
		t.Errorf("the curve is led by %q: %+v", curve.Leads, curve.Channels[record.Pressure])
	}
	const dangerous = "the balloon held more than 50 kPa"
	for path, wanted := range map[string][]string{
		"/rigs/pump":                  {`data-leads="pressure"`, `name="choices.gauge"`, "Knot slipped"},
		run:                           {"Pop pressure", dangerous, `value="pressure" checked`},
		"/series/party":               {"Pop pressure (kPa)", "Normal probability plot", "34.69"},
		"/series":                     {"C-estimate 34.69 kPa"},
		"/api/v1" + run + "/report":   {"52 kPa", dangerous, "pressure (kPa)", ">peak<"},
		"/api/v1/series/party/report": {"Balloon test series", "34.688 kPa", "pressure (kPa)", "time from the start (s)"},
		"/api/v1/series/party/export": {"pop_pressure (kPa)"},
	} {
		if page := l.ask("GET "+path, "", nil, wanted...); strings.Contains(page, "(N)") {
			t.Errorf("%s speaks of newtons", path)
		}
	}
	l.ask("GET /import", "", nil, `<option value="balloon">`, `name="choices.gauge"`)
	l.ask("GET /studies", "", nil, `data-variable="pop_pressure" data-dist="normal"`)
}

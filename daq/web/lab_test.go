package web

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func await(t testing.TB, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A testLab is a daemon, with simulated rigs that are named after their kinds.
type testLab struct {
	*daq.Station
	t       testing.TB
	text    string // its lab file
	dir     string
	rigs    map[string]*simulator.Rig
	address string
	log     lockedBuffer
	stop    func()
	client  *http.Client
}

type lockedBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

// newLab prepares a lab, whose text and rigs a test may add to before it starts it.
func newLab(t testing.TB, text string, kinds ...string) *testLab {
	l := &testLab{t: t, text: text + "\n", dir: t.TempDir(), rigs: map[string]*simulator.Rig{}, address: "127.0.0.1:0"}
	l.client = &http.Client{
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for _, kind := range kinds {
		l.addRig(kind, simulator.Options{Seed: 1})
	}
	return l
}

func (l *testLab) addRig(kind string, o simulator.Options) {
	rig, err := simulator.Open(kind, o)
	must(l.t, err)
	l.t.Cleanup(func() { must(l.t, rig.Close()) })
	l.rigs[kind], l.text = rig, l.text+rig.Lab(kind)
}

func (l *testLab) open() {
	if strings.TrimSpace(l.text) != "" {
		must(l.t, os.WriteFile(filepath.Join(l.dir, "lab.toml"), []byte(l.text), 0o644))
	}
	lab, err := config.OpenLab(filepath.Join(l.dir, "lab.toml"))
	must(l.t, err)
	l.Station, err = daq.Open(l.t.Context(), lab, slog.New(slog.DiscardHandler))
	must(l.t, err)
}

// start runs the daemon; after stop, again on the same port.
func (l *testLab) start() *testLab {
	l.open()
	listener, err := net.Listen("tcp", l.address)
	must(l.t, err)
	l.address = listener.Addr().String()
	ctx, cancel := context.WithCancel(context.Background())
	station, done := l.Station, make(chan error, 2)
	log := slog.New(slog.NewTextHandler(&l.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	go func() { done <- station.Run(ctx) }()
	go func() { done <- Serve(ctx, listener, station, log) }()
	l.stop = sync.OnceFunc(func() {
		cancel()
		must(l.t, <-done)
		must(l.t, <-done)
		must(l.t, station.Close())
	})
	l.t.Cleanup(l.stop)
	for kind := range l.rigs {
		await(l.t, "readings from "+kind, func() bool {
			for _, c := range l.Status().Rigs[kind].Channels {
				if c.Reading == nil && c.From != record.Manual {
					return false
				}
			}
			return true
		})
	}
	return l
}

func (l *testLab) url() string { return "http://" + l.address }

// A reply is a whole answer.
type reply struct {
	status int
	header http.Header
	body   string
}

// do makes a request such as "GET /runs". Headers come as name, value, name, value.
func (l *testLab) do(request, body string, headers ...string) reply {
	l.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequestWithContext(l.t.Context(), method, l.url()+path, strings.NewReader(body))
	must(l.t, err)
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	req.Host = req.Header.Get("Host")
	resp, err := l.client.Do(req)
	must(l.t, err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	must(l.t, err)
	return reply{resp.StatusCode, resp.Header, string(data)}
}

// call makes a request that must succeed, and decodes its answer.
func call[T any](l *testLab, request, body string) (out T) {
	l.t.Helper()
	r := l.do(request, body)
	if r.status != http.StatusOK {
		l.t.Fatalf("%s: %d %s", request, r.status, r.body)
	}
	must(l.t, json.Unmarshal([]byte(r.body), &out))
	return out
}

// strip is a specimen of a known strength, in N/mm.
func strip(strength float64) specimen.Specimen {
	return specimen.Tensile{Strength: strength, Seed: uint64(strength)}.Specimen()
}

// test plays a specimen on its armed rig at full speed, and returns its run.
func (l *testLab) test(s specimen.Specimen) record.Run {
	l.t.Helper()
	latest := func() (run record.Run) {
		if outcome := l.Status().Rigs[s.Kind].Latest; outcome != nil {
			run = outcome.Run
		}
		return run
	}
	before := latest().ID
	must(l.t, l.rigs[s.Kind].Play(l.t.Context(), s, 0))
	await(l.t, "the run's end", func() bool { return latest().ID != before })
	return latest()
}

func (l *testLab) series(name string, specimens ...specimen.Specimen) (runs []record.Run) {
	l.t.Helper()
	must(l.t, l.Arm(l.t.Context(), specimens[0].Kind, daq.Arming{Labels: record.Labels{Series: name}, Repeat: true}))
	for _, s := range specimens {
		runs = append(runs, l.test(s))
	}
	_, err := l.Stop(l.t.Context(), specimens[0].Kind)
	must(l.t, err)
	return runs
}

func beams() []specimen.Specimen {
	return []specimen.Specimen{
		specimen.Beam{Collapse: 19, Seed: 1}.Specimen(),
		specimen.Beam{Collapse: 20, WrinkleDeflection: 26, Seed: 2}.Specimen(),
		specimen.Beam{Collapse: 18, WrinkleDeflection: 24, Seed: 3}.Specimen(),
	}
}

// addWeightsRig adds a beam rig on which the weights are entered.
func (l *testLab) addWeightsRig() {
	l.text += `
[rigs.weights]
test = "beam"
[rigs.weights.channels]
force = { from = "manual", unit = "N", capacity = "50 N" }
displacement = { from = "beam-force.displacement", unit = "mm" }
`
}

// pullFile is a machine's file of a strip that breaks at 5,000 N.
func pullFile() string {
	var file strings.Builder
	file.WriteString("time (s),force (N)\n")
	for i := range 700 {
		force := 0
		if i > 100 && i <= 600 {
			force = 10 * (i - 100)
		}
		file.WriteString(figure(float64(i)/50) + "," + figure(float64(force)) + "\n")
	}
	return file.String()
}

package web

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rigd/daq"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// watch returns once a stream is open, and passes on each "change" until the test ends.
func (l *testLab) watch(tell func(daq.Status)) {
	req, err := http.NewRequestWithContext(l.t.Context(), http.MethodGet, l.url()+"/api/v1/events", nil)
	must(l.t, err)
	resp, err := l.client.Do(req) //nolint:bodyclose // the goroutine does
	must(l.t, err)
	if resp.StatusCode != http.StatusOK {
		l.t.Fatalf("the stream was refused: %s", resp.Status)
	}
	var reading sync.WaitGroup
	l.t.Cleanup(reading.Wait)
	reading.Go(func() {
		defer resp.Body.Close()
		lines := bufio.NewScanner(resp.Body)
		for lines.Buffer(nil, 1<<20); lines.Scan(); {
			var status daq.Status
			if lines.Text() == "event: change" && lines.Scan() && json.Unmarshal([]byte(strings.TrimPrefix(lines.Text(), "data: ")), &status) == nil {
				tell(status)
			}
		}
	})
}

// A stalledViewer is one whose buffers are full. A real socket takes minutes to get there.
type stalledViewer struct {
	*httptest.ResponseRecorder
	ctx     context.Context
	stalled atomic.Bool
}

func (v *stalledViewer) Write([]byte) (int, error) {
	v.stalled.Store(true)
	<-v.ctx.Done()
	return 0, v.ctx.Err()
}

func TestTwentyViewersOneStalledCostNoSample(t *testing.T) {
	l := newLab(t, "")
	var mu sync.Mutex
	var sent []string
	l.addRig("tensile", simulator.Options{Seed: 1, Rate: 1000, Sent: func(s simulator.Sample) {
		mu.Lock()
		defer mu.Unlock()
		sent = append(sent, fmt.Sprint(s.Values[0]+0))
	}})
	l.start()

	// All twenty share one server, and with it one broadcast.
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	l.address = serveOnLoopback(t, &http.Server{Handler: s}).String()
	stalled := &stalledViewer{ResponseRecorder: httptest.NewRecorder(), ctx: t.Context()}
	go s.ServeHTTP(stalled, httptest.NewRequestWithContext(t.Context(), http.MethodGet, l.url()+"/api/v1/events", nil))
	await(t, "the viewer to stall", stalled.stalled.Load)
	var told atomic.Int32
	for range 19 {
		once := sync.OnceFunc(func() { told.Add(1) })
		l.watch(func(status daq.Status) {
			if status.Rigs["tensile"].Latest != nil {
				once()
			}
		})
	}

	// In real time the simulator waits for nobody, so a reader that is held up loses samples.
	short, err := specimen.Short("tensile", 1)
	must(t, err)
	must(t, l.Arm(t.Context(), "tensile", daq.Arming{Labels: record.Labels{Series: "watched"}}))
	must(t, l.rigs["tensile"].Play(t.Context(), short, 1))
	await(t, "all the other viewers to hear of the end", func() bool { return told.Load() == 19 })

	run := l.Status().Rigs["tensile"].Latest.Run
	var stored []string
	for block, err := range l.Store().Samples(t.Context(), &run)(record.Force, record.Whole) {
		must(t, err)
		for _, raw := range block.Raw {
			stored = append(stored, fmt.Sprint(raw+0))
		}
	}
	mu.Lock()
	defer mu.Unlock()
	if run.End != record.Break || len(stored) < 3000 || !strings.Contains(strings.Join(sent, " "), strings.Join(stored, " ")) {
		t.Errorf("the run ended in %q, and its %d samples are not an unbroken part of the %d sent; losses %+v", run.End, len(stored), len(sent), run.Losses)
	}
}

func TestStreamsLeaveRoomForCommands(t *testing.T) {
	l := newLab(t, "").start()
	for range maxStreams {
		l.watch(func(daq.Status) {})
	}
	if r := l.do("GET /api/v1/events", ""); r.status != http.StatusServiceUnavailable || !strings.Contains(r.body, "limit") {
		t.Errorf("one stream too many: %d %s", r.status, r.body)
	}
	call[daq.Status](l, "GET /api/v1/status", "")
}

func TestConnectionsAreCapped(t *testing.T) {
	l := newLab(t, "").start()
	var open []net.Conn
	for range maxConnections + 1 {
		conn, err := net.Dial("tcp", l.address)
		must(t, err)
		defer conn.Close()
		open = append(open, conn)
	}
	last, answer := open[maxConnections], make([]byte, len("HTTP/1.1 200"))
	fmt.Fprint(last, "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
	must(t, last.SetReadDeadline(time.Now().Add(300*time.Millisecond)))
	if n, _ := last.Read(answer); n > 0 {
		t.Fatal("a connection past the limit was served")
	}
	must(t, open[0].Close())
	must(t, last.SetReadDeadline(time.Now().Add(time.Minute)))
	if _, err := last.Read(answer); err != nil || string(answer) != "HTTP/1.1 200" {
		t.Errorf("once there was room: %q, %v", answer, err)
	}
}

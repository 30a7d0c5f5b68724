//go:build linux

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/store"
)

var labRuns = flag.Int("runs", 30_000, "how many runs BenchmarkTenYears has, in series of 30")

// fillWithYears gives a bench runs that are spread over ten years. Each is a copy of
// one imported run, with a strength of its own and two samples.
func (f folder) fillWithYears(runs int) (lastID string) {
	model := ask[record.Run](f, "show", f.importStrip("model", 400))
	model.File = nil
	text, err := json.Marshal(model)
	f.must(err)
	s, err := store.Open(f.path("rigd-data"))
	f.must(err)
	defer s.Close()
	random, step := rand.New(rand.NewPCG(1, 1)), 10*365*24*time.Hour/time.Duration(runs)
	for first := 0; first < runs; first += 300 {
		var batch []store.Finished
		for i := first; i < min(first+300, runs); i++ {
			run := new(record.Run)
			f.must(json.Unmarshal(text, run))
			run.Started = model.Started.Add(-time.Duration(runs-i) * step)
			run.ID, run.Series, run.Name = record.NewID(run.Started), fmt.Sprint("lot-", i/30), fmt.Sprint(i%30+1)
			run.Results["strength"] = units.Quantity{Value: 400 + 20*random.NormFloat64(), Unit: "N/mm"}
			force := record.Block{Times: []int64{run.Nanos(0), run.Nanos(run.Duration)}, Raw: []float64{0, 4000}}
			batch, lastID = append(batch, store.Finished{Run: run, Samples: record.InMemory(map[string]record.Block{record.Force: force})}), run.ID
		}
		_, _, err = s.Import(f.Context(), batch, nil)
		f.must(err)
	}
	return lastID
}

// medianOf returns the seconds of a first try, and the median of five more.
func medianOf(try func()) (cold, warm float64) {
	var took []float64
	for range 6 {
		began := time.Now()
		try()
		took = append(took, time.Since(began).Seconds())
	}
	slices.Sort(took[1:])
	return took[0], took[3]
}

// BenchmarkTenYears times the lists and pages of a large lab with InfluxDB: on the
// bench that has every run in its store, and at a desk that has none.
func BenchmarkTenYears(b *testing.B) {
	server := influxtest.New(b)
	bench := benchFolder(b, server, "bench", "")
	id := bench.fillWithYears(*labRuns)
	b.Setenv("XDG_CACHE_HOME", b.TempDir()) // for the desk's cache; the binary is built by now
	bench.rigd(0, "note", id, "this forwards every run")
	for _, f := range []struct {
		name string
		folder
	}{{"bench", bench}, {"desk", newFolder(b, server.LabFile())}} {
		b.Run(f.name+"/command", func(b *testing.B) { f.timeSeriesCommand(b) })
		b.Run(f.name+"/pages", func(b *testing.B) { f.timePages(b, id) })
	}
}

func (f folder) timeSeriesCommand(b *testing.B) {
	var peaks []float64
	var cpu time.Duration
	cold, warm := medianOf(func() {
		p := f.start(nil, "series")
		if p.wait() != 0 || strings.Count(p.stdout.String(), "lot-") != *labRuns/30 || p.stderr.Len() > 0 {
			b.Fatalf("%.500s%s", &p.stdout, &p.stderr)
		}
		cpu = p.ProcessState.UserTime() + p.ProcessState.SystemTime()
		peaks = append(peaks, float64(p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)
	})
	b.ReportMetric(cold, "s-cold")
	b.ReportMetric(1e3*warm, "ms-warm")
	b.ReportMetric(1e3*cpu.Seconds(), "ms-cpu")
	b.ReportMetric(slices.Max(peaks), "MB-peak")
	b.ReportMetric(0, "ns/op")
}

func (f folder) timePages(b *testing.B, id string) {
	daemon := f.serve()
	defer daemon.signal(syscall.SIGTERM)
	var at address
	data, _ := os.ReadFile(f.path("rigd-data/" + addressFile))
	f.must(json.Unmarshal(data, &at))
	for name, path := range map[string]string{
		"list": "/series", "api": "/api/v1/series", "series": "/series/lot-1", "runs": "/runs", "run": "/runs/" + id, "studies": "/studies",
	} {
		_, warm := medianOf(func() {
			resp, err := http.Get(at.URL + path)
			f.must(err)
			defer resp.Body.Close()
			if body, _ := io.ReadAll(resp.Body); resp.StatusCode != http.StatusOK || resp.Header.Get("Rigd-Warning") != "" {
				b.Fatalf("%s: %v %.500s", path, resp.Header, body)
			}
		})
		b.ReportMetric(1e3*warm, "ms-"+name)
	}
	_, peak, _ := daemon.usage()
	b.ReportMetric(peak, "MB-peak")
	b.ReportMetric(0, "ns/op")
}

//go:build unix

package influx

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/influxdata/influxdb-client-go/v2/api"
	influxhttp "github.com/influxdata/influxdb-client-go/v2/api/http"
	"github.com/influxdata/influxdb-client-go/v2/api/write"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/store"
)

// loadCell returns samples from..to of a noisy sensor at 1 kHz that prints one decimal.
func loadCell(run record.Run, from, to int) record.Block {
	rng := rand.New(rand.NewPCG(1, uint64(from)))
	var b record.Block
	for i := from; i < to; i++ {
		b.Append(run.Started.UnixNano()+int64(i)*1e6, math.Round(float64(i%50_000)+20*rng.NormFloat64())/10)
	}
	return b
}

// BenchmarkDrain sends the same lines into an empty bucket, in turn from the
// store and, ready encoded and 5,000 at a time, through the bare blocking client.
func BenchmarkDrain(b *testing.B) {
	const lines = 300_000
	for _, runs := range []int{1, 100} {
		b.Run(fmt.Sprint(runs, "runs"), func(b *testing.B) {
			db := influxtest.New(b)
			bench := newBench(b, db.Influx)
			bench.intervals = defaultIntervals
			var all []string
			for i := range runs {
				run := endedRun(i)
				run.Channels[0].Polynomial = []float64{0.3, 4.4482216152605}
				channels := map[string]record.Block{"force": loadCell(run, 0, lines/runs), "displacement": loadCell(run, 0, lines/runs)}
				run = bench.add(run, channels)
				encoder := newSampleEncoder(&run)
				for row, err := range record.InMemory(channels).Rows([]string{"force", "displacement"}, record.Whole) {
					must(b, err)
					all = append(all, strings.TrimSpace(string(encoder.appendLine(nil, row))))
				}
				point, err := newRunPoint(run, nil)
				must(b, err)
				all = append(all, point.line())
			}
			var batches []string
			for ; len(all) > 0; all = all[min(5000, len(all)):] {
				batches = append(batches, strings.Join(all[:min(5000, len(all))], "\n"))
			}
			options := influxhttp.DefaultOptions()
			defer options.HTTPClient().CloseIdleConnections()
			token, _ := db.Token.Read()
			client := api.NewWriteAPIBlocking(db.Org, db.Bucket, influxhttp.NewService(db.URL+"/", "Token "+token, options), write.DefaultOptions())
			timed := func(do func()) time.Duration {
				db.Empty()
				began := time.Now()
				do()
				return time.Since(began)
			}
			var bare, forwarded time.Duration
			for b.Loop() {
				bare += timed(func() {
					for _, batch := range batches {
						must(b, client.WriteRecord(b.Context(), batch))
					}
				})
				forwarded += timed(bench.drain) // it finds the bucket emptied, and sends everything
				if n := db.Count(endedRun(runs-1).ID, "force_N"); n != int64(lines/runs) {
					b.Fatalf("%d samples arrived", n)
				}
			}
			b.ReportMetric(float64(lines*b.N)/forwarded.Seconds(), "lines/s")
			b.ReportMetric(float64(lines*b.N)/bare.Seconds(), "bare-lines/s")
			b.ReportMetric(100*bare.Seconds()/forwarded.Seconds(), "%-of-bare")
		})
	}
}

// BenchmarkLive32Channels forwards one second of 32 channels at 1 kHz in each
// round, as committed ten times a second, and reports the forwarder's share of a core.
func BenchmarkLive32Channels(b *testing.B) {
	for _, rigs := range []int{1, 16, 32} {
		b.Run(fmt.Sprint(rigs, "rigs"), func(b *testing.B) {
			bench := newBench(b, influxtest.New(b).Influx)
			bench.intervals = defaultIntervals
			runs := make([]record.Run, rigs)
			for i := range runs {
				runs[i] = endedRun(i)
				runs[i].State, runs[i].Channels = record.Recording, nil
				for c := range 32 / rigs {
					runs[i].Channels = append(runs[i].Channels, record.Channel{Name: fmt.Sprint("gauge", c), Unit: "N", Polynomial: []float64{0.3, 4.4482216152605}})
				}
				bench.write(func(tx *store.Tx) error { return tx.Create(&runs[i]) })
			}
			var used time.Duration
			for at := 0; b.Loop(); {
				for range 10 {
					bench.write(func(tx *store.Tx) (err error) {
						for _, run := range runs {
							for _, c := range run.Channels {
								err = errors.Join(err, tx.Append(run.ID, c.Name, loadCell(run, at, at+100)))
							}
						}
						return err
					})
					at += 100
				}
				runtime.GC()
				before := processTime(b)
				_, err := bench.pass(b.Context(), byDaemon)
				must(b, err)
				used += processTime(b) - before
			}
			if s := bench.Status(); s != (Status{}) {
				b.Fatalf("%+v", s)
			}
			b.ReportMetric(100*used.Seconds()/float64(b.N), "%-of-a-core")
		})
	}
}

// processTime returns the processor time that this process has used.
func processTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

//go:build linux

package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func TestInfluxDBStoppedInMidRunAndEmptied(t *testing.T) {
	t.Parallel()
	server, rig := influxtest.New(t), newWitness(t, "tensile", simulator.Options{})
	f := newFolder(t, server.LabFile()+rig.Lab("frame"))
	f.serve()
	f.awaitReadings()
	f.rigd(0, "arm", "frame", "--series", "s")
	defer rig.play(t, endless, 20)()
	id := f.recording("s", 1).ID
	f.await("the first samples in InfluxDB", func() bool { return server.Count(id, "force_N") > 0 })
	server.Stop()
	f.await("the outage to show", func() bool { in := f.status().Influx; return in.Error != "" && in.Backlog > 2000 })
	f.expect(f.rigd(0, "runs"), id, "runs of other benches may be missing")
	server.Start()
	f.await("the outage to end", func() bool { return f.status().Influx.Error == "" })
	f.rigd(0, "stop", "frame")
	runs := f.ended("s", 1)
	f.sameInInflux(server, runs)

	server.Empty()
	f.await("the server to be refilled", func() bool { return server.Count(id, "force_N") == runs[0].Samples[record.Force] })
	f.sameInInflux(server, runs)
}

// A proxy gives the answers that a healthy server cannot be made to.
func TestInfluxDBRefusingWrites(t *testing.T) {
	t.Parallel()
	for _, code := range []int{0, 400, 401, 404, 413, 422, 429, 503} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			server, rig := influxtest.New(t), newWitness(t, "tensile", simulator.Options{})
			target, _ := url.Parse(server.URL)
			var mended atomic.Bool
			proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if code == 0 {
					time.Sleep(200 * time.Millisecond) // a slow server
				} else if strings.HasSuffix(r.URL.Path, "/write") && !mended.Load() && (code != 413 || r.ContentLength > 20000) {
					_, _ = io.Copy(io.Discard, r.Body)
					w.Header().Set("Content-Type", "application/json")
					w.Header().Set("Retry-After", "1")
					w.WriteHeader(code)
					fmt.Fprint(w, `{"code":"invalid","message":"refused by the test"}`)
					return
				}
				httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
			}))
			t.Cleanup(proxy.Close)
			f := newFolder(t, strings.Replace(server.LabFile(), server.URL, proxy.URL, 1)+rig.Lab("frame"))
			f.serve()
			f.awaitReadings()
			f.rigd(0, "arm", "frame", "--series", "s")
			f.must(rig.Play(t.Context(), specimen.Tensile{}.Specimen(), 0))
			runs := f.ended("s", 1)
			if code != 0 && code != 413 {
				f.await("status to tell", func() bool { return f.status().Influx.Error != "" })
				f.expect(f.rigd(0, "status"), "Warning, influx")
				mended.Store(true)
			}
			if code == 400 || code == 422 { // what the server called bad waits for a person
				f.rigd(0, "verify", "--resend")
			}
			f.sameInInflux(server, runs)
		})
	}
}

func TestOneSeriesAcrossTwoBenches(t *testing.T) {
	t.Parallel()
	const name = `=经纱 "a,b" \<i>`
	server := influxtest.New(t)
	var benches []folder
	var runs []record.Run
	// The published warp strengths, whose conditional Weibull C-basis is 321.155.
	for i, strengths := range [][]float64{{387.03, 418.203, 397.188, 437.467, 363.038}, {418.203, 437.292, 397.188, 405.419, 401.04, 200}} {
		rig := newWitness(t, "tensile", simulator.Options{Seed: uint64(i)})
		f := newFolder(t, fmt.Sprintf("bench = \"pc%d\"\n", i)+server.LabFile()+rig.Lab("frame"))
		f.serve()
		f.awaitReadings()
		f.rigd(0, "arm", "frame", "--series", name, "--repeat")
		for _, strength := range strengths {
			f.must(rig.Play(t.Context(), specimen.Tensile{Strength: strength}.Specimen(), 0))
		}
		benches, runs = append(benches, f), f.ended(name, len(strengths))
		f.sameInInflux(server, runs)
	}
	benches[1].rigd(0, "exclude", runs[5].ID, "--reason", "jaw break")
	benches[1].sameInInflux(server, nil)

	desk := newFolder(t, server.LabFile())
	for _, f := range append(benches, desk) {
		joint := ask[basisValue](f, "basis", "--series", name)
		if f.near("the joint basis value", joint.Basis, 321.155, 0.3); joint.N != 10 {
			t.Errorf("it rests on %d runs", joint.N)
		}
	}
	if desk.rigd(0, "export", runs[0].ID) != benches[1].rigd(0, "export", runs[0].ID) {
		t.Error("the curve from InfluxDB differs from the store's")
	}
	desk.expect(desk.rigd(0, "show", runs[5].ID), name, "no: jaw break")
	desk.rigd(0, "include", runs[5].ID)
	benches[1].await("the daemon to take the change in", func() bool { return ask[record.Run](benches[1], "show", "--local", runs[5].ID).Included })
}

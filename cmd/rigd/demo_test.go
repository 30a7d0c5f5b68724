//go:build linux

package main

import (
	"os"
	"testing"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/series"
	"rigd/daq/structure"
)

type demoResult struct {
	Data       string
	Series     []series.Summary
	Structures []structure.Status
}

type basisValue struct {
	N     int
	Basis float64
}

func TestTheDemoMeasuresThePublishedValues(t *testing.T) {
	t.Parallel()
	f := newFolder(t, `data = "real"`)
	first := ask[demoResult](f, "demo", "--once")
	data, plug, beam := first.Data, first.Structures[0], first.Structures[1]
	if f.near("the plug's probability", *plug.PredictivePF, 3.538e-3, 1e-4); plug.Verdict != "not_met" || beam.Verdict != "met" {
		t.Errorf("the plug is %s, and the beam %s", plug.Verdict, beam.Verdict)
	}
	if _, err := os.Stat(f.path("real")); err == nil {
		t.Error("the demo wrote into the lab's data folder")
	}
	f.expect(f.rigd(0, "series", "--data", data), "vectran-warp (simulated)", "vectran-fill", "smooth-dry", "rough-dry", "rough-wet")
	for _, run := range ask[[]record.Run](f, "runs", "--data", data, "--series", "beam-10kpa") {
		f.near("the collapse load", run.Results["collapse_load"].Value, 19.4, 0.97)
	}
	beams := ask[struct{ Curves []any }](f, "interval", "--data", data, "--series", "beam-10kpa")
	if len(beams.Curves) != 2 {
		t.Errorf("the beams have %d eta curves", len(beams.Curves))
	}

	second := ask[demoResult](f, "demo", "--once", "--data", data)
	warp := ask[basisValue](f, "basis", "--data", data, "--series", "vectran-warp")
	if warp.N != 10 || second.Series[0].Name != "vectran-warp-2" || second.Series[0].Runs != 10 {
		t.Errorf("after a second demo the warp series has %d runs, beside %+v", warp.N, second.Series[0])
	}
	f.near("the warp basis", warp.Basis, 321.2, 3.212)
	f.near("the smooth-wet basis", ask[basisValue](f, "basis", "--data", data, "--series", "smooth-wet").Basis, 0.375, 0.0075)
}

func TestTheDemoFillsInfluxDB(t *testing.T) {
	server := influxtest.New(t)
	if server.Bucket != "rigd" {
		t.Skip("the demo writes to the bucket rigd, which on a user's own server may hold real runs")
	}
	token, err := server.Token.Read()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("INFLUX_TOKEN", token)
	t.Setenv("INFLUX_ORG", server.Org)
	newFolder(t, "").rigd(0, "demo", "--once", "--influx", server.URL)
	desk := newFolder(t, server.LabFile())
	desk.near("the warp basis", ask[basisValue](desk, "basis", "--series", "vectran-warp").Basis, 321.2, 3.212)
}

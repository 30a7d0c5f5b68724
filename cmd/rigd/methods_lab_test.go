//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func TestMethodsAndFieldsReachInfluxDBAndComeBack(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	rig := newWitness(t, "tensile", simulator.Options{Seed: 1})
	const watch = "\n[[watch]]\nfolder = \"in\"\nseries = \"files\"\nmethod = \"hull-strip\"\nfields = { direction = \"weft\", roll = 7 }\nsettle = \"0.1 s\"\n"
	f := benchFolder(t, server, "pc", strings.Replace(rig.Lab("frame"), `test = "tensile"`, `method = "hull-strip"`, 1)+hullMethod+watch)
	desk := newFolder(t, server.LabFile())
	daemon := f.serve()
	f.awaitReadings()
	f.expect(f.rigd(1, "arm", "frame", "--series", "warp"), "needs the field direction")
	const text = `a "b", c=d\ ü`
	f.rigd(0, "arm", "frame", "--series", "warp", "--field", "direction=warp", "--field", "end user="+text, "--set", "width=25.4 mm")
	f.must(rig.Play(t.Context(), specimen.Tensile{Strength: 400}.Specimen(), 0))
	live := f.ended("warp", 1)[0]
	f.must(os.MkdirAll(f.path("in"), 0o755))
	f.must(os.Rename(newDesk(t, "").pull(14000, 100, 50, 0), f.path("in/a.csv")))
	watched := f.ended("files", 1)[0]
	if live.Method != "hull-strip" || live.Verdict != "pass" || watched.Verdict != "fail" || watched.Fields["roll"] != "7" {
		t.Errorf("the runs are %+v and %+v", live, watched)
	}
	daemon.signal(syscall.SIGTERM)

	// The desk's lab file does not have the method, and needs none.
	found := ask[[]record.Run](desk, "runs", "--method", "hull-strip", "--field", "end user="+text)
	if len(found) != 1 || found[0].MethodUsed.Limits["strength"].Min.Value != 300 {
		t.Fatalf("the desk finds %+v", found)
	}
	desk.rigd(0, "amend", watched.ID, "--set", "width=40 mm", "--field", "roll=")
	f.rigd(0, "verify")
	points := server.Query(`SELECT method, verdict, field_roll, "field_end user" FROM run`)
	for _, want := range []string{"field_end user:" + text, "field_roll: method:hull-strip", "verdict:pass"} {
		if got := fmt.Sprint(points); len(points) != 2 || !strings.Contains(got, want) || strings.Contains(got, "fail") {
			t.Errorf("the points lack %q: %s", want, got)
		}
	}
	before, _ := json.Marshal(ask[[]record.Run](desk, "runs"))
	f.must(os.RemoveAll(f.path("rigd-data")))
	f.rigd(0, "restore")
	if after, _ := json.Marshal(ask[[]record.Run](f, "runs", "--local")); string(after) != string(before) {
		t.Errorf("the runs were\n%s\nand are\n%s", before, after)
	}
}

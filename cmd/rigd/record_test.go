//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"rigd/daq/influx"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func benchFolder(t testing.TB, server *influxtest.Server, name, rest string) folder {
	return newFolder(t, fmt.Sprintf("bench = %q\n", name)+server.LabFile()+rest)
}

// stripFile is the curve of a strip 10 mm wide, which breaks at a strength in N/mm.
func stripFile(strength float64) string {
	text := "time (s),force (N)\n"
	for i := range 700 {
		force := 0.0
		if i > 100 && i <= 600 {
			force = 10 * strength * float64(i-100) / 500
		}
		text += fmt.Sprintf("%g,%.3f\n", float64(i)/50, force)
	}
	return text
}

func (f folder) importStrip(series string, strength float64) string {
	f.Helper()
	f.write("strip.csv", stripFile(strength))
	f.rigd(0, "import", "strip.csv", "--test", "tensile", "--series", series, "--set", "width=10 mm")
	return ask[[]record.Run](f, "runs", "--local", "--newest", "--limit", "1")[0].ID
}

func (f folder) trail(id string, flags ...string) (actions string) {
	f.Helper()
	for _, c := range ask[record.Run](f, append(flags, "show", id)...).Audit {
		actions += c.Action + " "
	}
	return strings.TrimSpace(actions)
}

func TestADeadBenchIsCorrectedAtADeskAndRestored(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	var benches []folder
	var runs []record.Run
	// The published warp strengths, whose conditional Weibull C-basis is 321.155, and a jaw break.
	for i, strengths := range [][]float64{{387.03, 418.203, 397.188, 437.467, 363.038}, {418.203, 437.292, 397.188, 405.419, 401.04, 200}} {
		rig := newWitness(t, "tensile", simulator.Options{Seed: uint64(i)})
		f := benchFolder(t, server, fmt.Sprint("pc", i), rig.Lab("frame"))
		daemon := f.serve()
		f.awaitReadings()
		f.rigd(0, "calibrate", "frame", "force", "--point", "0 N=0", "--point", "10000 N=10000", "--yes")
		f.rigd(0, "arm", "frame", "--series", "warp", "--repeat")
		for _, strength := range strengths {
			f.must(rig.Play(t.Context(), specimen.Tensile{Strength: strength}.Specimen(), 0))
		}
		benches, runs = append(benches, f), f.ended("warp", len(strengths))
		f.sameInInflux(server, nil)
		daemon.signal(syscall.SIGTERM)
	}
	dead, desk := benches[1], newFolder(t, server.LabFile())
	desk.rigd(1, "exclude", "nosuchrun", "--reason", "jaw break")
	if _, err := os.Stat(desk.path("rigd-data")); err == nil {
		t.Error("a mistyped id left a data folder")
	}
	desk.rigd(0, "exclude", runs[5].ID[len(runs[5].ID)-5:], "--reason", "jaw break", "--by", "erin")
	curve, calibrations := dead.rigd(0, "export", runs[0].ID, "--raw"), dead.rigd(0, "calibrations", "--json")
	before := ask[[]record.Run](dead, "runs", "--bench", "pc1")
	if got := dead.trail(runs[5].ID, "--local"); got != "exclude" {
		t.Errorf("with no daemon, the bench has the trail %q", got)
	}

	dead.must(os.RemoveAll(dead.path("rigd-data")))
	desk.rigd(0, "amend", runs[4].ID, "--batch", "7", "--set", "gauge_length=210 mm")
	before[4] = ask[record.Run](desk, "show", runs[4].ID)
	if r := ask[influx.Restoration](dead, "restore"); r.Runs != 6 || r.Entries != 1 || len(r.NotRestored) == 0 {
		t.Errorf("restored: %+v", r)
	}
	dead.expect(dead.rigd(0, "restore"), "runs: 0", "left as they are: 6")
	was, _ := json.Marshal(before)
	if now, _ := json.Marshal(ask[[]record.Run](dead, "runs", "--local")); string(now) != string(was) {
		t.Errorf("the runs were\n%s\nand are\n%s", was, now)
	}
	if dead.rigd(0, "export", runs[0].ID, "--raw", "--local") != curve || dead.rigd(0, "calibrations", "--json") != calibrations {
		t.Error("the samples or the calibrations differ")
	}
	for _, f := range append(benches, desk) {
		f.rigd(0, "verify")
		joint := ask[basisValue](f, "basis", "--series", "warp")
		if f.near("the joint basis value", joint.Basis, 321.155, 0.3); joint.N != 10 {
			t.Errorf("it rests on %d runs", joint.N)
		}
	}
	benches[0].expect(benches[0].rigd(1, "restore"), "has runs already")
	desk.expect(benchFolder(t, server, "pc2", "").rigd(1, "restore"), `"pc0", "pc1"`)
}

func TestARestoredBackupLosesNoChange(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	f, desk := benchFolder(t, server, "pc", ""), newFolder(t, server.LabFile())
	id := f.importStrip("warp", 200)
	f.rigd(0, "backup", "monday")
	f.rigd(0, "exclude", id, "--reason", "jaw break")
	f.importStrip("warp", 400)
	f.must(os.RemoveAll(f.path("rigd-data")))
	f.must(os.Rename(f.path("monday"), f.path("rigd-data")))
	f.rigd(0, "note", "--local", id, "frayed")
	f.rigd(0, "verify", "--resend")
	if here, there := f.trail(id, "--local"), desk.trail(id); here != "exclude note" || there != here {
		t.Errorf("the trail is %q on the bench and %q at a desk", here, there)
	}
	f.expect(f.rigd(0, "restore", "--add"), "runs: 1,")
	f.expect(f.rigd(0, "verify"), "the same (runs: 2")
}

func TestEveryAnswerNamesAMissingBench(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	on, off := benchFolder(t, server, "north", ""), benchFolder(t, server, "south", "")
	for i, f := range []folder{off, off, on, on, on, on} {
		f.importStrip([]string{"warp", "warp", "warp", "warp", "fill", "fill"}[i], 400+float64(i*i))
	}
	off.importStrip("warp", 404) // the same file as the first of north
	desk := newFolder(t, server.LabFile())
	if n := ask[basisValue](desk, "basis", "--series", "warp").N; n != 4 {
		t.Errorf("four specimens count as %d", n)
	}

	on.rigd(0, "series") // it sees the last run of south, as a daemon would at once
	server.Empty()
	on.rigd(0, "verify", "--resend")
	desk.write("study.toml", "kind = 'reliability'\nmethod = 'form'\n[limit_states]\nfabric = 'R - 300'\n[variables]\nR = { dist = 'normal', series = 'warp' }\n")
	for command, inJSON := range map[string]bool{
		"basis --series warp": true, "series": true, "compare --series warp --series fill": true, "interval --series warp --load 1..2": true,
		"equivalency --series fill --qualified-series warp": true, "outlook --series warp": false, "study study.toml": true,
		"runs": false, "export --series warp": false, "report --series warp -o report.html": false,
	} {
		p := desk.start(nil, strings.Fields(command+" --json")...)
		if p.wait() != 0 || strings.Count(p.stderr.String(), `the bench "south"`) != 1 || inJSON && !strings.Contains(p.stdout.String(), `the bench \"south\"`) {
			t.Errorf("rigd %s:\n%s%s", command, &p.stdout, &p.stderr)
		}
	}
	report, _ := os.ReadFile(desk.path("report.html"))
	desk.expect(string(report), "3 of the 3 runs of the bench")
	desk.rigd(1, "verify", "--accept-loss", "suoth")
	desk.rigd(0, "verify", "--accept-loss", "south")
	if said := on.rigd(0, "series"); strings.Contains(said, "south") {
		t.Errorf("after the loss was accepted: %s", said)
	}
}

func TestCheckTriesTheServerWhenAsked(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	f := benchFolder(t, server, "pc", "[users.ann]\ntoken_file = 'ann.token'\nrole = 'viewer'\n")
	f.write("ann.token", "ann")
	f.expect(f.rigd(0, "check", "--influx"), "version", "a point was written", "the point was read back", "infinite", "dbrp", "ann.token is short")
	server.Stop()
	f.expect(f.rigd(0, "check"), "was not tried")
	f.expect(f.rigd(1, "check", "--influx", "--json"), `"ok": false`, "cannot be reached")
}

func TestCommandsReachADaemonThatHasOnlyUsers(t *testing.T) {
	t.Parallel()
	rig := newWitness(t, "tensile", simulator.Options{})
	f := newFolder(t, "[users.ann]\ntoken_file = 'ann.token'\nrole = 'viewer'\n"+rig.Lab("frame"))
	f.write("ann.token", "a-token-that-is-long-enough")
	f.expect(f.rigd(1, "stop", "frame"), "no rigd daemon answers")
	f.serve()
	f.rigd(0, "arm", "frame", "--series", "warp")
}

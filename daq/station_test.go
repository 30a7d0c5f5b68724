package daq

import (
	"database/sql"
	"errors"
	"log/slog"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/drivers"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func TestOneSpecimenAfterAnotherThroughPseudoTerminals(t *testing.T) {
	var mu sync.Mutex
	sent := map[string][]float64{}
	rig, err := simulator.Open("tensile", simulator.Options{Seed: 1, DisplacementRate: 17, Sent: func(s simulator.Sample) {
		mu.Lock()
		defer mu.Unlock()
		sent[s.Channels[0]] = append(sent[s.Channels[0]], s.Values[0])
	}})
	must(t, err)
	defer rig.Close()
	b := startBench(t, t.TempDir(), rig.Lab("frame"), time.Now)
	await(t, "both instruments", func() bool {
		c := b.Status().Rigs["frame"].Channels
		return c[record.Force].Reading != nil && c[record.Displacement].Reading != nil
	})
	must(t, b.Arm(t.Context(), "frame", Arming{Labels: record.Labels{Series: "warp", Name: "W-09"}, Repeat: true}))
	strengths := []float64{387, 418, 397}
	for i, strength := range strengths {
		must(t, rig.Play(t.Context(), specimen.Tensile{Strength: strength, YarnBreaks: 3, Seed: uint64(i)}.Specimen(), 0))
	}
	for i, run := range b.ended("warp", 3) {
		if want := []string{"W-09", "W-10", "W-11"}[i]; run.End != record.Break || !run.Included || !run.Simulated || run.Name != want {
			t.Errorf("run %d: %+v", i, run)
		}
		near(t, "strength", run.Results["strength"].Value, strengths[i], 0.005)
		near(t, "elongation, from the other port", run.Results["elongation"].Value, 8, 0.1)
		for _, channel := range []string{record.Force, record.Displacement} {
			mu.Lock()
			all, got := sent[channel], b.stored(&run, channel).Raw
			mu.Unlock()
			for len(all) >= len(got) && !slices.Equal(all[:len(got)], got) {
				all = all[1:]
			}
			if len(got) < 200 || len(all) < len(got) {
				t.Errorf("run %d: its %d samples of %s are no unbroken stretch of those sent", i, len(got), channel)
			}
		}
		if start := run.Marks["start"].Time; start < 1.5 {
			t.Errorf("run %d keeps only %v s from before the load", i, start)
		}
	}
	status := b.Status().Rigs["frame"]
	if status.State != Armed || status.Latest.Series.N != 3 || status.Latest.Series.Basis == nil {
		t.Errorf("after three specimens: %s, %+v", status.State, status.Latest.Series)
	}
}

func TestArmingOnceAndStopping(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	b.pull(0, 900) // not armed
	b.arm("r", "s", false)
	b.pull(0, 1000)
	b.pull(0, 1100) // no longer armed
	if run := b.ended("s", 1)[0]; run.Results["peak_force"].Value != 1000 || b.Status().Rigs["r"].State != Idle {
		t.Errorf("got %v, and the rig is %s", run.Results, b.Status().Rigs["r"].State)
	}

	b.arm("r", "s", true)
	b.send(5, 0, 0)
	b.send(5, 0, 500)
	if _, err := b.Tare("r"); !errors.Is(err, ErrConflict) {
		t.Errorf("a tare under load gave %v", err)
	}
	if err := b.Arm(t.Context(), "r", Arming{Labels: record.Labels{Series: "other"}}); !errors.Is(err, ErrConflict) {
		t.Errorf("arming in mid-run gave %v", err)
	}
	run, err := b.Stop(t.Context(), "r")
	if err != nil || run.End != record.Operator || run.Included || run.Name != "2" || b.Status().Rigs["r"].State != Idle {
		t.Errorf("stopping gave %+v, %v", run, err)
	}
}

func TestFaultsAreOnTheRunAndNeverResults(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	silence := func(seconds int64) {
		lost := b.at
		b.at += seconds * 1e9
		b.accept("in", &drivers.Batch{BadFrames: 2, Events: []drivers.Event{{Kind: drivers.Lost, Time: lost}, {Kind: drivers.Resumed, Time: b.at + 1e7}}})
	}
	b.arm("r", "s", true)
	b.send(5, 0, 0)
	b.send(3, 0, 300)
	silence(0) // late, with nothing missing
	b.send(3, 300, 600)
	silence(3) // the specimen breaks unseen
	b.send(5, 0, 0)
	run := b.ended("s", 1)[0]
	if len(run.Faults) != 1 || run.Losses != (record.Losses{BadFrames: 4, Gaps: 1}) || run.Included || run.End == record.Break {
		t.Fatalf("faults %v, losses %+v, end %s, included %v", run.Faults, run.Losses, run.End, run.Included)
	}
	near(t, "the gap", run.Faults[0].To-run.Faults[0].From, 3.01, 1e-6)

	b.send(5, 0, 0)
	b.send(5, 0, 900)
	for range 3 * maxFaults {
		b.at += 1e7
		b.accept("in", &drivers.Batch{Times: []int64{b.at}, Values: []float64{math.NaN(), 0}, Events: []drivers.Event{{Kind: drivers.Invalid, Time: b.at}}})
		b.send(0.01, 900, 900)
	}
	b.send(5, 0, 0)
	run = b.ended("s", 2)[1]
	if last := run.Faults[len(run.Faults)-1]; len(run.Faults) > maxFaults || run.Losses.Invalid != 3*maxFaults || last.To-run.Faults[0].From < 29.9 {
		t.Errorf("%d faults up to %v s, and losses %+v", len(run.Faults), last.To, run.Losses)
	}
}

func TestAStepOfTheWallClockBendsNoRun(t *testing.T) {
	var step atomic.Int64
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), func() time.Time { return time.Now().Add(time.Duration(step.Load())) })
	b.arm("r", "s", true)
	b.send(5, 0, 0)
	b.send(5, 0, 500)
	step.Store(int64(48 * time.Hour))
	b.send(5, 500, 1000)
	b.send(5, 0, 0)
	b.pull(0, 1000)
	runs := b.ended("s", 2)
	times := b.stored(&runs[0], record.Force).Times
	for i := 1; i < len(times); i++ {
		if times[i]-times[i-1] != 1e7 {
			t.Fatalf("sample %d follows the last by %v", i, time.Duration(times[i]-times[i-1]))
		}
	}
	near(t, "the next run's start", runs[1].Started.Sub(runs[0].Started).Hours(), 48, 0.001)
}

func TestARestartInterruptsARunAndArmsTheRigAgain(t *testing.T) {
	dir, lab := t.TempDir(), scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, dir, lab, time.Now)
	b.send(1, 70, 70)
	_, err := b.Tare("r")
	must(t, err)
	b.arm("r", "s", false)
	b.send(5, 70, 70)
	b.send(5, 70, 570)
	b.stop()

	b = startBench(t, dir, lab, func() time.Time { return time.Now().Add(time.Hour) })
	cut := b.ended("s", 1)[0]
	if raw := b.stored(&cut, record.Force).Raw; cut.End != record.Interrupted || cut.Included || raw[len(raw)-1] != 570 {
		t.Errorf("the cut run ends in %s at a raw %v", cut.End, raw[len(raw)-1])
	}
	b.pull(70, 1000)
	if next := b.ended("s", 2)[1]; next.Results["peak_force"].Value != 1000 || next.Name != "2" {
		t.Errorf("specimen %q gave %v; the tare should have held", next.Name, next.Results)
	}
}

func TestCreepGoesOnAcrossARestart(t *testing.T) {
	// The first station's samples run 70 s ahead of its clock.
	for away, wantGap := range map[time.Duration]float64{3*time.Hour + 70*time.Second: 3 * 3600, -time.Hour: 0} {
		dir, lab := t.TempDir(), scriptedLab(t, "creep", forceOnly)
		b := startBench(t, dir, lab, time.Now)
		b.arm("r", "s", false)
		b.send(5, 0, 0)
		b.send(5, 0, 1000)
		b.send(60, 1000, 1000)
		b.stop()

		b = startBench(t, dir, lab, func() time.Time { return time.Now().Add(away) })
		if state := b.Status().Rigs["r"].State; state != Recording {
			t.Fatalf("after the restart the rig is %s", state)
		}
		b.send(30, 1000, 1000)
		b.send(5, 0, 0)
		run := b.ended("s", 1)[0]
		if run.End != record.Rupture || len(run.Faults) != 1 || run.Faults[0].Kind != record.Gap || run.Losses.Gaps != 1 {
			t.Fatalf("end %s, faults %v", run.End, run.Faults)
		}
		gap := run.Faults[0].To - run.Faults[0].From
		if gap < wantGap-1 || gap > wantGap+60 {
			t.Errorf("the gap lasts %v s, want about %v", gap, wantGap)
		}
		near(t, "the time to failure", run.Results["time_to_failure"].Value, 90+gap, 0.01)
	}
}

func TestAStepOfTheWallClockIsNoTimeUnderLoad(t *testing.T) {
	var step atomic.Int64
	wall := func() time.Time { return time.Now().Add(time.Duration(step.Load())) }
	dir, lab := t.TempDir(), scriptedLab(t, "creep", forceOnly)
	b := startBench(t, dir, lab, wall)
	b.arm("r", "s", false)
	b.send(5, 0, 0)
	b.send(5, 0, 1000)
	step.Add(int64(48 * time.Hour))
	b.send(60, 1000, 1000)
	b.stop()

	step.Add(int64(3*time.Hour + 70*time.Second)) // the samples so far, and three hours with no station
	b = startBench(t, dir, lab, wall)
	b.send(30, 1000, 1000)
	b.send(5, 0, 0)
	near(t, "the time to failure", b.ended("s", 1)[0].Results["time_to_failure"].Value, 3*3600+90, 0.01)
}

func TestAStaleTareStaysStaleAcrossARestart(t *testing.T) {
	dir, lab := t.TempDir(), scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, dir, lab, time.Now)
	b.send(1, 20, 20)
	_, err := b.Tare("r")
	must(t, err)
	b.accept("in", &drivers.Batch{Events: []drivers.Event{{Kind: drivers.Restarted, Time: b.at + 1e7}}})
	b.stop()

	b = startBench(t, dir, lab, time.Now)
	b.arm("r", "s", false)
	b.pull(0, 1000)
	if run := b.ended("s", 1)[0]; !slices.Contains(run.Flags, "restart") {
		t.Errorf("a peak of %v, under a tare that no longer holds, has the flags %v", run.Results["peak_force"], run.Flags)
	}
}

func TestTaringAChannelThatIsSlowerThanTheBuffer(t *testing.T) {
	b := startBench(t, t.TempDir(), "[buffer]\nlength = \"30 s\"\n"+scriptedLab(t, "creep", forceOnly+`
displacement = { from = "dial.x", unit = "mm" }
[instruments.dial]
driver = "text"
fields = ["x"]
port = "`+filepath.ToSlash(filepath.Join(t.TempDir(), "dial"))+`"`), time.Now)
	for range 2 {
		b.accept("dial", &drivers.Batch{Times: []int64{b.at}, Values: []float64{7}})
		b.send(120, 0, 0)
	}
	if tares, err := b.Tare("r"); err != nil || tares[record.Displacement].Value != 7 {
		t.Errorf("got %v, %v", tares, err)
	}
}

func TestSamplesOutlastAFailingStoreOrAreCounted(t *testing.T) {
	dir := t.TempDir()
	b := startBench(t, dir, scriptedLab(t, "tensile", forceOnly), time.Now)
	db, err := sql.Open("sqlite", filepath.Join(dir, "rigd-data", store.FileName)+"?_pragma=busy_timeout(60000)")
	must(t, err)
	defer db.Close()
	b.arm("r", "s", true)
	_, err = db.Exec(`CREATE TRIGGER refuse BEFORE UPDATE ON channels BEGIN SELECT RAISE(FAIL, 'no room'); END`)
	must(t, err)
	b.pull(0, 1000)
	await(t, "the fault", func() bool { return b.Status().Store.Error != "" })
	if p := b.Status().Problems[0]; !p.Fault || p.Where != "store" || !strings.Contains(p.Text, "no room") {
		t.Errorf("the first problem is %+v", p)
	}
	b.send(5, 0, 0)
	b.send(5, 0, 500)
	b.addPending(maxPending) // as after hours of this
	b.send(1, 500, 600)
	b.addPending(-maxPending)
	b.send(4, 600, 1000)
	b.send(5, 0, 0)
	_, err = db.Exec(`DROP TRIGGER refuse`)
	must(t, err)

	runs := b.ended("s", 2)
	if !runs[0].Included || runs[0].Losses != (record.Losses{}) || runs[0].Samples[record.Force] != int64(math.Round(runs[0].Duration*100))+1 {
		t.Errorf("the run held in memory: %+v", runs[0])
	}
	if runs[1].Losses.Dropped != 100 || !slices.Contains(runs[1].Flags, "dropped") {
		t.Errorf("the run past the limit has losses %+v and flags %v", runs[1].Losses, runs[1].Flags)
	}
	if status := b.Status().Store; status.Error != "" || status.Pending != 0 {
		t.Errorf("afterwards: %+v", status)
	}
}

func TestASecondStationIsRefused(t *testing.T) {
	b := startBench(t, t.TempDir(), "", time.Now)
	if _, err := Open(t.Context(), b.lab, slog.New(slog.DiscardHandler)); !errors.Is(err, store.ErrLocked) {
		t.Errorf("got %v", err)
	}
}

func TestCheckNamesTheLine(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", ""},
		{`width = "25.4`, `widht = "25.4`, `lab.toml:19: a tensile test has no specimen key "widht"; did you mean "width"?`},
		{`test = "tensile"`, `test = "tensil"`, `lab.toml:18: unknown kind of test "tensil"; did you mean "tensile"?`},
		{`, capacity = "20 kN"`, ``, `lab.toml:24: the force channel needs its load cell's capacity`},
	} {
		lab, err := config.ParseLab("lab.toml", []byte(strings.Replace(config.SampleLab(), c[0], c[1], 1)))
		must(t, err)
		if err := Check(lab); (err == nil) != (c[2] == "") || err != nil && !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v\nwant %s", err, c[2])
		}
	}
}

func TestASampleCostsNoAllocation(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "creep", forceOnly), time.Now)
	b.arm("r", "s", false)
	b.send(5, 0, 1000)
	const frames = 20000
	batch := drivers.Batch{Times: make([]int64, frames), Values: slices.Repeat([]float64{1000, 0}, frames)}
	perBatch := testing.AllocsPerRun(20, func() {
		for i := range batch.Times {
			b.at += 1e5
			batch.Times[i] = b.at
		}
		b.accept("in", &batch)
	})
	if b.Status().Rigs["r"].State != Recording || perBatch > frames/20 { // the committer's are counted too
		t.Errorf("%v allocations for %d frames", perBatch, frames)
	}
}

func TestAnInstrumentThatIsNeverHeardIsAGapOnTheRun(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly+`
displacement = { from = "dead.x", unit = "mm" }
[instruments.dead]
driver = "text"
fields = ["x"]
port = "`+filepath.ToSlash(filepath.Join(t.TempDir(), "dead"))+`"`), time.Now)
	b.arm("r", "s", false)
	b.pull(0, 1000)
	run := b.ended("s", 1)[0]
	if want := (record.Fault{Kind: record.Gap, Channel: record.Displacement, To: run.Duration}); !run.Included || !slices.Equal(run.Faults, []record.Fault{want}) {
		t.Errorf("included %v, with faults %v", run.Included, run.Faults)
	}
}

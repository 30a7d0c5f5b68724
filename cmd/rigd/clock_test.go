//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/simulator"
)

// steppedNow is time.Now, with the seconds in the file "clock-step" added to its wall
// reading. As after a real step, its monotonic reading is untouched, which no method
// of time.Time can do: the seconds begin at bit 30 of its first word.
const steppedNow = `package %s

import ("os"; "strconv"; "time"; "unsafe")

func steppedNow() time.Time {
	text, _ := os.ReadFile("clock-step")
	seconds, _ := strconv.ParseInt(string(text), 10, 64)
	now := time.Now()
	*(*int64)(unsafe.Pointer(&now)) += seconds << 30
	return now
}
`

var (
	steppedBinary = sync.OnceValues(func() (string, error) { return buildWithSteppedClock("rigd-stepped", nil) })
	// unsyncedBinary also leaves it to the system when its store reaches the disk.
	unsyncedBinary = sync.OnceValues(func() (string, error) {
		return buildWithSteppedClock("rigd-unsynced", map[string][2]string{"store/store.go": {`"FULL"`, `"OFF"`}})
	})
)

// buildWithSteppedClock builds rigd with steppedNow for every time.Now of its own, and with edits to some files.
// A test may not set the computer's clock, and Go reads it past any preloaded library.
func buildWithSteppedClock(name string, edits map[string][2]string) (string, error) {
	dir, err := os.MkdirTemp("", name)
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	replace := map[string]string{}
	overlay := func(path, text string) error {
		replace[path] = filepath.Join(dir, fmt.Sprint(len(replace), "-", filepath.Base(path)))
		return os.WriteFile(replace[path], []byte(text), 0o644)
	}
	err = filepath.WalkDir(filepath.Join(packageDir, "..", ".."), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := os.ReadFile(path)
		if edit, ok := edits[filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path)]; ok && err == nil {
			if !strings.Contains(string(source), edit[0]) {
				return fmt.Errorf("%s has no %s", path, edit[0])
			}
			return overlay(path, strings.Replace(string(source), edit[0], edit[1], 1))
		}
		if err != nil || !strings.Contains(string(source), "time.Now") {
			return err
		}
		if err := overlay(path, strings.ReplaceAll(string(source), "time.Now", "steppedNow")+"\nvar _ time.Time\n"); err != nil {
			return err
		}
		_, rest, _ := strings.Cut("\n"+string(source), "\npackage ")
		return overlay(filepath.Join(filepath.Dir(path), "stepped.go"), fmt.Sprintf(steppedNow, strings.Fields(rest)[0]))
	})
	if err != nil {
		return "", err
	}
	list, err := json.Marshal(map[string]any{"Replace": replace})
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "overlay.json"), list, 0o644)
	}
	if err != nil {
		return "", err
	}
	return build(name, "-overlay", filepath.Join(dir, "overlay.json"))
}

func TestTheWallClockStepsInMidRun(t *testing.T) {
	t.Parallel()
	const rate = 50
	server, rig := influxtest.New(t), newWitness(t, "tensile", simulator.Options{Rate: rate})
	f := newFolder(t, server.LabFile()+rig.Lab("frame"))
	f.binary = steppedBinary
	f.serve()
	f.awaitReadings()
	var runs []record.Run
	var was time.Duration
	for i, step := range []time.Duration{48 * time.Hour, -48 * time.Hour, 0} {
		series := strconv.Itoa(i)
		f.rigd(0, "arm", "frame", "--series", series)
		abandon := rig.play(t, endless, 60)
		before := f.recording(series, 1)
		f.write("next-step", fmt.Sprint(int(step.Seconds())))
		f.must(os.Rename(f.path("next-step"), f.path("clock-step")))
		f.recording(series, f.recording(series, 1).Samples[record.Force]+500)
		f.rigd(0, "stop", "frame")
		abandon()

		run := f.ended(series, 1)[0]
		got := f.stored(&run, record.Force)
		if run.ID != before.ID || run.End != record.Operator || len(run.Faults) > 0 || !rig.sent(got.Raw) {
			t.Errorf("a step to %v left a run that ends in %s, with faults %v", step, run.End, run.Faults)
		}
		f.near("the samples a second", float64(got.Len()-1)/run.Duration, rate, 0.01*rate) // the most that drift is corrected by
		f.near("the hours by which the run is dated ahead", time.Until(run.Started).Hours(), was.Hours(), 6)
		runs, was = append(runs, run), step
	}
	f.sameInInflux(server, runs)
}

//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func TestEveryDriverRecordsAWholeTest(t *testing.T) {
	t.Parallel()
	var lab string
	rigs, specimens := map[string]*witness{}, map[string]specimen.Specimen{}
	for _, driver := range strings.Fields("text openscale loadstar scpi mark10 sics and hbm modbus dataq keller px409") {
		s := specimen.Tensile{Loading: 6, Pauses: specimen.Pauses{Lead: 1, Rest: 3}}.Specimen()
		if driver == "keller" || driver == "px409" {
			s = specimen.Beam{Step: 1.94, Hold: 1.5, Pauses: specimen.Pauses{Lead: 1, Rest: 3}}.Specimen()
		}
		rigs[driver], specimens[driver] = newWitness(t, s.Kind, simulator.Options{Driver: driver, Like: s}), s
		lab += rigs[driver].Lab(driver)
	}
	f := newFolder(t, lab)
	f.serve()
	f.awaitReadings()
	var wg sync.WaitGroup
	for driver, rig := range rigs {
		f.rigd(0, "arm", driver, "--series", driver)
		wg.Go(func() { _ = rig.Play(t.Context(), specimens[driver], 1) }) // the run tells how it went
	}
	wg.Wait()
	for driver, s := range specimens {
		run := f.ended(driver, 1)[0]
		if string(run.End) != s.Truth.End {
			t.Errorf("%s: the run ends in %s: %s", driver, run.End, run.Reason)
		}
		for _, name := range []string{"peak_force", "collapse_load", "pressure_max"} {
			if want, ok := s.Truth.Results[name]; ok {
				f.near(driver+": "+name, run.Results[name].Value, want.Value, 0.005*want.Value)
			}
		}
	}
}

func TestAnUnpluggedInstrumentCostsOnlyItsOwnRunAGap(t *testing.T) {
	t.Parallel()
	unplug := simulator.Fault{Kind: simulator.Unplug, At: 6 * time.Second, For: time.Second}
	rigs := map[string]*witness{
		"loose": newWitness(t, "tensile", simulator.Options{Faults: []simulator.Fault{unplug}}),
		"sound": newWitness(t, "tensile", simulator.Options{}),
	}
	f := newFolder(t, rigs["loose"].Lab("loose")+rigs["sound"].Lab("sound"))
	f.serve()
	f.awaitReadings()
	for name, rig := range rigs {
		f.rigd(0, "arm", name, "--series", name)
		defer rig.play(t, specimen.Tensile{Loading: 20}.Specimen(), 10)()
	}
	loose, sound := f.ended("loose", 1)[0], f.ended("sound", 1)[0]
	if loose.End != record.Break || loose.Losses.Gaps != 1 || !slices.Contains(loose.Flags, "gap") {
		t.Fatalf("the unplugged run ends in %s, with losses %+v and flags %v", loose.End, loose.Losses, loose.Flags)
	}
	if gap := loose.Faults[0].To - loose.Faults[0].From; gap < 1 || gap > 1+2 {
		t.Errorf("a second's unplugging left a gap of %v s", gap)
	}
	if sound.Losses != (record.Losses{}) || !rigs["sound"].sent(f.stored(&sound, record.Force).Raw) {
		t.Errorf("the other rig lost samples: %+v", sound.Losses)
	}
}

func TestADayAtTheBench(t *testing.T) {
	t.Parallel()
	rig := newWitness(t, "tensile", simulator.Options{})
	f := newFolder(t, "[[watch]]\nfolder = 'in'\ntest = 'tensile'\nseries = 'files'\nsettle = '0.2 s'\n"+rig.Lab("frame"))
	f.must(os.Mkdir(f.path("in"), 0o755))
	f.expect(f.rigd(0, "check"), "lab.toml is valid")
	f.serve()
	f.awaitReadings()
	f.expect(f.rigd(0, "tare", "frame"), "force is zeroed")
	f.expect(f.rigd(1, "arm", "fram", "--series", "warp"), `did you mean "frame"?`)
	f.expect(f.rigd(1, "arm", "frame", "--series", "warp", "--set", "widht=25 mm"), `did you mean "width"?`)
	f.expect(f.rigd(2, "arm", "frame"), "the series needs a name")
	f.expect(f.rigd(1, "weight", "frame", "2", "kg"), "measures its force")

	f.must(rig.Play(t.Context(), specimen.Tensile{Strength: 380}.Specimen(), 0))
	f.await("the forgotten specimen", func() bool { return strings.Contains(f.rigd(0, "capture", "frame"), "break") })
	f.rigd(0, "capture", "frame", "--pick", "1", "--series", "warp")
	f.rigd(0, "arm", "frame", "--series", "warp", "--batch", "7", "--set", "width=2 in")
	f.must(rig.Play(t.Context(), specimen.Tensile{Strength: 400}.Specimen(), 0))
	runs := f.ended("warp", 2)
	f.near("the captured strength", runs[0].Results["strength"].Value, 380, 1)
	f.near("the strength at twice the width", runs[1].Results["strength"].Value, 200, 1)

	short := runs[1].ID[len(runs[1].ID)-record.ShortID:]
	amended := ask[record.Run](f, "amend", short, "--set", "width=1 in", "--reason", "typed wrongly")
	f.near("the amended strength", amended.Results["strength"].Value, 400, 1)
	f.rigd(2, "exclude", short)
	f.rigd(0, "exclude", short, "--reason", "jaw break")
	f.await("the daemon to see the exclusion", func() bool { return f.status().Rigs["frame"].Latest.Series.Included == 1 })
	f.rigd(0, "note", short, "torn at the edge")
	f.expect(f.rigd(0, "show", short), "no: jaw break", "width = 1 in: typed wrongly", "was", "torn at the edge")
	f.rigd(0, "include", short)
	if got := ask[[]record.Run](f, "runs", "--where", "strength>390", "--batch", "7", "--included"); len(got) != 1 || got[0].ID != runs[1].ID {
		t.Errorf("the filters found %d runs", len(got))
	}

	f.write("in/one.csv", f.rigd(0, "export", short))
	if imported := f.ended("files", 1)[0]; imported.Results["peak_force"] != amended.Results["peak_force"] {
		t.Errorf("the exported curve came back through the watched folder with %v", imported.Results)
	}
}

func TestGuidedCalibrationWithoutADaemon(t *testing.T) {
	t.Parallel()
	device, port := barePort(t)
	f := newFolder(t, bareRig("frame", "tensile", port, "500 N"))
	var counts atomic.Int64
	go func() {
		for ms := 0; t.Context().Err() == nil; ms += 10 {
			fmt.Fprintf(device, "%d,%d,0\n", ms, counts.Load())
			time.Sleep(10 * time.Millisecond)
		}
	}()
	typed, keyboard := io.Pipe()
	prompts, screen := io.Pipe()
	exited := make(chan int)
	var stdout strings.Builder
	go func() {
		exited <- run(t.Context(), []string{"calibrate", "frame", "force", "-c", f.path("lab.toml"), "--seconds", "1"}, typed, &stdout, screen)
	}()
	answer := func(prompt string, raw int64, text string) (seen string) {
		for buf := make([]byte, 4096); !strings.HasSuffix(seen, prompt); {
			n, err := prompts.Read(buf)
			f.must(err)
			seen += string(buf[:n])
		}
		counts.Store(raw)
		fmt.Fprintln(keyboard, text)
		return seen
	}
	answer("Reference 1: ", 8000, "0")
	answer("Reference 2: ", 8000, "20")
	f.expect(answer("Reference 2: ", 28000, "20 kg"), "needs a unit")
	answer("Reference 3: ", 58000, "50 kg")
	answer("Reference 4: ", 0, "")
	f.expect(answer("[y/N] ", 0, "y"), "RESIDUAL (N)", "490.3325")
	if code := <-exited; code != 0 || keyboard.Close() != nil {
		t.Fatalf("exit %d", code)
	}
	c := ask[[]record.Calibration](f, "calibrations")[0]
	f.expect(stdout.String(), c.ID)
	f.near("newtons a count", c.Polynomial[1], 9.80665e-3, 1e-12)
	f.near("the days until it is due", c.Due.Sub(c.Date).Hours()/24, 365.5, 0.5)
}

package daq

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/record"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

func (b *testBench) reload(text string) Reloaded {
	b.t.Helper()
	must(b.t, os.WriteFile(b.Lab().File(), []byte(text), 0o644))
	done, err := b.Reload(b.t.Context())
	must(b.t, err)
	return done
}

func (b *testBench) awaitReadings(rig string) {
	b.t.Helper()
	await(b.t, "the readings of "+rig, func() bool { return b.Status().Rigs[rig].Channels[record.Force].Reading != nil })
}

func wantChanges(t *testing.T, what string, got []LabChange, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s: %v, want %s", what, got, want)
	}
}

func TestAHundredReloadsWhileAnotherRigRecords(t *testing.T) {
	var mu sync.Mutex
	var sent []float64
	frame, err := simulator.Open("tensile", simulator.Options{Seed: 1, Rate: 1000, Sent: func(s simulator.Sample) {
		mu.Lock()
		defer mu.Unlock()
		sent = append(sent, s.Values[0])
	}})
	must(t, err)
	defer frame.Close()
	sled, err := simulator.Open("friction", simulator.Options{Seed: 2})
	must(t, err)
	defer sled.Close()
	b := startBench(t, t.TempDir(), frame.Lab("frame"), time.Now)
	b.awaitReadings("frame")
	tares, err := b.Tare("frame")
	must(t, err)
	b.arm("frame", "warp", true)
	before, _, err := b.Buffered("frame", time.Time{}, time.Time{})
	must(t, err)

	// The load is held for as long as the reloads take.
	load := specimen.Creep{Load: 300, Ramp: 0.5, Life: 3600, Pauses: specimen.Pauses{Lead: 1}}.Specimen()
	load.Kind = "tensile"
	var playing sync.WaitGroup
	defer playing.Wait()
	defer frame.Close()
	playing.Go(func() {
		_ = frame.Play(t.Context(), load, 1) // closing the rig ends it
	})
	await(t, "the run", func() bool { return b.Status().Rigs["frame"].Run != "" })

	watch := fmt.Sprintf("[[watch]]\nfolder = %q\ntest = 'tensile'\nseries = 'files'\n", t.TempDir())
	others := []string{
		sled.Lab("sled"),
		strings.Replace(sled.Lab("sled"), "115200", "57600", 1),
		strings.Replace(sled.Lab("sled"), "115200", "57600", 1) + "[rigs.second]\ntest = 'tensile'\nchannels.force = { from = 'frame-force.force', unit = 'N', capacity = '1 kN' }\n",
		watch + "[buffer]\nlength = '10 min'\n",
	}
	stop := make(chan struct{})
	var looking sync.WaitGroup
	looking.Go(func() {
		for {
			select {
			case <-stop:
				return
			case <-time.After(time.Millisecond):
			}
			// Whether these work depends on the moment. They are here for the race detector.
			b.Status()
			_, _ = b.Tare("sled")
			_, _, _ = b.Buffered("sled", time.Time{}, time.Time{})
			_ = b.Arm(t.Context(), "sled", Arming{Labels: record.Labels{Series: "wet"}})
		}
	})
	for i := range 100 {
		if done := b.reload(frame.Lab("frame") + others[i%len(others)]); len(done.Applied) == 0 || len(done.Waiting) > 0 {
			t.Errorf("reload %d: %+v", i, done)
		}
		if i%10 == 0 { // then the other rig is there
			b.awaitReadings("sled")
		}
	}
	close(stop)
	looking.Wait()

	status := b.Status()
	after, _, err := b.Buffered("frame", time.Time{}, time.Time{})
	must(t, err)
	if rig := status.Rigs["frame"]; status.Reloads != 100 || rig.State != Recording || rig.Channels[record.Force].Tare != tares[record.Force].Value || !after.Started.Equal(before.Started) {
		t.Errorf("after %d reloads the rig is %+v, and its buffer begins at %v, not %v", status.Reloads, rig, after.Started, before.Started)
	}
	run, err := b.Stop(t.Context(), "frame")
	must(t, err)
	mu.Lock()
	all, got := slices.Clone(sent), b.stored(run, record.Force).Raw
	mu.Unlock()
	for len(all) >= len(got) && !slices.Equal(all[:len(got)], got) {
		all = all[1:]
	}
	if len(all) < len(got) || len(got) < 1000 || run.Losses != (record.Losses{}) || run.End != record.Operator {
		t.Errorf("the run's %d samples are no unbroken stretch of those sent; losses %+v, end %s", len(got), run.Losses, run.End)
	}
	t.Logf("%d samples, none lost", len(got))
}

func TestAChangeToARecordingRigWaitsForItsRun(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, t.TempDir(), text, time.Now)
	b.send(1, 7, 7)
	_, err := b.Tare("r")
	must(t, err)
	b.arm("r", "s", true)
	b.send(5, 7, 7)
	b.send(5, 7, 507)

	const other = "\n[rigs.other]\ntest = 'tensile'\nchannels.force = { from = 'in.b', unit = 'N', capacity = '1 kN' }\n"
	done := b.reload(strings.Replace(text, "2 kN", "5 kN", 1) + other)
	wantChanges(t, "applied", done.Applied, "[{rig other added}]")
	wantChanges(t, "waiting", done.Waiting, "[{rig r changed}]")
	waits := func() bool {
		return slices.ContainsFunc(b.Status().Problems, func(p Problem) bool { return p.Where == "rig r" && strings.Contains(p.Text, "waits") })
	}
	if !waits() || !slices.Equal(done.Recording, []string{"r"}) {
		t.Errorf("it does not say that it waits: %+v, %+v", done, b.Status().Problems)
	}
	b.send(5, 507, 1007)
	b.send(5, 7, 7)
	if run := b.ended("s", 1)[0]; !run.Included || run.Results["peak_force"].Value != 1000 || run.Channels[0].Capacity != 2000 {
		t.Errorf("the run was disturbed: %+v", run)
	}
	await(t, "the change", func() bool { return b.Status().Rigs["r"].Channels[record.Force].Capacity == 5000 })
	held, _, err := b.Buffered("r", time.Time{}, time.Time{})
	must(t, err)
	if rig := b.Status().Rigs["r"]; waits() || rig.State != Armed || rig.Latest == nil || held.Duration < 20 {
		t.Errorf("after the change the rig is %+v, with a buffer of %v s", rig, held.Duration)
	}
	b.pull(7, 1200)
	if run := b.ended("s", 2)[1]; run.Name != "2" || run.Results["peak_force"].Value != 1200 || run.Channels[0].Capacity != 5000 {
		t.Errorf("the next run: %+v", run)
	}
}

func TestAnArmedRigFollowsItsChangedMethodFromTheNextRun(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	method := func(width string) string { return text + "\n[methods.hull]\nspecimen = { width = '" + width + "' }\n" }
	b := startBench(t, t.TempDir(), text, time.Now)
	wantChanges(t, "applied", b.reload(method("50 mm")).Applied, "[{methods changed}]")
	must(t, b.Arm(t.Context(), "r", Arming{Labels: record.Labels{Series: "s"}, Repeat: true, Method: "hull"}))
	b.send(5, 0, 0)
	b.send(5, 0, 500)
	wantChanges(t, "waiting", b.reload(method("25 mm")).Waiting, "[{rig r changed}]")
	b.send(5, 500, 1000)
	b.send(5, 0, 0)
	await(t, "the change", func() bool { return b.Status().Reloads == 3 })
	b.pull(0, 1000)
	for i, run := range b.ended("s", 2) {
		near(t, "the strength", run.Results["strength"].Value, []float64{20, 40}[i], 1e-9)
	}
	if done := b.reload(text); b.Status().Rigs["r"].State != Idle || !strings.Contains(fmt.Sprint(done.Notes), "no longer armed") {
		t.Errorf("with its method gone: %+v", done)
	}
}

func TestAWatchedFolderComesAndGoes(t *testing.T) {
	dir := t.TempDir()
	b := startBench(t, dir, "", time.Now)
	b.reload("[[watch]]\nfolder = '.'\npattern = '*.csv'\ntest = 'tensile'\nseries = 'files'\nsettle = '10 ms'\n")
	file := "time (s),force (N)\n"
	for i := range 700 {
		file += fmt.Sprintln(float64(i)/50, ",", 10*max(0, i%601-100))
	}
	must(t, os.WriteFile(filepath.Join(dir, "strip.csv"), []byte(file), 0o644))
	near(t, "the peak", b.ended("files", 1)[0].Results["peak_force"].Value, 5000, 1e-9)
	if done := b.reload(""); fmt.Sprint(done.Applied) != "[{watch changed}]" || len(b.Status().Watches) > 0 {
		t.Errorf("%+v, %+v", done, b.Status().Watches)
	}
}

func TestARigThatIsAddedCarriesOnItsCreepTest(t *testing.T) {
	dir, text := t.TempDir(), scriptedLab(t, "creep", forceOnly)
	b := startBench(t, dir, text, time.Now)
	b.arm("r", "s", false)
	b.send(5, 0, 0)
	b.send(5, 0, 900)
	b.send(60, 900, 900)
	await(t, "the run", func() bool { return b.Status().Rigs["r"].Run != "" })
	id := b.Status().Rigs["r"].Run
	b.stop()
	b = startBench(t, dir, "", time.Now)
	if b.reload(text); b.Status().Rigs["r"].Run != id {
		t.Errorf("run %s was not carried on: %+v", id, b.Status().Rigs["r"])
	}
}

func TestAWaitingChangeCanBeTakenBack(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, t.TempDir(), text, time.Now)
	b.arm("r", "s", true)
	b.send(5, 0, 0)
	b.send(5, 0, 500)
	wantChanges(t, "waiting", b.reload("").Waiting, "[{instrument in removed} {rig r removed}]")
	wantChanges(t, "waiting", b.reload(text).Waiting, "[]")
	b.send(5, 0, 0)
	b.ended("s", 1)
	if done := b.reload(text); len(done.Applied) > 0 || b.Status().Reloads != 0 || b.Status().Rigs["r"].State != Armed {
		t.Errorf("%+v, %+v", done, b.Status())
	}
}

func TestAnInvalidLabFileChangesNothing(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, t.TempDir(), text, time.Now)
	before := b.layout.Load()
	for wrong, says := range map[string]string{
		text + "\n[rigs": "lab.toml:9",
		strings.Replace(text, "fields", "feilds", 1):   "lab.toml:4",
		strings.Replace(text, "tensile", "tensil", 1):  "lab.toml:6",
		text + "\n[rigs.r.rules]\nstart_force = '3 s'": "lab.toml:10",
	} {
		must(t, os.WriteFile(b.Lab().File(), []byte(wrong), 0o644))
		if _, err := b.Reload(t.Context()); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error at %s", err, says)
		}
	}
	must(t, os.Remove(b.Lab().File()))
	if _, err := b.Reload(t.Context()); !errors.Is(err, ErrInvalid) || b.layout.Load() != before {
		t.Errorf("with no file: %v", err)
	}
}

func TestKeysThatNeedARestartAreNamedUntilThen(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, t.TempDir(), text, time.Now)
	changed := "data = 'elsewhere'\nlisten = '127.0.0.1:1'\nbench = 'north'\n" + text +
		"\n[access]\ntoken_env = 'A'\n[users.kim]\nrole = 'viewer'\ntoken_env = 'B'\n[influx]\nurl = 'http://127.0.0.1:1'\n"
	for range 2 {
		done := b.reload(changed)
		if want := []string{"data", "listen", "bench", "access", "users", "influx"}; !slices.Equal(done.NeedsRestart, want) || len(done.Applied) > 0 {
			t.Errorf("%+v", done)
		}
	}
	told := func() bool {
		return slices.ContainsFunc(b.Status().Problems, func(p Problem) bool { return p.Where == "lab file" })
	}
	if lab := b.Lab(); !told() || lab.Influx != nil || lab.HasTokens() || filepath.Base(lab.Data) != "rigd-data" {
		t.Errorf("the settings are %+v, with the problems %+v", lab, b.Status().Problems)
	}
	if done := b.reload("data = 'rigd-data'\n" + text); len(done.NeedsRestart) > 0 || told() {
		t.Errorf("after the change was taken back: %+v", done)
	}
}

func TestEachKeyThatIsTakenUpAtOnce(t *testing.T) {
	b := startBench(t, t.TempDir(), "", time.Now)
	done := b.reload("lab.name = 'North'\nunits.system = 'us'\nbuffer.length = '1 min'\nmethods.hull.specimens = 3\n" +
		"[[watch]]\nfolder = 'in'\ntest = 'tensile'\nseries = 'files'\n")
	lab := b.Lab()
	if len(done.Applied) != len(reloadable)-2 || len(done.NeedsRestart) > 0 ||
		lab.Letterhead.Name != "North" || lab.Units["system"] != "us" || lab.Buffer.Length != time.Minute || len(lab.Methods) != 1 || len(lab.Watches) != 1 {
		t.Errorf("%+v gives %+v", done, lab)
	}
}

func TestAChangedRigSaysWhatItHasLost(t *testing.T) {
	text := scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, t.TempDir(), text, time.Now)
	b.send(1, 7, 7)
	_, err := b.Tare("r")
	must(t, err)
	b.arm("r", "s", true)
	says := func(text, want string) RigStatus {
		t.Helper()
		if notes := strings.Join(b.reload(text).Notes, "\n"); !strings.Contains(notes, want) {
			t.Errorf("the notes are %q, want %q", notes, want)
		}
		return b.Status().Rigs["r"]
	}
	if rig := says(strings.Replace(text, `"N"`, `"N", scale = 2`, 1), "tare again"); *rig.Channels[record.Force].Reading != 14 || rig.State != Armed {
		t.Errorf("under another scale: %+v", rig)
	}
	_, err = b.Calibrate(t.Context(), "r", record.Force, CalibrationRequest{Points: []Reference{{Raw: 0}, {Reference: units.Quantity{Value: 3, Unit: "N"}, Raw: 1}}})
	must(t, err)
	near(t, "the calibrated reading", *says(text, "are not used").Channels[record.Force].Reading, 21, 1e-9)
	text = strings.Replace(text, "in.a", "in.b", 1)
	if rig := says(text, "no longer holds"); rig.Channels[record.Force].Reading != nil {
		t.Errorf("it shows the reading of another field: %+v", rig)
	}
	if rig := says(strings.Replace(text, "tensile", "creep", 1), "no longer armed"); rig.State != Idle {
		t.Errorf("as another kind of test: %+v", rig)
	}
}

// A setting that compared as unequal to itself would have its port opened again at each reload.
func TestAnUnchangedInstrumentOfAnyDriverIsLeftAlone(t *testing.T) {
	samples := config.InstrumentSamples()
	samples["pattern"] = "[instruments.a]\ndriver = 'text'\nport = 'COM1'\npattern = 'F=(?P<load>\\S+)'\n"
	for name, text := range samples {
		first, err := config.ParseLab("lab.toml", []byte(text))
		must(t, err)
		second, err := config.ParseLab("lab.toml", []byte("# moved down\n"+text))
		must(t, err)
		if len(compareLabs(first, second).ports) > 0 {
			t.Errorf("%s differs from itself", name)
		}
	}
}

func TestWhatIsTiedToARecordingRigWaitsWithIt(t *testing.T) {
	// Each word is "instrument@port" or "rig<instrument,instrument". A "+" marks another setting.
	lab := func(words string) *config.Lab {
		lab := &config.Lab{}
		for word := range strings.FieldsSeq(words) {
			word, other := strings.CutSuffix(word, "+")
			if name, port, ok := strings.Cut(word, "@"); ok {
				lab.Instruments = append(lab.Instruments, config.Instrument{Name: name, Port: port, Polled: other})
				continue
			}
			name, sources, _ := strings.Cut(word, "<")
			r := config.Rig{Name: name, Test: fmt.Sprint(other)}
			for in := range strings.SplitSeq(sources, ",") {
				r.Channels = append(r.Channels, config.Channel{Instrument: in})
			}
			lab.Rigs = append(lab.Rigs, r)
		}
		return lab
	}
	for _, c := range []struct{ what, from, to, inForce string }{
		{"another rig on its unchanged instrument", "a@1 R<a S<a", "a@1 R<a+ S<a+", "a@1 R<a S<a+"},
		{"another rig on its changed instrument", "a@1 R<a S<a", "a@1+ R<a S<a+", "a@1 R<a S<a"},
		{"a new device on its bus", "a@1 R<a", "a@1 b@1 c@2 R<a S<b T<c", "a@1 c@2 R<a T<c"},
		{"two ports that are swapped", "a@1 b@2 R<a S<b", "a@2 b@1 R<a S<b", "a@1 b@2 R<a S<b"},
		{"a chain of rigs", "a@1 b@2 c@3 R<a S<a,b T<b U<c", "a@1+ b@2+ c@3+ R<a S<a,b T<b+ U<c", "a@1 b@2 c@3+ R<a S<a,b T<b U<c"},
		{"an instrument that leaves its bus", "a@1 b@1 R<a", "a@1 b@2 R<a", "a@1 b@1 R<a"},
		{"a new name", "a@1 R<a", "b@1 S<b", "a@1 R<a"},
	} {
		want := lab(c.inForce)
		rigs, instruments := compareLabs(lab(c.from), lab(c.to)).tiedTo("R").leftOut()
		if !reflect.DeepEqual(rigs, want.Rigs) || !maps.EqualFunc(byPort(instruments), byPort(want.Instruments), func(a, b []config.Instrument) bool { return reflect.DeepEqual(a, b) }) {
			t.Errorf("%s: in force are %v and %v", c.what, rigs, instruments)
		}
	}
}

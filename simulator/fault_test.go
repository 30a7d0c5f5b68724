package simulator

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rigd/simulator/internal/port"
	"rigd/simulator/specimen"
)

// underFault returns the lines that a host reads during a creep test, which holds 8000 N from 6 s to 46 s.
func underFault(t *testing.T, fault string) []string {
	t.Helper()
	t.Parallel()
	r := open(t, "creep", Options{Faults: []Fault{must(ParseFault(fault))}})
	var lines log[string]
	readLines(t, r.Ports()[0].Port, lines.add)
	read := steady(t, r, &lines)
	playOn(t, r, specimen.Creep{Load: 400, Width: 20}.Specimen(), 0)
	return read()
}

// clockSteps lists the steps of the device's clock that are not the usual 10 ms.
func clockSteps(lines []string) (steps []float64) {
	last := math.NaN()
	for _, line := range lines {
		if v := numbers(line); v != nil {
			if step := v[0] - last; step != 10 && !math.IsNaN(step) {
				steps = append(steps, step)
			}
			last = v[0]
		}
	}
	return steps
}

func count(lines []string, match func(string) bool) int {
	return len(lines) - len(slices.DeleteFunc(slices.Clone(lines), match))
}

func TestNoiseGarblesSomeFrames(t *testing.T) {
	lines := underFault(t, "noise,at=10s,for=20s")
	if bad := count(lines, func(line string) bool { return numbers(line) == nil }); bad < 80 || bad > 120 {
		t.Errorf("%d of 2000 frames are garbled, want about one in twenty", bad)
	}
}

func TestSpikesAreLone(t *testing.T) {
	lines := underFault(t, "spikes,at=10s,for=30s")
	held := slices.IndexFunc(lines, func(line string) bool { return numbers(line)[1] > 7990 })
	spikes, last := 0, 0
	for i, line := range lines[held : held+3900] {
		if math.Abs(numbers(line)[1]-8000) > 20 {
			if i-last < 15 {
				t.Errorf("spikes at samples %d and %d", last, i)
			}
			spikes, last = spikes+1, i
		}
	}
	if spikes < 85 || spikes > 115 {
		t.Errorf("%d spikes in 3000 samples, want about one in thirty", spikes)
	}
}

func TestOverloadLastsAsLongAsAsked(t *testing.T) {
	lines := underFault(t, "overload,for=500ms")
	if n := count(lines, func(line string) bool { return strings.Contains(line, ",OVER,") }); n != 50 {
		t.Errorf("%d readings are out of range, want 50", n)
	}
}

func TestSilenceLeavesAGapInTheClock(t *testing.T) {
	if steps := clockSteps(underFault(t, "silence,for=300ms")); !slices.Equal(steps, []float64{310}) {
		t.Errorf("the clock's odd steps are %v, want one of 310 ms", steps)
	}
}

func TestRestartGreetsAndCountsFromZero(t *testing.T) {
	lines := underFault(t, "restart,for=100ms")
	at := slices.Index(lines, "Simulated instrument ready")
	if at < 0 || numbers(lines[at-1])[0] < 20000 || numbers(lines[at+1])[0] > 10 || len(clockSteps(lines)) != 1 {
		t.Errorf("the greeting is line %d, and the clock's odd steps are %v", at, clockSteps(lines))
	}
}

func TestWrapOverflowsThirtyTwoBits(t *testing.T) {
	if steps := clockSteps(underFault(t, "wrap,at=50s")); !slices.Equal(steps, []float64{10 - 1<<32}) {
		t.Errorf("the clock's odd steps are %v", steps)
	}
}

func TestAnUnpluggedPortReturnsUnderItsName(t *testing.T) {
	t.Parallel()
	for _, tcp := range []bool{false, true} {
		r := open(t, "beam", Options{TCP: tcp, Faults: []Fault{{Kind: Unplug, Instrument: "pressure", At: 5 * time.Second, For: 200 * time.Millisecond}}})
		var force, before, after log[string]
		name := r.Ports()[1].Port
		readLines(t, r.Ports()[0].Port, force.add)
		failed := readLines(t, name, before.add)
		forces, played := steady(t, r, &force), make(chan error, 1)
		go func() { played <- r.Play(patient(t), specimen.Beam{}.Specimen(), 0) }()

		<-failed
		waitFor(t, "the port to return", func() bool {
			conn, err := dial(name)
			return err == nil && conn.Close() == nil
		})
		readLines(t, name, after.add)
		if err := <-played; err != nil {
			t.Fatal(err)
		}
		last, next := numbers(before.list()[len(before.list())-1]), numbers(after.list()[1])
		if last[0] < 5000 || next[0] < last[0]+200 {
			t.Errorf("the pressure was read until %g ms, and again from %g", last[0], next[0])
		}
		if steps := clockSteps(forces()); steps != nil {
			t.Errorf("the other port lost samples: %v", steps)
		}
	}
}

func TestBurstsComeNoOftenerThanTheAdaptersTimer(t *testing.T) {
	t.Parallel()
	r := open(t, "tensile", Options{Driver: "text:noclock", Rate: 1000, TCP: true})
	if err := r.Inject(Fault{Kind: Bursts}); err != nil {
		t.Fatal(err)
	}
	began := time.Now()
	conn := must(dial(r.Ports()[0].Port))
	defer conn.Close()
	const reads = 20
	for range reads {
		must(io.ReadAtLeast(conn, make([]byte, 1<<16), 1))
	}
	if took := time.Since(began); took < (reads-2)*16*time.Millisecond {
		t.Errorf("%d reads took only %v", reads, took)
	}
}

func TestALinkReplacesOnlyASimulatedPort(t *testing.T) {
	if !port.HasTerminals {
		t.Skip("this system has no pseudo-terminals")
	}
	link := filepath.Join(t.TempDir(), "frame")
	if err := os.Symlink("/dev/pts/999999", link); err != nil {
		t.Fatal(err)
	}
	r := open(t, "beam", Options{Link: link})
	if ports := r.Ports(); ports[0].Port != link || ports[1].Port != link+"-pressure" {
		t.Errorf("the ports are %v", ports)
	}
	if err := r.Close(); err != nil || len(must(os.ReadDir(filepath.Dir(link)))) != 0 {
		t.Errorf("closing gave %v, or left links behind", err)
	}

	if err := os.WriteFile(link+"-pressure", []byte("notes"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open("beam", Options{Link: link}); err == nil || !strings.Contains(err.Error(), "not a simulated port") {
		t.Errorf("linking over a file gave %v", err)
	}
	if len(must(os.ReadDir(filepath.Dir(link)))) != 1 || string(must(os.ReadFile(link+"-pressure"))) != "notes" {
		t.Error("a refused rig left its mark")
	}
}

func TestImpossibleRigsAreRefused(t *testing.T) {
	for want, o := range map[string]Options{
		`no simulated device speaks "morse"`: {Driver: "morse"},
		`has no variant "int64"`:             {Driver: "modbus:int64"},
		"has no variants":                    {Driver: "scpi:fast"},
		"simulate a beam rig":                {Driver: "keller"},
		"give 0.1 to 100000":                 {Rate: math.NaN()},
		"give one of [2 5 10":                {Driver: "mark10:stream", Rate: 60},
		"no such channel":                    {Faults: []Fault{{Kind: Noise, Instrument: "pressure"}}},
		"no clock that could wrap":           {Driver: "sics", Faults: []Fault{{Kind: Wrap}}},
		"no path to link":                    {TCP: true, Link: "port"},
		"cannot be built for a beam":         {Like: specimen.Beam{}.Specimen()},
	} {
		if _, err := Open("tensile", o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	err := open(t, "tensile", Options{Driver: "sics"}).Play(t.Context(), specimen.Tensile{}.Specimen(), 0)
	if err == nil || !strings.Contains(err.Error(), "only in real time") {
		t.Errorf("a fast play with no clock gave %v", err)
	}
}

func TestAFaultAtZeroComesAtOnce(t *testing.T) {
	lines := underFault(t, "overload,at=0s,for=500ms")
	loaded := slices.IndexFunc(lines, func(line string) bool { return numbers(line) != nil && numbers(line)[1] > 100 })
	if n := count(lines[:loaded], func(line string) bool { return strings.Contains(line, ",OVER,") }); n != 50 {
		t.Errorf("%d readings before the load are out of range, want 50", n)
	}
}

func FuzzParseFault(f *testing.F) {
	for _, seed := range []string{"unplug,at=5s,for=500ms,on=force", "noise,", "wrap,at=-1s", "spikes,for=2562047h"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		fault, err := ParseFault(text)
		if err == nil && (!strings.HasPrefix(text, string(fault.Kind)) || fault.Kind == "" || fault.At < 0 || fault.At+fault.For < fault.At) {
			t.Errorf("%q gave %+v", text, fault)
		}
	})
}

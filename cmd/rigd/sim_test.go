package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/record"
)

// simTruth is a line that "rigd sim --json" prints for a specimen.
type simTruth struct {
	Specimen int
	End      record.End
	Results  map[string]units.Quantity
}

// simAndRecord does what a lab's CI does: it starts the simulator, then a daemon on its
// lab file, arms the rig, and asks for the runs as soon as the simulator has exited.
func simAndRecord(t *testing.T, input string, args ...string) (truths []simTruth, runs []record.Run, labPath string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	labPath = filepath.Join(t.TempDir(), "sim.toml")
	args = append([]string{"sim", "--json", "--lab", labPath, "--listen", "127.0.0.1:0", "--rig", "bänk", "--wait", "armed"}, args...)
	lines, stdout := io.Pipe()
	var stderr bytes.Buffer
	exited := make(chan int, 1)
	go func() {
		defer stdout.Close()
		exited <- run(ctx, args, strings.NewReader(input), stdout, &stderr)
	}()
	defer lines.Close()

	out := json.NewDecoder(lines)
	var first struct{ Lab string }
	if err := out.Decode(&first); err != nil {
		t.Fatalf("exit %d: %s", <-exited, &stderr)
	}
	if text, err := os.ReadFile(labPath); err != nil || first.Lab == "" || !strings.HasSuffix(string(text), first.Lab) {
		t.Fatalf("the lab file is not the one printed: %v\n%s", err, text)
	}
	lab, err := config.LoadLab(labPath)
	if err != nil {
		t.Fatal(err)
	}
	d, err := startDaemon(ctx, lab, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	rigd := func(args ...string) []byte {
		var stdout, stderr bytes.Buffer
		if code := run(ctx, append(args, "--json", "-c", labPath), nil, &stdout, &stderr); code != 0 {
			t.Fatalf("rigd %v: exit %d: %s", args, code, &stderr)
		}
		return stdout.Bytes()
	}
	rigd("arm", "bänk", "--series", "trial", "--repeat")

	for out.More() {
		truths = append(truths, simTruth{})
		if err := out.Decode(&truths[len(truths)-1]); err != nil {
			t.Fatal(err)
		}
	}
	if code := <-exited; code != 0 {
		t.Fatalf("exit %d: %s", code, &stderr)
	}
	if err := json.Unmarshal(rigd("runs"), &runs); err != nil {
		t.Fatal(err)
	}
	return truths, runs, labPath
}

func TestSimSpecimensAreMeasuredAndCanBeReplayed(t *testing.T) {
	t.Parallel()
	truths, runs, labPath := simAndRecord(t, "", "tensile", "--speed", "0", "--count", "3", "--fault", "spikes")
	if len(truths) != 3 || len(runs) != 3 {
		t.Fatalf("%d specimens gave %d runs, want 3", len(truths), len(runs))
	}
	for i, r := range runs {
		got, want := r.Results["strength"], truths[i].Results["strength"]
		if truths[i].Specimen != i+1 || r.End != truths[i].End || !r.Simulated || !(math.Abs(got.Value/want.Value-1) < 0.005) {
			t.Errorf("specimen %d ended in %s at %v; the truth is %+v", i+1, r.End, got, truths[i])
		}
	}

	original := runs[1]
	_, again, _ := simAndRecord(t, "", "--replay", original.ID, "-c", labPath, "--speed", "0")
	if len(again) != 1 || again[0].End != original.End || again[0].Results["strength"] != original.Results["strength"] {
		t.Errorf("the replay gave %+v, and the original %+v", again, original)
	}
}

func TestAShortLeakTestIsHeldToItsEnd(t *testing.T) {
	t.Parallel()
	_, runs, _ := simAndRecord(t, "", "leak", "--short", "--speed", "0", "--count", "1")
	if len(runs) != 1 || runs[0].End != record.Held || !runs[0].Included {
		t.Errorf("got %+v", runs)
	}
}

func TestSimStopsAtTheEndOfItsInput(t *testing.T) {
	t.Parallel()
	truths, _, _ := simAndRecord(t, "\n\n", "creep", "--speed", "0", "--wait", "enter", "--tcp", "--unusual")
	if len(truths) != 2 || truths[0].End != record.Runout || truths[0].Results["time_to_failure"] == truths[1].Results["time_to_failure"] {
		t.Errorf("two lines of input gave %+v, want two different runouts", truths)
	}
}

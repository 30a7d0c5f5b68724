package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rigd/drivers/probe"
	"rigd/simulator"
)

// A gauge that must be asked is recorded, and its recording is then read as the gauge was.
func TestRecordedBytesPlayThroughSim(t *testing.T) {
	rig, err := simulator.Open("tensile", simulator.Options{Driver: "mark10"})
	if err != nil {
		t.Fatal(err)
	}
	defer rig.Close()
	dir := t.TempDir()
	lab, file := filepath.Join(dir, "lab.toml"), filepath.Join(dir, "gauge.jsonl")
	block := func(port string) string { return "[instruments.gauge]\ndriver = 'mark10'\nport = '" + port + "'\n" }
	if err := os.WriteFile(lab, []byte(block(rig.Ports()[0].Port)), 0o644); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		_ = rig.WaitForReader(ctx) // it fails only as the test ends
		stop()
	}()
	var stderr strings.Builder
	if code := run(ctx, []string{"-c", lab, "record", "gauge", "-o", file}, nil, io.Discard, &stderr); code != 0 {
		t.Fatalf("exit %d: %s", code, &stderr)
	}
	if code := run(t.Context(), []string{"-c", lab, "record", "gauge", "-o", file}, nil, io.Discard, &stderr); code == 0 {
		t.Error("a recording is overwritten")
	}
	text, _ := os.ReadFile(file)
	answers := len(regexp.MustCompile(`lbF`).FindAll(text, -1))

	out, in := io.Pipe()
	ctx, stop = context.WithCancel(t.Context())
	go func() {
		defer stop()
		defer in.Close()
		run(t.Context(), []string{"sim", "--bytes", file, "--json"}, nil, in, io.Discard)
	}()
	lines := bufio.NewReader(out)
	first, _ := lines.ReadBytes('\n')
	go func() { _, _ = io.Copy(io.Discard, lines) }()
	var played struct{ Port string }
	if err := json.Unmarshal(first, &played); err != nil {
		t.Fatal(err)
	}
	proof, err := probe.Prove(ctx, block(played.Port), nil)
	// The first line may be a fragment, and is dropped. A busy computer may lose the last as the port goes.
	if err != nil || answers < 3 || int(proof.Frames) < answers-2 || proof.Fields[0].Unit != "N" {
		t.Errorf("%d answers give %+v, %v", answers, proof, err)
	}
}

func TestFileThatIsNoRecording(t *testing.T) {
	const head = `{"rigd_bytes":1}` + "\n"
	for text, want := range map[string]string{
		"1.5\n": "line 1: this is not", `{"rigd_bytes":2}`: "newer", head: "no bytes", head + `{"t":1,"read":"€"}`: "line 2: '€' is no byte",
		head + `{"t":1,"read":"a"}` + "\n" + `{"t":0,"read":"a"}`: `line 3: "t"`, head + `{"t":1,"re`: "line 2",
	} {
		if _, err := simulator.OpenBytes(strings.NewReader(text), simulator.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

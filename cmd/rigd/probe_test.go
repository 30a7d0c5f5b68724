package main

import (
	"slices"
	"strings"
	"testing"

	"rigd/config"
	"rigd/simulator"
)

func TestProbePrintsALabFile(t *testing.T) {
	rig, err := simulator.Open("tensile", simulator.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer rig.Close()
	var stdout, stderr strings.Builder
	if code := run(t.Context(), []string{"probe", rig.Ports()[0].Port, "--name", "frame", "--wait", "30s"}, nil, &stdout, &stderr); code != 0 {
		t.Fatalf("exit %d: %s", code, &stderr)
	}
	lab, err := config.ParseLab("lab.toml", []byte(stdout.String()))
	if err != nil {
		t.Fatalf("%v\n%s", err, &stdout)
	}
	if in := lab.Instruments[0]; in.Name != "frame" || !slices.Contains(in.Fields, "value2") || !strings.Contains(stdout.String(), `\r\n`) {
		t.Errorf("got %+v from\n%s", in, &stdout)
	}
}

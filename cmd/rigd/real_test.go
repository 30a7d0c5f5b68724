//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rigd/daq/record"
)

// realLines turns a real machine's file into the lines of a bare rig. The scales
// take its time column to ms, and its force column to N.
func realLines(t *testing.T, name string, forceColumn int, timeScale, forceScale float64) []byte {
	data, err := os.ReadFile(filepath.Join("..", "..", "..", "shared", "curves", name))
	if err != nil {
		t.Skipf("the real curves may not be copied into the project, and are not beside it: %v", err)
	}
	var lines bytes.Buffer
	for line := range strings.Lines(string(data)) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		if at, err := strconv.ParseFloat(cells[0], 64); err == nil {
			force, _ := strconv.ParseFloat(cells[forceColumn], 64)
			fmt.Fprintf(&lines, "%.3f,%.4f,0\r\n", at*timeScale, force*forceScale)
		}
	}
	return lines.Bytes()
}

func TestRealCurvesThroughAPseudoTerminal(t *testing.T) {
	t.Parallel()
	var cords []byte
	for _, name := range []string{"1_210645", "2_211047", "3_211234", "4_211401", "5_211540"} {
		cords = append(cords, realLines(t, "dyneema-cord-hx711/Test_"+name+".csv", 1, 1000, 1000)...)
	}
	var lab string
	devices := map[string]*os.File{}
	input := map[string][]byte{
		"cord": cords, "petg": realLines(t, "petg-hx711/xy-trial-2.csv", 1, 1, 1), "zwick": realLines(t, "zwick/Allong_1.TRA", 2, 1000, 1),
	}
	for name := range input {
		device, port := barePort(t)
		devices[name], lab = device, lab+bareRig(name, "tensile", port, "5 kN")
	}
	f := newFolder(t, lab)
	f.serve()
	f.awaitPorts()
	for name, lines := range input {
		f.rigd(0, "arm", name, "--series", name, "--repeat")
		_, err := devices[name].Write(lines)
		f.must(err)
	}

	for i, run := range f.ended("cord", 5) {
		if want := []float64{3379, 3841, 3440, 3345, 3828}[i]; run.End != record.Break || !run.Included || run.Results["peak_force"].Value != want {
			t.Errorf("cord %d: %s at %v, %s; want a break at %v N", i+1, run.End, run.Results["peak_force"], run.Reason, want)
		}
	}
	if cord := ask[basisValue](f, "basis", "--series", "cord"); cord.N != 5 || cord.Basis <= 0 || cord.Basis >= 3345 {
		t.Errorf("the cords' basis value: %+v", cord)
	}
	petg := f.ended("petg", 1)[0]
	f.near("the PETG peak", petg.Results["peak_force"].Value, 1217.95, 0.005)
	if petg.End != record.Break || !petg.Included {
		t.Errorf("the PETG specimen ends in %s: %s", petg.End, petg.Reason)
	}
	if zwick := f.ended("zwick", 1)[0]; zwick.End != record.Unloaded || zwick.Included {
		t.Errorf("the Zwick specimen ends in %s, included: %v", zwick.End, zwick.Included)
	}
}

//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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

func TestAGarbledLineIsOnItsOwnRunAndHidesNoPeak(t *testing.T) {
	t.Parallel()
	device, port := barePort(t)
	f := newFolder(t, bareRig("frame", "tensile", port, "5 kN"))
	f.serve()
	f.awaitPorts()
	f.rigd(0, "arm", "frame", "--series", "s", "--repeat")
	// Each specimen is 40 lines at 2 a second. It rises from line 10, and breaks after line 30.
	garbled := [][]int{{}, {8, 15}, {30}, {}}
	var lines bytes.Buffer
	for i := range 40 * len(garbled) {
		force := strconv.Itoa(200 * max(i%40-10, 0))
		if slices.Contains(garbled[i/40], i%40) {
			force = "4#0"
		} else if i%40 > 30 {
			force = "0"
		}
		fmt.Fprintf(&lines, "%d,%s,0\n", 500*i, force)
	}
	_, err := device.Write(lines.Bytes())
	f.must(err)
	for i, run := range f.ended("s", len(garbled)) {
		if run.Losses.BadFrames != int64(len(garbled[i])) || run.Included != (run.Results["peak_force"].Value == 4000) {
			t.Errorf("specimen %d has %d bad frames and a peak of %v; included: %v", i+1, run.Losses.BadFrames, run.Results["peak_force"], run.Included)
		}
	}
}

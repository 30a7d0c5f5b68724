package procedure_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rigd/daq/record"
)

// A recording holds the rows of a real file: time in s, force in N and displacement in mm.
type recording [][3]float64

// readCurve picks columns, counted from 0, out of the numeric rows of a real file.
// A negative column is one that the file lacks.
func readCurve(t *testing.T, name string, columns [3]int, scales [3]float64) recording {
	t.Helper()
	matches, _ := filepath.Glob(filepath.Join("../../../shared/curves", name))
	if len(matches) == 0 {
		t.Skip("the real curves are not in ../shared; their licences keep them out of the repository")
	}
	data, err := os.ReadFile(matches[0])
	if err != nil {
		t.Fatal(err)
	}
	reader, comma := csv.NewReader(strings.NewReader(string(data))), ""
	reader.FieldsPerRecord, reader.LazyQuotes = -1, true
	if strings.HasSuffix(name, ".txt") {
		reader.Comma, comma = '\t', "."
	}
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var out recording
rows:
	for _, cells := range rows {
		row := [3]float64{float64(len(out)) * scales[0]}
		for i, c := range columns {
			if c < 0 {
				continue
			} else if c >= len(cells) {
				continue rows
			}
			if row[i], err = strconv.ParseFloat(strings.ReplaceAll(cells[c], ",", comma), 64); err != nil {
				continue rows
			}
			row[i] *= scales[i]
		}
		out = append(out, row)
	}
	return out
}

// replay sends a recording on from the bench's present time. A clock that goes back is a restart.
func (b *bench) replay(rows recording) {
	for i, row := range rows {
		if i > 0 {
			step := row[0] - rows[i-1][0]
			if step < 0 {
				b.fault(force, record.Restart)
				step = 0.5
			}
			b.now += max(step, 1e-5)
		}
		for c := range b.kept {
			b.observe(c, b.now, row[1+c])
		}
	}
	b.now += 0.5
}

var plausibleCapacities = []float64{2000, 2500, 3841, 4903, 5000, 10000, 20000, 50000}

func TestFiveRealCordsOnOneArming(t *testing.T) {
	peaks := []float64{3379, 3841, 3440, 3345, 3828}
	for _, capacity := range plausibleCapacities[2:] {
		for _, restarts := range []bool{false, true} {
			t.Run(fmt.Sprint(capacity, restarts), func(t *testing.T) {
				b := newBench(t, newRun("tensile", capacity))
				for i, peak := range peaks {
					if restarts && i > 0 {
						b.fault(force, record.Restart)
					}
					b.replay(readCurve(t, fmt.Sprintf("dyneema-cord-hx711/Test_%d_*", i+1), [3]int{0, 1, -1}, [3]float64{1, 1000}))
					if len(b.runs) != i+1 || b.running {
						t.Fatalf("after file %d the runs are\n%s", i+1, describe(b.runs...))
					}
					wantRun(t, b.runs[i], record.Break, true)
					wantResult(t, b.runs[i], "peak_force", peak, 0)
					if b.runs[i].Losses.Spikes > 0 {
						t.Errorf("file %d has no spikes, and %d were found", i+1, b.runs[i].Losses.Spikes)
					}
				}
			})
		}
	}
}

func TestARealBumpStaysOutOfTheSeries(t *testing.T) {
	rows := readCurve(t, "petg-hx711/xy-trial-2.csv", [3]int{0, 1, -1}, [3]float64{1e-3, 1})
	for _, capacity := range append([]float64{1250, 1500}, plausibleCapacities...) {
		b := newBench(t, newRun("tensile", capacity))
		b.replay(rows)
		wantRun(t, b.only(), record.Break, true)
		wantResult(t, b.only(), "peak_force", 1217.951, 1e-6)
	}
}

func TestARealUnloadingIsNoBreak(t *testing.T) {
	rows := readCurve(t, "zwick/Allong_1.TRA", [3]int{0, 2, 1}, [3]float64{1, 1, 1})
	for _, capacity := range plausibleCapacities[1:] {
		for _, rig := range []record.Run{newRun("tensile", capacity), newRun("tensile", capacity, 0)} {
			b := newBench(t, rig)
			b.replay(rows)
			b.fault(force, record.Gap)
			b.wait(2)
			wantRun(t, b.only(), record.Unloaded, false)
			wantResult(t, b.only(), "peak_force", 2443.02, 0)
		}
	}
}

type file struct {
	name    string
	columns [3]int
	scales  [3]float64
	peak    float64 // from the index of the files
	end     record.End
}

func (f file) imported(t *testing.T) record.Run {
	b := newBench(t, newRun("tensile", []float64{1e9, 0}[:2+min(f.columns[2], 0)]...)) // too large a cell for a live run to start
	b.replay(readCurve(t, f.name, f.columns, f.scales))
	return b.imported()
}

func machineFiles() []file {
	ones := [3]float64{1, 1, 1}
	files := []file{
		{"dyneema-cord-hx711/Test_1_*", [3]int{0, 1, -1}, [3]float64{1, 1000}, 3379, record.Break},
		{"dyneema-cord-hx711/Test_5_*", [3]int{0, 1, -1}, [3]float64{1, 1000}, 3828, record.Break},
		{"petg-hx711/xy-trial-2.csv", [3]int{0, 1, -1}, [3]float64{1e-3, 1}, 1217.951, record.Break},
		{"zwick/Allong_1.TRA", [3]int{0, 2, 1}, ones, 2443.02, record.Unloaded},
		{"zwick/Invar_LT_05_01.TRA", [3]int{0, 3, 1}, ones, 7407.26, record.Break},
		{"shimadzu-jp/agis.csv", [3]int{0, 1, 2}, ones, 4.859375, record.Break},
		{"instron-thousands/Specimen_RawData_1.csv", [3]int{0, 2, 1}, ones, 15365.93555, record.Break},
		{"mts-testsuite/1-2.txt", [3]int{2, 1, 0}, [3]float64{1, 1000, 1}, 1025.029907, record.Break},
		{"linescale/logfile_long.csv", [3]int{-1, 0, -1}, [3]float64{1.0 / 1280, 1000}, 3630, record.EndOfFile},
	}
	for i, peak := range []float64{525.3601, 524.3937, 503.7689, 432.9999, 219.9936, 253.9031} {
		end := record.Break
		if i == 3 || i == 5 { // these two are still rising when their columns stop
			end = record.EndOfFile
		}
		files = append(files, file{"shimadzu-fr/*.csv", [3]int{3 * i, 3*i + 1, 3*i + 2}, ones, peak, end})
	}
	for i, peak := range []float64{7.1847, 7.6356, 7.9963, 7.3951, 9.1386, 7.8159, 7.6656, 7.7257, 8.2669, 7.3049} {
		files = append(files, file{"mecmesin/*.csv", [3]int{4*i + 2, 4 * i, 4*i + 1}, [3]float64{60, 1, 1}, peak, record.Break})
	}
	return files
}

func TestMachinesFiles(t *testing.T) {
	for _, f := range machineFiles() {
		t.Run(fmt.Sprint(filepath.Dir(f.name), f.columns[1]), func(t *testing.T) {
			run := f.imported(t)
			wantRun(t, run, f.end, f.end == record.Break)
			wantResult(t, run, "peak_force", f.peak, 5e-7)
			if slices.ContainsFunc(run.Flags, func(flag string) bool { return slices.Contains([]string{"spikes", "spoiled", "saturated"}, flag) }) {
				t.Errorf("the file is sound; got %d spikes and %s", run.Losses.Spikes, describe(run))
			}
		})
	}
}

package procedure_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rigd/daq/record"
)

// playField replays a recording of testdata/field live, and holds its last readings for 40 s.
func playField(t *testing.T, number, kind string, capacity float64, specimen ...string) *bench {
	names, _ := filepath.Glob("testdata/field/" + number + "-*.csv")
	data, err := os.ReadFile(names[0])
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(strings.SplitN(string(data), "\n", 2)[1])
	capacities := make([]float64, strings.Count(lines[0], ","))
	capacities[0] = capacity
	rig := newRun(kind, capacities...)
	rig.Specimen = settings(specimen...)
	b := newBench(t, rig)
	var row []float64
	var step float64
	for _, line := range lines {
		row = row[:0]
		for cell := range strings.SplitSeq(line, ",") {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			row = append(row, v)
		}
		step, b.now = row[0]-b.now, row[0]
		for c, v := range row[1:] {
			b.observe(c, b.now, v)
		}
	}
	for at := b.now + step; at < b.now+40; at += step {
		for c, v := range row[1:] {
			b.observe(c, at, v)
		}
	}
	if b.running {
		t.Errorf("a run has not ended, after\n%s", describe(b.runs...))
	}
	return b
}

func TestTheFieldRecordings(t *testing.T) {
	type want struct {
		kind     string
		capacity float64
		normal   string
		included []float64 // the main result of each included run
		left     string    // the end or a flag of a run that is left out
	}
	main := map[string]string{"tensile": "peak_force", "friction": "mu_kinetic", "beam": "collapse_load", "creep": "time_to_failure"}
	static := map[string]float64{"14": 0.65, "15": 0.65, "16": 0.65}
	for number, w := range map[string]want{
		"01": {"tensile", 10000, "", []float64{4000}, "unloaded"},
		"02": {"tensile", 10000, "", []float64{4000}, "unloaded"},
		"03": {"tensile", 1000, "", []float64{400}, ""},
		"04": {"tensile", 1000, "", []float64{400}, ""},
		"05": {"tensile", 10000, "", nil, "doubtful"},
		"06": {"tensile", 10000, "", nil, "doubtful"},
		"07": {"tensile", 10000, "", []float64{5000}, ""},
		"08": {"tensile", 10000, "", []float64{525}, ""},
		"09": {"tensile", 20000, "", nil, "doubtful"},
		"10": {"tensile", 10000, "", []float64{3836}, ""},
		"11": {"tensile", 50000, "", []float64{1200, 1150}, ""},
		"12": {"friction", 10, "2 N", nil, "no_sliding"},
		"13": {"friction", 200, "20 N", nil, "doubtful"},
		"14": {"friction", 200, "20 N", []float64{0.5}, ""},
		"15": {"friction", 200, "20 N", []float64{0.5}, ""},
		"16": {"friction", 50, "20 N", []float64{0.5}, ""},
		"17": {"beam", 50, "", []float64{12}, ""},
		"18": {"beam", 50, "", []float64{13}, ""},
		"19": {"creep", 5000, "", []float64{356}, ""},
		"20": {"creep", 5000, "", []float64{136}, ""},
		"21": {"creep", 5000, "", nil, "not_held"},
		"22": {"tensile", 10000, "", []float64{4000}, ""},
		"23": {"tensile", 20000, "", []float64{430, 400}, ""},
		"24": {"tensile", 50000, "", []float64{880}, ""},
		"25": {"tensile", 5000, "", nil, "negative"},
	} {
		t.Run(number, func(t *testing.T) {
			var specimen []string
			if w.normal != "" {
				specimen = []string{"normal_load", w.normal}
			}
			runs := playField(t, number, w.kind, w.capacity, specimen...).runs
			included := slices.DeleteFunc(slices.Clone(runs), func(r record.Run) bool { return !r.Included })
			if len(included) != len(w.included) {
				t.Fatalf("want %v included; got\n%s", w.included, describe(runs...))
			}
			for i, run := range included {
				wantResult(t, run, main[w.kind], w.included[i], 0.01)
				if mu, ok := static[number]; ok {
					wantResult(t, run, "mu_static", mu, 0.01)
				}
				if run.Censored != (number == "19") || run.Observed() == "" {
					t.Errorf("censored is %v, and the evidence is %q", run.Censored, run.Observed())
				}
			}
			if w.left != "" && !slices.ContainsFunc(runs, func(r record.Run) bool {
				return !r.Included && (string(r.End) == w.left || slices.Contains(r.Flags, w.left))
			}) {
				t.Errorf("want a run left out as %s; got\n%s", w.left, describe(runs...))
			}
		})
	}
}

func TestAZeroErrorGivesItsCorrection(t *testing.T) {
	for _, c := range []struct {
		b          *bench
		zero, want float64
		result     string
	}{
		{playField(t, "09", "tensile", 20000), -30, 700, "peak_force"},
		{playField(t, "13", "friction", 200, "normal_load", "20 N"), 0.4, 0.35, "mu_kinetic"},
	} {
		run := c.b.only()
		if run.ZeroError == nil || math.Abs(run.ZeroError.Value/c.zero-1) > 0.02 {
			t.Fatalf("the zero is off by %g; got %v in %s", c.zero, run.ZeroError, describe(run))
		}
		samples := map[string]record.Block{}
		for i, channel := range run.Channels {
			samples[channel.Name] = c.b.kept[i].Within(record.Span{From: run.Started.UnixNano(), To: nanos(c.b.endedAt[0])})
		}
		run.Channels = slices.Clone(run.Channels)
		run.Channels[force].Tare += run.ZeroError.Value
		run = derive(t, run, samples)
		wantRun(t, run, run.End, true)
		wantResult(t, run, c.result, c.want, 0.005)
	}
}

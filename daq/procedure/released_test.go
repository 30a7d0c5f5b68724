package procedure_test

import (
	"bufio"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rigd/daq/record"
	"rigd/simulator/specimen"
)

var recordRelease = flag.Bool("record-release", false, "write what this build derives to testdata/released.jsonl")

// A derived is what a release made of one curve.
type derived struct {
	Curve    string             `json:"curve"`
	End      record.End         `json:"end"`
	Included bool               `json:"included"`
	Censored bool               `json:"censored,omitempty"`
	Flags    []string           `json:"flags,omitempty"`
	Results  map[string]float64 `json:"results"`
}

// ordinaryCurves derives simulated specimens, live and as files, and the real curves where they are present.
func ordinaryCurves(t *testing.T) (all []derived) {
	add := func(name string, run record.Run) {
		d := derived{name, run.End, run.Included, run.Censored, run.Flags, map[string]float64{}}
		for result, q := range run.Results {
			d.Results[result] = q.Value
		}
		all = append(all, d)
	}
	for _, kind := range []string{"tensile", "friction", "beam", "creep"} {
		for seed := uint64(3); seed < 28; seed++ {
			d := seeded(seed)
			rate := d.rate(seed)
			s, err := specimen.Random(kind, seed, rate)
			if err != nil {
				t.Fatal(err)
			}
			b := newBench(t, rigFor(s))
			playSpecimen(b, s, rate, d)
			add(fmt.Sprint(kind, " ", seed, " live"), b.only())
			add(fmt.Sprint(kind, " ", seed, " file"), b.imported())
		}
	}
	for _, f := range machineFiles() {
		name := fmt.Sprint(filepath.Dir(f.name), " ", f.peak)
		t.Run(name, func(t *testing.T) { add(name, f.imported(t)) })
	}
	return all
}

// windowed holds the results that are means or slopes over a stretch of a noisy curve, with the share by
// which they move when an end of that stretch moves by a few readings. Every other result is exact.
var windowed = map[string]float64{
	"extension": 0.006, "elongation": 0.006, "wrinkle_load": 0.003, "stiffness": 1e-3, "time_to_failure": 5e-4, "pressure_min": 5e-4,
	"energy": 1e-4, "mu_kinetic": 1e-4, "speed": 1e-4, "collapse_load": 1e-4, "critical_load": 1e-4, "pressure_max": 1e-4, "held_force": 1e-4, "load": 1e-4,
}

// The results of ordinary curves are in labs' reports. They change only where they were wrong.
func TestOrdinaryCurvesGiveWhatTheReleaseGave(t *testing.T) {
	const path = "testdata/released.jsonl"
	now := ordinaryCurves(t)
	if *recordRelease {
		var text []byte
		for _, d := range now {
			line, _ := json.Marshal(d)
			text = append(append(text, line...), '\n')
		}
		if err := os.WriteFile(path, text, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	released := map[string]derived{}
	for lines := bufio.NewScanner(file); lines.Scan(); {
		var d derived
		if err := json.Unmarshal(lines.Bytes(), &d); err != nil {
			t.Fatal(err)
		}
		released[d.Curve] = d
	}
	for _, got := range now {
		want := released[got.Curve]
		isReal := !strings.HasSuffix(got.Curve, " live") && !strings.HasSuffix(got.Curve, " file") // these have the newer remarks on zero and slips
		if got.End != want.End || got.Included != want.Included || got.Censored != want.Censored || !isReal && !slices.Equal(got.Flags, want.Flags) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
		for name, v := range want.Results {
			if strings.HasPrefix(got.Curve, "mecmesin") && name != "peak_force" {
				continue // these have two humps and a noisy tail: their extension and energy mean nothing
			}
			if mine, ok := got.Results[name]; !ok || math.Abs(mine-v) > cmp.Or(windowed[name], 1e-9)*math.Abs(v) {
				t.Errorf("%s: %s is %g, and was %g", got.Curve, name, mine, v)
			}
		}
	}
}

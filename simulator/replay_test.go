package simulator

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/config"
)

func TestReplaySendsEverySampleAtItsOwnTime(t *testing.T) {
	t.Parallel()
	const ms = time.Millisecond
	uneven := []time.Duration{0, 10 * ms, 21500 * time.Microsecond, 30 * ms, 700 * ms, 710 * ms}
	r, err := OpenReplay(Recording{
		Kind:         "beam",
		Setup:        map[string]units.Quantity{"radius": {Value: 80, Unit: "mm"}},
		Force:        Trace{Times: uneven, Values: []float64{0.5, 1.25, 1e-7, -3, 19.400000000000002, 2}},
		Displacement: Trace{Times: uneven, Values: []float64{0, 1, 2, 3, 4, 5}},
		Pressure:     Trace{Times: []time.Duration{5 * ms, 105 * ms}, Values: []float64{10, 9}, Capacity: 35},
	}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if lab, err := config.ParseLab("lab.toml", []byte(r.Lab("again"))); err != nil || len(lab.Instruments) != 2 {
		t.Fatalf("%v in\n%s", err, r.Lab("again"))
	}
	var main, pressure log[[]float64]
	readLines(t, r.Ports()[0].Port, func(line string) { main.add(numbers(line)) })
	readLines(t, r.Ports()[1].Port, func(line string) { pressure.add(numbers(line)) })

	for round := range 2 {
		from, fromPressure := len(main.list()), len(pressure.list())
		if err := r.Replay(patient(t), 0); err != nil {
			t.Fatal(err)
		}
		rows, others := main.list()[from:], pressure.list()[fromPressure:]
		rows = rows[slices.IndexFunc(rows, func(v []float64) bool { return len(v) == 3 && v[2] == 1 })-1:]
		zero := rows[0][0]
		for i, want := range [][]float64{{0, 0.5, 0}, {10000, 1.25, 1}, {21500, 1e-7, 2}, {30000, -3, 3}, {700000, 19.400000000000002, 4}, {710000, 2, 5}, {720000, 2, 5}} {
			if got := []float64{rows[i][0] - zero, rows[i][1], rows[i][2]}; !slices.Equal(got, want) {
				t.Errorf("round %d: sample %d is %v, want %v", round, i, got, want)
			}
		}
		fell := others[slices.IndexFunc(others, func(v []float64) bool { return len(v) == 2 && v[0] > zero && v[1] == 9 })]
		if fell[0]-zero != 105000 {
			t.Errorf("round %d: the pressure fell %g µs in, want 105000", round, fell[0]-zero)
		}
	}
}

func TestReplayRefusesABadRecording(t *testing.T) {
	for want, force := range map[string]Trace{
		"no force":         {},
		"1 times for 2":    {Times: []time.Duration{0}, Values: []float64{1, 2}},
		"sample 2 is out":  {Times: []time.Duration{5, 5}, Values: []float64{1, 2}},
		"sample 1 is out ": {Times: []time.Duration{0}, Values: []float64{math.NaN()}},
	} {
		if _, err := OpenReplay(Recording{Kind: "tensile", Force: force}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

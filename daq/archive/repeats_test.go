package archive

import (
	"testing"

	"rigd/analysis/units"
	"rigd/daq/record"
)

func TestBeamsUnderTheSameWeights(t *testing.T) {
	beam := func(bench, file string, stiffness float64) record.Run {
		run := record.Run{
			Test: "beam", Bench: bench, State: record.Ended, Included: true, Duration: 20, Samples: map[string]int64{"force": 21},
			Marks:   map[string]record.Mark{"peak": {Time: 20, Force: 19.4}},
			Results: map[string]units.Quantity{"collapse_load": {Value: 19.4, Unit: "N"}, "stiffness": {Value: stiffness, Unit: "N/mm"}},
		}
		if file != "" {
			run.File = &record.Original{SHA256: file}
		}
		return run
	}
	// The first two stiffnesses are those of one simulated beam, live and imported from its export.
	runs := []record.Run{beam("north", "", 0.3999895), beam("south", "export", 0.3999828), beam("south", "another beam", 0.41), beam("north", "its copy", 0.41)}
	markRepeats(runs)
	for i, want := range []bool{true, false, true, false} {
		if runs[i].Included != want {
			t.Errorf("beam %d: included is %t: %s", i, runs[i].Included, runs[i].Reason)
		}
	}
}

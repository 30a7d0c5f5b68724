package series

import (
	"slices"
	"testing"
)

// A pull that was stopped at the load cell's limit had not reached its greatest force or stretch.
func TestEveryResultThatGrowsUntilTheBreakIsALowerBound(t *testing.T) {
	for result, want := range map[string]bool{
		"strength": true, "peak_force": true, "stress": true, "extension": true, "elongation": true, "energy": true, "stiffness": false,
	} {
		runs := runsOf("tensile", result, "", 10, 11, 12)
		runs[2].Censored = true
		if d, err := Values(runs, result); err != nil || !slices.Equal(d.Censored, []bool{false, false, want}) {
			t.Errorf("%s: %v, %v", result, d.Censored, err)
		}
	}
}

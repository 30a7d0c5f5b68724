package drivers

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// Real loggers skip beats, change their rate and keep a stale first time. None
// of that is a gap.
func TestRecordedCurves(t *testing.T) {
	const inSeconds = "\nclock = { field = 't', unit = 's' }"
	for pattern, c := range map[string]struct {
		keys   string
		peak   float64
		events []EventKind
	}{
		"dyneema-cord-hx711/Test_*.csv": {"fields = ['t', 'load', '_']" + inSeconds, 3.841, slices.Repeat([]EventKind{Restarted}, 4)},
		"petg-hx711/xy-trial-2.csv":     {inMs, 1217.951, nil},
		"zwick/Allong_1.TRA":            {"fields = ['t', '_', 'load', '_']" + inSeconds, 2443.02, nil},
	} {
		t.Run(pattern, func(t *testing.T) {
			files, _ := filepath.Glob(filepath.Join("..", "..", "shared", "curves", pattern))
			if len(files) == 0 {
				t.Skip("the recorded curves are not beside the checkout")
			}
			r := listen(t, c.keys, func(cable *cable) {
				for _, file := range files {
					data, err := os.ReadFile(file)
					if err != nil {
						t.Error(err)
					}
					cable.send(string(data))
				}
			})
			if wantKinds(t, r, c.events...); float32(slices.Max(r.valid(1))) != float32(c.peak) {
				t.Errorf("the peak is %v", slices.Max(r.valid(1)))
			}
		})
	}
}

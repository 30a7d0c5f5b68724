package influx

import (
	"fmt"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/record"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// epoch has nanoseconds that a float64 cannot hold.
var epoch = time.Date(2026, 3, 2, 9, 0, 0, 123456789, time.UTC)

// endedRun returns the i-th run of a day, with a strength of 400 + i.
func endedRun(i int) record.Run {
	return record.Run{
		ID: fmt.Sprintf("260302-%05d-k7", i), Rig: "frame", Test: "tensile", Bench: "bench-1",
		Labels:  record.Labels{Series: "warp"},
		Started: epoch.Add(time.Duration(i) * time.Minute), Duration: 1,
		State: record.Ended, End: record.Break, Included: true, Flags: []string{},
		Samples: map[string]int64{},
		Results: map[string]units.Quantity{"strength": {Value: float64(400 + i), Unit: "N/mm"}},
		Channels: []record.Channel{
			{Name: "force", Unit: "N", Polynomial: []float64{1, 2}},
			{Name: "displacement", Unit: "mm", Polynomial: []float64{0, 1}},
		},
	}
}

func newReader(t testing.TB, c config.Influx) *Reader {
	t.Helper()
	r, err := NewReader(c)
	must(t, err)
	r.Warn = func(message string) { t.Errorf("warning: %s", message) }
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

// readAll joins a channel's blocks.
func readAll(samples record.Samples, channel string, span record.Span) (record.Block, error) {
	var all record.Block
	for block, err := range samples(channel, span) {
		if err != nil {
			return all, err
		}
		all.Times, all.Raw = append(all.Times, block.Times...), append(all.Raw, block.Raw...)
	}
	return all, nil
}

package daq

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rigd/config"
	"rigd/daq/record"
	"rigd/drivers"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func await(t testing.TB, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A testBench is a running station.
type testBench struct {
	*Station
	t    testing.TB
	stop func() // shuts it down, as SIGTERM does
	at   int64  // the time of the last frame that send made
}

func startBench(t testing.TB, dir, labText string, wall func() time.Time) *testBench {
	t.Helper()
	must(t, os.WriteFile(filepath.Join(dir, "lab.toml"), []byte(labText), 0o644))
	lab, err := config.LoadLab(filepath.Join(dir, "lab.toml"))
	must(t, err)
	s, err := open(t.Context(), lab, slog.New(slog.DiscardHandler), wall)
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Run(ctx) }()
	b := &testBench{Station: s, t: t, at: s.clock.now() / 1000 * 1000, stop: sync.OnceFunc(func() {
		cancel()
		must(t, <-done)
		must(t, s.Close())
	})}
	t.Cleanup(b.stop)
	return b
}

// scriptedLab has one rig, "r", on a port that does not exist: tests that need
// exact times or faults hand its frames to the station themselves, with send.
func scriptedLab(t testing.TB, test, channels string) string {
	return fmt.Sprintf(`[instruments.in]
driver = "text"
port = %q
fields = ["a", "b"]
[rigs.r]
test = %q
[rigs.r.channels]
%s`, filepath.Join(t.TempDir(), "absent"), test, channels)
}

const forceOnly = `force = { from = "in.a", unit = "N", capacity = "2 kN" }`

// send passes frames at 100 a second, with field a on a line from one value to another.
func (b *testBench) send(seconds, from, to float64) {
	n := int(math.Round(seconds * 100))
	var batch drivers.Batch
	for i := 1; i <= n; i++ {
		b.at += 1e7
		batch.Times = append(batch.Times, b.at)
		batch.Values = append(batch.Values, from+(to-from)*float64(i)/float64(n), 0)
	}
	b.accept("in", &batch)
}

func (b *testBench) accept(instrument string, batch *drivers.Batch) {
	b.Station.accept(b.layout.Load().lineOf(instrument), instrument, batch)
}

// pull sends one specimen that breaks at a peak above a resting reading.
func (b *testBench) pull(rest, peak float64) {
	b.send(5, rest, rest)
	b.send(10, rest, rest+peak)
	b.send(5, rest, rest)
}

func (b *testBench) arm(rig, series string, repeat bool) {
	b.t.Helper()
	must(b.t, b.Arm(b.t.Context(), rig, Arming{Labels: record.Labels{Series: series}, Repeat: repeat}))
}

// ended waits until a series has n ended runs and its rig has moved on, and returns them.
func (b *testBench) ended(series string, n int) (runs []record.Run) {
	b.t.Helper()
	await(b.t, fmt.Sprint(n, " runs of ", series), func() bool {
		var err error
		runs, err = b.store.Runs(b.t.Context(), record.Query{Series: series})
		must(b.t, err)
		return len(runs) >= n && runs[n-1].State == record.Ended && b.Status().Rigs[runs[n-1].Rig].Run != runs[n-1].ID
	})
	if len(runs) != n {
		b.t.Fatalf("%s has %d runs, want %d", series, len(runs), n)
	}
	return runs
}

func (b *testBench) stored(run *record.Run, channel string) (all record.Block) {
	b.t.Helper()
	for block, err := range b.store.Samples(b.t.Context(), run)(channel, record.Whole) {
		must(b.t, err)
		all.Times, all.Raw = append(all.Times, block.Times...), append(all.Raw, block.Raw...)
	}
	return all
}

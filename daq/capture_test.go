package daq

import (
	"errors"
	"math"
	"testing"
	"time"

	"rigd/daq/record"
)

func TestIForgotToArmIt(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	b.pull(0, 900)
	b.arm("r", "s", false)
	b.pull(0, 1000)
	b.pull(0, 1100)
	live := b.ended("s", 1)[0]

	found, err := b.Stretches(t.Context(), "r")
	if err != nil || len(found) != 3 || found[0].Run != "" || found[1].Run != live.ID || found[2].Peak.Value != 1100 || found[2].End != record.Break {
		t.Fatalf("found %+v, %v", found, err)
	}
	capture := func(s Stretch) (record.Run, error) {
		return b.Capture(t.Context(), "r", CaptureRequest{Labels: record.Labels{Series: "s"}, From: s.From, To: s.To})
	}
	run, err := capture(found[0])
	if err != nil || run.End != record.Break || !run.Included || run.Results["peak_force"].Value != 900 || run.Audit[0].Action != "capture" {
		t.Fatalf("captured %+v, %v", run, err)
	}
	if got := b.stored(&run, record.Force); got.Times[0] != run.Started.UnixNano() || got.Len() < 1300 {
		t.Errorf("%d samples, from %v s", got.Len(), run.Seconds(got.Times[0]))
	}
	for _, twice := range found[:2] {
		if _, err := capture(twice); !errors.Is(err, ErrConflict) {
			t.Errorf("a specimen that the series has already gave %v", err)
		}
	}
	if _, err := capture(Stretch{From: time.Date(1000, 1, 1, 0, 0, 0, 0, time.UTC), To: time.Unix(5, 0)}); !errors.Is(err, ErrInvalid) {
		t.Errorf("a stretch from long ago gave %v", err)
	}
}

func TestAStretchThatBeganBeforeTheArmingNamesItsRun(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	b.send(5, 0, 0)
	b.send(60, 30, 30) // the specimen is clamped
	b.arm("r", "s", false)
	b.pull(30, 1000)
	live := b.ended("s", 1)[0]
	if found, err := b.Stretches(t.Context(), "r"); err != nil || len(found) != 1 || found[0].Run != live.ID {
		t.Errorf("found %+v, %v", found, err)
	}
}

func TestTheBufferIsBoundedInTimeAndSize(t *testing.T) {
	for name, c := range map[string]struct {
		buffer
		wantSeconds float64
	}{
		"time":        {buffer{length: int64(5 * time.Minute), budget: 1 << 30}, 300},
		"size":        {buffer{length: int64(time.Hour), budget: 200_000}, 100}, // 2 bytes a sample
		"pre-trigger": {buffer{length: 1, budget: 1}, 20},
	} {
		c.open = make([]record.Block, 1)
		const n = 1_000_000
		for i := range int64(n) {
			c.add(0, (i+1)*1e6, float64(i%7))
		}
		held := c.view(record.Whole).read(0, 0)
		if seconds := float64(held.Len()) / 1000; math.Abs(seconds-c.wantSeconds) > 5 || held.Times[0] != int64(n-held.Len()+1)*1e6 {
			t.Errorf("%s: it holds %v s, want %v", name, seconds, c.wantSeconds)
		}
	}
}

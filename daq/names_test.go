package daq

import (
	"errors"
	"testing"
	"time"

	"rigd/daq/record"
)

func TestTwoRigsOnOneNewSeries(t *testing.T) {
	more := func(name, test string) string {
		return "\n[rigs." + name + "]\ntest = \"" + test + "\"\n[rigs." + name + ".channels]\n" + forceOnly
	}
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly)+more("twin", "tensile")+more("frame", "creep"), time.Now)
	b.arm("r", "s", true)
	if err := b.Arm(t.Context(), "frame", Arming{Labels: record.Labels{Series: "s"}}); !errors.Is(err, ErrInvalid) {
		t.Errorf("a creep rig was armed on a tensile rig's series: %v", err)
	}
	b.arm("twin", "s", true)
	b.pull(0, 900) // both rigs read the same instrument
	b.pull(0, 800)
	names := map[string]bool{}
	for _, run := range b.ended("s", 4) {
		names[run.Name] = true
	}
	if len(names) != 4 {
		t.Errorf("four specimens have the names %v", names)
	}
}

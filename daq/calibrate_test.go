package daq

import (
	"errors"
	"slices"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/drivers"
)

func kg(v float64) units.Quantity { return units.Quantity{Value: v, Unit: "kg"} }

func TestCalibrationsAreUsedKeptAndAmendable(t *testing.T) {
	dir, lab := t.TempDir(), scriptedLab(t, "tensile", forceOnly)
	b := startBench(t, dir, lab, time.Now)
	b.send(1, 100, 100)
	_, err := b.Tare("r")
	must(t, err)
	b.arm("r", "s", true)
	b.pull(100, 1000)
	before := b.ended("s", 1)[0]

	// Ten counts a kilogram, from 80.
	req := CalibrationRequest{Points: []Reference{{units.Quantity{}, 80}, {kg(50), 580}, {kg(100), 1080}}, Due: time.Now().Add(-time.Hour)}
	c, err := b.Calibrate(t.Context(), "r", record.Force, req)
	must(t, err)
	b.stop()
	b = startBench(t, dir, lab, func() time.Time { return time.Now().Add(time.Hour) })
	b.pull(80, 1000)
	after := b.ended("s", 2)[1]
	near(t, "the calibrated peak", after.Results["peak_force"].Value, 980.665, 1e-9)
	if after.Channels[0].Calibration.ID != c.ID || !slices.Contains(after.Flags, "calibration_overdue") {
		t.Errorf("channels %+v, flags %v", after.Channels, after.Flags)
	}

	_, err = review.Exclude(t.Context(), b.store, before.ID, "jaw break", "")
	must(t, err)
	amended, err := review.Amend(t.Context(), b.store, b.archive, before.ID, review.Amendment{
		Calibrations: []string{c.ID}, Set: map[string]units.Quantity{"width": {Value: 1, Unit: "in"}},
	})
	must(t, err)
	near(t, "the amended strength, from the same zero", amended.Results["strength"].Value, 980.665/25.4, 1e-9)
	if was := amended.Audit[1].Before; was.Results["peak_force"].Value != 1000 || was.Channels[0].Tare != 100 || amended.Included {
		t.Errorf("the audit trail has %+v, and included is %v", was, amended.Included)
	}
}

func TestBadCalibrationsAreRefusedOrDoubted(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	for name, req := range map[string]CalibrationRequest{
		"no points":     {},
		"one reference": {Points: []Reference{{kg(1), 1}, {kg(1), 2}}},
		"a dead cell":   {Points: []Reference{{kg(1), 7}, {kg(2), 7}}},
		"a length":      {Points: []Reference{{kg(1), 1}, {units.Quantity{Value: 2, Unit: "mm"}, 2}}},
		"degree 2 on 2": {Points: []Reference{{kg(1), 1}, {kg(2), 2}}, Degree: 2},
	} {
		if _, err := b.Calibrate(t.Context(), "r", record.Force, req); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	c, err := b.Calibrate(t.Context(), "r", record.Force, CalibrationRequest{Points: []Reference{{kg(0), 0}, {kg(1), 1}, {kg(5), 2}}, DryRun: true})
	must(t, err)
	near(t, "the worst residual", c.Worst.Value, 9.80665, 1e-9) // the line is 2.5 x - 0.5
	if warnings := CalibrationWarnings(c, 2000); len(warnings) != 2 || b.Status().Rigs["r"].Channels[record.Force].Calibration != nil {
		t.Errorf("a dry run with a poor fit and small weights gave %q", warnings)
	}
}

func TestTareIgnoresASpikeAndNoticesARestart(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "tensile", forceOnly), time.Now)
	if _, err := b.Tare("r"); !errors.Is(err, ErrConflict) {
		t.Errorf("a tare with no reading gave %v", err)
	}
	b.send(1, 12.5, 12.5)
	b.send(0.01, 1900, 1900)
	b.send(0.1, 12.5, 12.5)
	if tares, err := b.Tare("r"); err != nil || tares[record.Force].Value != 12.5 {
		t.Errorf("got %v, %v", tares, err)
	}
	b.accept("in", &drivers.Batch{Events: []drivers.Event{{Kind: drivers.Restarted, Time: b.at + 1e7}}})
	b.send(60, 0, 0)
	b.arm("r", "s", false)
	b.pull(0, 1000)
	if run := b.ended("s", 1)[0]; !slices.Contains(run.Flags, "restart") ||
		!slices.ContainsFunc(b.Status().Problems, func(p Problem) bool { return p.Where == "rig r" }) {
		t.Errorf("a tare from before a restart gave flags %v and problems %+v", run.Flags, b.Status().Problems)
	}
}

func TestABeamWithEnteredWeights(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "beam", `force = { from = "manual" }
displacement = { from = "in.a", unit = "mm", capacity = "300 mm" }`), time.Now)
	b.send(5, 0, 0)
	if _, err := b.EnterWeight("r", Weight{Weight: kg(0.2)}); !errors.Is(err, ErrConflict) {
		t.Errorf("a weight on an idle rig gave %v", err)
	}
	b.arm("r", "s", true)
	for beam := 1; beam <= 2; beam++ {
		b.send(10, 0, 0)
		for i, deflection := range []float64{5, 10, 15, 20, 25, 32, 41, 52, 66, 290} {
			total, err := b.EnterWeight("r", Weight{Weight: kg(0.2)})
			must(t, err)
			near(t, "the total", total.Value, 1.96133*float64(i+1), 1e-9)
			b.send(10, deflection, deflection)
		}
		b.send(20, 290, 290)
		run := b.ended("s", beam)[beam-1]
		if run.End != record.Collapse || !run.Included {
			t.Errorf("beam %d ends in %s: %s", beam, run.End, run.Reason)
		}
		near(t, "the collapse load", run.Results["collapse_load"].Value, 9*1.96133, 1e-6)
	}
}

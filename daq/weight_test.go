package daq

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/drivers"
)

const enteredForce = `force = { from = "manual" }
displacement = { from = "in.a", unit = "mm", capacity = "300 mm" }`

// bends are a beam's deflections under nine weights of 2 N. The tenth folds it.
var bends = []float64{5, 10, 15, 20, 25, 32, 41, 52, 66}

func (b *testBench) enter(newtons float64, total bool) error {
	_, err := b.EnterWeight("r", Weight{Weight: units.Quantity{Value: newtons, Unit: "N"}, Total: total})
	return err
}

func (b *testBench) hang(deflections ...float64) {
	b.t.Helper()
	for _, deflection := range deflections {
		must(b.t, b.enter(2, false))
		b.send(10, deflection, deflection)
	}
}

func TestAFatalWeightThatIsEnteredLateIsNotTheNextBeams(t *testing.T) {
	for _, total := range []bool{false, true} {
		t.Run(fmt.Sprint("total ", total), func(t *testing.T) {
			b := startBench(t, t.TempDir(), scriptedLab(t, "beam", enteredForce), time.Now)
			b.arm("r", "s", true)
			delays := []float64{0.1, 1, 3, 3.9, 4.2, 6, 60, 0.1}
			for _, delay := range delays {
				b.send(10, 0, 0)
				b.hang(bends...)
				b.send(delay, 290, 290)
				if err := b.enter(map[bool]float64{false: 2, true: 20}[total], total); errors.Is(err, ErrConflict) != (delay > 4) {
					t.Errorf("an entry %v s after the collapse gave %v", delay, err)
				}
				b.send(5, 290, 290)
			}
			for i, run := range b.ended("s", len(delays)) {
				if run.End != record.Collapse || !run.Included || run.Results["collapse_load"].Value != 18 {
					t.Errorf("beam %d ends in %s at %v: %s", i+1, run.End, run.Results["collapse_load"], run.Reason)
				}
			}
		})
	}
}

func TestWeightsAfterAnUnnoticedEndStartNoRun(t *testing.T) {
	b := startBench(t, t.TempDir(), scriptedLab(t, "beam", enteredForce), time.Now)
	b.arm("r", "s", true)
	b.send(10, 0, 0)
	b.hang(bends[:3]...)
	b.accept("in", &drivers.Batch{Events: []drivers.Event{{Kind: drivers.Lost, Time: b.at}}})
	b.at += 15e9
	b.rigs()[0].tick(b.clock.now() + 15e9)
	b.send(5, 15, 15)
	if run := b.ended("s", 1)[0]; run.End != record.Faulted {
		t.Fatalf("the run ends in %s", run.End)
	}
	if err := b.enter(2, false); !errors.Is(err, ErrConflict) {
		t.Errorf("a fourth weight, which would count as the first, gave %v", err)
	}

	// The next beam happens to rest where the last one hung.
	must(t, b.enter(0, true))
	b.send(1, 15, 15)
	for _, deflection := range append(bends, 275) {
		b.hang(15 + deflection)
	}
	if run := b.ended("s", 2)[1]; !run.Included || run.Results["collapse_load"].Value != 18 || run.Steps[0].Deflection != 5 {
		t.Errorf("the next beam gives %v, with steps %v: %s", run.Results, run.Steps, run.Reason)
	}
}

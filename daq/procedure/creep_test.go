package procedure_test

import (
	"math"
	"testing"

	"rigd/daq/record"
)

const day = 86400.0

// twoDays reaches 3000 N at 110 s, and ruptures two days later.
var twoDays = through(0, 0, 100, 0, 110, 3000, 110+2*day, 3000, 110+2*day, 0)

func TestCreepOutlivesAGapOfHours(t *testing.T) {
	for _, kinds := range [][]record.FaultKind{gap, restart} {
		b := newBench(t, newRun("creep", 5000))
		b.interrupt(2*day+200, 0.5, day/2, day, kinds, twoDays)
		wantRun(t, b.only(), record.Rupture, true, "gap")
		wantResult(t, b.only(), "time_to_failure", 2*day, 2/(2*day))
		wantResult(t, b.only(), "held_force", 3000, 1e-9)
	}
}

func TestARuptureInsideAGapIsNoMeasuredTime(t *testing.T) {
	b := newBench(t, newRun("creep", 5000))
	b.interrupt(3*day+100, 0.5, day+110, 3*day, gap, twoDays)
	run := b.only()
	wantRun(t, run, record.Faulted, false, "gap", "spoiled")
	if wantResult(t, run, "time_to_failure", day, 3/day); !run.Censored {
		t.Error("the time seen is only a lower bound")
	}
}

func TestRunouts(t *testing.T) {
	held := through(0, 0, 5, 0, 15, 3000)
	wantRunout := func(t *testing.T, run record.Run, life float64) {
		t.Helper()
		wantRun(t, run, record.Runout, true)
		if wantResult(t, run, "time_to_failure", life, 0.01); !run.Censored {
			t.Error("a runout is a lower bound")
		}
	}
	t.Run("by the operator, or the end of a file", func(t *testing.T) {
		b := newBench(t, newRun("creep", 5000))
		b.play(615, 5, held)
		b.end(record.Operator, nanos(b.now))
		wantRunout(t, b.only(), 600)
		wantRunout(t, b.imported(), 600)
	})
	t.Run("by the rule", func(t *testing.T) {
		rig := newRun("creep", 5000)
		rig.Rules = settings("runout_time", "10 min")
		b := newBench(t, rig)
		b.play(2000, 5, func(t float64) float64 { return held(t) + 30*math.Sin(t/20)*min(t/100, 1) })
		wantRunout(t, b.only(), 600)
	})
	t.Run("by unloading", func(t *testing.T) {
		b := newBench(t, newRun("creep", 5000))
		b.play(700, 5, through(0, 0, 5, 0, 15, 3000, 615, 3000, 635, 0))
		wantRunout(t, b.only(), 600)
	})
	t.Run("but not by a crash", func(t *testing.T) {
		b := newBench(t, newRun("creep", 5000))
		b.play(615, 5, held)
		b.end(record.Interrupted, nanos(b.now))
		wantRun(t, b.only(), record.Interrupted, false)
	})
}

func TestCreepLoadings(t *testing.T) {
	for name, c := range map[string]struct {
		force signal
		life  float64
		flags []string
	}{
		"a dropped weight":       {through(0, 0, 5, 0, 5.3, 4000, 5.6, 1500, 5.9, 2200, 6.2, 2000, 105, 2000, 105, 0), 100, nil},
		"a slow ramp":            {through(0, 0, 5, 0, 85, 2000, 105, 2000, 105, 0), 20.8, nil},
		"a preload":              {through(0, 0, 2, 0, 3, 200, 80, 200, 85, 2000, 105, 2000, 105, 0), 20, nil},
		"armed under load":       {through(0, 2000, 105, 2000, 105, 0), 105, []string{"preload"}},
		"a knock on the weights": {through(0, 0, 4, 0, 5, 2000, 50, 2000, 50.3, 2600, 50.6, 2000, 105, 2000, 105, 0), 100, nil},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, newRun("creep", 5000))
			b.play(110, 50, c.force)
			wantRun(t, b.only(), record.Rupture, true, c.flags...)
			wantResult(t, b.only(), "time_to_failure", c.life, 0.01)
			wantResult(t, b.only(), "held_force", 2000, 0.002)
		})
	}

	b := newBench(t, newRun("creep", 5000))
	b.play(16, 50, ramp)
	wantRun(t, b.only(), record.Rupture, false, "not_held")

	b = newBench(t, newRun("creep", 5000))
	b.play(1010, 5, through(0, 0, 4, 0, 5, 2000, 1005, 1700, 1005, 0))
	wantRun(t, b.only(), record.Rupture, false, "load_drift", "doubtful")
	wantResult(t, b.only(), "time_to_failure", 1000, 0.002)
}

func TestALoadThatComesOnAsTheLastRunEnds(t *testing.T) {
	for rest := 2.0; rest <= 4; rest += 0.5 {
		b := newBench(t, newRun("creep", 20000))
		b.play(5, 2, through(0, 0))
		for range 2 {
			b.play(10+rest, 2, through(0, 5000, 9.9, 5000, 9.9, 0))
		}
		if b.play(5, 2, through(0, 0)); len(b.runs) != 2 {
			t.Errorf("with a rest of %g s the runs are\n%s", rest, describe(b.runs...))
		}
	}
}

func TestAQuietHoldIsNotSaturated(t *testing.T) {
	for _, rate := range []float64{2, 10} {
		b := newBench(t, newRun("creep", 20000))
		for range 2 {
			b.play(35, rate, through(0, 0, 1, 0, 3, 4999.9997, 3.5, 5000, 33, 5000, 33, 0).between(0.5, 0.5, 1e-4))
		}
		if b.wait(5); len(b.runs) != 2 {
			t.Fatalf("the runs are\n%s", describe(b.runs...))
		}
		for _, run := range b.runs {
			wantRun(t, run, record.Rupture, true)
		}
	}
}

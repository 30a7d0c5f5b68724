package procedure_test

import (
	"math"
	"testing"

	"rigd/daq/record"
)

// drag breaks away at 240 N and slides at 180 N, as carriage moves 420 mm in ten seconds.
var (
	drag     = through(0, 0, 2, 0, 2.5, 240, 3, 180, 12, 180, 12.1, 0)
	carriage = through(0, 0, 2, 0, 12, 420)
)

func wantSlide(t *testing.T, run record.Run, end record.End, flags ...string) {
	t.Helper()
	wantRun(t, run, end, true, flags...)
	wantResult(t, run, "mu_static", 240.0/309, 1e-9)
	wantResult(t, run, "mu_kinetic", 180.0/309, 0.002)
}

func TestTheWayBackIsNoTest(t *testing.T) {
	for _, back := range []float64{-150, 0, 150} { // some cells read a push as a pull
		b := newBench(t, newRun("friction", 500, 500))
		for range 3 {
			b.play(16, 50, drag, carriage)
			b.play(9, 50, through(0, 0, 0.2, back, 7, back, 7.1, 0), through(0, 420, 0.1, 420, 7, 0))
		}
		if len(b.runs) != 3 || b.running {
			t.Fatalf("with %g N on the way back, running is %v after\n%s", back, b.running, describe(b.runs...))
		}
		for _, run := range b.runs {
			wantSlide(t, run, record.Standstill)
		}
	}
}

func TestASlideEndsOnTravel(t *testing.T) {
	rig := newRun("friction", 500, 500)
	b := newBench(t, rig)
	b.play(25, 50, through(0, 0, 2, 0, 2.5, 240, 3, 180, 12, 180, 12.1, -180, 22, -180, 22, 0), through(0, 0, 2, 0, 12, 420, 22, 0))
	wantSlide(t, b.only(), record.Travel)

	rig.Rules = settings("travel", "15 cm")
	b = newBench(t, rig)
	b.play(20, 50, drag, carriage)
	wantSlide(t, b.only(), record.Travel)
	if at := b.endedAt[0]; math.Abs(at-2-150.0/42) > 0.1 {
		t.Errorf("the run ended at %g s", at)
	}
}

func TestTakingUpTheLineEndsNothing(t *testing.T) {
	b := newBench(t, newRun("friction", 500, 500))
	b.play(12, 50, through(0, 0, 1, 0, 2, 20, 8, 20, 8.5, 0), through(0, 0))
	b.play(16, 50, drag, carriage)
	wantSlide(t, b.only(), record.Standstill)
}

func TestTheStaticPeakIsTheFirst(t *testing.T) {
	b := newBench(t, newRun("friction", 500, 500))
	b.play(16, 50, drag.between(11.2, 11.6, 300), carriage) // a ridge near the end
	wantSlide(t, b.only(), record.Standstill)
}

func TestStickSlipOfTheSpecimenItself(t *testing.T) {
	b := newBench(t, newRun("friction", 500, 500))
	jerky := func(t float64) float64 {
		if _, u := math.Modf(t - 2.5); t > 2.5 && t < 12.5 {
			return through(0, 240, 0.2, 120, 1, 240)(u)
		}
		return through(0, 0, 2, 0, 2.5, 240, 12.5, 240, 12.5, 0)(t)
	}
	b.play(17, 100, jerky, func(t float64) float64 {
		n, u := math.Modf(min(max(t-2.5, 0), 10))
		return 42 * (n + min(u/0.2, 1))
	})
	wantSlide(t, b.only(), record.Standstill, "stick_slip")
}

func TestFrictionFaults(t *testing.T) {
	for name, c := range map[string]struct {
		from, to float64
		included bool
	}{
		"at the breakaway": {2.3, 2.8, false}, "in the slide": {6, 7, true}, "most of the slide": {5, 10, false}, "at the stop": {11, 13, false},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, newRun("friction", 500, 500))
			if b.interrupt(20, 50, c.from, c.to, gap, drag, carriage); c.included {
				wantSlide(t, b.only(), record.Standstill, "gap")
			} else {
				wantRun(t, b.only(), b.only().End, false, "gap", "spoiled")
			}
		})
	}

	b := newBench(t, newRun("friction", 200, 500))
	b.play(16, 50, func(t float64) float64 { return min(drag(t), 200) }, carriage)
	wantRun(t, b.only(), record.Standstill, false, "saturated")
}

func TestWhatIsNoSlideIsLeftOut(t *testing.T) {
	for name, signals := range map[string][]signal{
		"a push":             {through(0, 0, 2, 0, 2.8, 100, 3.6, 0)},
		"a knock":            {through(0, 0, 2, 0, 2.1, 100, 2.2, 0), through(0, 7)},
		"a stuck carriage":   {drag, through(0, 7)},
		"nothing on the rig": {through(0, 0, 2, 0, 2.5, 4, 12, 4, 12, 0), carriage},
	} {
		b := newBench(t, newRun("friction", []float64{500, 500}[:len(signals)]...))
		b.play(60, 50, signals...)
		if b.running || len(b.runs) > 1 || len(b.runs) == 1 && b.runs[0].Included {
			t.Errorf("%s: running is %v after\n%s", name, b.running, describe(b.runs...))
		}
	}
}

func TestAFileMayStopInMidSlide(t *testing.T) {
	b := newBench(t, newRun("friction", 500, 500))
	b.play(9, 50, drag, carriage)
	wantSlide(t, b.imported(), record.EndOfFile)
}

// lockedIn is a slide after which the force stays on.
var lockedIn = through(0, 0, 1, 0, 2, 240, 2.5, 180)

func TestTheLastSpecimensForceIsNoBreakaway(t *testing.T) {
	for _, rate := range []float64{4, 10, 200} {
		for _, release := range []float64{0, 0.5} {
			b := newBench(t, newRun("friction", 1000, 500))
			for range 3 {
				b.play(14, rate, lockedIn, through(0, 0, 2, 0, 10, 336))
				b.play(release, rate, through(0, 180, release, 0), through(0, 336))
			}
			if len(b.runs) != 3 {
				t.Fatalf("at %g samples/s the runs are\n%s", rate, describe(b.runs...))
			}
			for _, run := range b.runs {
				if wantSlide(t, run, record.Standstill); len(run.Flags) > 0 {
					t.Errorf("at %g samples/s: %s", rate, describe(run))
				}
			}
		}
	}

	b := newBench(t, newRun("friction", 1000, 500))
	b.play(2, 50, through(0, 165), through(0, 0))
	b.play(14, 50, lockedIn.from(0.5), through(0, 0, 1.5, 0, 9.5, 336))
	wantSlide(t, b.imported(), record.Standstill)
}

func TestAForceThatStaysOnWithNoDisplacement(t *testing.T) {
	b := newBench(t, newRun("friction", 1000))
	b.play(70, 20, lockedIn)
	wantSlide(t, b.only(), record.Standstill, "no_stop")

	// The line relaxes once the carriage has stopped, and most of the record is of that.
	b = newBench(t, newRun("friction", 1000))
	b.play(70, 20, lockedIn.between(10, 99, 170))
	wantRun(t, b.only(), record.Standstill, false, "no_stop", "unsteady")
}

func TestALastStepOfNoiseIsNoTravel(t *testing.T) {
	b := newBench(t, newRun("friction", 1000, 500))
	// The carriage stops just short of a step that counts, and the gauge then flickers by 0.02 mm.
	b.play(16, 5, lockedIn.between(10.1, 99, 0), through(0, 0, 2, 0, 10, 336, 10.2, 336.19, 11.4, 336.19, 11.6, 336.21))
	wantSlide(t, b.only(), record.Standstill)
}

func TestASlideThatWasJoinedLateHasNoStaticFriction(t *testing.T) {
	b := newBench(t, newRun("friction", 1e9, 0))
	b.play(9, 50, through(0, 180, 6, 180, 6, 0), through(0, 100, 6, 340))
	run := b.imported()
	wantResult(t, run, "mu_kinetic", 180.0/309, 1e-6)
	if static, ok := run.Results["mu_static"]; ok {
		t.Errorf("the breakaway was not recorded, and mu_static is %v", static)
	}
}

package procedure_test

import (
	"math"
	"testing"

	"rigd/daq/record"
)

// tube holds twelve weights of 1.5 N, and folds under the thirteenth at 53 s.
var tube = plainBeam{weight: 1.5, hold: 4, held: 12, wrinkle: 6, softer: 3, sinks: 0.3}

func tubeLoad(t float64) float64 { return tube.weight * tube.weights(t) }

func newBeam(t *testing.T) *bench {
	rig := newRun("beam", 50, 500, 50)
	rig.Specimen = settings("radius", "80 mm", "length", "0.8 m")
	return newBench(t, rig)
}

func TestBeamResults(t *testing.T) {
	b := newBeam(t)
	b.play(60, 20, tubeLoad, tube.deflection, through(0, 10.5, 5, 10.5, 53, 9.5, 54, 2)) // it bursts as it folds
	run := b.only()
	wantRun(t, run, record.Collapse, true, "pressure_drift")
	wantResult(t, run, "collapse_load", 18, 1e-9)
	wantResult(t, run, "wrinkle_load", 9, 1e-6)
	wantResult(t, run, "stiffness", 0.75, 1e-6)
	wantResult(t, run, "critical_load", 10.053, 0.002) // Zhu and Liu's beam at 10 kPa
	wantResult(t, run, "pressure_min", 9.5, 0.02)
	wantResult(t, run, "pressure_max", 10.5, 0.002)
	if s := run.Steps[6]; s.Load != 10.5 || s.Deflection != 18 || math.Abs(s.Pressure-9.95) > 0.02 {
		t.Errorf("the seventh step is %+v", s)
	}
}

func TestALeakIsNoCollapse(t *testing.T) {
	for name, seconds := range map[string]float64{"slow": 30, "quick": 2, "at once": 0.01} {
		t.Run(name, func(t *testing.T) {
			b, air := newBeam(t), through(0, 10, 35, 10, 35+seconds, 1)
			b.play(80, 20, func(t float64) float64 { return tubeLoad(min(t, 35)) },
				func(t float64) float64 { return tube.deflection(min(t, 35)) * 10 / air(t) }, air)
			wantRun(t, b.only(), record.PressureLoss, false)
			if _, ok := b.only().Results["collapse_load"]; ok {
				t.Error("a leak has no collapse load")
			}
		})
	}
}

func TestTakingTheWeightsOffIsNoCollapse(t *testing.T) {
	for name, off := range map[string]signal{
		"all at once": through(0, 1, 44, 1, 44, 0),
		"one by one":  func(t float64) float64 { return min(max(math.Ceil((62-t)/2), 0), 10) / 10 },
	} {
		for _, channels := range []int{1, 3} {
			if channels == 1 && name == "all at once" {
				continue // force alone cannot tell that from a collapse
			}
			b := newBench(t, newRun("beam", []float64{50, 500, 50}[:channels]...))
			b.play(70, 20, []signal{
				func(t float64) float64 { return tubeLoad(min(t, 42)) * off(t) },
				func(t float64) float64 { return tube.deflection(min(t, 42)) * off(t) }, through(0, 10),
			}[:channels]...)
			wantRun(t, b.only(), record.Unloaded, false)
			wantResult(t, b.only(), "collapse_load", 15, 1e-9)
		}
	}
}

func TestAPauseIsNoCollapse(t *testing.T) {
	b := newBeam(t)
	clock := through(0, 0, 44, 44, 344, 44, 360, 60)
	b.play(360, 10, func(t float64) float64 { return tubeLoad(clock(t)) }, func(t float64) float64 { return tube.deflection(clock(t)) }, through(0, 10))
	wantRun(t, b.only(), record.Collapse, true)
	wantResult(t, b.only(), "collapse_load", 18, 1e-9)
}

func TestABeamWithOnlyALoadCell(t *testing.T) {
	b := newBench(t, newRun("beam", 50))
	b.play(60, 20, signal(tubeLoad).between(53.3, 99, 0))
	wantRun(t, b.only(), record.Collapse, true)
	wantResult(t, b.only(), "collapse_load", 18, 1e-9)
}

func TestABeamThatIsLoadedSmoothly(t *testing.T) {
	b, load := newBeam(t), through(0, 0, 5, 0, 45, 20)
	b.play(52, 20, load.between(45.01, 99, 0), func(t float64) float64 { return tube.bent(load(t)/1.5) + through(0, 0, 45, 0, 45.3, 99)(t) }, through(0, 10))
	wantRun(t, b.only(), record.Collapse, true)
	wantResult(t, b.only(), "collapse_load", 20, 0.002)
	wantResult(t, b.only(), "wrinkle_load", 9, 0.1)
}

func TestASmallCollapseIsKnownByTheWeightThatNeverComes(t *testing.T) {
	b := newBeam(t)
	b.play(70, 20, tubeLoad, func(t float64) float64 { return min(tube.deflection(t), 70) }, through(0, 10))
	wantRun(t, b.only(), record.Collapse, true)
	wantResult(t, b.only(), "collapse_load", 18, 1e-9)
}

func TestAGaugeThatIsTooShortHidesTheCollapse(t *testing.T) {
	b := newBench(t, newRun("beam", 50, 28, 50))
	b.play(80, 20, tubeLoad, func(t float64) float64 { return min(tube.deflection(t), 28) }, through(0, 10))
	wantRun(t, b.only(), record.Collapse, false, "off_range")

	// The load cell still sees it, if the weights land.
	b = newBench(t, newRun("beam", 50, 28, 50))
	b.play(80, 20, signal(tubeLoad).between(53.3, 99, 0), func(t float64) float64 { return min(tube.deflection(t), 28) }, through(0, 10))
	wantRun(t, b.only(), record.Collapse, true)
	wantResult(t, b.only(), "collapse_load", 18, 1e-9)
}

func TestGapsInABeamTest(t *testing.T) {
	b := newBeam(t)
	b.interrupt(60, 20, 14, 16, gap, tubeLoad, tube.deflection, through(0, 10))
	wantRun(t, b.only(), record.Collapse, true, "gap")
	if n := len(b.only().Steps); n != 11 {
		t.Errorf("%d steps; the one in the gap should be missing", n)
	}

	b = newBeam(t)
	b.interrupt(70, 20, 48, 55, gap, tubeLoad, tube.deflection, through(0, 10))
	wantRun(t, b.only(), record.Collapse, false, "spoiled")
}

func TestEnteredWeights(t *testing.T) {
	// enter plays the tube, with each weight's entries made as it is hung.
	enter := func(lvdt signal, weights int, entries func(n int) []float64) *bench {
		rig := newRun("beam", 0, 100)
		rig.Channels[force].From = record.Manual
		b := newBench(t, rig)
		b.play(5, 20, nil, lvdt)
		for n := 1; n <= weights; n++ {
			all := entries(n)
			for _, total := range all {
				b.observe(force, b.now, total)
				b.play(tube.hold/float64(len(all)), 20, nil, lvdt.from(b.now))
			}
		}
		b.play(6, 20, nil, lvdt.from(b.now))
		return b
	}
	plain := func(n int) []float64 { return []float64{1.5 * float64(n)} }
	overloads := signal(tube.deflection).between(53.1, 999, math.Inf(1))
	for name, b := range map[string]*bench{
		"the gauge overloads":              enter(overloads, 13, plain),
		"the last weight is never entered": enter(tube.deflection, 12, plain),
		"a slip is corrected": enter(tube.deflection, 13, func(n int) []float64 {
			if n == 3 {
				return []float64{45, 4.5}
			}
			return plain(n)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			b.t = t
			wantRun(t, b.only(), record.Collapse, true)
			wantResult(t, b.only(), "collapse_load", 18, 0)
			wantResult(t, b.only(), "wrinkle_load", 9, 1e-6)
		})
	}

	b := enter(signal(tube.deflection).between(25, 999, 0), 6, func(n int) []float64 { return plain(n % 6) })
	wantRun(t, b.only(), record.Unloaded, false)
	if b.observe(force, b.now, 1.5); !b.running {
		t.Error("the next beam's first weight started no run")
	}

	b = enter(signal(tube.deflection).between(17, 999, 6), 3, plain)
	b.fault(displacement, record.Gap)
	b.wait(11)
	wantRun(t, b.only(), record.Faulted, false)
}

func TestHurriedWeightsAreRightOrLeftOut(t *testing.T) {
	for _, rate := range []float64{10, 100} {
		for hold := 0.4; hold < 1.5; hold += 0.05 {
			for _, held := range []int{11, 12} {
				for _, ringing := range []float64{0, 0.3} {
					p := plainBeam{weight: 1.5, hold: hold, held: held, wrinkle: 6, softer: 3, ringing: ringing, sinks: 0.3}
					load := signal(func(t float64) float64 { return p.weight * p.weights(t) })
					b := newBeam(t)
					b.play(p.folds()+8, rate, load.between(p.folds(), 99, 0), p.deflection, through(0, 10))
					run := b.only()
					if right := math.Abs(run.Results["collapse_load"].Value-1.5*float64(held)) < 0.2; run.Included && !right || !run.Included && hold > 0.99 {
						t.Errorf("%+v at %g samples/s: %s", p, rate, describe(run))
					}
				}
			}
		}
	}
}

func TestTheLastBeamsWeightsAreNoStep(t *testing.T) {
	b := newBeam(t)
	for range 2 {
		b.play(57, 10, signal(tubeLoad).from(3), signal(tube.deflection).from(3), through(0, 10))
	}
	if len(b.runs) != 2 {
		t.Fatalf("the runs are\n%s", describe(b.runs...))
	}
	for _, run := range b.runs {
		wantRun(t, run, record.Collapse, true)
		wantResult(t, run, "collapse_load", 18, 1e-9)
	}
}

func TestACollapseThatTheForceReadingsNeverReached(t *testing.T) {
	b := newBeam(t)
	b.play(30, 20, tubeLoad, tube.deflection, through(0, 10))
	b.play(30, 20, nil, signal(tube.deflection).from(30), through(0, 10))
	wantRun(t, b.imported(), record.Collapse, false, "spoiled")
}

func TestRingingHidesNoCollapse(t *testing.T) {
	for _, rate := range []float64{2, 4, 5} {
		for _, ring := range []float64{0.5, 0.8, 1} {
			// The beam swings at about half the rate of the readings, so that its ringing looks like noise.
			deflection := func(t float64) float64 {
				n, since := tube.weights(t), math.Mod(t-5, tube.hold)
				if t < 5 || t >= tube.folds() {
					return tube.deflection(t)
				}
				return tube.bent(n) - 2*ring*(tube.bent(n)-tube.bent(n-1))*math.Exp(-since)*math.Cos(math.Pi*rate*since)
			}
			b := newBeam(t)
			b.play(90, rate, tubeLoad, deflection, through(0, 10))
			wantRun(t, b.only(), record.Collapse, true)
			wantResult(t, b.only(), "collapse_load", 18, 1e-9)
		}
	}
}

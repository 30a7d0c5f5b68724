package procedure_test

import (
	"fmt"
	"math"
	"testing"

	"rigd/daq/record"
)

// ramp rises for ten seconds to 4000 N and breaks; it is over by 16 s.
var ramp = through(0, 0, 2, 0, 12, 4000, 12, 0)

func TestTensileResults(t *testing.T) {
	rig := newRun("tensile", 5000, 100)
	rig.Specimen = settings("width", "2 in", "gauge_length", "200 mm", "thickness", "0.5 mm")
	for _, sign := range []float64{1, -1} {
		b := newBench(t, rig)
		b.play(16, 200, ramp, func(t float64) float64 { return 40 + sign*2*t })
		run := b.only()
		wantRun(t, run, record.Break, true)
		wantResult(t, run, "peak_force", 4000, 0)
		wantResult(t, run, "strength", 4000/50.8, 1e-12)
		wantResult(t, run, "stress", 1000*4000/50.8/0.5, 1e-12)
		wantResult(t, run, "elongation", 10, 0.002) // the 4 mm before the load are slack
		wantResult(t, run, "stiffness", 200, 1e-9)
		wantResult(t, run, "energy", 40, 0.002)
		if m := run.Marks; math.Abs(m["start"].Time-2) > 0.02 || m["peak"] != (record.Mark{Time: 12, Force: 4000}) || m["end"].Time != 12.005 {
			t.Errorf("the marks are %v", m)
		}
		if len(run.Flags) > 0 || run.Censored {
			t.Errorf("a perfect curve has %v, and censored is %v", run.Flags, run.Censored)
		}
	}

	rig.Rules = settings("pretension", "400 N")
	b := newBench(t, rig)
	b.play(16, 200, ramp, func(t float64) float64 { return 2 * t })
	wantResult(t, b.only(), "extension", 18, 1e-9)

	b = newBench(t, newRun("tensile", 5000))
	if b.play(16, 200, ramp); len(b.only().Results) != 1 {
		t.Errorf("with force alone there is only a peak; got %s", describe(b.runs...))
	}
}

func TestALoneSpikeChangesNothingWhereverItFalls(t *testing.T) {
	for _, rate := range []float64{2, 10, 200} {
		step := 400 / rate
		for _, wild := range []float64{8388607, -8388608, 5000, 4000 + max(4*step, 40), 0, -143} {
			times := []float64{0, 1 / rate, 1, 2, 2 + 1/rate, 7, 14}
			for i := -3.0; i <= 4; i++ {
				times = append(times, 12+i/rate)
			}
			for _, at := range times {
				t.Run(fmt.Sprint(rate, wild, at), func(t *testing.T) {
					b := newBench(t, newRun("tensile", 5000))
					b.play(18, rate, ramp.between(at, at, wild))
					peak := 4000.0
					if at == 12 { // the peak's own sample is lost
						peak -= step
					}
					for _, run := range []record.Run{b.only(), b.imported()} {
						wantRun(t, run, record.Break, true)
						wantResult(t, run, "peak_force", peak, 1e-9)
					}
				})
			}
		}
	}
}

func TestSpikesAloneStartNothing(t *testing.T) {
	for _, kind := range []string{"tensile", "friction", "beam", "creep"} {
		for _, rate := range []float64{2, 80} {
			b, n := newBench(t, newRun(kind, 5000)), 0
			b.play(400/rate, rate, func(float64) float64 {
				if n++; n%7 == 1 || n%50 == 2 { // some come in pairs
					return []float64{8388607, 4095, 255, 63, -5000}[n%5]
				}
				return 20 + float64(n%3)
			})
			if b.wait(60); b.running || len(b.runs) > 0 {
				t.Errorf("%s at %g samples/s: running is %v after\n%s", kind, rate, b.running, describe(b.runs...))
			}
		}
	}
}

func TestTheLastSampleOfAFile(t *testing.T) {
	for last, want := range map[float64]record.End{
		2200: record.Break, 0: record.Break, 3900: record.EndOfFile, 8388607: record.EndOfFile, 4500: record.EndOfFile, -8388608: record.EndOfFile,
	} {
		b := newBench(t, newRun("tensile", 5000))
		b.play(12.015, 100, ramp.between(12.01, 13, last))
		run := b.imported()
		if wantResult(t, run, "peak_force", 4000, 0); want == record.Break {
			wantRun(t, run, want, true, "unconfirmed")
		} else {
			wantRun(t, run, want, false)
		}
	}
}

func TestLoadThatComesBackIsTheSameRun(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000))
	b.play(16, 50, ramp.between(7, 8.2, 100))
	wantRun(t, b.only(), record.Break, true)
	wantResult(t, b.only(), "peak_force", 4000, 0)
}

func TestBumpsStayOutOfTheSeries(t *testing.T) {
	for name, bump := range map[string]signal{
		"knock":       through(0, 0, 1, 0, 1.05, 900, 1.1, 0),
		"push":        through(0, 0, 1, 0, 1.6, 400, 2.2, 0),
		"square":      through(0, 0, 1, 0, 1, 3000, 1.8, 3000, 1.8, 0),
		"snatch":      through(0, 0, 1, 0, 1.8, 450, 1.8, 0),
		"held":        through(0, 0, 1, 0, 1.5, 600, 9, 590, 9, 0),
		"left on":     through(0, 0, 1, 0, 1.5, 600, 3, 100),
		"pushed back": through(0, 0, 1, 0, 1.5, -600, 3, -600, 3.5, 0),
	} {
		for _, rate := range []float64{10, 500} {
			t.Run(fmt.Sprint(name, rate), func(t *testing.T) {
				b := newBench(t, newRun("tensile", 20000))
				b.play(14, rate, bump)
				b.play(16, rate, func(t float64) float64 { return max(ramp(t), bump(14)*through(0, 1, 12, 1, 12, 0)(t)) })
				if name == "snatch" && len(b.runs) == 2 { // the force alone cannot tell it from a quick break
					wantRun(t, b.runs[0], record.Break, false, record.Doubtful)
					b.runs = b.runs[1:]
				}
				wantRun(t, b.only(), record.Break, true)
				wantResult(t, b.only(), "peak_force", 4000, 0)

				alone := newBench(t, newRun("tensile", 20000))
				alone.play(60, rate, bump)
				if alone.running || len(alone.runs) > 1 || len(alone.runs) == 1 && alone.runs[0].Included {
					t.Errorf("a bump alone: running is %v after\n%s", alone.running, describe(alone.runs...))
				}
			})
		}
	}
}

func TestAJoltHigherThanTheTestIsNotItsPeak(t *testing.T) {
	b := newBench(t, newRun("tensile", 20000))
	b.play(8, 50, through(0, 0, 1, 0, 1, 9000, 3, 9000, 3, 0))
	b.play(16, 50, ramp)
	for _, run := range []record.Run{b.only(), b.imported()} {
		wantRun(t, run, record.Break, true)
		wantResult(t, run, "peak_force", 4000, 0)
	}
}

func TestATinyBreakIsKeptAndLeftOut(t *testing.T) {
	rig := newRun("tensile", 20000)
	b := newBench(t, rig)
	b.play(16, 20, through(0, 0, 2, 0, 12, 160, 12, 0))
	wantRun(t, b.only(), record.Break, false, "low_load")

	rig.Rules = settings("min_peak", "100 N")
	b = newBench(t, rig)
	b.play(16, 20, through(0, 0, 2, 0, 12, 160, 12, 0))
	wantRun(t, b.only(), record.Break, true)
}

func TestWhatFollowsABreakStartsNothing(t *testing.T) {
	for name, tail := range map[string]signal{
		"ringing":        func(t float64) float64 { return 700 * math.Exp(-t/2) * math.Sin(9*t) },
		"last yarns":     through(0, 200, 5, 750, 5, 0),
		"slack yarn":     through(0, 0, 2, 0, 6, 800, 6, 0),
		"hanging on":     through(0, 1400, 12, 1400, 13, 0),
		"zero has moved": through(0, 160),
		"grips pressed":  through(0, 0, 3, 0, 4, -500, 6, -500, 7, 0),
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, newRun("tensile", 5000))
			for range 2 {
				b.play(12.005, 100, func(t float64) float64 { return max(ramp(t), tail(99)) })
				b.play(25, 100, tail)
			}
			if len(b.runs) != 2 || b.running {
				t.Fatalf("running is %v after\n%s", b.running, describe(b.runs...))
			}
			for _, run := range b.runs {
				wantRun(t, run, record.Break, tail(99) < 1) // a zero that is off before and after is asked about
				wantResult(t, run, "peak_force", 4000, 0)
			}
		})
	}
}

func TestAWeakSpecimenRightAfterAStrongOne(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000))
	b.play(15, 50, ramp)
	b.play(8, 50, through(0, 0, 1, 0, 4, 300, 4, 0))
	if len(b.runs) != 2 {
		t.Fatal(describe(b.runs...))
	}
	wantResult(t, b.runs[1], "peak_force", 300, 0)
}

func TestARunKeepsTheSecondsBeforeItsTrigger(t *testing.T) {
	b := newBench(t, newRun("tensile", 50000))
	b.play(20, 50, through(0, 0))
	b.play(11, 50, ramp)
	if from := float64(b.from-epoch.UnixNano()) / 1e9; !b.running || from < 18.5 || from > 19.5 {
		t.Errorf("the force left its rest at 22 s; running is %v from %g s", b.running, from)
	}
	if peak, ok := b.detector.Peak(); !ok || math.Abs(peak-3592) > 1e-6 {
		t.Errorf("the peak so far is %g, %v", peak, ok)
	}
}

func TestUnloading(t *testing.T) {
	out := through(0, 0, 2, 0, 12, 10)
	for name, c := range map[string]struct{ force, travel signal }{
		"slow":                   {through(0, 0, 2, 0, 12, 4000, 16, 0), nil},
		"after a hold":           {through(0, 0, 2, 0, 12, 4000, 17, 3900, 20, 0), nil},
		"as slow as a short one": {through(0, 0, 2, 0, 3, 4000, 4, 0), nil},
		"quickly backed off":     {through(0, 0, 2, 0, 12, 4000, 13, 0), func(t float64) float64 { return out(t) * through(0, 1, 12, 1, 13, 0)(t) }},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, newRun("tensile", 5000, 100))
			b.play(25, 50, c.force, c.travel)
			wantRun(t, b.only(), record.Unloaded, false)
		})
	}
}

func TestAFileWithTwoSpecimensSaysSo(t *testing.T) {
	for _, peaks := range [][2]float64{{4000, 3000}, {3000, 4000}} {
		b := newBench(t, newRun("tensile", 5000))
		b.play(32, 20, through(0, 0, 2, 0, 12, peaks[0], 12, 0, 18, 0, 28, peaks[1], 28, 0))
		wantRun(t, b.imported(), record.Break, true, "several_loadings")
		wantResult(t, b.imported(), "peak_force", 4000, 0)
	}
}

func TestTheNextSpecimenMayFollowAtOnce(t *testing.T) {
	for _, rate := range []float64{10, 100, 2000} {
		for _, ramp := range []float64{1, 6} {
			for _, rest := range []float64{0.5, 1, 2} {
				b, peaks := newBench(t, newRun("tensile", 20000, 500)), []float64{8000, 7000, 9000}
				b.play(1, rate, through(0, 0), through(0, 0))
				for _, peak := range peaks {
					b.play(ramp+rest, rate, through(0, 0, ramp, peak, ramp, 0), through(0, 0, ramp, 12))
				}
				if b.wait(3); len(b.runs) != len(peaks) {
					t.Fatalf("%g s and %g s of rest at %g samples/s:\n%s", ramp, rest, rate, describe(b.runs...))
				}
				for i, run := range b.runs {
					wantRun(t, run, record.Break, true)
					wantResult(t, run, "peak_force", peaks[i], 1e-9)
					// A few readings pass before a rise is known to be no spike, and they go to the run before.
					if _, ok := run.Results["extension"]; ok || ramp*rate > 100 {
						wantResult(t, run, "extension", 12, min(0.005+2/ramp/rate, 0.05))
					}
				}
			}
		}
	}
}

func TestALastingFallToHalfIsABreak(t *testing.T) {
	for _, left := range []float64{2400, 4000, 4400} {
		b := newBench(t, newRun("tensile", 20000))
		b.play(16, 20, through(0, 0, 1, 0, 6, 8000, 6, left))
		wantRun(t, b.only(), record.Break, true)
	}
}

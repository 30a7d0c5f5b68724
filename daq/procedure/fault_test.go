package procedure_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"rigd/daq/record"
)

// interrupt plays signals with every channel silent from one time to another.
func (b *bench) interrupt(duration, rate, from, to float64, kinds []record.FaultKind, signals ...signal) {
	b.play(from, rate, signals...)
	rest := make([]signal, len(signals))
	for c, s := range signals {
		for _, kind := range kinds {
			b.fault(c, kind)
		}
		rest[c] = s.from(to)
	}
	b.wait(to - from)
	b.play(duration-to, rate, rest...)
}

var (
	gap     = []record.FaultKind{record.Gap}
	restart = []record.FaultKind{record.Gap, record.Restart}
)

func TestALineThatIsLostAtThePeak(t *testing.T) {
	pull := through(0, 0, 5, 0, 15, 4000, 15, 0)
	for name, c := range map[string]struct {
		rate      float64
		lost      []float64
		badFrames int64
		included  bool
	}{
		"the peak":                         {2, []float64{15}, 0, false},
		"the last three":                   {2, []float64{14, 14.5, 15}, 0, false},
		"the peak, on a noisy line":        {2, []float64{7, 9, 11, 13, 15}, 5, false},
		"the peak, and every third line":   {2, []float64{1.5, 3, 4.5, 6, 7.5, 9, 10.5, 12, 13.5, 15, 16.5, 18}, 12, false},
		"others, on a noisy line":          {2, []float64{7, 9, 11}, 3, true},
		"one after the break":              {2, []float64{16}, 1, true},
		"the peak, where one step is 0.1%": {100, []float64{15}, 1, true},
	} {
		t.Run(name, func(t *testing.T) {
			rig := newRun("tensile", 20000)
			rig.Losses.BadFrames = c.badFrames
			b := newBench(t, rig)
			for i := 0.0; i < 20*c.rate; i++ {
				if at := i / c.rate; !slices.Contains(c.lost, at) {
					b.observe(force, at, pull(at))
				}
			}
			wantRun(t, b.only(), record.Break, c.included)
		})
	}

	// A machine that sends only when the force has moved slows down at the peak, and has lost nothing.
	b := newBench(t, newRun("tensile", 20000))
	for n := 0.0; n <= 100; n++ {
		b.observe(force, 10-10*math.Sqrt(1-n/100), 40*n)
	}
	b.now = 10.01
	b.play(3, 100, through(0, 0))
	wantRun(t, b.only(), record.Break, true)

	// A reading that is timed by its arrival may be late.
	b = newBench(t, newRun("tensile", 20000))
	for at := 0.0; at < 20; at += 0.5 {
		b.observe(force, at+map[float64]float64{15: 0.4}[at], pull(at))
	}
	wantRun(t, b.only(), record.Break, true)
}

func TestGapsInAPull(t *testing.T) {
	for name, c := range map[string]struct {
		from, to float64
		end      record.End
		included bool
	}{
		"before the load": {0.5, 1.5, record.Break, true},
		"early":           {4, 6, record.Break, true},
		"long":            {3, 10, record.Break, false},
		"near the peak":   {11, 11.7, record.Break, false},
		"over the break":  {11, 13, record.Faulted, false},
		"at the break":    {12.001, 14, record.Faulted, false},
		"after the break": {12.3, 13, record.Break, true},
		"long after it":   {12.1, 17, record.Break, true},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, newRun("tensile", 5000))
			b.interrupt(20, 50, c.from, c.to, gap, ramp)
			wantRun(t, b.only(), c.end, c.included, "gap")
			if c.included {
				wantResult(t, b.only(), "peak_force", 4000, 1e-9)
			}
		})
	}
}

func TestChannelsAreNeverJoinedAcrossAGap(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000, 100))
	travel := signal(func(t float64) float64 { return 2 * t })
	b.play(11, 50, ramp, travel)
	b.fault(displacement, record.Gap)
	b.play(2, 50, ramp.from(11), nil)
	b.play(3, 50, ramp.from(13), travel.from(13))
	run := b.only()
	wantRun(t, run, record.Break, true, "gap")
	wantResult(t, run, "stiffness", 200, 1e-6)
	if len(run.Results) != 2 {
		t.Errorf("the displacement at the peak is not known; got %s", describe(run))
	}
}

func TestASilentPortEndsARunAsAFault(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000))
	b.play(7, 50, ramp)
	b.fault(force, record.Gap)
	if b.wait(9); !b.running {
		t.Fatal("the run ended before max_gap")
	}
	b.wait(3)
	wantRun(t, b.only(), record.Faulted, false, "gap")

	// The specimen is still whole when the port returns, and breaks only once.
	b.play(9, 50, ramp.from(7))
	if len(b.runs) != 2 {
		t.Fatal(describe(b.runs...))
	}
	wantRun(t, b.runs[1], record.Break, true, "preload")
	wantResult(t, b.runs[1], "peak_force", 4000, 1e-9)
}

func TestAPortThatOnlyStalledSpoilsNothing(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000))
	b.play(12.01, 50, ramp)
	b.fault(force, record.Gap)
	b.wait(3)
	b.now, b.faults = 12.02, nil // the device's clock shows that no frame is missing
	b.play(3, 50, ramp.from(12.02))
	wantRun(t, b.only(), record.Break, true)
}

func TestARestartIsNoBreak(t *testing.T) {
	t.Run("that reads zero", func(t *testing.T) {
		b := newBench(t, newRun("tensile", 5000))
		b.interrupt(20, 50, 8, 10, restart, ramp.between(8, 99, 0))
		wantRun(t, b.only(), record.Faulted, false, "restart")
	})
	for _, at := range []float64{3, 5, 9} {
		t.Run(fmt.Sprint("that tares under load at ", at), func(t *testing.T) {
			b := newBench(t, newRun("tensile", 5000))
			b.interrupt(20, 50, at, at+0.5, restart, func(t float64) float64 { return ramp(t) - through(0, 0, at, 0, at, ramp(at+0.5))(t) })
			for _, run := range b.runs {
				if run.Included {
					t.Errorf("the zero was lost; got %s", describe(run))
				}
			}
			if len(b.runs) == 0 {
				t.Error("nothing was kept")
			}
		})
	}
	t.Run("that keeps its zero", func(t *testing.T) {
		b := newBench(t, newRun("tensile", 5000))
		b.interrupt(20, 50, 4, 6, restart, ramp)
		wantRun(t, b.only(), record.Break, true, "restart")
	})
}

func TestInvalidReadingsAreNoZeros(t *testing.T) {
	b, n := newBench(t, newRun("tensile", 5000)), 0
	b.play(16, 100, func(t float64) float64 {
		if n++; n%10 == 2 { // one of them is the first after the break
			return math.NaN()
		}
		return ramp(t)
	})
	wantRun(t, b.only(), record.Break, true, "invalid")
	wantResult(t, b.only(), "peak_force", 4000, 0)

	// At two samples a second, the lost one may have been 5% higher.
	b = newBench(t, newRun("tensile", 5000))
	b.play(18, 2, ramp.between(12, 12, math.NaN()))
	wantRun(t, b.only(), record.Break, false, "invalid", "spoiled")

	b = newBench(t, newRun("tensile", 5000))
	b.play(30, 10, ramp.between(8, 99, math.NaN()))
	wantRun(t, b.only(), record.Faulted, false, "invalid")
}

func TestASaturatedCellGivesALowerBound(t *testing.T) {
	for name, c := range map[string]struct {
		capacity, noise, limit float64
		reads                  float64
	}{
		"says overload":           {3000, 0, 3300, math.Inf(1)},
		"clips at its capacity":   {3000, 0, 3000, 3000},
		"clips above it":          {3000, 1, 3600, 3600},
		"its amplifier clips low": {20000, 1, 3500, 3500},
	} {
		t.Run(name, func(t *testing.T) {
			b, dice := newBench(t, newRun("tensile", c.capacity)), seeded(1)
			b.play(16, 100, func(t float64) float64 {
				if v := ramp(t) + c.noise*dice.NormFloat64(); v <= c.limit {
					return v
				}
				return c.reads
			})
			wantRun(t, b.only(), record.Faulted, false, "saturated")
			if wantResult(t, b.only(), "peak_force", c.limit, 0.002); !b.only().Censored {
				t.Error("the peak is not censored")
			}
		})
	}

	b := newBench(t, newRun("tensile", 5000))
	b.play(16, 100, ramp.between(5, 5, math.Inf(1)))
	wantRun(t, b.only(), record.Break, true, "overload") // one frame, far from the limit

	b = newBench(t, newRun("tensile", 3900))
	b.play(16, 100, ramp)
	wantRun(t, b.only(), record.Break, true, "over_capacity")

	// An instrument that prints faster than it converts repeats every reading.
	b = newBench(t, newRun("tensile", 4000))
	b.play(16, 200, func(t float64) float64 { return ramp(math.Floor(t*10) / 10) })
	wantRun(t, b.only(), record.Break, true)
}

func TestATestThatNeverEndsTimesOut(t *testing.T) {
	rig := newRun("tensile", 5000)
	rig.Rules = settings("max_duration", "1 min")
	b := newBench(t, rig)
	b.play(200, 10, through(0, 0, 2, 0, 12, 2000, 200, 2200))
	wantRun(t, b.only(), record.Timeout, false)
}

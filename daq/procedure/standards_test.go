package procedure_test

import (
	"math"
	"slices"
	"testing"

	"rigd/daq/record"
)

// The figures of this file are worked by hand from the rules of the standards.

// tearOf imports a tear whose peaks come each second and 10 mm, with valleys of 30 N between them.
func tearOf(t *testing.T, evaluation string, peaks ...float64) record.Run {
	corners := []float64{0, 0, 2, 0}
	for i, peak := range peaks {
		corners = append(corners, float64(3+i), peak, 3.3+float64(i), 30)
	}
	end := 3.3 + float64(len(peaks)-1)
	rig := newRun("tear", 1e9, 0)
	rig.Choices = map[string]string{"evaluation": evaluation}
	b := newBench(t, rig)
	b.play(end+3, 100, through(append(corners, end, 0)...), func(t float64) float64 { return 10 * t })
	return b.imported()
}

func TestTheWorkedTears(t *testing.T) {
	twelve := []float64{52, 44, 47, 41, 50, 46, 43, 49, 45, 48, 42, 55}
	// Of 31 peaks, each third is nearest to a tenth of the trace.
	many := []float64{52}
	for _, peak := range []float64{44, 47, 41, 50, 46, 43, 49, 45, 48, 52} {
		many = append(many, 52, 52, peak)
	}
	for _, c := range []struct {
		standard, evaluation string
		peaks                []float64
		force, used          float64
	}{
		{"ISO 13937-2", "mean-of-peaks", twelve, 419.0 / 9, 9},
		{"ASTM D2261", "five-highest", twelve, 49.8, 5},
		{"ISO 6133 A", "median", twelve[:3], 47, 3},
		{"ISO 6133 B", "median", twelve, 46.5, 8},
		{"ISO 6133 C", "median", many, 46, 9},
	} {
		t.Run(c.standard, func(t *testing.T) {
			run := tearOf(t, c.evaluation, c.peaks...)
			wantRun(t, run, record.Break, true)
			wantResult(t, run, "tear_force", c.force, 1e-9)
			if wantResult(t, run, "peaks", c.used, 0); len(run.Peaks) != int(c.used) {
				t.Errorf("the marked peaks are %v", run.Peaks)
			}
		})
	}
}

func TestTheWorkedPeels(t *testing.T) {
	for _, c := range []struct {
		standard, evaluation string
		middle, swing, force float64
	}{
		{"ISO 6133 D", "mean", 45, 5, 45},
		{"ISO 6133 E", "midway", 48, 7, 48},
		{"ISO 2411", "midway", 46.5, 8.5, 46.5},
		{"ASTM D1876", "mean", 11.43 / 0.254, 2, 1.8 * 25},
	} {
		t.Run(c.standard, func(t *testing.T) {
			rig := newRun("peel", 1e9, 0)
			rig.Choices = map[string]string{"evaluation": c.evaluation}
			b, on := newBench(t, rig), through(0, 0, 2, 0, 3, 1, 83, 1, 83, 0)
			b.play(86, 40, func(t float64) float64 { return on(t) * (c.middle + c.swing*math.Sin(2*math.Pi*t)) }, func(t float64) float64 { return 4 * t })
			run := b.imported()
			wantRun(t, run, record.Break, true)
			wantResult(t, run, "peel_force", c.force, 1e-3)
			wantResult(t, run, "peel_strength", c.force/25, 1e-3)
		})
	}
}

func leakRig(channels ...record.Channel) record.Run {
	rig := record.Run{Test: "leak", Started: epoch, Channels: append([]record.Channel{{Name: record.Pressure, Unit: "kPa", Capacity: 50}}, channels...)}
	for i := range rig.Channels {
		rig.Channels[i].Polynomial = []float64{0, 1}
	}
	return rig
}

// hold goes from one value to another during the default hold, after a filling that ends at 60 s.
func hold(from, to float64) signal { return through(0, from, 1860, from, 5460, to) }

func filled(pressure signal) signal {
	return func(t float64) float64 { return through(0, 0, 10, 0, 60, 1)(t) * pressure(t) }
}

func TestTheWorkedLeak(t *testing.T) {
	b := newBench(t, leakRig(record.Channel{Name: record.Temperature, Unit: "°C"}, record.Channel{Name: record.Barometer, Unit: "kPa"}))
	b.play(5600, 1, filled(hold(25, 23)), hold(20, 18), hold(101.3, 100.8))
	for _, run := range []record.Run{b.only(), b.imported()} {
		wantRun(t, run, record.Held, true)
		wantResult(t, run, "start_pressure", 25, 1e-4)
		wantResult(t, run, "loss_uncorrected", 2, 1e-3)
		wantResult(t, run, "loss", 1.65, 1e-3)
		wantResult(t, run, "loss_share", 6.6, 1e-3)
	}
}

func TestALeakWithNoTemperatureSaysWhatAKelvinWouldDo(t *testing.T) {
	b := newBench(t, leakRig())
	b.play(5600, 1, filled(hold(10, 9.9)))
	wantRun(t, b.only(), record.Held, true, "no_temperature")
	wantResult(t, b.only(), "share_per_kelvin", 3.8, 0.001)
}

func TestAFailedSensorDoesNotCorrectALeak(t *testing.T) {
	for name, c := range map[string]struct {
		gas, air signal
		flag     string
	}{
		"loose thermometer":     {hold(20, 18).between(4000, 5600, -127), hold(101.3, 100.8), "spoiled"},
		"restarted thermometer": {hold(20, 18).between(4000, 5600, 85), hold(101.3, 100.8), "doubtful"},
		"dead barometer":        {hold(20, 18), hold(101.3, 100.8).between(4000, 5600, 0), "spoiled"},
		"jumping barometer":     {hold(20, 18), hold(101.3, 100.8).between(4000, 5600, 80), "doubtful"},
		"silent barometer":      {hold(20, 18), hold(101.3, 100.8).between(4000, 5600, math.NaN()), "doubtful"},
	} {
		b := newBench(t, leakRig(record.Channel{Name: record.Temperature, Unit: "°C"}, record.Channel{Name: record.Barometer, Unit: "kPa"}))
		b.play(5600, 1, filled(hold(25, 23)), c.gas, c.air)
		if run := b.only(); run.Included || !slices.Contains(run.Flags, c.flag) {
			t.Errorf("%s: included is %v, with the flags %v", name, run.Included, run.Flags)
		}
	}
}

func TestABurstEndsALeakTest(t *testing.T) {
	b := newBench(t, leakRig())
	b.play(3000, 1, filled(hold(25, 23)).between(2500, 3000, 0))
	wantRun(t, b.only(), record.Burst, false)
}

func TestACurveOfAnotherKindIsDoubtful(t *testing.T) {
	crosshead := func(t float64) float64 { return 5 * t }
	tear := func(t float64) float64 {
		return through(0, 0, 2, 0, 3, 1, 33, 1, 33, 0)(t) * (300 + 150*math.Mod(t, 1))
	}
	strip := through(0, 0, 2, 0, 12, 4000, 12, 0)
	for kind, curve := range map[string]signal{"tensile": tear, "tear": strip, "peel": strip} {
		b := newBench(t, newRun(kind, 1e9, 0))
		b.play(36, 50, curve, crosshead)
		if run := b.imported(); !run.Unsettled() {
			t.Errorf("as a %s test: %s", kind, describe(run))
		}
	}
}

func TestCreepStrainsAtTheUsualTimes(t *testing.T) {
	rig := newRun("creep", 1e9, 0)
	rig.Specimen = settings("gauge_length", "200 mm")
	b, on := newBench(t, rig), through(0, 0, 10, 0, 20, 1)
	// The strain is 5%, and grows by 1% with each tenfold time in minutes.
	b.play(8000, 1, func(t float64) float64 { return 1000 * on(t) }, func(t float64) float64 { return on(t) * 2 * (5 + math.Log10(max(t-20, 6)/60)) })
	run := b.imported()
	for i, minutes := range []float64{1, 3, 6, 12, 30, 60, 120} {
		if want := 5 + math.Log10(minutes); len(run.Strains) != 7 || run.Strains[i].Time != 60*minutes || math.Abs(run.Strains[i].Strain-want) > 0.01 {
			t.Fatalf("want %.3f%% at %g minutes; got %v", want, minutes, run.Strains)
		}
	}
}

package specimen

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var kinds = []string{"tensile", "friction", "beam", "creep"}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

// eachRandom calls check on seeded specimens, with rates from 2 to about 300 a second.
func eachRandom(t *testing.T, kind string, check func(s Specimen, rate float64)) {
	t.Helper()
	for seed := range uint64(100) {
		rate := 2 * math.Pow(1.052, float64(seed))
		s, err := Random(kind, seed, rate)
		if err != nil {
			t.Fatal(err)
		}
		if check(s, rate); t.Failed() {
			t.Fatalf("%s, seed %d", kind, seed)
		}
	}
}

func TestSpecimensStartAndFinishAtRestAndFitTheirCapacity(t *testing.T) {
	for _, kind := range kinds {
		eachRandom(t, kind, func(s Specimen, _ float64) {
			for _, at := range []State{s.At(-1), s.At(s.Duration), s.At(s.Duration + 9)} {
				near(t, "force at rest", at.Force, 0, 1e-9)
				near(t, "displacement at rest", at.Displacement, 0, 1e-9)
				near(t, "pressure at rest", at.Pressure, s.At(0).Pressure, 1e-9)
			}
			near(t, "force before loading", s.At(s.Truth.Loaded).Force, 0, 1e-9)
			for i := range 1000 {
				at := s.At(s.Duration * float64(i) / 1000)
				if !(at.Force <= s.Capacity.Force && at.Displacement <= s.Capacity.Displacement && at.Pressure <= s.Capacity.Pressure) {
					t.Fatalf("%+v is over the capacity %+v", at, s.Capacity)
				}
			}
		})
	}
}

func TestThePeakIsSampledAtEveryRate(t *testing.T) {
	for _, kind := range kinds[:2] {
		eachRandom(t, kind, func(s Specimen, rate float64) {
			peak := 0.0
			for i := 0.0; i < s.Duration*rate; i++ {
				peak = max(peak, s.At(i/rate).Force)
			}
			want := s.Truth.Results["peak_force"].Value
			near(t, "peak", peak, want*0.9995, want*0.00050001)
		})
	}
}

func TestTensileCurveHasItsTrueValues(t *testing.T) {
	s := Tensile{Strength: 400, Width: 25, GaugeLength: 100, Elongation: 10, Slack: 2, YarnBreaks: 3}.Specimen()
	var peak, last State
	work, drops := 0.0, 0
	for at := 0.0; at < s.Truth.Ended; at += 0.001 {
		now := s.At(at)
		work += now.Force * (now.Displacement - last.Displacement) / 1000
		if now.Force > peak.Force {
			peak = now
		}
		if peak.Force < 9999 && now.Force < 0.995*last.Force {
			drops++
		}
		last = now
	}
	near(t, "peak", peak.Force, 10000, 0.01)
	near(t, "displacement at the peak", peak.Displacement, 12, 0.002)
	near(t, "yarn breaks before the peak", float64(drops), 3, 0)
	near(t, "energy", s.Truth.Results["energy"].Value, work, 0.002*work)
	a, b := s.At(8), s.At(10)
	near(t, "stiffness", s.Truth.Results["stiffness"].Value, (b.Force-a.Force)/(b.Displacement-a.Displacement), 1e-6)
}

func TestFrictionSlidesAtItsKineticValue(t *testing.T) {
	eachRandom(t, "friction", func(s Specimen, rate float64) {
		var mu []float64
		slide := s.Truth.Ended - s.Truth.Loaded
		for at := s.Truth.Loaded + slide/5; at < s.Truth.Ended; at += 1 / rate {
			mu = append(mu, s.At(at).Force/309)
		}
		mean, sd := stat.MeanStdDev(mu, nil)
		near(t, "mean friction", mean, s.Truth.Results["mu_kinetic"].Value, 0.003*mean)
		if jerky := sd > 0.02*mean; jerky != s.Truth.StickSlip {
			t.Errorf("scatter is %g, but stick-slip is %v", sd/mean, s.Truth.StickSlip)
		}
	})
}

func TestBeamSettlesOnEachWeightAndThenFolds(t *testing.T) {
	s := Beam{Collapse: 20, Wrinkle: 10, Step: 1, Hold: 3}.Specimen()
	for n := 1.0; n <= 20; n++ {
		settled := s.At(2 + 3*n - 0.1)
		near(t, "settled load", settled.Force, n, 0.001)
		if straight := math.Abs(settled.Displacement-2.5*n) < 0.01; straight != (n <= 10) {
			t.Errorf("deflection under %g N is %g", n, settled.Displacement)
		}
	}
	near(t, "force after the collapse", s.At(s.Truth.Ended).Force, 0, 1e-9)

	leaky := Beam{Collapse: 20, LeakAt: 10}.Specimen()
	if leaky.Truth.End != "pressure_loss" {
		t.Errorf("a leak ends as %s", leaky.Truth.End)
	}
	near(t, "pressure at which half the collapse load folds the beam", leaky.At(leaky.Truth.Ended-0.6).Pressure, 5, 0.01)
}

func TestCreepHoldsItsLoadForItsLife(t *testing.T) {
	s := Creep{Load: 300, Width: 20, Ramp: 5, Life: 100}.Specimen()
	for at := 7.0; at <= 107; at++ {
		near(t, "held force", s.At(at).Force, 6000, 3.001)
		if s.At(at).Displacement <= s.At(at-1).Displacement {
			t.Errorf("no creep at %g s", at)
		}
	}
	near(t, "force after the rupture", s.At(107.2).Force, 0, 0)
}

func TestSensorAddsNoiseAndLoneSpikes(t *testing.T) {
	read := Sensor{Capacity: 1000, Noise: 0.5, Resolution: 0.25, Spikes: 0.02}.Reader(1)
	var sound []float64
	spikes, last := 0, -100
	for i := range 20000 {
		v := read(400)
		near(t, "remainder", math.Mod(v, 0.25), 0, 0)
		if math.Abs(v-400) < 3 {
			sound = append(sound, v)
			continue
		}
		if i-last <= 10 {
			t.Fatalf("spikes at %d and %d", last, i)
		}
		spikes, last = spikes+1, i
	}
	near(t, "noise", stat.StdDev(sound, nil), 0.5, 0.02)
	near(t, "spikes", float64(spikes), 20000/60, 50)
	near(t, "clipped reading", Sensor{Capacity: 10}.Reader(1)(12), 10, 0)
}

func TestRandomRefusesWhatItCannotDraw(t *testing.T) {
	if _, err := Random("shear", 1, 100); err == nil {
		t.Error("an unknown kind was accepted")
	}
	if _, err := Random("beam", 1, math.NaN()); err == nil {
		t.Error("a rate of NaN was accepted")
	}
}

func TestOneBatchSuitsOneRig(t *testing.T) {
	for i, kind := range kinds {
		rig, err := Typical(kind, 0, 100)
		if err != nil {
			t.Fatal(err)
		}
		for seed := range uint64(30) {
			typical, _ := Typical(kind, seed, 100)
			unusual, _ := Unusual(kind, seed, 2)
			short, _ := Short(kind, seed)
			ends := [...]string{typical.Truth.End, short.Truth.End, unusual.Truth.End}
			if want := [][3]string{
				{"break", "break", "unloaded"}, {"standstill", "standstill", "standstill"},
				{"collapse", "collapse", "pressure_loss"}, {"rupture", "rupture", "runout"},
			}[i]; ends != want || unusual.Truth.StickSlip != (kind == "friction") {
				t.Errorf("%s specimens end in %v, want %v", kind, ends, want)
			}
			for _, s := range []Specimen{typical, unusual, short} {
				for at := 0.0; at < s.Duration; at += s.Duration / 500 {
					if now := s.At(at); now.Force > rig.Capacity.Force || now.Displacement > rig.Capacity.Displacement {
						t.Fatalf("%s, seed %d: %+v is over the capacity %+v", kind, seed, now, rig.Capacity)
					}
				}
			}
		}
	}
}

package procedure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"rigd/daq/record"
	"rigd/simulator/specimen"
)

// eachSeed runs a check on so many seeded specimens. RIGD_SPECIMENS asks for another number.
func eachSeed(t *testing.T, n int, check func(t *testing.T, seed uint64, dice dice)) {
	t.Parallel()
	if asked, err := strconv.Atoi(os.Getenv("RIGD_SPECIMENS")); err == nil {
		n = asked
	} else if testing.Short() {
		n /= 10
	}
	failures := 0
	for seed := uint64(0); seed < uint64(n) && failures < 8; seed++ {
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, seed, seeded(seed)) }) {
			failures++
		}
	}
}

type dice struct{ *rand.Rand }

func seeded(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 77))} }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// spread draws as often from each decade.
func (d dice) spread(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func (d dice) chance(p float64) bool { return d.Float64() < p }

// rate is mostly low, which is both the harder and the cheaper case.
func (d dice) rate(seed uint64) float64 {
	switch {
	case seed == 1:
		return 10000
	case seed%20 == 0:
		return 2
	case seed%100 == 2:
		return d.spread(100, 1000)
	}
	return d.spread(2, 50)
}

// playSpecimen sends a simulated specimen through noisy, spiky sensors of different rates.
func playSpecimen(b *bench, s specimen.Specimen, rate float64, d dice) {
	var signals []signal
	var rates []float64
	for i, c := range b.rig.Channels {
		sensor := specimen.NewSensor(c.Capacity)
		sensor.Noise *= d.spread(0.2, 2)
		sensor.Spikes = []float64{0, 0.002, 0.02}[d.IntN(3)]
		read := sensor.Reader(d.Uint64())
		signals = append(signals, func(t float64) float64 {
			at := s.At(t)
			return read(reading(at, c.Name))
		})
		if rates = append(rates, rate); i > 0 && d.chance(0.5) {
			rates[i] = min(rate*d.between(1, 2), 200)
		}
	}
	b.playAt(s.Duration, rates, signals...)
}

func reading(s specimen.State, channel string) float64 {
	switch channel {
	case "force":
		return s.Force
	case "displacement":
		return s.Displacement
	}
	return s.Pressure
}

func rigFor(s specimen.Specimen) record.Run {
	run := newRun(s.Kind, s.Capacity.Force, s.Capacity.Displacement, s.Capacity.Pressure)
	run.Channels = slices.DeleteFunc(run.Channels, func(c record.Channel) bool { return c.Capacity == 0 })
	run.Specimen, run.Rules = s.Setup, s.Rules
	if s.Kind == "creep" {
		run.Rules = shortRunouts
	}
	return run
}

// shortRunouts is for simulated creep tests, which last only seconds.
var shortRunouts = settings("min_runout", "2 s")

// wantTruth checks a run against what its specimen really did.
func wantTruth(t *testing.T, run record.Run, s specimen.Specimen, rate float64) {
	t.Helper()
	end, truth := record.End(s.Truth.End), s.Truth.Results
	wantRun(t, run, end, end != record.Unloaded && end != record.PressureLoss)
	shares := map[string]float64{
		"peak_force": 0.005, "strength": 0.005, "elongation": 0.06, "stiffness": 0.04, "energy": 0.04,
		"mu_static": 0.005, "mu_kinetic": 0.01, "speed": 0.01, "normal_pressure": 1e-9,
		"collapse_load": 0.005, "pressure_min": 0.005, "pressure_max": 0.005, "load": 0.002,
	}
	if wrinkle, ok := truth["wrinkle_load"]; ok {
		shares["wrinkle_load"] = truth["weight_step"].Value / wrinkle.Value
	}
	if life, ok := truth["time_to_failure"]; ok {
		shares["time_to_failure"] = 0.015 + 2/rate/life.Value
	}
	for name, q := range truth {
		if share, ok := shares[name]; ok {
			wantResult(t, run, name, q.Value, share)
		}
	}
	if slices.Contains(run.Flags, "stick_slip") != s.Truth.StickSlip {
		t.Errorf("stick-slip is %v; got %s", s.Truth.StickSlip, describe(run))
	}
}

func TestAThousandSimulatedSpecimensOfEachKind(t *testing.T) {
	for _, kind := range []string{"tensile", "friction", "beam", "creep"} {
		t.Run(kind, func(t *testing.T) {
			eachSeed(t, 1000, func(t *testing.T, seed uint64, d dice) {
				rate := d.rate(seed)
				s, err := specimen.Random(kind, seed, rate)
				if err != nil {
					t.Fatal(err)
				}
				t.Logf("%.4g samples/s", rate)
				b := newBench(t, rigFor(s))
				playSpecimen(b, s, rate, d)
				wantTruth(t, b.only(), s, rate)
				if seed%10 == 0 {
					wantTruth(t, b.imported(), s, rate)
				}
			})
		})
	}
}

func TestOneDetectorTakesSpecimenAfterSpecimen(t *testing.T) {
	for kind, capacities := range map[string][]float64{
		"tensile": {20000, 100}, "friction": {500, 500}, "beam": {100, 1000, 50}, "creep": {20000, 100},
	} {
		t.Run(kind, func(t *testing.T) {
			eachSeed(t, 5, func(t *testing.T, seed uint64, d dice) {
				rate := d.spread(2, 100)
				rig := newRun(kind, capacities...)
				if kind == "creep" {
					rig.Rules = shortRunouts
				}
				b := newBench(t, rig)
				for i := range 10 {
					s, _ := specimen.Random(kind, 10*seed+uint64(i), rate)
					playSpecimen(b, s, rate, d)
					if len(b.runs) != i+1 || b.running || b.runs[i].End != record.End(s.Truth.End) {
						t.Fatalf("specimen %d should end in %s; got\n%s", i, s.Truth.End, describe(b.runs...))
					}
				}
			})
		})
	}
}

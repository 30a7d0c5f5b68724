package setup

import (
	"context"
	"sync"
	"time"

	"rigd/analysis/units"
	"rigd/daq"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// A Simulation says what a simulated rig is, as its label would.
type Simulation struct {
	Test     string            `json:"test"`
	Capacity string            `json:"capacity"`
	Specimen map[string]string `json:"specimen"`
	// Weight is one that suits its load cell.
	Weight string `json:"weight"`
}

// A simulation is a rig whose load cell prints raw counts, and the person at it.
type simulation struct {
	Simulation
	rig  *simulator.Rig
	like specimen.Specimen
	ctx  context.Context
	stop context.CancelFunc

	mu     sync.Mutex
	unload func()
}

func (s *Setup) simulate() (*simulation, error) {
	like, err := specimen.Typical(specimen.Kinds()[0], 1, 100)
	if err != nil {
		return nil, err
	}
	sim := &simulation{like: like, unload: func() {}, Simulation: Simulation{
		Test: like.Kind, Capacity: units.Quantity{Value: like.Capacity.Force, Unit: "N"}.String(), Specimen: map[string]string{}, Weight: "500 kg",
	}}
	for name, q := range like.Setup {
		sim.Specimen[name] = q.String()
	}
	if sim.rig, err = simulator.Open(like.Kind, simulator.Options{Seed: 1, Driver: "text:hx711", Like: like}); err != nil {
		return nil, err
	}
	sim.ctx, sim.stop = context.WithCancel(s.ctx)
	s.working.Go(func() {
		<-sim.ctx.Done()
		_ = sim.rig.Close() // at worst a temporary folder is left
	})
	return sim, nil
}

// Load puts a steady load on the simulated rig that is being set up. Zero takes it off.
func (s *Setup) Load(load units.Quantity) error {
	src := s.find(func(src *source) bool { return src.simulation != nil })
	if src == nil {
		return conflict("no simulated rig is being set up")
	}
	newtons, err := load.In("N")
	if err != nil || newtons < 0 || newtons > src.simulation.like.Capacity.Force {
		return invalid("the simulated load cell takes a force or a mass, from 0 to %s", src.simulation.Capacity)
	}
	src.simulation.hang(newtons)
	return nil
}

func (sim *simulation) hang(newtons float64) {
	sim.mu.Lock()
	defer sim.mu.Unlock()
	if sim.unload(); newtons == 0 {
		return
	}
	// A weight is a creep load on a specimen that is too short to stretch, and lasts a day.
	weight := specimen.Creep{Load: newtons, Width: 1, GaugeLength: 1e-6, Ramp: 0.1, Life: 86400, Pauses: specimen.Pauses{Lead: 0.01}}.Specimen()
	weight.Kind = sim.like.Kind
	ctx, cancel := context.WithCancel(sim.ctx)
	var playing sync.WaitGroup
	playing.Go(func() { _ = sim.rig.Play(ctx, weight, 1) }) // it ends by being cancelled
	sim.unload = func() {
		cancel()
		playing.Wait()
	}
}

// keepTesting tests one specimen after another while a rig is armed, until the rig is removed.
func (sim *simulation) keepTesting(station *daq.Station, name string) {
	defer sim.stop()
	for seed := uint64(1); ; seed++ {
		select {
		case <-sim.ctx.Done():
			return
		case <-time.After(time.Second):
		}
		rig, ok := station.Status().Rigs[name]
		if !ok {
			return
		}
		if next, err := specimen.Typical(sim.like.Kind, seed, 100); err == nil && rig.State == daq.Armed {
			_ = sim.rig.Play(sim.ctx, next, 1) // it fails only once the simulation has stopped
		}
	}
}

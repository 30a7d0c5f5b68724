package specimen

import (
	"math"
	"slices"

	"rigd/analysis/units"
)

// A Bench is one rig with its faults, a batch of specimens, and a careless technician.
type Bench struct {
	// Rate is in samples per second. DisplacementRate is 0 unless displacement has a port of its own.
	Rate, DisplacementRate float64
	// Traits name the faults of the rig.
	Traits []string

	kind kind
	seed uint64
	test func(*script)
	// A tidy bench has no faults, and no traits but the forced one. A short one also has tests of a few seconds.
	tidy, short bool
	forced      string

	// The batch sets these. level is the usual load, in the leading channel's unit.
	level          float64
	capacity, rest State
	setup, rules   map[string]units.Quantity

	// The errors of the leading channel, in its unit.
	noise, step, hum, drift float64
	mains, warmUp, spikes   float64
	lag                     float64 // of displacement, in s

	tested uint64
	clock  float64 // the length of all specimens so far
}

// NewBench draws a rig. A rate of 0 is drawn too, from 10 to 1000 samples per second.
func NewBench(kind string, seed uint64, rate float64) (*Bench, error) {
	b, d := &Bench{seed: seed, Rate: rate}, newDice(seed, 9)
	if drawn := d.pick(10, 10, 10, 20, 20, 20, 25, 40, 50, 50, 50, 80, 100, 100, 100, 100, 200, 200, 500, 1000); rate == 0 {
		b.Rate = drawn
		if k, _ := findKind(kind); k.fastest > 0 { // fit reports an unknown kind
			b.Rate = min(drawn, k.fastest)
		}
	}
	if err := b.fit(kind, d); err != nil {
		return nil, err
	}
	b.spoil(d)
	return b, nil
}

func (b *Bench) fit(kind string, d dice) (err error) {
	if err := checkRate(b.Rate); err != nil {
		return err
	}
	if b.kind, err = findKind(kind); err != nil {
		return err
	}
	b.test = b.kind.batch(b, d)
	b.noise = *b.kind.leading(&b.capacity) / 20000
	return nil
}

// has draws whether the rig has a fault.
func (b *Bench) has(d dice, trait string, p float64) bool {
	if b.tidy || !d.chance(p) {
		return false
	}
	b.Traits = append(b.Traits, trait)
	return true
}

// spoil draws the faults of the sensors.
func (b *Bench) spoil(d dice) {
	capacity, rough := b.kind.leading(&b.capacity), b.kind.rough*b.level
	if b.has(d, "oversize_cell", 0.3) {
		// Down to a load of 1% of the capacity, as far as the kind can bear the noise.
		*capacity = max(*capacity, fullScale(min(b.level*d.spread(5, 32), 1000*rough)))
	}
	b.noise = min(*capacity/20000*d.spread(0.5, 4), rough/10)
	if b.has(d, "hum", 0.15) {
		b.hum, b.mains = min(*capacity*d.between(0.0005, 0.003), rough), d.pick(50, 60)+d.between(-0.05, 0.05)
	}
	if b.has(d, "coarse_converter", 0.15) {
		b.step = min(*capacity/d.pick(512, 1024, 2048, 4096), rough/3)
	}
	if b.has(d, "drift", 0.15) {
		b.drift, b.warmUp = b.level*d.spread(0.002, 0.05)*d.pick(-1, 1), d.spread(30, 200)
	}
	if b.has(d, "spikes", 0.05) {
		b.spikes = 0.001
	}
	switch {
	case b.capacity.Displacement == 0:
	case b.has(d, "no_displacement", 0.2):
		b.capacity.Displacement = 0
	case b.has(d, "lagging_port", 0.3):
		b.DisplacementRate, b.lag = min(b.Rate, d.pick(10, 20, 50)), d.between(0.05, 0.4)
	}
}

// blind reports whether the rig has no displacement channel.
func (b *Bench) blind() bool { return b.capacity.Displacement == 0 }

// zeroAt is the error of the zero, which creeps as the amplifier warms up.
func (b *Bench) zeroAt(t float64) float64 {
	if b.drift == 0 {
		return 0
	}
	return b.drift * (1 - math.Exp(-t/b.warmUp))
}

func (b *Bench) humAt(t float64) float64 {
	if b.hum == 0 {
		return 0
	}
	return b.hum * math.Sin(2*math.Pi*b.mains*t)
}

// wander is the hum that no mean removes, since sampling has turned it into a slow wave.
func (b *Bench) wander() float64 {
	if math.Abs(math.Remainder(b.mains, b.Rate)) < 1 {
		return b.hum
	}
	return 0
}

// perform writes the next specimen's script.
func (b *Bench) perform() *script {
	b.tested++
	s := &script{Bench: b, dice: newDice(b.seed, 100+b.tested), timeline: timeline{now: b.rest}}
	s.wait(s.idle(3, 6))
	b.test(s)
	s.wait(s.idle(5, 10))
	b.clock += s.end
	return s
}

// Like returns a specimen at rest, with the set-up and the capacities of the bench.
func (b *Bench) Like() Specimen {
	return Specimen{Kind: b.kind.name, Setup: b.setup, Rules: b.rules, Capacity: b.capacity, at: func(float64) State { return b.rest }}
}

// careful returns a specimen that is tested without mistakes. All such specimens of a kind suit one rig.
func careful(kind string, b *Bench, unusual bool) (Specimen, error) {
	b.tidy = true
	if err := b.fit(kind, newDice(0, 9)); err != nil {
		return Specimen{}, err
	}
	if unusual {
		b.forced = b.kind.unusual
	}
	return b.Next(), nil
}

// Next returns the next specimen, with all that is done before and after it. Its states
// hold the rig's drift, hum, coarse steps and lag. Noise is left to the instrument.
func (b *Bench) Next() Specimen {
	began := b.clock
	s := b.perform()
	truth := Truth{Results: map[string]units.Quantity{}}
	for _, l := range s.loadings {
		if l.End == "" {
			continue
		}
		truth.End, truth.Loaded, truth.Ended = l.End, l.From, l.To
		truth.StickSlip = slices.Contains(l.Traits, "stick_slip")
		for name, r := range l.Accepted {
			truth.Results[name] = quantity(r.Value, r.Unit)
		}
	}
	if !b.tidy {
		truth.Loadings = s.loadings
	}
	next := b.Like()
	next.Duration, next.Truth = s.end, truth
	next.at = func(t float64) State {
		state := s.at(t)
		if b.lag > 0 {
			state.Displacement = s.at(max(t-b.lag, 0)).Displacement
		}
		v := b.kind.leading(&state)
		if *v += b.zeroAt(began+t) + b.humAt(t); b.step > 0 {
			*v = b.step * math.Round(*v/b.step)
		}
		return state
	}
	return next
}

package procedure_test

import (
	"math"
	"testing"

	"rigd/daq/record"
)

// These specimens share no code with the simulator's, and are as plain as a user's own script would make them.

// noisy adds noise to a signal, and now and then a lone spike well beyond what the signal itself does.
func (d dice) noisy(s signal, noise, size float64) signal {
	chance, since := []float64{0, 0.003, 0.03}[d.IntN(3)], 5
	return func(t float64) float64 {
		v := s(t) + noise*d.NormFloat64()
		if since++; since > 3 && d.chance(chance) {
			since = 0
			return []float64{8388607, -8388608, v + size*d.between(1, 3), v - size*d.between(1, 3), 0}[d.IntN(5)]
		}
		return v
	}
}

// lone keeps spikes off the samples near one time, where a lost sample would be a lost result.
func lone(s, clean signal, at, reach float64) signal {
	return func(t float64) float64 {
		if math.Abs(t-at) <= reach {
			return clean(t)
		}
		return s(t)
	}
}

func (d dice) sign() float64 { return float64(2*d.IntN(2) - 1) }

// timing draws the length of a test, from a second to ten minutes, and a rate that gives it some samples.
func (d dice) timing(fewest float64) (length, rate float64) {
	length = d.spread(1, 600)
	rate = max(2, d.spread(fewest, 2000)/length)
	return math.Round(length*rate) / rate, rate
}

func TestPlainPulls(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ uint64, d dice) {
		length, rate := d.timing(12)
		capacity := d.spread(100, 100000)
		peak := capacity * d.spread(0.012, 0.95)
		if length < 4 {
			peak = capacity * d.spread(0.035, 0.95)
		}
		lead := math.Ceil(d.between(0, 3)*rate) / rate
		top, end, stop := lead+length, record.Break, lead+length
		var pull signal
		shape := d.IntN(6)
		switch shape {
		case 0: // brittle
			pull = through(0, 0, lead, 0, top, peak, top, 0)
		case 1: // stiffening
			pull = func(t float64) float64 { return peak * math.Pow(through(0, 0, lead, 0, top, 1, top, 0)(t), 2) }
		case 2: // ductile
			stop = top + length/3
			pull = through(0, 0, lead, 0, lead+0.3*length, 0.85*peak, top, peak, stop, 0.7*peak, stop, 0)
		case 3: // torn in three goes, with a rebound
			stop = top + 2
			pull = through(0, 0, lead, 0, top, peak, top, 0.7*peak, top+1, 0.72*peak, top+1, 0.35*peak, stop, 0.4*peak, stop, -0.1*peak, stop+0.3, 0)
		case 4: // through a filter
			pull = func(t float64) float64 {
				return through(0, 0, lead, 0, top, peak)(t) * math.Exp(-max(0, t-top)/min(length/30, 0.2))
			}
		case 5:
			end, stop = record.Unloaded, top+d.between(4, 20)
			peak = max(peak, 0.11*capacity)
			pull = through(0, 0, lead, 0, top, peak, stop, 0)
		}
		noise, origin, speed := peak*d.spread(1e-5, 1e-3)*float64(d.IntN(2)), d.between(-400, 400), d.sign()*20/length
		t.Logf("shape %d, %.4g s at %.4g samples/s, %.3g%% of capacity, noise %.2g%%", shape, length, rate, 100*peak/capacity, 100*noise/peak)
		signals := []signal{lone(d.noisy(pull, noise, peak), pull, top, 1.5/rate)}
		rig := newRun("tensile", capacity)
		if d.chance(0.5) {
			rig = newRun("tensile", capacity, 0)
			out := through(0, 0, stop+1, stop+1)
			if end == record.Unloaded {
				out = through(0, 0, top, top, stop, lead)
			}
			signals = append(signals, d.noisy(func(t float64) float64 { return origin + speed*out(t) }, 0.001, 50))
		}
		b := newBench(t, rig)
		b.play(stop+max(3, 10/rate), rate, signals...)
		for _, run := range []record.Run{b.only(), b.imported()} {
			// With no displacement, a hand could give a quick pull, unless that is large or snaps on the way up.
			couldBeAHand := len(signals) == 1 && length < 4 && (peak < 1000 || peak < capacity/10)
			wantRun(t, run, end, end == record.Break && (!couldBeAHand || !run.Unsettled()))
			wantResult(t, run, "peak_force", peak, 0.005)
		}
	})
}

func TestPlainSlides(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ uint64, d dice) {
		length, rate := d.timing(40)
		kinetic := 309 * d.between(0.1, 0.9)
		static, capacity := kinetic*d.between(1, 1.8), d.spread(600, 3000)
		lead := math.Ceil(d.between(0.5, 3)*rate) / rate
		top := lead + math.Ceil(d.between(0.02, 0.2)*length*rate+1)/rate
		stop, left := lead+length, 0.0
		rig, end := newRun("friction", capacity), record.Standstill
		origin, speed := d.between(0, 100), d.sign()*d.between(100, 300)/length
		moves := lead
		if d.chance(0.5) { // the gauge is on the specimen, which moves only from the breakaway
			moves = top
		}
		signals := []signal{nil}
		if d.chance(0.6) {
			rig, left = newRun("friction", capacity, 1000), []float64{0, 0.5, 1}[d.IntN(3)]
			signals = append(signals, d.noisy(through(0, origin, moves, origin, stop, origin+speed*(stop-moves)), 0.02*float64(d.IntN(2)), 200))
		}
		drag := through(0, 0, lead, 0, top, static, top+d.between(0, 0.1)*length, kinetic, stop, kinetic, stop, left*kinetic)
		signals[0] = lone(d.noisy(drag, kinetic*d.spread(1e-5, 1e-3)*float64(d.IntN(2)), 2*static), drag, top, 1.5/rate)
		t.Logf("%.4g s at %.4g samples/s, %d channels, %g left on", length, rate, len(signals), left)
		b := newBench(t, rig)
		b.play(stop+max(5, 12/rate), rate, signals...)
		for _, run := range []record.Run{b.only(), b.imported()} {
			// With no displacement and no breakaway, a smooth force could be that of a tight line.
			wantRun(t, run, end, len(signals) > 1 || static >= 1.05*kinetic || !run.Unsettled())
			wantResult(t, run, "mu_static", static/309, 0.005)
			wantResult(t, run, "mu_kinetic", kinetic/309, 0.01)
			if len(signals) > 1 {
				wantResult(t, run, "speed", math.Abs(speed), 0.01)
			}
		}
	})
}

// A plainBeam takes a weight every hold seconds, from the fifth second on, and the last folds it.
type plainBeam struct {
	weight, hold  float64
	held, wrinkle int     // in weights
	softer        float64 // how many times after the wrinkle
	ringing       float64 // share of a step
	sinks         float64 // the time that the collapse takes
}

func (p plainBeam) folds() float64 { return 5 + float64(p.held)*p.hold }

func (p plainBeam) weights(t float64) float64 {
	if t < 5 {
		return 0
	}
	n := min(math.Floor((t-5)/p.hold), float64(p.held))
	since := t - 5 - n*p.hold
	return n + 1 + p.ringing*math.Exp(-since/(0.12*p.hold))*math.Sin(17*since)
}

func (p plainBeam) bent(weights float64) float64 {
	return 2*weights + 2*(p.softer-1)*max(0, weights-float64(p.wrinkle))
}

func (p plainBeam) deflection(t float64) float64 {
	last := p.bent(float64(p.held))
	if t < p.folds() {
		return p.bent(p.weights(t))
	}
	return last + 3*last*min((t-p.folds())/p.sinks, 1)
}

func TestPlainBeams(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ uint64, d dice) {
		rate := d.spread(2, 30)
		p := plainBeam{
			weight: d.spread(0.5, 20), hold: max(d.spread(1.5, 10), 8/rate), held: 8 + d.IntN(14),
			softer: d.between(1.5, 5), ringing: 0.4 * float64(d.IntN(2)), sinks: d.spread(0.01, 2),
		}
		p.wrinkle = p.held/2 + d.IntN(2)
		last, origin, sign := p.bent(float64(p.held)), d.between(-5, 5), d.sign()
		lands, gauge := d.chance(0.5), d.IntN(3)
		load := func(t float64) float64 {
			if lands && t > p.folds()+p.sinks {
				return 0
			}
			return p.weight * p.weights(t)
		}
		travel := 10 * last
		if gauge > 0 {
			travel = last*d.between(1.6, 3) + 5
		}
		read := d.noisy(func(t float64) float64 { return origin + sign*p.deflection(t) }, 0.02*float64(d.IntN(2)), last)
		lvdt := func(t float64) float64 {
			switch {
			case math.Abs(origin+sign*p.deflection(t)) < travel:
				return read(t)
			case gauge == 1:
				return sign * travel
			}
			return math.Inf(1)
		}
		t.Logf("%+v at %.4g samples/s, lands %v, gauge %d", p, rate, lands, gauge)
		b := newBench(t, newRun("beam", p.weight*d.between(30, 200), travel, 50))
		b.play(p.folds()+p.sinks+max(5, 12/rate), rate,
			d.noisy(load, 0.01*p.weight*float64(d.IntN(2)), 10*p.weight), lvdt, d.noisy(through(0, 10, p.folds(), 9.7), 0.01, 5))
		run := b.only()
		wantRun(t, run, record.Collapse, true)
		wantResult(t, run, "collapse_load", p.weight*float64(p.held), 0.01)
		wantResult(t, run, "wrinkle_load", p.weight*float64(p.wrinkle), 1.01/float64(p.wrinkle))
		if len(run.Steps) != p.held {
			t.Errorf("want %d steps; got %.3g", p.held, run.Steps)
		} else if got := run.Steps[p.held-1].Deflection; math.Abs(got-last) > 0.02*last {
			t.Errorf("the last deflection is %g, want %g", got, last)
		}
	})
}

func TestWeightsEnteredByHand(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, _ uint64, d dice) {
		rig := newRun("beam", 0, 1000, 50)
		rig.Channels[force].From = record.Manual
		b, rate, sign := newBench(t, rig), d.spread(2, 30), d.sign()
		for specimen := range 2 {
			p := plainBeam{weight: 0.98, hold: d.between(6, 12), held: 8 + d.IntN(8), softer: d.between(1.5, 4), ringing: 0.4, sinks: d.spread(0.1, 2)}
			p.wrinkle = p.held / 2
			start := b.now
			lvdt, air := d.noisy(func(t float64) float64 { return sign * p.deflection(t) }, 0.02, 100), through(0, 10)
			for n := range p.held + 1 {
				entry := start + 5 + float64(n)*p.hold + d.between(-2, 2)
				b.play(entry-b.now, rate, nil, lvdt.from(b.now-start), air)
				b.observe(force, b.now, p.weight*float64(n+1))
				b.now += 1e-3
			}
			b.play(10, rate, nil, lvdt.from(b.now-start), air)
			t.Logf("%+v at %.4g samples/s", p, rate)
			if len(b.runs) != specimen+1 || b.running {
				t.Fatalf("after %d specimens, running is %v, and the runs are\n%s", specimen+1, b.running, describe(b.runs...))
			}
			run := b.runs[specimen]
			wantRun(t, run, record.Collapse, true)
			wantResult(t, run, "collapse_load", p.weight*float64(p.held), 1e-9)
			wantResult(t, run, "wrinkle_load", p.weight*float64(p.wrinkle), 1.01/float64(p.wrinkle))
			if len(run.Steps) != p.held || math.Abs(run.Steps[0].Deflection-2) > 0.15 {
				t.Errorf("want %d steps, the first of 2 mm; got %v", p.held, run.Steps)
			}
			b.play(3, rate, nil, through(0, sign*p.deflection(1e9), 2, 0), air)
		}
	})
}

func TestPlainCreep(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ uint64, d dice) {
		life := d.spread(5, 3e6)
		rate := d.spread(60, 2000) / life
		ramp := min(d.spread(0.01, 30), life)
		capacity := d.spread(100, 50000)
		load, lead := capacity*d.spread(0.02, 0.9), 8/rate
		stop := lead + ramp + life
		hold := through(0, 0, lead, 0, lead+ramp, load, stop, load, stop, 0)
		t.Logf("%.4g s after a ramp of %.4g s, at %.4g samples/s", life, ramp, rate)
		rig := newRun("creep", capacity)
		rig.Specimen = settings("width", "25 mm")
		b := newBench(t, rig)
		b.play(stop+max(3, 12/rate), rate, d.noisy(hold, load*d.spread(1e-5, 3e-3)*float64(d.IntN(2)), load))
		for _, run := range []record.Run{b.only(), b.imported()} {
			wantRun(t, run, record.Rupture, true)
			wantResult(t, run, "load", load/25, 0.002)
			wantResult(t, run, "time_to_failure", life, (4/rate+0.02*ramp)/life)
		}
	})
}

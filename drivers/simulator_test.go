package drivers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"rigd/config"
	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/port"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// families lists the simulated devices without their variants.
func families() []string {
	return slices.DeleteFunc(simulator.Drivers(), func(driver string) bool { return strings.Contains(driver, ":") })
}

func measuresPressure(driver string) bool {
	return strings.HasPrefix(driver, "keller") || strings.HasPrefix(driver, "px409")
}

// briefSpecimen is over in about three seconds.
func briefSpecimen(driver string) specimen.Specimen {
	pauses := specimen.Pauses{Lead: 0.2, Rest: 0.5, Return: 0.2}
	if measuresPressure(driver) {
		return specimen.Beam{Step: 5, Hold: 0.4, Drift: 0.2, Pauses: pauses}.Specimen()
	}
	return specimen.Tensile{Loading: 2, Pauses: pauses}.Specimen()
}

// A simulated is a simulated rig, read by the drivers that its lab file names.
type simulated struct {
	*bench
	t        *testing.T
	rig      *simulator.Rig
	lab      *config.Lab
	specimen specimen.Specimen
	opened   time.Time

	sentMu sync.Mutex
	sent   []simulator.Sample
}

func simulate(t *testing.T, o simulator.Options) *simulated {
	s := &simulated{t: t, specimen: o.Like, opened: time.Now()}
	o.Sent = func(sample simulator.Sample) {
		s.sentMu.Lock()
		defer s.sentMu.Unlock()
		s.sent = append(s.sent, sample)
	}
	var err error
	if s.rig, err = simulator.Open(o.Like.Kind, o); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.rig.Close() })
	s.lab = parse(t, s.rig.Lab("rig"))
	return s
}

func (s *simulated) read(ctx context.Context) {
	s.bench = newBench(s.t, s.lab.Instruments...)
	s.runIn(ctx)
}

// play sends the specimen, once the drivers have learnt each instrument's rate.
func (s *simulated) play() {
	for _, in := range s.lab.Instruments {
		s.await(in.Name, frames(max(12, int64(in.Rate/4))))
	}
	if err := s.rig.Play(s.t.Context(), s.specimen, 1); err != nil {
		s.t.Fatal(err)
	}
}

// playInMemory tests one specimen on virtual time, and checks the rig's channels
// some seconds later. The first is the one that faults befall.
func playInMemory(t *testing.T, o simulator.Options, check func(*testing.T, *simulated, []trace)) {
	synctest.Test(t, func(t *testing.T) {
		var network drivertest.Network
		o.TCP, o.Listen = true, network.Listen
		s := simulate(t, o)
		s.read(port.WithDial(t.Context(), network.Dial))
		s.play()
		time.Sleep(5*time.Second + time.Duration(8*float64(time.Second)/s.rig.Ports()[0].Rate))
		synctest.Wait()
		var traces []trace
		for _, c := range s.lab.Rigs[0].Channels {
			traces = append(traces, s.trace(c))
		}
		check(t, s, traces)
	})
}

// A point is a channel's value, in the channel's unit, so long after its rig was opened.
type point struct {
	at     time.Duration
	value  float64
	loaded bool // it was sent during the specimen
}

// A trace is what one channel's sensor gave, and what the driver made of it.
type trace struct {
	config.Channel
	sent, got []point
	slack     time.Duration // how far off a reading's time may be
	events    []EventKind
	gap       time.Duration // the longest between two frames
	bad       int
}

func (s *simulated) trace(c config.Channel) trace {
	s.mu.Lock()
	r := s.got[c.Instrument]
	tr := trace{Channel: c, events: r.kinds(), gap: slices.Max(r.steps()), bad: r.BadFrames}
	in := s.lab.Instruments[slices.IndexFunc(s.lab.Instruments, func(in config.Instrument) bool { return in.Name == c.Instrument })]
	switch {
	case in.Polled:
		tr.slack = 5 * ms
	case in.Clock != nil:
		tr.slack = 20 * ms // within which a device's clock is kept to the host's
	default:
		tr.slack = 45 * ms // timing.Spreader puts 40 ms down to jitter
	}
	for i, raw := range r.column(slices.Index(in.Fields, c.Field)) {
		if !math.IsNaN(raw) {
			tr.got = append(tr.got, point{at: time.Unix(0, r.Times[i]).Sub(s.opened), value: c.Intercept + c.Slope*raw})
		}
	}
	s.mu.Unlock()
	s.sentMu.Lock()
	defer s.sentMu.Unlock()
	for _, sample := range s.sent {
		if i := slices.Index(sample.Channels, c.Name); i >= 0 {
			tr.sent = append(tr.sent, point{sample.Time, sample.Values[i], sample.Specimen > 0})
		}
	}
	return tr
}

const converterStep = 1.0 / 1000 // of capacity; the coarsest has 12 bits for twice that, in each direction

func (tr trace) same(a, b point) bool { return math.Abs(a.value-b.value) <= converterStep*tr.Capacity }

// played returns what was sent during the specimen, and whether all of it was read, in a row.
func (tr trace) played() (sent []point, whole bool) {
	sent = slices.DeleteFunc(slices.Clone(tr.sent), func(p point) bool { return !p.loaded })
	for from := 0; from+len(sent) <= len(tr.got); from++ {
		if slices.EqualFunc(sent, tr.got[from:from+len(sent)], tr.same) {
			return sent, true
		}
	}
	return sent, false
}

// wantTrue checks that each reading was sent, and when its time says, but for a delay on the way.
func (tr trace) wantTrue(t *testing.T, delay time.Duration) {
	t.Helper()
	sent, slack := tr.sent, tr.slack+delay
	for i, got := range tr.got {
		at := slices.IndexFunc(sent, func(p point) bool { return tr.same(p, got) && (p.at-got.at).Abs() <= slack })
		if at < 0 {
			t.Fatalf("%s: reading %d is %v at %v, which was not sent within %v of that", tr.Name, i, got.value, got.at, slack)
		}
		sent = sent[at+1:]
	}
}

// wantWhole checks that the specimen was read at its rate, with nothing amiss.
func (tr trace) wantWhole(t *testing.T, s *simulated) {
	t.Helper()
	ports := s.rig.Ports()
	rate := ports[slices.IndexFunc(ports, func(p simulator.Port) bool { return slices.Contains(p.Channels, tr.Name) })].Rate
	sent, whole := tr.played()
	if want := rate * s.specimen.Duration; !whole || math.Abs(float64(len(sent))-want) > 1+want/1000 || len(tr.events)+tr.bad > 0 {
		t.Errorf("%s: %d readings were sent, want %.0f; all were read: %v; there are the events %v and %d bad frames",
			tr.Name, len(sent), want, whole, tr.events, tr.bad)
	}
}

func TestEverySimulatedDevice(t *testing.T) {
	for _, driver := range simulator.Drivers() {
		t.Run(driver, func(t *testing.T) {
			playInMemory(t, simulator.Options{Driver: driver, Like: briefSpecimen(driver)}, func(t *testing.T, s *simulated, traces []trace) {
				for _, tr := range traces {
					tr.wantTrue(t, 0)
					// Equal answers to two requests are asked for again, so more is sent than is read.
					if !strings.HasSuffix(driver, "int16") {
						tr.wantWhole(t, s)
					} else if steps := s.got[tr.Instrument].steps(); len(tr.events)+tr.bad > 0 || slices.Max(steps) > 35*ms {
						t.Errorf("%s: the events %v, %d bad frames and a step of %v", tr.Name, tr.events, tr.bad, slices.Max(steps))
					}
				}
				// The peak is held to the specimen's own, which no device has had a hand in.
				tr, want := traces[0], s.specimen.Truth.Results["peak_force"]
				if measuresPressure(driver) {
					want = s.specimen.Truth.Results["pressure_max"]
				}
				peak := slices.MaxFunc(tr.got, func(a, b point) int { return cmp.Compare(a.value, b.value) })
				if !tr.same(peak, point{value: want.Value}) {
					t.Errorf("the peak is %v, want %v", peak.value, want)
				}
			})
		})
	}
}

// A device that is started again before its first reading is due would never give one.
func TestSlowestRates(t *testing.T) {
	for driver, rates := range map[string][]float64{
		"text": {0.2}, "text:noclock": {0.2}, "text:poll": {0.2, 1}, "text:start": {0.2}, "scpi": {0.2}, "mark10": {0.2}, "mark10:stream": {2},
		"sics": {0.2}, "and:poll": {0.2}, "hbm": {0.78125, 1.5625}, "hbm:cof8": {0.2}, "modbus": {0.2}, "keller": {0.2}, "px409": {5},
		"dataq": {2, 5}, "dataq:di2008": {0.5, 2},
	} {
		for _, rate := range rates {
			t.Run(fmt.Sprint(driver, " ", rate), func(t *testing.T) {
				like := specimen.Tensile{Loading: 30}.Specimen()
				if measuresPressure(driver) {
					like = specimen.Beam{Step: 5, Drift: 0.2}.Specimen()
				}
				playInMemory(t, simulator.Options{Driver: driver, Rate: rate, Like: like}, func(t *testing.T, s *simulated, traces []trace) {
					for _, tr := range traces {
						tr.wantTrue(t, 0)
						tr.wantWhole(t, s)
					}
				})
			})
		}
	}
}

func TestSimulatedFaults(t *testing.T) {
	const lasts = 2500 * ms
	for _, driver := range append(families(), "hbm:cof8", "modbus:bus", "text:noclock", "text:poll") {
		for _, kind := range []simulator.FaultKind{
			simulator.Noise, simulator.Spikes, simulator.Silence, simulator.Unplug, simulator.Restart, simulator.Overload, simulator.Bursts,
		} {
			family, _, _ := strings.Cut(driver, ":")
			// These have no mark for an overload.
			moot := kind == simulator.Overload && slices.Contains([]string{"loadstar", "openscale", "px409"}, family)
			// These can read a frame behind noise, which the simulator does not report as sent.
			if moot || kind == simulator.Noise && slices.Contains([]string{"modbus", "keller", "px409"}, family) {
				continue
			}
			o := simulator.Options{Driver: driver, Like: briefSpecimen(driver), Faults: []simulator.Fault{{Kind: kind, For: lasts}}}
			t.Run(driver+" "+string(kind), func(t *testing.T) {
				playInMemory(t, o, func(t *testing.T, s *simulated, traces []trace) {
					for _, tr := range traces {
						tr.wantTrue(t, 32*ms) // two turns of an adapter's timer
					}
					main := traces[0]
					var ok bool
					switch _, whole := main.played(); kind {
					case simulator.Noise:
						ok = main.bad > 0
					case simulator.Overload:
						ok = slices.Contains(main.events, Overload) && !slices.Contains(main.events, Lost)
					case simulator.Spikes, simulator.Bursts:
						ok = whole && len(main.events)+main.bad == 0
					default:
						ok = slices.Contains(main.events, Resumed) && main.gap >= lasts && main.gap <= lasts+2*time.Second
					}
					if !ok {
						t.Errorf("there are the events %v, %d bad frames, and a gap of %v", main.events, main.bad, main.gap)
					}
					for _, tr := range traces {
						if i := slices.IndexFunc(s.rig.Ports(), func(p simulator.Port) bool { return slices.Contains(p.Channels, tr.Name) }); i > 0 {
							tr.wantWhole(t, s) // it has a port of its own
						}
					}
				})
			})
		}
	}
}

//go:build unix

package drivers

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/config"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// together runs many subtests at once. They spend their time waiting for devices
// that send in real time, so t.Parallel's limit of one a core would only slow them.
func together(t *testing.T, names []string, test func(t *testing.T, name string)) {
	var wg sync.WaitGroup
	room := make(chan struct{}, 20) // more would starve each other on a small machine
	for _, name := range names {
		room <- struct{}{}
		wg.Go(func() {
			defer func() { <-room }()
			t.Run(name, func(t *testing.T) { test(t, name) })
		})
	}
	wg.Wait()
}

// A simulated is a simulated rig, read by the drivers that its lab file names.
type simulated struct {
	*bench
	rig      *simulator.Rig
	lab      *config.Lab
	specimen specimen.Specimen
	stop     func()

	sentMu sync.Mutex
	sent   map[string][]float64 // by channel
}

func simulate(t *testing.T, driver string, faults ...simulator.Fault) *simulated {
	s := &simulated{sent: map[string][]float64{}}
	s.specimen = specimen.Tensile{Loading: 2, Pauses: specimen.Pauses{Lead: 0.2, Rest: 0.5, Return: 0.2}}.Specimen()
	if strings.HasPrefix(driver, "keller") || strings.HasPrefix(driver, "px409") {
		s.specimen = specimen.Beam{Step: 5, Hold: 0.4, Drift: 0.2, Pauses: specimen.Pauses{Lead: 0.2, Rest: 0.5, Return: 0.2}}.Specimen()
	}
	var err error
	s.rig, err = simulator.Open(s.specimen.Kind, simulator.Options{Driver: driver, Like: s.specimen, Faults: faults, Sent: func(sample simulator.Sample) {
		s.sentMu.Lock()
		defer s.sentMu.Unlock()
		for i, channel := range sample.Channels {
			s.sent[channel] = append(s.sent[channel], sample.Values[i])
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.rig.Close() })
	s.lab = parse(t, s.rig.Lab("rig"))
	// On a busy machine the simulator is irregular, which would lengthen the limit that is learnt.
	for i, in := range s.lab.Instruments {
		if s.lab.Instruments[i].Silence = time.Second; in.Bus != nil && len(faults) == 0 {
			in.Bus.Timeout = 10 * time.Second // and late with its answers
		}
	}
	s.bench = newBench(t, s.lab.Instruments...)
	s.stop = s.run()
	return s
}

// play runs the specimen between some readings at rest, and stops reading.
func (s *simulated) play() {
	for _, in := range s.lab.Instruments {
		s.await(in.Name, frames(3))
	}
	s.await("rig-"+s.rig.Ports()[0].Instrument, frames(int64(s.rig.Ports()[0].Rate/4)))
	if err := s.rig.Play(s.t.Context(), s.specimen, 1); err != nil {
		s.t.Fatal(err)
	}
	for name, h := range s.Health() {
		s.await(name, frames(h.Frames+3))
	}
	s.stop()
	if err := s.rig.Close(); err != nil {
		s.t.Fatal(err)
	}
}

// check holds each channel's readings to what the sensors gave: the same values in
// the same order, to within a converter's step. It returns the peaks of both,
// where the device streams: a poll that is given up loses its reading.
func (s *simulated) check() (peaks, truth []float64) {
	for _, c := range s.lab.Rigs[0].Channels {
		in := s.lab.Instruments[slices.IndexFunc(s.lab.Instruments, func(in config.Instrument) bool { return in.Name == c.Instrument })]
		sent := s.sent[c.Name]
		got := s.got[in.Name].valid(slices.Index(in.Fields, c.Field))
		for i, raw := range got {
			got[i] = c.Intercept + c.Slope*raw
			at := slices.IndexFunc(sent, func(v float64) bool { return math.Abs(v-got[i]) <= converterStep*c.Capacity })
			if at < 0 {
				s.t.Fatalf("%s: reading %d is %v, which was not sent", c.Name, i, got[i])
			}
			sent = sent[at:]
		}
		if in.Polled {
			continue
		}
		peaks, truth = append(peaks, slices.Max(got)/c.Capacity), append(truth, slices.Max(s.sent[c.Name])/c.Capacity)
	}
	return peaks, truth
}

const converterStep = 1.0 / 1000 // of capacity; the coarsest has 12 bits for twice that, in each direction

func TestEverySimulatedDevice(t *testing.T) {
	together(t, simulator.Drivers(), func(t *testing.T, driver string) {
		s := simulate(t, driver)
		s.play()
		if peaks, truth := s.check(); !slices.EqualFunc(peaks, truth, func(a, b float64) bool { return math.Abs(a-b) <= converterStep }) {
			t.Errorf("the peaks are %v of capacity, want %v", peaks, truth)
		}
	})
}

func TestSimulatedFaults(t *testing.T) {
	var names []string
	for _, driver := range simulator.Drivers() {
		for _, fault := range []string{"noise", "silence", "unplug", "restart", "overload", "bursts"} {
			// These have no mark for an overload.
			moot := fault == "overload" && slices.Contains([]string{"loadstar", "openscale", "px409"}, driver)
			// These can read a frame behind noise, which the simulator does not report as sent.
			moot = moot || fault == "noise" && slices.Contains([]string{"modbus", "keller", "px409"}, driver)
			if !strings.Contains(driver, ":") && !moot {
				names = append(names, driver+" "+fault)
			}
		}
	}
	together(t, names, func(t *testing.T, name string) {
		driver, kind, _ := strings.Cut(name, " ")
		fault := simulator.Fault{Kind: simulator.FaultKind(kind), For: 2500 * ms}
		if name == "dataq noise" {
			// Once only: several lots of noise in one read can add up to a packet, which nothing shows.
			fault.At, fault.For = time.Second, 20*ms
		}
		s := simulate(t, driver, fault)
		s.play()
		s.check()
		r := s.got["rig-"+s.rig.Ports()[0].Instrument]
		switch kinds := r.kinds(); kind {
		case "noise":
			if r.BadFrames == 0 {
				t.Error("no bad frame was counted")
			}
		case "overload":
			if !slices.Contains(kinds, Overload) {
				t.Errorf("the events are %v", kinds)
			}
		case "silence", "unplug", "restart":
			if !slices.Contains(kinds, Resumed) && !slices.Contains(kinds, Restarted) {
				t.Errorf("the events are %v", kinds)
			}
		}
	})
}

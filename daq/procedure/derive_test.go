package procedure_test

import (
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"reflect"
	"runtime"
	"testing"
	"time"

	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/simulator/specimen"
)

// generated serves signals at one rate in small blocks, as a store would, without holding them.
func generated(duration, rate float64, signals map[string]signal) record.Samples {
	return func(channel string, span record.Span) iter.Seq2[record.Block, error] {
		return func(yield func(record.Block, error) bool) {
			var block record.Block
			first := math.Floor(max(0, (float64(span.From)-float64(nanos(0)))/1e9*rate-1))
			for i := first; i < duration*rate && nanos(i/rate) <= span.To; i++ {
				if block.Append(nanos(i/rate), signals[channel](i/rate)); block.Len() == 1000 {
					if !yield(block.Within(span), nil) {
						return
					}
					block.Reset()
				}
			}
			yield(block.Within(span), nil)
		}
	}
}

func TestDeriveStartsAfresh(t *testing.T) {
	b := newBench(t, newRun("tensile", 5000))
	b.play(16, 50, ramp.between(5, 5, 8388607))
	first := b.only()
	wantRun(t, first, record.Break, true, "spikes")
	samples := map[string]record.Block{"force": b.kept[force]}

	stale := first
	stale.Flags, stale.Results, stale.Steps = []string{"old"}, settings("energy", "1 J"), []record.Step{{}}
	stale.Included, stale.Reason, stale.Censored = false, "old", true
	if again := derive(t, stale, samples); !reflect.DeepEqual(again, first) || again.Losses.Spikes != 1 {
		t.Errorf("got %+v\nwant %+v", again, first)
	}

	amended := first
	amended.Specimen = settings("width", "20 mm")
	amended.Channels = []record.Channel{{
		Name: "force", Unit: "N", Capacity: 5000, Polynomial: []float64{7, 1.1}, Tare: 7,
		Calibration: &record.Calibration{Due: epoch.Add(-time.Hour)},
	}}
	amended = derive(t, amended, samples)
	wantRun(t, amended, record.Break, true, "calibration_overdue")
	wantResult(t, amended, "strength", 220, 1e-12)

	for _, end := range []record.End{record.Interrupted, record.Timeout, record.Faulted} {
		first.End = end
		wantRun(t, derive(t, first, samples), end, false)
	}
	for _, end := range []record.End{record.Operator, record.Unloaded} { // the record shows that the test was over
		first.End = end
		wantRun(t, derive(t, first, samples), record.Break, true)
	}
	first.End, samples["force"] = record.Operator, samples["force"].Within(record.Span{To: nanos(11)})
	wantRun(t, derive(t, first, samples), record.Operator, false)
}

func TestAReadErrorLeavesTheRunAsItWas(t *testing.T) {
	broken := errors.New("the disk is on fire")
	good := generated(16, 5000, map[string]signal{"force": ramp, "displacement": carriage})
	for failing := 1; ; failing++ {
		run, calls := newRun("tensile", 5000, 0), 0
		err := procedure.Derive(&run, func(channel string, span record.Span) iter.Seq2[record.Block, error] {
			if calls++; calls != failing {
				return good(channel, span)
			}
			return func(yield func(record.Block, error) bool) { yield(record.Block{}, broken) }
		})
		if calls < failing {
			wantRun(t, run, record.Break, true)
			return
		}
		if !errors.Is(err, broken) || !reflect.DeepEqual(run, newRun("tensile", 5000, 0)) {
			t.Fatalf("with reading %d failing, got %v and %s", failing, err, describe(run))
		}
	}
}

func TestMemoryDoesNotGrowWithARunsLength(t *testing.T) {
	allocated := func(life float64) uint64 {
		run := newRun("creep", 5000)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := procedure.Derive(&run, generated(life+20, 10, map[string]signal{"force": through(0, 0, 5, 0, 10, 3000, 10+life, 3000, 10+life, 0)}))
		runtime.ReadMemStats(&after)
		if wantResult(t, run, "time_to_failure", life, 0.11/life); err != nil {
			t.Fatal(err)
		}
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(1e4), allocated(1e5); long > 2*short {
		t.Errorf("ten times the samples took %d bytes against %d", long, short)
	}
}

// A recorded specimen holds a row for each instant.
type recorded struct {
	rig    record.Run
	times  []int64
	values [][]float64
}

func recordSpecimen(t testing.TB, kind string, rate float64) recorded {
	s, err := specimen.Random(kind, 3, rate)
	if err != nil {
		t.Fatal(err)
	}
	r := recorded{rig: rigFor(s)}
	for c, channel := range r.rig.Channels {
		sensor := specimen.NewSensor(channel.Capacity)
		sensor.Spikes = 0.001
		read := sensor.Reader(uint64(c))
		r.times, r.values = nil, append(r.values, nil)
		for i := 0.0; i < s.Duration*rate; i++ {
			at := s.At(i / rate)
			r.times = append(r.times, nanos(i/rate))
			r.values[c] = append(r.values[c], read(reading(at, channel.Name)))
		}
	}
	return r
}

// observeAgain plays the specimen for the so-manieth time, and counts the runs that end.
func (r recorded) observeAgain(d *procedure.Detector, round int) (ended int) {
	shift := int64(round) * (r.times[len(r.times)-1] + r.times[1] - 2*r.times[0])
	for i, t := range r.times {
		for c, values := range r.values {
			if d.Observe(c, t+shift, values[i]) == procedure.Ended {
				ended++
			}
		}
	}
	return ended
}

func TestObserveNeverAllocates(t *testing.T) {
	for _, kind := range procedure.Kinds() {
		r := recordSpecimen(t, kind.Name, 100)
		d, round, ended := newBench(t, r.rig).detector, 0, 0
		allocations := testing.AllocsPerRun(2, func() {
			ended += r.observeAgain(d, round)
			round++
		})
		if allocations > 0 || ended != 3 {
			t.Errorf("%s: %g allocations a specimen, and %d of 3 ended", kind.Name, allocations, ended)
		}
	}
}

func BenchmarkObserve(b *testing.B) {
	for _, kind := range procedure.Kinds() {
		b.Run(kind.Name, func(b *testing.B) {
			r := recordSpecimen(b, kind.Name, 5000)
			d, round := newBench(b, r.rig).detector, 0
			for ; b.Loop(); round++ {
				r.observeAgain(d, round)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(r.times)*len(r.values)), "ns/sample")
		})
	}
}

func BenchmarkDerive(b *testing.B) {
	for _, kind := range procedure.Kinds() {
		b.Run(kind.Name, func(b *testing.B) {
			r, channels := recordSpecimen(b, kind.Name, 10000), map[string]record.Block{}
			for c, values := range r.values {
				channels[r.rig.Channels[c].Name] = record.Block{Times: r.times, Raw: values}
			}
			for b.Loop() {
				derive(b, r.rig, channels)
			}
			b.ReportMetric(float64(b.N*len(r.times)*len(r.values))/b.Elapsed().Seconds(), "samples/s")
		})
	}
}

// playBytes turns any bytes into ramps, holds, jumps and faults. The bench checks
// that events take turns, and that every run has a verdict and fits into JSON.
func playBytes(t *testing.T, data []byte) {
	if len(data) < 2 {
		return
	}
	kinds := procedure.Kinds()
	kind := kinds[int(data[0])%len(kinds)]
	rig := newRun(kind.Name, []float64{300, 0, 300}[:1+int(data[0])/len(kinds)%3]...)
	if kind.Leads == record.Pressure {
		rig = newRun(kind.Name, 300, 0, 300)
		rig.Channels[force].Name, rig.Channels[force].Unit, rig.Channels[pressure].Name, rig.Channels[pressure].Unit = "pressure", "kPa", "barometer", "kPa"
	}
	if kind.Name == "leak" {
		rig.Rules = settings("settle_in", "0 s", "hold_time", "2 s")
	}
	if kind.TakesWeights && len(rig.Channels) > 1 && data[0] > 127 {
		rig.Channels[force].From = record.Manual
	}
	b, rate := newBench(t, rig), []float64{0.01, 2, 20, 1e5}[data[1]%4]
	scale := []float64{1, 1, 1, -1, 1e-300, 7e305}[data[1]/4%6]
	var at [3]float64
	for data = data[2:min(len(data), 400)]; len(data) >= 2; data = data[2:] {
		c, n := int(data[0]%4)%len(rig.Channels), float64(data[0]/32*4+1)
		switch to := at; {
		case data[0]/4%8 == 0 && b.kept[c].Len() > 0:
			b.fault(c, []record.FaultKind{record.Gap, record.Restart, record.Overload, record.Invalid, record.Dropped}[data[1]%5])
			b.wait(float64(data[1]/5) / rate)
		default:
			to[c] = float64(data[1]) * scale
			var signals []signal
			for i := range rig.Channels {
				signals = append(signals, through(0, at[i], float64(data[0]/4%3)*n/2/rate, to[i]))
			}
			b.play(n/rate, rate, signals...)
			at = to
		}
	}
	if b.imported(); b.running {
		b.end(record.Operator, nanos(b.now))
	}
}

func TestAnySignalGetsAVerdict(t *testing.T) {
	d := seeded(1)
	for range 3000 {
		var data []byte
		for range 1 + d.IntN(8) {
			data = binary.LittleEndian.AppendUint64(data, d.Uint64())
		}
		playBytes(t, data[:d.IntN(len(data))])
	}
}

func FuzzDetectAndDerive(f *testing.F) {
	for kind := range byte(3 * len(procedure.Kinds())) {
		f.Add([]byte{kind, 2, 228, 0, 232, 200, 229, 90, 12, 0, 236, 0, 236, 0, 236, 0})
	}
	f.Fuzz(playBytes)
}

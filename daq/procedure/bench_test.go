package procedure_test

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// epoch is the time of every test's first sample.
var epoch = time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC)

func nanos(seconds float64) int64 { return epoch.UnixNano() + int64(math.Round(seconds*1e6))*1e3 }

// The places of the channels that newRun makes.
const (
	force = iota
	displacement
	pressure
)

// newRun describes a rig with the first so many of force, displacement and pressure.
func newRun(test string, capacities ...float64) record.Run {
	run := record.Run{Test: test, Started: epoch}
	for i, capacity := range capacities {
		run.Channels = append(run.Channels, record.Channel{
			Name: []string{"force", "displacement", "pressure"}[i], Unit: []string{"N", "mm", "kPa"}[i],
			Capacity: capacity, Polynomial: []float64{0, 1},
		})
	}
	switch test {
	case "friction":
		run.Specimen = settings("normal_load", "309 N")
	case "peel":
		run.Specimen = settings("width", "25 mm")
	}
	return run
}

func settings(pairs ...string) map[string]units.Quantity {
	out := map[string]units.Quantity{}
	for pair := range slices.Chunk(pairs, 2) {
		q, err := units.Parse(pair[1])
		if err != nil {
			panic(err)
		}
		out[pair[0]] = q
	}
	return out
}

// A bench does what the station does: it feeds a detector, keeps the samples
// from From to the end of each run, and derives that run's results.
type bench struct {
	t        testing.TB
	rig      record.Run
	given    map[string]units.Quantity // the rules that are no defaults
	detector *procedure.Detector
	kept     []record.Block
	faults   []benchFault
	now      float64 // where the next stretch of signal begins, in seconds
	from     int64
	running  bool
	runs     []record.Run
	endedAt  []float64
}

type benchFault struct {
	channel  int
	kind     record.FaultKind
	from, to int64
}

func newBench(t testing.TB, rig record.Run) *bench {
	t.Helper()
	given := rig.Rules
	if err := procedure.Prepare(&rig); err != nil {
		t.Fatal(err)
	}
	detector, err := procedure.NewDetector(&rig)
	if err != nil {
		t.Fatal(err)
	}
	return &bench{t: t, rig: rig, given: given, detector: detector, kept: make([]record.Block, len(rig.Channels))}
}

func (b *bench) observe(channel int, seconds, v float64) {
	t := nanos(seconds)
	for i := range b.faults {
		if f := &b.faults[i]; f.channel == channel && f.to == 0 {
			f.to = t
		}
	}
	b.kept[channel].Append(t, v)
	b.act(b.detector.Observe(channel, t, v), t)
}

// fault begins at the channel's last sample, and lasts until its next.
func (b *bench) fault(channel int, kind record.FaultKind) {
	if slices.ContainsFunc(b.faults, func(f benchFault) bool { return f.channel == channel && f.kind == kind && f.to == 0 }) {
		return
	}
	times := b.kept[channel].Times
	t := times[len(times)-1]
	b.faults = append(b.faults, benchFault{channel, kind, t, 0})
	b.act(b.detector.Fault(channel, kind, t), t)
}

// wait lets time pass with no samples.
func (b *bench) wait(seconds float64) {
	for step := range 100 {
		t := nanos(b.now + seconds*float64(step)/100)
		b.act(b.detector.Advance(t), t)
	}
	b.now += seconds
}

// A signal gives a channel's reading at a time from the start of its stretch.
// It gives NaN for an invalid reading, and +Inf for an overload.
type signal func(t float64) float64

// play sends a stretch of every channel at one rate.
func (b *bench) play(duration, rate float64, signals ...signal) {
	b.playAt(duration, slices.Repeat([]float64{rate}, len(signals)), signals...)
}

func (b *bench) playAt(duration float64, rates []float64, signals ...signal) {
	counts := make([]float64, len(signals))
	for {
		c, t := -1, duration-1e-9
		for i, s := range signals {
			if s != nil && counts[i]/rates[i] < t {
				c, t = i, counts[i]/rates[i]
			}
		}
		if c < 0 {
			b.now += duration
			return
		}
		counts[c]++
		switch v := signals[c](t); {
		case math.IsNaN(v):
			b.fault(c, record.Invalid)
		case math.IsInf(v, 0):
			b.fault(c, record.Overload)
		default:
			b.observe(c, b.now+t, v)
			continue
		}
		b.act(b.detector.Advance(nanos(b.now+t)), nanos(b.now+t))
	}
}

func (b *bench) act(event procedure.Event, t int64) {
	switch {
	case event == procedure.Nothing:
	case (event == procedure.Started) == b.running:
		b.t.Fatalf("event %d came twice", event)
	case event == procedure.Started:
		b.running, b.from = true, b.detector.From()
	default:
		b.end(b.detector.End(), t)
	}
}

func (b *bench) end(end record.End, t int64) {
	run, first := b.rig, int64(math.MaxInt64)
	channels := map[string]record.Block{}
	for i, c := range run.Channels {
		channels[c.Name] = b.kept[i].Within(record.Span{From: b.from, To: math.MaxInt64})
		if times := channels[c.Name].Times; len(times) > 0 {
			first = min(first, times[0])
		}
	}
	run.Started, run.End = time.Unix(0, first), end
	for _, f := range b.faults {
		if to := cmp.Or(f.to, t); to > first {
			run.Faults = append(run.Faults, record.Fault{
				Kind: f.kind, Channel: run.Channels[f.channel].Name, From: max(0, run.Seconds(f.from)), To: run.Seconds(to),
			})
		}
	}
	b.runs = append(b.runs, derive(b.t, run, channels))
	b.running, b.endedAt = false, append(b.endedAt, float64(t-epoch.UnixNano())/1e9)
}

// only returns the one run that there should have been.
func (b *bench) only() record.Run {
	b.t.Helper()
	if len(b.runs) != 1 || b.running {
		b.t.Fatalf("%d runs have ended, and one is running: %v; want exactly one\n%s", len(b.runs), b.running, describe(b.runs...))
	}
	return b.runs[0]
}

// imported derives all that was played as a file would be: with no end and no capacities.
func (b *bench) imported() record.Run {
	run := b.rig
	run.Rules, run.Channels, run.File = b.given, slices.Clone(run.Channels), &record.Original{}
	channels := map[string]record.Block{}
	for i, c := range run.Channels {
		channels[c.Name], run.Channels[i].Capacity = b.kept[i], 0
	}
	return derive(b.t, run, channels)
}

func derive(t testing.TB, run record.Run, channels map[string]record.Block) record.Run {
	t.Helper()
	if err := procedure.Derive(&run, record.InMemory(channels)); err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(run); err != nil {
		t.Fatal(err)
	}
	if run.Included == (run.Reason != "") || run.End == "" {
		t.Fatalf("the verdict is not whole: %s", describe(run))
	}
	return run
}

func describe(runs ...record.Run) string {
	var text []byte
	for _, r := range runs {
		line, _ := json.Marshal([]any{r.End, r.Included, r.Reason, r.Flags, r.Observed()})
		text = append(text, line...)
		for name, q := range r.Results {
			text = append(text, " "+name+"="+q.String()...)
		}
		text = append(text, '\n')
	}
	return string(text)
}

// wantRun checks a run's end and inclusion, and that it has some flags.
func wantRun(t testing.TB, run record.Run, end record.End, included bool, flags ...string) {
	t.Helper()
	missing := slices.ContainsFunc(flags, func(f string) bool { return !slices.Contains(run.Flags, f) })
	if run.End != end || run.Included != included || missing {
		t.Errorf("want %s, included %v, flags %v; got %s", end, included, flags, describe(run))
	}
}

// wantResult checks a result to within a share of its true value.
func wantResult(t testing.TB, run record.Run, name string, want, share float64) {
	t.Helper()
	if got, ok := run.Results[name]; !ok || math.Abs(got.Value-want) > share*math.Abs(want) {
		t.Errorf("want %s = %.7g within %.2g%%; got %s", name, want, 100*share, describe(run))
	}
}

// through joins (time, value) corners by straight lines. Two at one time make a step.
func through(corners ...float64) signal {
	return func(t float64) float64 {
		for i := 2; i < len(corners); i += 2 {
			if t0, t1 := corners[i-2], corners[i]; t <= t1+1e-9 && t1 > t0 {
				return corners[i-1] + (corners[i+1]-corners[i-1])*max(0, min((t-t0)/(t1-t0), 1))
			}
		}
		return corners[len(corners)-1]
	}
}

// between replaces the readings from one time to another.
func (s signal) between(from, to, v float64) signal {
	return func(t float64) float64 {
		if t >= from-1e-9 && t <= to+1e-9 {
			return v
		}
		return s(t)
	}
}

// from is the rest of a signal.
func (s signal) from(start float64) signal { return func(t float64) float64 { return s(start + t) } }

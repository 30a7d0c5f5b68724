package thin

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"rigd/daq/record"
)

var started = time.Unix(1000, 0)

func block(step time.Duration, values ...float64) (b record.Block) {
	for i, v := range values {
		b.Append(started.Add(time.Duration(i)*step).UnixNano(), v)
	}
	return b
}

func runOf(names ...string) *record.Run {
	run := &record.Run{Started: started}
	for _, name := range names {
		run.Channels = append(run.Channels, record.Channel{Name: name, Polynomial: []float64{0, 1}})
	}
	return run
}

func TestThinningKeepsExtremesAndOnlyRealSamples(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var values []float64
		for _, n := range rapid.SliceOfN(rapid.IntRange(-50, 50), 1, 40).Draw(t, "levels") {
			values = append(values, slices.Repeat([]float64{float64(n)}, rapid.IntRange(1, 90).Draw(t, "length"))...)
		}
		points := rapid.IntRange(6, 400).Draw(t, "points")
		c, err := Run(runOf("force"), record.InMemory(map[string]record.Block{"force": block(time.Second, values...)}), record.Whole, points)
		if err != nil {
			t.Fatal(err)
		}
		got := c.Channels["force"]
		if len(got.Time) > points || got.Samples != int64(len(values)) || got.Time[0] != 0 || int(got.Time[len(got.Time)-1]) != len(values)-1 {
			t.Fatalf("%d points of %d samples, from %v to %v", len(got.Time), got.Samples, got.Time[0], got.Time[len(got.Time)-1])
		}
		for i, at := range got.Time {
			if got.Value[i] != values[int(at)] || i > 0 && at <= got.Time[i-1] {
				t.Fatalf("point %d, %v at %v s, is no sample or out of order", i, got.Value[i], at)
			}
		}
		if first := slices.Index(values, slices.Max(values)); !slices.Contains(got.Time, float64(first)) || slices.Min(got.Value) != slices.Min(values) {
			t.Fatalf("the peak at %d s or the lowest value was lost", first)
		}
		if len(values) <= points-5 && !slices.Equal(got.Value, values) {
			t.Fatalf("%d samples fit into %d points, and %d were kept", len(values), points, len(got.Value))
		}
	})
}

func TestEveryLoneSpikeShows(t *testing.T) {
	values := make([]float64, 1_000_000)
	for i := 7; i < len(values); i += 20_011 {
		values[i] = float64(i) * float64(1-2*(i%2))
	}
	c, err := Run(runOf("force"), record.InMemory(map[string]record.Block{"force": block(time.Millisecond, values...)}), record.Whole, 400)
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range values {
		if v != 0 && !slices.Contains(c.Channels["force"].Value, v) {
			t.Errorf("the spike at sample %d is gone", i)
		}
	}
}

func TestPath(t *testing.T) {
	samples := record.InMemory(map[string]record.Block{
		"force": block(time.Second, 1, 2, 3, 4, 5, 6, 7, 8), "displacement": block(2*time.Second, 0, 10, 30, 60),
	})
	run := runOf("displacement", "force")
	run.Faults = []record.Fault{{Channel: "displacement", From: 2, To: 4}}
	c, err := Run(run, samples, record.Whole, 100)
	if err != nil {
		t.Fatal(err)
	}
	// Nothing is made up within the gap at 3 s, or after the last displacement.
	if !slices.Equal(c.Path.Displacement, []float64{0, 5, 10, 30, 45, 60}) || !slices.Equal(c.Path.Force, []float64{1, 2, 3, 5, 6, 7}) {
		t.Errorf("measured force: %+v", c.Path)
	}

	run.Channels[1].From = record.Manual
	samples = record.InMemory(map[string]record.Block{"force": block(3*time.Second, 1, 2), "displacement": block(2*time.Second, 0, 10, 30, 60)})
	if c, err = Run(run, samples, record.Span{From: run.Nanos(1), To: run.Nanos(9)}, 100); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(c.Path.Displacement, []float64{10, 30, 60}) || !slices.Equal(c.Path.Force, []float64{1, 2, 2}) {
		t.Errorf("entered weights: %+v", c.Path)
	}
}

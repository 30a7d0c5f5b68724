package simulator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rigd/simulator/specimen"
)

// playedValues plays one specimen at full speed, and checks that the host read exactly what the hook was told.
func playedValues(t *testing.T, o Options, speed float64) [][]float64 {
	var sent log[Sample]
	var lines log[string]
	o.Sent = sent.add
	r := open(t, "tensile", o)
	readLines(t, r.Ports()[0].Port, lines.add)
	playOn(t, r, specimen.Tensile{}.Specimen(), speed)

	played := slices.DeleteFunc(slices.Clone(sent.list()), func(s Sample) bool { return s.Specimen == 0 })
	line := func(s Sample) string {
		return fmt.Sprintf("%d,%s,%s", s.Time.Milliseconds(), number(s.Values[0]), number(s.Values[1]))
	}
	waitFor(t, "the last line", func() bool { return slices.Contains(lines.list(), line(played[len(played)-1])) })
	got := lines.list()
	got = got[slices.Index(got, line(played[0])):]
	var values [][]float64
	for i, s := range played {
		if got[i] != line(s) || s.Time != played[0].Time+time.Duration(i)*time.Millisecond {
			t.Fatalf("line %d is %q, for %+v", i, got[i], s)
		}
		values = append(values, s.Values)
	}
	return values
}

func TestFastPlayLosesNothingAndReadsTheSameEveryTime(t *testing.T) {
	t.Parallel()
	first := playedValues(t, Options{Seed: 7, Rate: 1000}, 0)
	if want := int(specimen.Tensile{}.Specimen().Duration * 1000); len(first) < want-1 || len(first) > want+1 {
		t.Errorf("%d samples, want %d", len(first), want)
	}
	if again := playedValues(t, Options{Seed: 7, Rate: 1000, TCP: true}, 50); !slices.EqualFunc(first, again, slices.Equal) {
		t.Error("the same seed gave other readings over TCP at another speed")
	}
	if other := playedValues(t, Options{Seed: 8, Rate: 1000}, 0); slices.EqualFunc(first, other, slices.Equal) {
		t.Error("another seed gave the same readings")
	}
}

func TestASlowReaderHoldsBackEveryPort(t *testing.T) {
	t.Parallel()
	r := open(t, "beam", Options{})
	if strings.HasPrefix(r.Ports()[0].Port, "tcp:") {
		t.Skip("TCP does not show what has been read")
	}
	var force, pressure, lead atomic.Int64
	readLines(t, r.Ports()[0].Port, func(line string) {
		if v := numbers(line); len(v) == 3 {
			force.Store(int64(v[0]))
		}
	})
	readLines(t, r.Ports()[1].Port, func(line string) {
		<-time.After(2 * time.Millisecond)
		if v := numbers(line); len(v) == 2 && pressure.Swap(int64(v[0])) > 5000 {
			lead.Store(max(lead.Load(), force.Load()-int64(v[0])))
		}
	})
	playOn(t, r, specimen.Beam{Hold: 1}.Specimen(), 0)
	// One stride is in the reader's hands, and the next in the port.
	if pressure.Load() < 25000 || lead.Load() > 2*stride.Milliseconds() {
		t.Errorf("pressure was read to %d ms, and force led it by %d ms", pressure.Load(), lead.Load())
	}
}

func TestRealTimeNeedsNoReaderAndKeepsNoBacklog(t *testing.T) {
	t.Parallel()
	r := open(t, "tensile", Options{Rate: 10000})
	s := must(specimen.Short("tensile", 1))
	began := time.Now()
	playOn(t, r, s, 1)
	if took := time.Since(began).Seconds(); took < s.Duration-0.3 {
		t.Errorf("%g s of specimen took %g s", s.Duration, took)
	}
	var lines log[string]
	readLines(t, r.Ports()[0].Port, lines.add)
	waitFor(t, "readings at rest", func() bool { return len(lines.list()) > 1 })
	if v := numbers(lines.list()[1]); v[0] < s.Duration*1e6 || math.Abs(v[1]) > 10 {
		t.Errorf("the first whole line is %v, which is not the present", v)
	}
}

func TestABlockedPlayEndsWithItsContextOrTheRig(t *testing.T) {
	t.Parallel()
	var sent atomic.Int64
	r := open(t, "creep", Options{Sent: func(s Sample) { sent.Store(int64(s.Specimen)) }})
	var stall atomic.Bool
	stall.Store(true)
	release := make(chan struct{})
	defer close(release)
	readLines(t, r.Ports()[0].Port, func(line string) {
		if v := numbers(line); len(v) == 3 && v[1] > 1000 && stall.Swap(false) {
			<-release
		}
	})
	week := specimen.Creep{Life: 7 * 86400}.Specimen()
	ctx, cancel := context.WithCancel(t.Context())
	result := make(chan error)
	go func() { result <- r.Play(ctx, week, 0) }()
	waitFor(t, "the reader to stall", func() bool { return !stall.Load() })
	if err := r.Play(ctx, week, 1); err == nil || !strings.Contains(err.Error(), "already") {
		t.Errorf("a second play gave %v", err)
	}
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled play gave %v", err)
	}
	go func() { result <- r.Play(t.Context(), week, 0) }()
	if err := errors.Join(r.Close(), <-result); !errors.Is(err, ErrClosed) {
		t.Errorf("a play on a closed rig gave %v", err)
	}
}

func TestCampaignFitsTheDefaultRigsAndItsPeaksAreSampled(t *testing.T) {
	t.Parallel()
	counts, lines := map[string]int{}, 0.0
	rigs, peaks := map[string]*Rig{}, map[string]*log[Sample]{}
	for _, series := range must(Campaign()) {
		counts[series.Name] = len(series.Specimens)
		if rigs[series.Kind] == nil {
			peaks[series.Kind] = new(log[Sample])
			rigs[series.Kind] = open(t, series.Kind, Options{Sent: peaks[series.Kind].add})
			for _, p := range rigs[series.Kind].Ports() {
				readLines(t, p.Port, func(string) {})
			}
		}
		for _, s := range series.Specimens {
			from := len(peaks[s.Kind].list())
			playOn(t, rigs[s.Kind], s, 0)
			peak := 0.0
			for _, sample := range peaks[s.Kind].list()[from:] {
				if lines++; sample.Overload {
					t.Fatalf("%s overloads its rig", series.Name)
				}
				peak = max(peak, sample.Values[0])
			}
			if want, ok := s.Truth.Results["peak_force"]; ok && math.Abs(peak/want.Value-1) > 0.001 {
				t.Errorf("%s: the peak is %g, want %v", series.Name, peak, want)
			}
		}
	}
	const want = "map[beam-10kpa:3 rough-dry:5 rough-wet:5 smooth-dry:5 smooth-wet:5 vectran-creep:6 vectran-fill:10 vectran-warp:10]"
	if fmt.Sprint(counts) != want || lines > 1e6 {
		t.Errorf("the campaign is %v, in %g lines", counts, lines)
	}
	t.Logf("%g lines", lines)
}

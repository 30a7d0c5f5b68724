package drivers

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
)

const (
	ms      = time.Millisecond
	plain   = `fields = ["load"]`
	inMs    = "fields = ['t', 'load']\nclock = { field = 't', unit = 'ms' }"
	inUs    = "fields = ['t', 'load']\nclock = { field = 't', unit = 'us' }"
	inWhole = "fields = ['t', 'load']\nclock = { field = 't', unit = 's' }"
)

// lines returns n lines whose clock starts at from and rises by step.
func lines(from, step float64, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "%.4f,1\n", from+step*float64(i))
	}
	return b.String()
}

// live sends those lines as a device with a millisecond clock would.
func live(c *cable, from, step float64, n int) {
	for line := range strings.Lines(lines(from, step, n)) {
		time.Sleep(time.Duration(step * float64(ms)))
		c.send(line)
	}
}

func TestBurstsAreSpreadEvenly(t *testing.T) {
	for _, c := range []struct{ burst, jitter time.Duration }{{16 * ms, 0}, {16 * ms, 4 * ms}, {16100 * time.Microsecond, 10 * ms}, {ms, 0}, {200 * ms, 5 * ms}} {
		random := rand.New(rand.NewPCG(7, 7))
		var end time.Time
		sent := 0
		r := listen(t, plain, func(cable *cable) {
			start := time.Now()
			for at := c.burst; at <= 30*time.Second; at += c.burst {
				time.Sleep(time.Until(start.Add(at + time.Duration(random.Float64()*float64(c.jitter)))))
				n := int(at/ms) - sent
				cable.send(strings.Repeat("1\n", n))
				sent += n
			}
			end = start.Add(time.Duration(sent) * ms)
		})
		off := len(slices.DeleteFunc(r.steps(), func(d time.Duration) bool { return (d - ms).Abs() <= ms/10 }))
		lag := time.Unix(0, r.Times[len(r.Times)-1]).Sub(end)
		t.Logf("%+v: %d of %d steps are off by over 10%%, and the last time by %v", c, off, sent, lag)
		if wantKinds(t, r); len(r.Times) != sent || off > sent/100 || lag.Abs() > 20*ms {
			t.Errorf("%+v: got %d frames", c, len(r.Times))
		}
	}
}

func TestTimesFollowAChangeOfRate(t *testing.T) {
	var sent []int64
	r := listen(t, plain, func(c *cable) {
		for _, period := range []time.Duration{ms, 100 * ms, 10 * ms, 2 * ms, 300 * ms} {
			for range 3 * time.Second / period {
				time.Sleep(period)
				c.send("1\n")
				sent = append(sent, time.Now().UnixNano())
			}
		}
	})
	for i, at := range r.Times {
		if off := time.Duration(at - sent[i]); off.Abs() > 60*ms {
			t.Fatalf("frame %d is off by %v", i, off)
		}
	}
}

func TestSilenceIsAGap(t *testing.T) {
	r := listen(t, plain, func(c *cable) {
		for i := range 200 {
			if time.Sleep(10 * ms); i == 100 {
				time.Sleep(700 * ms)
			}
			c.send("1\n")
		}
	})
	wantKinds(t, r, Lost, Resumed)
	if gap := time.Duration(r.Events[1].Time - r.Events[0].Time); r.Events[0].Time != r.Times[99] || (gap-710*ms).Abs() > 10*ms {
		t.Errorf("the gap is %v", gap)
	}
}

func TestStallWhilePollingIsAGap(t *testing.T) {
	onEach(t, func(m model) bool { return m.poll != "" }, func(d *device) {
		d.steady(20)
		d.bench.stall("x", time.Second)
		d.steady(1)
		d.bench.stall("x", 0)
		d.steady(20)
	}, func(t *testing.T, o outcome) { wantKinds(t, o.recording, Lost, Resumed) })
}

func TestStallDoesNotHideTheNextGap(t *testing.T) {
	onEach(t, streams, func(d *device) {
		d.steady(20)
		for _, stall := range []time.Duration{400 * ms, 450 * ms, 400 * ms, 0} {
			d.bench.stall("x", stall)
			d.steady(20)
		}
		d.steady(30)
		time.Sleep(800 * ms)
		d.steady(5)
	}, func(t *testing.T, o outcome) { wantKinds(t, o.recording, Lost, Resumed) })
}

func TestSlowOrIrregularIsNotLost(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for name, step := range map[string]func(i int) time.Duration{
		"one a minute": func(int) time.Duration { return time.Minute },
		"at random":    func(int) time.Duration { return time.Duration(random.ExpFloat64() * float64(time.Second)) },
		"in pairs":     func(i int) time.Duration { return ms + time.Duration(i%2)*3*time.Second },
	} {
		for _, keys := range []string{inMs, `fields = ["_", "load"]`} {
			sent := 0
			r := listen(t, keys, func(c *cable) {
				var clock time.Duration
				for i := 0; clock < 5*time.Minute; i, sent = i+1, sent+1 {
					d := step(i)
					time.Sleep(d)
					clock += d
					c.send(fmt.Sprintf("%d,1\n", clock/ms))
				}
			})
			if len(r.Events) > 0 || len(r.Times) != sent {
				t.Errorf("%s, %s: %d frames, and the events %v", name, keys, len(r.Times), r.kinds())
			}
		}
	}
}

func TestSilenceCanBeSet(t *testing.T) {
	script := func(c *cable) {
		live(c, 0, 10, 50)
		time.Sleep(5 * time.Second)
	}
	wantKinds(t, listen(t, inMs+"\nsilence = '4 s'", script), Lost)
	wantKinds(t, listen(t, inMs+"\nsilence = '6 s'", script))
}

func TestClock(t *testing.T) {
	repeat := func(n int, d time.Duration) []time.Duration { return slices.Repeat([]time.Duration{d}, n) }
	join := slices.Concat[[]time.Duration]
	regular := lines(1000, 10, 20) // ends at 1190
	for name, c := range map[string]struct {
		keys, bytes string
		steps       []time.Duration
		events      []EventKind
		bad         int
	}{
		"unsigned wrap":       {keys: inUs, bytes: "4294967000,1\n704,1\n", steps: repeat(1, ms)},
		"signed wrap":         {keys: inUs, bytes: "2147483000,1\n-2147483296,1\n-2147482296,1\n", steps: repeat(2, ms)},
		"16-bit wrap":         {keys: inMs, bytes: lines(65500, 10, 4) + "4,1\n14,1\n", steps: repeat(5, 10*ms)},
		"Unix seconds":        {keys: inWhole, bytes: lines(1.79e9, 0.0001, 5), steps: repeat(4, ms/10)},
		"hours apart":         {keys: inWhole, bytes: lines(0, 3600, 30), steps: repeat(29, time.Hour)},
		"standing still":      {keys: inMs, bytes: "5,1\n5,1\n6,1\n", steps: []time.Duration{time.Microsecond, 999 * time.Microsecond}},
		"a digit too many":    {keys: inMs, bytes: regular + "12000,9\n1210,1\n", steps: append(repeat(19, 10*ms), 20*ms), bad: 1},
		"a digit too few":     {keys: inMs, bytes: regular + "120,9\n1210,1\n", steps: append(repeat(19, 10*ms), 20*ms), bad: 1},
		"beyond any clock":    {keys: inMs, bytes: regular + "1e20,9\n1210,1\n", steps: append(repeat(19, 10*ms), 20*ms), bad: 1},
		"corrupt at the end":  {keys: inMs, bytes: regular + "1200000,9\n", steps: repeat(19, 10*ms), bad: 1},
		"corrupt at first":    {keys: inMs, bytes: "432,1\n" + lines(9010442, 10, 3), steps: repeat(3, 10*ms)},
		"corrupt by a little": {keys: inMs, bytes: regular + "1215,1\n1210,1\n1220,1\n", steps: append(repeat(19, 10*ms), 25*ms, time.Microsecond, 4999*time.Microsecond)},
		"a hole": {
			keys: inMs, bytes: regular + lines(3190, 10, 3),
			steps: join(repeat(19, 10*ms), repeat(1, 2000*ms), repeat(2, 10*ms)), events: []EventKind{Lost, Resumed},
		},
		"a last frame after a hole": {
			keys: inMs, bytes: regular + "3190,1\n", steps: append(repeat(19, 10*ms), 2000*ms), events: []EventKind{Lost, Resumed},
		},
		"a hiccup":      {keys: inMs, bytes: regular + "1222,1\n1232,1\n", steps: append(repeat(19, 10*ms), 32*ms, 10*ms)},
		"a slower rate": {keys: inMs, bytes: regular + lines(2190, 1000, 5), steps: join(repeat(19, 10*ms), repeat(5, time.Second))},
		"file after file": {
			keys: inMs, bytes: regular + lines(0, 500, 3), steps: join(repeat(20, 10*ms), repeat(2, 500*ms)), events: []EventKind{Restarted},
		},
		"a file whose first time is stale": {
			keys: inWhole, bytes: lines(20, 0.5, 10) + "192.821,9\n" + lines(0.373, 0.5, 3),
			steps: repeat(12, 500*ms), events: []EventKind{Restarted}, bad: 1,
		},
		"the clock is set": {keys: inWhole, bytes: lines(5, 1, 3) + lines(1.79e9, 1, 2), steps: repeat(4, time.Second), events: []EventKind{Restarted}},
	} {
		t.Run(name, func(t *testing.T) {
			r := listen(t, c.keys, func(cable *cable) { cable.send(c.bytes) })
			if wantKinds(t, r, c.events...); !slices.Equal(r.steps(), c.steps) || r.BadFrames != c.bad {
				t.Errorf("got the steps %v and %d bad frames; want %v and %d", r.steps(), r.BadFrames, c.steps, c.bad)
			}
		})
	}
}

func TestReplayThatPausesLosesNothing(t *testing.T) {
	r := listen(t, inMs, func(c *cable) {
		for i := range 6 {
			time.Sleep(time.Duration(i) * 4 * time.Second)
			c.send(lines(float64(i)*3000, 10, 300))
		}
	})
	if steps := slices.Compact(r.steps()); len(r.Times) != 1800 || !slices.Equal(steps, []time.Duration{10 * ms}) {
		t.Errorf("%d frames have the steps %v", len(r.Times), steps)
	}
}

func TestOutageIsAGapWhateverTheClockSays(t *testing.T) {
	for name, c := range map[string]struct {
		resume float64
		events []EventKind
	}{
		"it ran on":                     {4500, []EventKind{Lost, Resumed}},
		"it stood still":                {500, []EventKind{Lost, Resumed}},
		"it restarted":                  {0, []EventKind{Lost, Resumed, Restarted}},
		"it restarted and went further": {900, []EventKind{Lost, Resumed, Restarted}},
	} {
		t.Run(name, func(t *testing.T) {
			r := listen(t, inMs, func(cable *cable) {
				live(cable, 0, 10, 50)
				cable.unplug(3 * time.Second)
				time.Sleep(time.Second)
				live(cable, c.resume, 10, 50)
			})
			wantKinds(t, r, c.events...)
			if gap := time.Duration(r.Events[1].Time - r.Events[0].Time); (gap - 4*time.Second).Abs() > 50*ms {
				t.Errorf("the gap is %v", gap)
			}
		})
	}
}

func TestBareOverloadWordKeepsItsPlace(t *testing.T) {
	r := listen(t, inMs, func(c *cable) { c.send("0,1\n10,2\nOL\n30,3\n") })
	if wantKinds(t, r, Overload); r.Events[0].Field != 1 || r.Events[0].Time != r.Times[2] || !slices.Equal(r.valid(1), []float64{1, 2, 3}) {
		t.Errorf("got %+v", r.Batch)
	}
}

func FuzzClock(f *testing.F) {
	f.Add("4294967000,1\n704,1\n3e12,1\n-3e12,1\n5,1\n3e12,1\n3.1e12,1\n")
	f.Fuzz(func(t *testing.T, data string) {
		// The bench checks the order of times and events.
		listen(t, inMs, func(c *cable) {
			for part := range strings.SplitSeq(data[:min(len(data), 2000)], "|") {
				c.send(part)
				time.Sleep(600 * ms)
			}
		})
	})
}

// A start command may zero the device, which in mid-test would be a false reading.
func TestSlowDeviceIsNotStartedAgainWhileItSends(t *testing.T) {
	var sent []string
	listen(t, plain+"\nstart = 'tare'\nsilence = '10 min'", func(c *cable) {
		c.send("1\n")
		synctest.Wait()
		before := len(c.sent)
		for range 5 {
			time.Sleep(2 * time.Minute)
			c.send("1\n")
		}
		synctest.Wait()
		sent = c.sent[before:]
	})
	if len(sent) > 0 {
		t.Errorf("it was sent %q", sent)
	}
}

func TestSlowPollGivesItsFirstReadingSoon(t *testing.T) {
	aed := model{
		keys: "driver = 'hbm'\nmode = 'poll'", poll: "MSV?;", frame: "+0500000,31,008\r\n",
		answers: map[string]string{"COF9;": "0\r\n", "TEX172;": "0\r\n", "ICR7;": "0\r\n"},
	}
	for _, m := range []model{aed, models["mark10"]} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, drivertest.Instrument(t, m.keys+"\nrate = 0.01"))
			c := b.wire(0)
			c.device = func(command string) {
				if c.send(m.answers[command]); command == m.poll {
					c.send(m.frame)
				}
			}
			b.run()
			for _, step := range []struct {
				wait   time.Duration
				frames int64
			}{{2 * time.Second, 1}, {1000 * time.Second, 11}} {
				if time.Sleep(step.wait); b.Health()["x"].Frames != step.frames {
					t.Errorf("%s: after %v more, the health is %+v", m.keys, step.wait, b.Health()["x"])
				}
			}
		})
	}
}

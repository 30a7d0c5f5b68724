package drivers

// These are the faults that users of serial instruments report, each tried on
// every driver that it can befall. onEach fails on any false reading.

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
)

func sendsLines(m model) bool { return m.lines }
func streams(m model) bool    { return m.poll == "" }

// clean checks for so many readings, with no event and no bad frame.
func clean(n int) func(*testing.T, outcome) {
	return func(t *testing.T, o outcome) {
		t.Helper()
		if o.wantCount(t, n, n); o.BadFrames > 0 {
			t.Errorf("%d bad frames", o.BadFrames)
		}
		wantKinds(t, o.recording)
	}
}

// counted checks that a fault left its trace, and cost few of so many readings.
func counted(n, mostLost int) func(*testing.T, outcome) {
	return func(t *testing.T, o outcome) {
		t.Helper()
		if o.wantCount(t, n-mostLost, n); o.BadFrames == 0 {
			t.Error("no bad frame was counted")
		}
	}
}

func TestFault01OpeningInMidFrame(t *testing.T) {
	onEach(t, func(m model) bool { return m.lines || m.start == "PC\r" }, func(d *device) {
		d.say(d.frame[2:])
		d.steady(10)
	}, func(t *testing.T, o outcome) {
		if len(o.readings) != 10 || o.BadFrames > 0 {
			t.Errorf("got %d readings and %d bad frames", len(o.readings), o.BadFrames)
		}
	})
}

// What lay in the port before it was opened is TestOldInputIsThrownAway's.
func TestFault02LeftoversAtOpening(t *testing.T) {
	onEach(t, nil, func(d *device) {
		if d.send("9"); d.lines {
			d.send("boot\r\n")
		}
		d.steady(20)
	}, func(t *testing.T, o outcome) { o.wantCount(t, 19, 21) })
}

func TestFault03NoiseBytes(t *testing.T) {
	for at := range 6 {
		onEach(t, nil, func(d *device) {
			d.steady(10)
			d.say(d.frame[:at%len(d.frame)] + "\xff\xff\xff" + d.frame[at%len(d.frame):])
			d.steady(40)
		}, func(t *testing.T, o outcome) {
			switch {
			case at == 0 && (strings.Contains(o.keys, "modbus") || strings.Contains(o.keys, "keller")):
				clean(51)(t, o) // a CRC vouches for the frame behind the noise
			case o.start == "start\r":
				counted(51, 20)(t, o)
				wantKinds(t, o.recording, Lost, Resumed)
			default:
				counted(51, 2)(t, o)
			}
		})
	}
}

func TestFault04PauseWithinAFrame(t *testing.T) {
	onEach(t, nil, func(d *device) {
		d.steady(10)
		d.say(d.frame[:3])
		time.Sleep(90 * time.Millisecond)
		d.send(d.frame[3:])
		d.steady(10)
	}, clean(21))
	if r := listen(t, plain, func(c *cable) {
		c.send("12.")
		time.Sleep(time.Minute)
		c.send("34\n")
	}); !slices.Equal(r.Values, []float64{12.34}) {
		t.Errorf("got %v", r.Values)
	}
}

func TestFault05OtherTerminators(t *testing.T) {
	onEach(t, sendsLines, func(d *device) {
		bare := strings.TrimSpace(d.frame)
		d.say(d.frame, bare+"\r", bare+"\r", bare+"\n", bare+"\n", bare+"\r", "\n"+d.frame)
	}, clean(7))
}

func TestFault06TerminatorComesFirst(t *testing.T) {
	r := listen(t, "fields = ['_', 'volts']\nidle_gap = '20 ms'", func(c *cable) { c.send("\r\nV\t12800") })
	if !slices.Equal(r.Values, []float64{12800}) {
		t.Errorf("got %v", r.Values)
	}
}

func TestFault07Bursts(t *testing.T) {
	onEach(t, streams, func(d *device) {
		for range 50 {
			d.say(strings.Repeat(d.frame, 4))
		}
	}, func(t *testing.T, o outcome) {
		clean(200)(t, o)
		if steps := o.steps(); slices.Min(steps) < 2*ms || slices.Max(steps[20:]) > 6*ms {
			t.Errorf("the steps are %v, want about 5 ms", steps)
		}
	})
}

func TestFault08UnpluggedInMidFrame(t *testing.T) {
	var back time.Time
	onEach(t, nil, func(d *device) {
		d.steady(20)
		d.say(d.frame[:3])
		d.powerOff(func() {
			time.AfterFunc(time.Second, func() {
				if h := d.health(); h.Connected || !strings.Contains(h.Problem, "does not exist") {
					d.t.Errorf("while unplugged: %+v", h)
				}
			})
			d.unplug(3 * time.Second)
		})
		back = time.Now()
		for !d.health().Connected {
			time.Sleep(ms)
		}
		if d.lines {
			d.send("7" + d.frame[3:])
		}
		d.steady(20)
	}, func(t *testing.T, o outcome) {
		o.wantCount(t, 38, 40)
		wantKinds(t, o.recording, Lost, Resumed)
		lost, resumed := time.Unix(0, o.Events[0].Time), time.Unix(0, o.Events[1].Time)
		if back.Sub(lost) < 3*time.Second || resumed.Before(back) || resumed.Sub(back) > 2*time.Second {
			t.Errorf("lost %v before its return, and read again %v after", back.Sub(lost), resumed.Sub(back))
		}
	})
}

func TestFault09ClockWraps(t *testing.T) {
	for keys, bytes := range map[string]string{
		inUs:                   "4294967000,1\n704,1\n",
		`preset = "openscale"`: "2147483647,1,kg,20,\r\n-2147483648,1,kg,20,\r\n",
	} {
		r := listen(t, keys, func(c *cable) { c.send(bytes) })
		if wantKinds(t, r); !slices.Equal(r.steps(), []time.Duration{ms}) {
			t.Errorf("%q has the steps %v", bytes, r.steps())
		}
	}
}

func marked(t *testing.T, kind EventKind, frame func(model) string, problem string) {
	onEach(t, func(m model) bool { return frame(m) != "" }, func(d *device) {
		d.steady(10)
		d.say(frame(d.model), frame(d.model))
		if time.Sleep(10 * ms); !strings.Contains(d.health().Problem, problem) {
			d.t.Errorf("the health is %+v", d.health())
		}
		d.steady(10)
	}, func(t *testing.T, o outcome) {
		o.wantCount(t, 20, 20)
		wantKinds(t, o.recording, kind, kind)
		e := o.Events[0]
		if e.Field != o.width-1 || !math.IsNaN(o.column(e.Field)[slices.Index(o.Times, e.Time)]) {
			t.Errorf("the event %+v is not at the place with no reading", e)
		}
	})
}

func TestFault10NotANumber(t *testing.T) {
	marked(t, Invalid, func(m model) string { return m.invalid }, "not a valid reading")
}

func TestFault11SpikesAndRails(t *testing.T) {
	onEach(t, nil, func(d *device) {
		d.spikes = true
		d.say(d.frame, d.frame, d.spike, d.frame)
	}, func(t *testing.T, o outcome) {
		if clean(4)(t, o); o.readings[len(o.readings)-2] != o.spiked {
			t.Errorf("the raw spike is not among %v", o.readings)
		}
	})
	marked(t, Overload, func(m model) string { return m.overload }, "out of range")
}

// The binary drivers' negative counts are among their manuals' bytes.
func TestFault12SignNotExtended(t *testing.T) {
	script := func(c *cable) { c.send("100\n16724520\n") }
	if r := listen(t, plain+"\nsigned24 = ['load']", script); !slices.Equal(r.Values, []float64{100, -52696}) {
		t.Errorf("got %v", r.Values)
	}
	r := listen(t, plain+"\nrange.load = [-1e5, 4e6]", script)
	if wantKinds(t, r, Overload); !slices.Equal(r.valid(0), []float64{100}) {
		t.Errorf("got %v", r.Values)
	}
}

func TestFault13WrongBaudRate(t *testing.T) {
	onEach(t, nil, func(d *device) {
		d.powerOff(func() {
			for range 1000 {
				time.Sleep(7 * ms)
				d.send("4\xf8\x80\xfe(\xe0)")
			}
			if h := d.health(); !h.Connected || h.Problem == "" || !strings.Contains(h.Remedy, `"baud"`) || !strings.Contains(h.LastBadFrame, `\xf8\x80`) {
				d.t.Errorf("the health is %+v", h)
			}
		})
	}, func(t *testing.T, o outcome) {
		if len(o.Times) > 0 || o.BadFrames == 0 {
			t.Errorf("got %d frames and %d bad ones", len(o.Times), o.BadFrames)
		}
	})
}

// Where a comma is allowed, the reading must be right; elsewhere the frame is bad.
func TestFault14DecimalComma(t *testing.T) {
	onEach(t, func(m model) bool { return m.lines && strings.Contains(m.frame, ".") }, func(d *device) {
		d.say(d.frame, d.frame, strings.Replace(d.frame, ".", ",", 1), d.frame)
	}, func(t *testing.T, o outcome) {
		if len(o.readings)+o.BadFrames != 3 {
			t.Errorf("got %d readings and %d bad frames", len(o.readings), o.BadFrames)
		}
	})
}

func TestFault15ModemManager(t *testing.T) {
	onEach(t, nil, func(d *device) {
		d.powerOff(func() {
			d.unplug(time.Second)
			d.refuse(errors.New("busy"))
			time.Sleep(10 * time.Second)
			d.refuse(nil)
		})
		for !d.health().Connected {
			time.Sleep(ms)
		}
		d.send("ATE1 E0\r\n~x~\r\n")
		d.steady(20)
	}, func(t *testing.T, o outcome) { o.wantCount(t, 19, 21) })
}

func TestFault16Restart(t *testing.T) {
	greetings := map[string]string{
		models["openscale"].keys: "\r\nSerial Load Cell Converter version 1.2\r\nMinimum time between reports: 400\r\nReadings:\r\n",
		models["sics"].keys:      "I4 A \"0123456789\"\r\n",
		models["keller"].keys:    drivertest.Hex("01 C9 20 88 77"),
	}
	var back time.Time
	onEach(t, nil, func(d *device) {
		d.steady(20)
		d.powerOff(func() { time.Sleep(2 * time.Second) })
		select {
		case <-d.polls: // heard before the power went
		default:
		}
		if back = time.Now(); d.poll != "" && greetings[d.keys] != "" {
			d.turn()
		}
		d.send(greetings[d.keys])
		d.steady(20)
	}, func(t *testing.T, o outcome) {
		if o.wantCount(t, 39, 40); greetings[o.keys] != "" {
			wantKinds(t, o.recording, Lost, Resumed, Restarted)
		} else {
			wantKinds(t, o.recording, Lost, Resumed)
		}
		if after := time.Unix(0, o.Events[1].Time).Sub(back); after > 2*time.Second {
			t.Errorf("read again after %v", after)
		}
	})
	r := listen(t, inMs, func(c *cable) {
		c.send("90500,5.0\n")
		time.Sleep(2 * time.Second)
		c.send("Readings:\r\n12,0.0\n")
	})
	if wantKinds(t, r, Restarted); !slices.Equal(r.steps(), []time.Duration{2 * time.Second}) {
		t.Errorf("the steps are %v", r.steps())
	}
}

func TestFault17SlowReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := drivertest.Instrument(t, "driver = 'text'\n"+plain)
		other := slow
		other.Name, other.Port = "other", "/dev/other"
		b := newBench(t, slow, other)
		b.stall("x", 700*ms)
		cables, stop := []*cable{b.wire(0), b.wire(1)}, b.run()
		time.Sleep(time.Second)
		for i := range int64(500) {
			if time.Sleep(20 * ms); i == 450 {
				b.stall("x", 0)
			}
			if behind := 20*i - b.Health()["other"].Frames; behind > 20 {
				t.Fatalf("the other port is %d frames behind", behind)
			}
			for _, c := range cables {
				c.send(strings.Repeat("86.2\n", 20))
			}
		}
		time.Sleep(1400 * ms)
		stop()
		if r := b.got["x"]; len(r.Times) != 10_000 || slices.Contains(r.kinds(), Resumed) {
			t.Errorf("got %d frames and the events %v", len(r.Times), r.kinds())
		}
	})
}

func TestFault18TerminatorInBinaryData(t *testing.T) {
	onEach(t, func(m model) bool { return !m.lines }, func(d *device) { d.steady(20) }, clean(20))
}

func TestFault19And20PaddedBlankAndTextColumns(t *testing.T) {
	r := listen(t, `fields = ["a", "b", "c"]`, func(c *cable) { c.send("$ 1.50  2.50 3;\r\n") })
	if !slices.Equal(r.Values, []float64{1.5, 2.5, 3}) {
		t.Errorf("got %v", r.Values)
	}
	r = listen(t, `fields = ["_", "_", "torque", "_", "_"]`, func(c *cable) { c.send("#,   ,  .0862,  ,N.m\r\n") })
	if !slices.Equal(r.Values, []float64{0.0862}) {
		t.Errorf("got %v", r.Values)
	}
}

// The device fails the test on any command that does not end exactly as its manual says.
func TestFault21CommandTerminators(t *testing.T) {
	var sent func() []string
	onEach(t, nil, func(d *device) {
		d.steady(5)
		sent = func() []string { return d.sent }
	}, func(t *testing.T, o outcome) {
		clean(5)(t, o)
		switch all := sent(); {
		case o.start+o.poll == "" && len(all) > 0:
			t.Errorf("a device that takes no commands was sent %q", all)
		case o.stop != "" && !strings.HasSuffix(o.stop, all[len(all)-1]):
			t.Errorf("the last command is %q, want %q", all[len(all)-1], o.stop)
		}
	})
}

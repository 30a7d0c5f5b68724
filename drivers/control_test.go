package drivers

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/port"
)

// A simplexCable answers when DTR has been off for 110 ms, as Sylvac's manual has it.
type simplexCable struct {
	port.Conn
	cable *cable
	off   time.Time
}

func (s *simplexCable) SetDTR(on bool) error {
	if !on {
		s.off = time.Now()
	} else if time.Since(s.off) >= 110*ms {
		s.cable.send("+012.34\r")
	}
	return nil
}

func TestControlLines(t *testing.T) {
	for keys, want := range map[string]struct {
		rtsOff bool
		frames int
	}{"": {true, 0}, "dtr = 'pulse'": {false, 9}} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, drivertest.Instrument(t, "driver = 'scale'\npreset = 'sylvac'\n"+keys))
			c := b.wire(0)
			b.links[0].open = func(ctx context.Context, name string, s port.Settings) (port.Conn, error) {
				if s.RTSOff != want.rtsOff || s.DTROff {
					t.Errorf("%q opens with %+v", keys, s)
				}
				conn, err := c.open(ctx, name, s)
				return &simplexCable{Conn: conn, cable: c}, err
			}
			stop := b.run()
			time.Sleep(4900 * ms)
			stop()
			if got := b.got["x"].Values; len(got) != want.frames || want.frames > 0 && (got[0] != 12.34 || len(c.sent) > 0) {
				t.Errorf("%q gives %v, and sends %q", keys, got, c.sent)
			}
		})
	}
}

func TestHealthShowsTrends(t *testing.T) {
	const labelled = "fields = ['load', 'stroke']\nlabels = true"
	for _, c := range []struct{ keys, port, lines, problem, remedy string }{
		{plain, "/dev/x", "1\nx\n", "50% of the frames are bad", `"ignore"`},
		{plain, "/dev/x", "1\n1\n1\n1\n\xf8\n", "20% of the frames are bad", `"baud"`},
		{plain, "tcp://127.0.0.1:1", "1\n\xf8\n", "50% of the frames are bad", "device server"},
		{plain, "tcp://127.0.0.1:1", "", "no reading has come", "device server"},
		{plain, "/dev/x", strings.Repeat("1\n", 50) + "x\n1\n", "", ""},
		{labelled, "/dev/x", "load:1,strok:2\n", "none has had a value for stroke", `"labels"`},
		{labelled, "/dev/x", "load:1\nstroke:2\n", "", ""},
	} {
		synctest.Test(t, func(t *testing.T) {
			in := drivertest.Instrument(t, "driver = 'text'\n"+c.keys)
			in.Port = c.port
			b := newBench(t, in)
			cable := b.wire(0)
			b.run()
			for range 70 {
				time.Sleep(100 * ms)
				cable.send(c.lines)
			}
			h := b.Health()["x"]
			if !strings.Contains(h.Problem, c.problem) || c.problem == "" && h.Problem != "" || !strings.Contains(h.Remedy, c.remedy) ||
				port.IsServer(c.port) && strings.Contains(h.Remedy, "baud") {
				t.Errorf("%q on %s gives %+v", c.lines, c.port, h)
			}
		})
	}
}

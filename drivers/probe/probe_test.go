package probe

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/port"
)

// A wrongRate is a port on virtual time. Unlike a pseudo-terminal, it gives junk
// at any baud rate but the device's own.
type wrongRate struct {
	port.Conn
	t         *testing.T
	baud, set int
	period    time.Duration
	frame     func(i int) string
	start     time.Time
	sent      int
}

func (w *wrongRate) Configure(s port.Settings) error {
	w.set = s.Baud
	return nil
}

func (w *wrongRate) Write(p []byte) error {
	w.t.Errorf("sent %q without leave", p)
	return nil
}

func (w *wrongRate) Read(p []byte, wait time.Duration) (int, error) {
	left := time.Until(w.start.Add(time.Duration(w.sent) * w.period))
	if time.Sleep(min(left, wait)); left > wait {
		return 0, nil
	}
	frame := w.frame(w.sent)
	if w.sent++; w.set != w.baud && frame != "" {
		frame = "4\xf8\x80\xfe(\xe0)"
	}
	return copy(p, frame), nil
}

func listenTo(t *testing.T, baud int, period time.Duration, frame func(int) string) (f Finding, err error) {
	synctest.Test(t, func(t *testing.T) {
		p := &prober{Options: Options{Name: "x", Wait: 3 * time.Second}, found: Finding{Port: "/dev/x"}}
		w := &wrongRate{t: t, baud: baud, set: usualBauds[0], period: period, frame: frame, start: time.Now()}
		f, err = p.run(t.Context(), w, usualBauds)
	})
	return f, err
}

func withParity(s string) string {
	b := []byte(s)
	for i, c := range b {
		b[i] |= byte(bits.OnesCount8(c)%2) << 7
	}
	return string(b)
}

func TestFormats(t *testing.T) {
	const clockInMs = "\nclock = { field = \"t\", unit = \"ms\" }"
	for _, c := range []struct {
		line string // where %[1]d counts milliseconds, and %[2]d lines
		want string
	}{
		{"%[1]d,1520.5,3.217\r\n", `fields = ["t", "value1", "value2"]` + clockInMs},
		{"%[1]d000\t-5\n", `fields = ["t", "value"]` + "\nclock = { field = \"t\", unit = \"us\" }"},
		{"%[2]d,1.5\n", `fields = ["value1", "value2"]`},
		{"%[1]d\r", `fields = ["value"]`},
		{"-1234567\r\n", `fields = ["value"]`},
		{"nan\r\n", `fields = ["value"]`},
		{"(%[1]d, 2, 3)\r\n", `fields = ["t", "value1", "value2"]` + clockInMs},
		{"$ 1.50  2.50 3;\n", `fields = ["value1", "value2", "value3"]`},
		{"23,9;-0,002\r\n", `fields = ["value1", "value2"]` + "\ndecimal = \",\""},
		{"#,   ,  .0862,  ,N.m\r\n", `fields = ["_", "_", "value", "_", "_"]`},
		{"4.285 N\r\n", `unit = "N"`},
		{"1.5 bar\r\n", `unit = "bar"`},
		{"load:12.3,stroke:4\r\n", `fields = ["load", "stroke"]` + "\nlabels = true"},
		{"t=%[1]d load=1.5 kg\r\n", `fields = ["t", "load"]` + "\nlabels = true\nunits.load = \"kg\"" + clockInMs},
		{"HX711 reading: -812\r\n", `fields = ["HX711_reading"]` + "\nlabels = { HX711_reading = \"HX711 reading\" }"},
		{"HX711 says -8.5 (ok)\r\n", `pattern = 'HX711\s*says\s*(?P<value>` + patternNumber + `)\s*\(ok\)'`},
		{"%[1]d,12.34,lbs,23.50,\r\n", `preset = "openscale"`},
		{"%[1]d,5.60,kg,8355808,23.50,\r\n", `fields = ["t", "force", "unit", "value1", "value2"]` + clockInMs},
		{"-18.78 lbF\r\n", "mode = \"stream\"\nrate = 50"},
		{"+0500000,31,008\r\n", "framing = \"8E1\"\nformat = 9"},
		{"S D     -12.07 g\r\n", `driver = "sics"`},
		{withParity("ST,+00012.34 kg\r\n"), `framing = "7E1"`},
		{"Force (N): 1.2\r\n", `fields = ["Force"]` + "\nlabels = true\nunits.Force = \"N\""},
		{`{"ms":%[1]d,"load":1.5,"unit":"kg"}` + "\n", `fields = ["ms", "load"]` + "\nlabels = true\nunits.load = \"kg\"\nclock = { field = \"ms\", unit = \"ms\" }"},
		{"\x02%[1]d,1.5\x03", `fields = ["t", "value"]` + clockInMs + "\n" + `frame_end = "\u0003"`},
	} {
		f, err := listenTo(t, 57600, 20*time.Millisecond, func(i int) string {
			if !strings.Contains(c.line, "%") {
				return c.line
			}
			return fmt.Sprintf(c.line, 5000+20*i, i)
		})
		if err != nil || f.Baud != 57600 || len(f.Raw) == 0 ||
			!strings.HasSuffix(f.Config, c.want+"\n") && !strings.Contains(f.Config, c.want+"\nport") {
			t.Errorf("%q gives %v and\n%s\nwant\n%s", c.line, err, f.Config, c.want)
		}
	}
}

func TestSlowDeviceWithAGreeting(t *testing.T) {
	f, err := listenTo(t, 115200, 500*time.Millisecond, func(i int) string {
		switch {
		case i < 3:
			return "" // it restarts as the port is opened
		case i == 3:
			return "\r\nSerial Load Cell Converter version 1.2\r\nMinimum time between reports: 400\r\nReadings:\r\n"
		}
		return fmt.Sprintf("%.3f,0.022\r\n", float64(i)/2)
	})
	if err != nil || f.Rate != 2 || !strings.Contains(f.Config, `unit = "s"`) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestCountsWithoutTheirSignAreNoted(t *testing.T) {
	for line, want := range map[string]bool{"16724520\r\n": true, "-52696\r\n": false} {
		f, err := listenTo(t, 115200, 20*time.Millisecond, func(int) string { return line })
		if err != nil || strings.Contains(fmt.Sprint(f.Notes), "signed24") != want {
			t.Errorf("%q gives the notes %q, %v", line, f.Notes, err)
		}
	}
}

func TestFailures(t *testing.T) {
	for line, want := range map[string]error{"": errSilent, "no numbers here\r\n": errText, "\x00\x40\x00\xe0": errBinary} {
		f, err := listenTo(t, 115200, 20*time.Millisecond, func(int) string { return line })
		if !errors.Is(err, want) || f.Config != "" || (len(f.Raw) == 0) != (line == "") {
			t.Errorf("%q gives %+v, %v", line, f, err)
		}
	}
}

func FuzzListen(f *testing.F) {
	f.Add("t=1 'a\" 2.5\x02\r\n")
	f.Fuzz(func(t *testing.T, line string) {
		line = line[:min(len(line), 200)]
		if f, err := listenTo(t, 115200, 200*time.Millisecond, func(int) string { return line }); (err == nil) != (f.Config != "") ||
			err != nil && !errors.Is(err, errText) && !errors.Is(err, errBinary) && !errors.Is(err, errSilent) && !errors.Is(err, errMixed) && !errors.Is(err, errOrder) {
			t.Errorf("got %+v, %v", f, err)
		}
	})
}

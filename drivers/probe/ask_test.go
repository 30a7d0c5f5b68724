package probe

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/port"
)

// An answering port is a silent device on virtual time, which hears any baud rate.
type answering struct {
	port.Conn
	hear    func(typed string) (answer string, done bool)
	typed   string
	all     string
	pending []byte
}

func (*answering) Configure(port.Settings) error { return nil }

func (a *answering) Write(p []byte) error {
	for _, c := range p {
		a.typed, a.all = a.typed+string(c), a.all+string(c)
		if answer, done := a.hear(a.typed); done {
			a.typed, a.pending = "", append(a.pending, answer...)
		}
	}
	return nil
}

func (a *answering) Read(p []byte, wait time.Duration) (int, error) {
	if len(a.pending) == 0 {
		time.Sleep(wait)
	}
	n := copy(p, a.pending)
	a.pending = a.pending[n:]
	return n, nil
}

func byLetter(letter, answer string) func(string) (string, bool) {
	return func(typed string) (string, bool) { return map[string]string{letter: answer}[typed], true }
}

func byLine(otherwise string, answers map[string]string) func(string) (string, bool) {
	return func(typed string) (string, bool) {
		answer, ok := answers[strings.TrimSpace(typed)]
		if !ok {
			answer = otherwise
		}
		return answer, strings.HasSuffix(typed, "\r")
	}
}

func TestAskingFindsADeviceAndDoesNotChangeIt(t *testing.T) {
	for name, c := range map[string]struct {
		hear          func(string) (string, bool)
		want, harmful string
	}{
		"Kern PCB":               {byLetter("w", "        0.00 g  \r\n"), "unit = \"g\"\npoll = \"w\"\nterminator = \"\"", "t"},
		"Kern KFB":               {byLetter("W", "ST,GS   0.000KG\r\n"), `poll = "W"`, "TZ"},
		"Sauter FH":              {byLetter("9", "1000.00"), `preset = "sauter"`, "234567"},
		"Imada DS2":              {byLine("E\r", map[string]string{"D": "+000.0NTO\r"}), `preset = "imada"`, "QPZ"},
		"Mark-10 Series 4":       {byLine("*10\r\n", map[string]string{"?": "0.00 lbF\r\n"}), "unit = \"lbF\"\npoll = \"?\"", "Z"},
		"Mark-10, numbers only":  {byLine("*10\r\n", map[string]string{"?": "0.00\r\n", "?C": "0.00\r\n"}), `poll = "?C"`, "Z"},
		"A&D that only knows RW": {byLine("", map[string]string{"RW": "ST,GS,+0000.00kg\r\n"}), `poll = "RW"`, "TZ"},
		"DATAQ DI-4208":          {byLine("", map[string]string{"info 1": "info 1 4208\r"}), `unknown model "DI-4208"`, "t"},
		"nothing":                {byLine("", nil), errNoAnswer.Error(), "tTzZ"},
	} {
		for _, baud := range []int{0, 9600} {
			synctest.Test(t, func(t *testing.T) {
				p := &prober{Options: Options{Name: "x", Wait: time.Second, Send: true, Baud: baud}, found: Finding{Port: "/dev/x"}}
				device := &answering{hear: c.hear}
				f, err := p.run(t.Context(), device, usualBauds)
				if !strings.Contains(fmt.Sprint(f.Config, err), c.want) || strings.ContainsAny(device.all, c.harmful) {
					t.Errorf("%s was sent %q, and gives %v and\n%s", name, device.all, err, f.Config)
				}
			})
		}
	}
}

func TestWhatMustGiveNoBlock(t *testing.T) {
	for name, c := range map[string]struct {
		baud  int
		lines []string
		want  error
	}{
		"two sensors":            {115200, []string{"1520.5\r\n", "3.2\r\n"}, errMixed},
		"two sensors at zero":    {115200, []string{"0.0\r\n", "0.000\r\n"}, errMixed},
		"three padded sensors":   {9600, []string{"  10.5 kg\r\n", "   0.0 kg\r\n", "  -4.0 kg\r\n"}, errMixed},
		"noise":                  {9600, []string{"\x48\x4a\x49\xaa\xbf\xf9"}, errBinary},
		"noise at a PX409's":     {115200, []string{"\x48\x4a\x49\xaa\xbf\xf9"}, errBinary},
		"a PX409 at 9600":        {9600, []string{"\xaa\x3b\x33\x33\x6b\x41"}, errBinary},
		"noise that is text":     {9600, []string{"f3~\r"}, errText},
		"digits in either order": {9600, []string{"=000.000"}, errOrder},
	} {
		f, err := listenTo(t, c.baud, 20*time.Millisecond, func(i int) string { return c.lines[i%len(c.lines)] })
		if !errors.Is(err, c.want) {
			t.Errorf("%s gives %v and\n%s", name, err, f.Config)
		}
	}
}

func TestFramesThatTakeTurns(t *testing.T) {
	for want, lines := range map[string][]string{
		`select = "G"`:       {"G   0.00 kg\r\n", "N   0.00 kg\r\n", "T   0.00 kg\r\n"},
		`select = "01"`:      {"01A+00000.00\r", "02A+00000.00\r"},
		`fields = ["value"]`: {"0.00\r\n", "-0.02\r\n"}, // one sensor at rest
	} {
		f, err := listenTo(t, 9600, 20*time.Millisecond, func(i int) string { return lines[i%len(lines)] })
		if err != nil || !strings.Contains(f.Config, want) {
			t.Errorf("%q gives %v and\n%s", lines, err, f.Config)
		}
	}
}

func TestValuesThatRepeatAreNoClock(t *testing.T) {
	f, err := listenTo(t, 115200, 100*time.Millisecond, func(i int) string { return fmt.Sprintf("%d,1.5\r\n", i/10) })
	if err != nil || strings.Contains(f.Config, "clock") || len(f.Unseen) != 3 {
		t.Errorf("got %+v, %v", f, err)
	}
}

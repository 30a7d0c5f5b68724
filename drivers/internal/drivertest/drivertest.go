// Package drivertest holds what the tests of all protocols share.
package drivertest

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// Instrument reads the keys of one instrument, other than its port.
func Instrument(t testing.TB, keys string) config.Instrument {
	t.Helper()
	lab, err := config.ParseLab("lab.toml", []byte("[instruments.x]\nport = '/dev/none'\n"+keys))
	if err != nil {
		t.Fatal(err)
	}
	return lab.Instruments[0]
}

// Hex turns "01 A7" into those bytes.
func Hex(text string) string {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return string(b)
}

// Same compares readings to 1 part in a million, and the marks for no reading exactly.
func Same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool {
		return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) < 1e-6*math.Abs(b)
	})
}

// A Turn is a command that a device expects, and its answer.
type Turn struct{ Send, Reply string }

// A Script is a port to a device that plays its turns, and fails the test on any other command.
type Script struct {
	T     testing.TB
	Turns []Turn
	// Chunk, if set, is the most bytes that one read returns.
	Chunk   int
	pending []byte
}

// Write implements wire.Port.
func (s *Script) Write(p []byte) error {
	s.T.Helper()
	if len(s.Turns) == 0 || string(p) != s.Turns[0].Send {
		s.T.Fatalf("sent %q; the turns left are %q", p, s.Turns)
	}
	s.pending, s.Turns = append(s.pending, s.Turns[0].Reply...), s.Turns[1:]
	return nil
}

// Read implements wire.Port. It sleeps, and so belongs in a synctest bubble.
func (s *Script) Read(p []byte, wait time.Duration) (int, error) {
	if len(s.pending) == 0 {
		time.Sleep(wait)
	}
	if s.Chunk > 0 {
		p = p[:min(len(p), s.Chunk)]
	}
	n := copy(p, s.pending)
	s.pending = s.pending[n:]
	return n, nil
}

// Start plays a stream's whole start, and returns its error.
func Start(t *testing.T, s wire.Stream, turns ...Turn) (err error) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		script := &Script{T: t, Turns: turns}
		if s.Start != nil {
			err = s.Start(wire.NewTalker(t.Context(), script))
		}
		if len(script.Turns) > 0 {
			t.Errorf("never sent %q", script.Turns)
		}
	})
	return err
}

// Poll plays one poll, with the answers whole and then cut up, and returns what it gave.
func Poll(t *testing.T, in config.Instrument, open func(config.Instrument) wire.Poller, turns ...Turn) (out wire.Frames, err error) {
	t.Helper()
	for _, chunk := range []int{0, 1, 2, 3} {
		synctest.Test(t, func(t *testing.T) {
			var got wire.Frames
			script := &Script{T: t, Turns: turns, Chunk: chunk}
			bus := wire.Bus{Talker: wire.NewTalker(t.Context(), script), Timeout: in.Bus.Timeout, Echo: in.Bus.Echo}
			err = open(in)(bus, &got)
			if len(script.Turns) > 0 {
				t.Errorf("never sent %q", script.Turns)
			}
			if chunk == 0 {
				out = got
			} else if !Same(got.Values, out.Values) || got.Bad != out.Bad {
				t.Errorf("in reads of %d bytes: %v and %d bad; whole: %v and %d bad", chunk, got.Values, got.Bad, out.Values, out.Bad)
			}
		})
	}
	return out, err
}

// Decode gives bytes to a decoder whose port was quiet before and is quiet after.
// It does so whole, byte by byte and in random pieces, and fails the test if
// those differ.
func Decode(t *testing.T, open func() wire.Decoder, data string) wire.Frames {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var whole wire.Frames
	for i, most := range []int{0, 1, 2, 3, 7, 20} {
		var out wire.Frames
		d := open()
		d.Idle(time.Second, &out)
		for rest := []byte(data); len(rest) > 0; {
			n := len(rest)
			if most > 0 {
				n = min(n, 1+random.IntN(most))
			}
			d.Decode(rest[:n], &out)
			rest = rest[n:]
		}
		if d.Idle(time.Second, &out); i == 0 {
			whole = out
		} else if !Same(out.Values, whole.Values) || out.Bad != whole.Bad || !slices.Equal(out.Restarts, whole.Restarts) {
			t.Fatalf("%q in reads of up to %d bytes gives %v and %d bad; whole, %v and %d bad",
				data, most, out.Values, out.Bad, whole.Values, whole.Bad)
		}
	}
	return whole
}

// A Case is bytes from a device, and what they must give.
type Case struct {
	Bytes string
	Want  []float64
	Bad   int
}

// Check runs each case through Decode.
func Check(t *testing.T, open func() wire.Decoder, cases ...Case) {
	t.Helper()
	for _, c := range cases {
		if got := Decode(t, open, c.Bytes); !Same(got.Values, c.Want) || got.Bad != c.Bad {
			t.Errorf("%q gives %v and %d bad (%s); want %v and %d bad", c.Bytes, got.Values, got.Bad, got.Reason, c.Want, c.Bad)
		}
	}
}

// Fuzz checks that any bytes give whole rows, and the same ones however they are cut.
func Fuzz(f *testing.F, width int, open func(*testing.T) wire.Decoder, cases ...Case) {
	for _, c := range cases {
		f.Add(c.Bytes)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if got := Decode(t, func() wire.Decoder { return open(t) }, data); len(got.Values)%width != 0 {
			t.Errorf("%d values do not make rows of %d", len(got.Values), width)
		}
	})
}

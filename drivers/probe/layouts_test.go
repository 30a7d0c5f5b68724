package probe

import (
	"bytes"
	"encoding/json"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rigd/config"
	"rigd/drivers/internal/protocol"
	"rigd/drivers/internal/wire"
)

type deviceLayout struct {
	Name, Framing, Unit string
	Baud                int
	Rate                float64
	Frames              []struct {
		State, Bytes string
		Value        *float64
	}
}

func latin1(s string) (b []byte) {
	for _, r := range s {
		b = append(b, byte(r))
	}
	return b
}

// asEightBits is what a receiver at 8N1 makes of bytes sent with a framing.
func asEightBits(b []byte, framing string) string {
	for i, c := range b {
		if odd := bits.OnesCount8(c)%2 == 1; framing[:2] == "7N" || framing[:2] == "7E" && odd || framing[:2] == "7O" && !odd {
			b[i] |= 0x80
		}
	}
	return string(b)
}

// newtons are by NIST SP 811.
var newtons = map[string]float64{"kg": 9.80665, "g": 0.00980665, "lb": 4.448222, "N": 1, "mm": 1}

func TestLayoutsProbedAtRestReadTheTest(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.jsonl")
	if len(files) == 0 {
		t.Fatal("there are no layouts")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(text) {
			var l deviceLayout
			if err := json.Unmarshal(line, &l); err != nil {
				t.Fatal(err)
			}
			for _, f := range l.Frames {
				if f.State == "rest" || f.State == "below_zero" || f.State == "loaded" {
					t.Run(l.Name+"/"+f.State, func(t *testing.T) { l.check(t, latin1(f.Bytes)) })
				}
			}
		}
	}
}

func (l deviceLayout) check(t *testing.T, probed []byte) {
	heard := asEightBits(bytes.Clone(probed), l.Framing)
	found, err := listenTo(t, l.Baud, time.Duration(float64(time.Second)/l.Rate), func(int) string { return heard })
	if err != nil {
		t.Fatal(err)
	}
	if found.Baud != l.Baud || found.Framing[:2] != l.Framing[:2] {
		t.Errorf("got\n%s", found.Config)
	}
	lab, err := config.ParseLab("lab.toml", []byte(found.Config))
	if err != nil {
		t.Fatal(err)
	}
	in := lab.Instruments[0]
	field, factor := 0, 1.0
	if strings.Contains(l.Name, "Teleplot") && in.Fields[0] != "force" {
		field = 1
	}
	if in.Units[in.Fields[field]] != "" {
		// These two name a unit by a code that the file does not give.
		factor = newtons[l.Unit+map[string]string{"Imada": "N", "Lutron, Sper 850023": "kg"}[l.Name]]
	}
	s := protocol.Streams[in.Driver](in)
	var out wire.Frames
	for _, f := range l.Frames {
		// The first of each three ends a frame whose terminator comes first.
		s.Decode(latin1(f.Bytes), &out)
		out.Clear()
		s.Decode(bytes.Repeat(latin1(f.Bytes), 2), &out)
		var got []float64
		for i := field; i < len(out.Values); i += len(in.Fields) {
			if isReading(out.Values[i]) {
				got = append(got, out.Values[i])
			}
		}
		if f.Value == nil && (len(got) > 0 || (len(out.Values) == 0) != (f.State == "unknown_mark")) ||
			f.Value != nil && (len(got) != 2 || out.Bad > 0 || math.Abs(got[1]-*f.Value*factor) > 1e-6*math.Abs(got[1])) {
			t.Errorf("%s %q gives %v and %d bad (%s) with\n%s", f.State, f.Bytes, out.Values, out.Bad, out.Reason, found.Config)
		}
	}
}

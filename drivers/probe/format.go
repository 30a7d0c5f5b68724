package probe

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/wire"
)

func nearest(rate float64, steps ...float64) float64 {
	return slices.MinFunc(steps, func(a, b float64) int { return cmp.Compare(math.Abs(a-rate), math.Abs(b-rate)) })
}

// binaryFormat knows the one binary stream that shows its frames. Noise can hold
// its sync byte too, so the rate and the values must be those of such a sensor.
func (p *prober) binaryFormat(c *capture) (guess, bool) {
	const keys, leastPacket, onlyBaud = `driver = "px409"`, 6, 115200
	const finest, highest = 1e-9, 1e5 // in any of its units
	t, ok := p.try(keys+"\nunit = \"kPa\"", c, 0)
	unlikely := slices.DeleteFunc(slices.Clone(t.rows), func(row []float64) bool {
		return row[0] == 0 || math.Abs(row[0]) > finest && math.Abs(row[0]) < highest
	})
	if !ok || p.line.Baud != onlyBaud || len(t.rows) < len(c.data)/leastPacket/2 || len(unlikely) > len(t.rows)/10 {
		return guess{}, false
	}
	return t.guess(keys), true
}

// textFormat tries each way in which the frames may end.
func (p *prober) textFormat(c *capture) (guess, error) {
	for _, s := range c.samples() {
		if g, err := p.frameFormat(s); !errors.Is(err, errText) {
			return g, err
		}
	}
	return guess{}, errText
}

// frameFormat tries the named formats, and then the layouts that the last lines suggest.
func (p *prober) frameFormat(s sample) (guess, error) {
	if g, ok := p.presetFormat(s); ok {
		return g, nil
	}
	if g, ok := p.namedFormat(s); ok {
		return g, nil
	}
	if s.end == `frame_end = "="` {
		if g, err := p.reversedFormat(s); !errors.Is(err, errText) {
			return g, err
		}
	}
	if g, err := p.scaleFormat(s, mostly(s.lines, steady)); !errors.Is(err, errText) {
		return g, err
	}
	if g, err := p.firstLayout(s, layouts(s.lines, byColumns, byLabels(s.lines))); !errors.Is(err, errText) {
		return g, err
	}
	if g, err := p.scaleFormat(s, true); !errors.Is(err, errText) {
		return g, err
	}
	return p.firstLayout(s, layouts(s.lines, byPattern))
}

func (p *prober) firstLayout(s sample, all []layout) (guess, error) {
	end := s.end
	if end == "" && bytes.IndexByte(s.data[s.from:], wire.ETX) >= 0 {
		end = `frame_end = "\u0003"`
	}
	for _, l := range all {
		if t, ok := p.try(join(l.keys(""), end), s.capture, s.from); ok {
			if t.isMixed(s.lines) {
				return guess{}, errMixed
			}
			unit, note := t.clockUnit()
			return t.guess(join(l.keys(unit), end), l.note, note, t.signNote(unit != "")), nil
		}
	}
	return guess{}, errText
}

func join(keys ...string) string {
	return strings.Join(slices.DeleteFunc(keys, func(s string) bool { return s == "" }), "\n")
}

var zeroPadded = regexp.MustCompile(`[,;][-+]0\d`)

func (p *prober) namedFormat(s sample) (guess, bool) {
	text := bytes.Join(s.lines, []byte("\n"))
	for _, f := range []struct {
		keys string
		fits bool // what tells it from a device that prints much the same
	}{
		{`driver = "and"`, zeroPadded.Match(text)},
		{`driver = "sics"`, true},
		{"driver = \"text\"\npreset = \"openscale\"", bytes.Contains(text, []byte(",\n"))},
	} {
		if t, ok := p.try(f.keys, s.capture, s.from); ok && f.fits {
			return t.guess(f.keys), true
		}
	}
	const mark10 = "driver = \"mark10\"\nmode = \"stream\""
	if t, ok := p.try(mark10, s.capture, s.from); ok && mark10Unit.Match(text) {
		return t.guess(fmt.Sprintf("%s\nrate = %g", mark10, nearest(t.rate(), 2, 5, 10, 25, 50, 125, 250)), mark10Note), true
	}
	for _, format := range []int{9, 11, 1} { // format 3 is a bare number, which could be anyone's
		keys := fmt.Sprintf("driver = \"hbm\"\nformat = %d", format)
		if t, ok := p.try(keys, s.capture, s.from); ok && paddedCount.Match(text) {
			g := t.guess(keys, hbmNote, parityNote)
			g.framing = "8E1"
			return g, true
		}
	}
	return guess{}, false
}

var mark10Unit = regexp.MustCompile(`\d (?:lb|oz|kg|g)F$`) // "N" could be anyone's

const (
	mark10Note = "Tension is negative; give a tensile rig's force scale = -1."
	hbmNote    = "Readings are counts, and 1000000 is the rated load."
	parityNote = `Listening cannot tell 8E1, the factory setting, from 8N1.`
)

package probe

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/drivers/internal/protocol"
	"rigd/drivers/internal/wire"
)

// A trial is what a driver made of a capture.
type trial struct {
	rows  [][]float64
	times []time.Time // when each row had come
}

// try runs the real decoder over the capture, from an offset on. A guess holds
// only if that decoder reads nearly all of it.
func (p *prober) try(keys string, c *capture, from int) (t trial, ok bool) {
	in, _, err := p.instrument(guess{keys: keys})
	if err != nil {
		return t, false
	}
	s := protocol.Streams[in.Driver](in)
	var out wire.Frames
	s.Idle(time.Minute, &out) // from is the start of a line
	for _, r := range c.reads {
		if r.end <= from {
			continue
		}
		s.Decode(c.data[from:r.end], &out)
		for from = r.end; len(t.times) < len(out.Values)/len(in.Fields); {
			t.times = append(t.times, r.at)
		}
	}
	t.rows = slices.Collect(slices.Chunk(out.Values, len(in.Fields)))
	return t, len(t.rows) >= 2 && out.Bad <= len(t.rows)/4
}

// rate returns the frames a second, to three digits, or 0 if all came at once.
func (t trial) rate() float64 {
	after := slices.IndexFunc(t.times, t.times[0].Before)
	if after < 0 {
		return 0
	}
	rate := float64(len(t.times)-after) / t.times[len(t.times)-1].Sub(t.times[0]).Seconds()
	scale := math.Pow10(2 - int(math.Floor(math.Log10(rate))))
	return math.Round(rate*scale) / scale
}

func nearest(rate float64, steps ...float64) float64 {
	return slices.MinFunc(steps, func(a, b float64) int { return cmp.Compare(math.Abs(a-rate), math.Abs(b-rate)) })
}

// binaryFormat knows the one binary stream that shows its frames.
func (p *prober) binaryFormat(c *capture) (guess, bool) {
	const keys, leastPacket = `driver = "px409"`, 6
	t, ok := p.try(keys+"\nunit = \"kPa\"", c, 0)
	return guess{keys: keys}, ok && len(t.rows) >= len(c.data)/leastPacket/2
}

// textFormat tries the named formats, and then the layouts that the last lines suggest.
func (p *prober) textFormat(c *capture) (guess, bool) {
	bounds := lineEnd.FindAllIndex(c.data, -1)
	if len(bounds) < 3 {
		return guess{}, false
	}
	bounds = bounds[max(1, len(bounds)/3):] // past a fragment and a greeting
	from := bounds[0][0]
	var lines [][]byte
	for _, b := range bounds[max(0, len(bounds)-12):] {
		if line := c.data[b[0]:b[1]]; len(line) <= wire.MaxLine && bytes.ContainsAny(line, "\r\n") {
			lines = append(lines, bytes.TrimRight(line, "\r\n"))
		}
	}
	if g, ok := p.namedFormat(c, from, bytes.Join(lines, []byte("\n"))); ok {
		return g, true
	}
	for _, l := range layouts(lines) {
		if t, ok := p.try(l.keys(""), c, from); ok {
			unit, note := t.clockUnit()
			return guess{keys: l.keys(unit), rate: t.rate(), notes: slices.DeleteFunc([]string{l.note, note, t.signNote(unit != "")}, func(s string) bool { return s == "" })}, true
		}
	}
	return guess{}, false
}

func (p *prober) namedFormat(c *capture, from int, sample []byte) (guess, bool) {
	for _, f := range []struct {
		keys string
		sign string // what tells it from a sketch that prints much the same
	}{
		{`driver = "and"`, ""},
		{`driver = "sics"`, ""},
		{"driver = \"text\"\npreset = \"openscale\"", ",\n"},
	} {
		if t, ok := p.try(f.keys, c, from); ok && bytes.Contains(sample, []byte(f.sign)) {
			return guess{keys: f.keys, rate: t.rate()}, true
		}
	}
	const mark10 = "driver = \"mark10\"\nmode = \"stream\""
	if t, ok := p.try(mark10, c, from); ok && bytes.HasSuffix(sample, []byte("F")) { // lbF, kgF; "N" could be anyone's
		keys := fmt.Sprintf("%s\nrate = %g", mark10, nearest(t.rate(), 2, 5, 10, 25, 50, 125, 250))
		return guess{keys: keys, rate: t.rate(), notes: []string{mark10Note}}, true
	}
	for _, format := range []int{9, 11, 1, 3} {
		keys := fmt.Sprintf("driver = \"hbm\"\nformat = %d", format)
		if t, ok := p.try(keys, c, from); ok && paddedCount.Match(sample) {
			return guess{keys: keys, framing: "8E1", rate: t.rate(), notes: []string{hbmNote, parityNote}}, true
		}
	}
	return guess{}, false
}

const (
	mark10Note = "Tension is negative; give a tensile rig's force scale = -1."
	hbmNote    = "Readings are counts, and 1000000 is the rated load."
	parityNote = `Listening cannot tell 8E1, the factory setting, from 8N1.`
)

// signNote knows a count just below 2^24, as a sketch prints a negative one whose sign it forgot.
func (t trial) signNote(hasClock bool) string {
	for _, row := range t.rows {
		if hasClock {
			row = row[1:]
		}
		if slices.ContainsFunc(row, func(v float64) bool { return v == math.Trunc(v) && v >= 3<<22 && v < 1<<24 }) {
			return `Some counts are just below 2^24. If they are negative ones without their sign, list their field under "signed24".`
		}
	}
	return ""
}

// clockUnit returns the unit in which the first field keeps time with the host, if any.
func (t trial) clockUnit() (unit, note string) {
	n := len(t.rows)
	if len(t.rows[0]) < 2 || n < 3 || !(t.rows[n-1][0] > t.rows[0][0]) ||
		!slices.IsSortedFunc(t.rows, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) }) {
		return "", ""
	}
	for unit, seconds := range map[string]float64{"s": 1, "ms": 1e-3, "us": 1e-6} {
		// Delays only add to the lag, so the least of each third is the truest.
		least := func(from, to int) float64 {
			lag := math.Inf(1)
			for i := from; i < to; i++ {
				lag = min(lag, t.times[i].Sub(t.times[0]).Seconds()-(t.rows[i][0]-t.rows[0][0])*seconds)
			}
			return lag
		}
		if math.Abs(least(0, n/3)-least(n-n/3, n)) < t.times[n-1].Sub(t.times[0]).Seconds()/15 {
			return unit, "The first field keeps time with this computer, so it is taken for a clock."
		}
	}
	return "", `The first field only rises, but does not keep time. If it is a clock, add it as "clock" with its unit.`
}

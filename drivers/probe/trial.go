package probe

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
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
		if s.Decode(c.data[from:r.end], &out); s.Pause > 0 && r.at.Add(s.Pause).Before(c.after(r)) {
			s.Idle(s.Pause, &out)
		}
		for from = r.end; len(t.times) < len(out.Values)/len(in.Fields); {
			t.times = append(t.times, r.at)
		}
	}
	t.rows = slices.Collect(slices.Chunk(out.Values, len(in.Fields)))
	if len(t.rows) < 2 || out.Bad > len(t.rows)/4 {
		return t, false
	}
	for i := range in.Fields {
		// A scale that only ever says "error" may be any device, and a sketch may well print "nan".
		if !slices.ContainsFunc(t.rows, func(row []float64) bool { return isReading(row[i]) || in.Scale == nil && !math.IsInf(row[i], -1) }) {
			return t, false
		}
	}
	return t, true
}

func isReading(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (t trial) guess(keys string, notes ...string) guess {
	var seen seen
	for _, row := range t.rows {
		for _, v := range row {
			seen.negative, seen.overload = seen.negative || isReading(v) && v < 0, seen.overload || math.IsInf(v, 1)
		}
	}
	return guess{keys: keys, rate: t.rate(), unseen: seen.missing(), notes: slices.DeleteFunc(notes, func(s string) bool { return s == "" })}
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
	for i := 1; i < n; i++ {
		if t.rows[i][0] == t.rows[i-1][0] {
			return "", "The first field rises, but its values repeat, so it cannot serve as a clock."
		}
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

var firstNumber = regexp.MustCompile(`\d+(?:[.,](\d+))?`)

// isMixed knows the readings of several sensors that take turns: each is far from
// the next one, and near to the one that comes a round later.
func (t trial) isMixed(lines [][]byte) bool {
	const (
		mostSensors = 8
		flicker     = 10 // steps of the last digit, by which one sensor may swing at rest
		apart       = 5  // times further from the next reading than from its own
	)
	column := len(t.rows[0]) - 1
	if column > 1 || column == 1 && !slices.IsSortedFunc(t.rows, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) }) {
		return false // only a lone reading, perhaps after a clock, is printed so
	}
	var decimals []int
	for _, line := range lines {
		if all := firstNumber.FindAllSubmatch(line, -1); all != nil {
			decimals = append(decimals, len(all[len(all)-1][1]))
		}
	}
	if decimals == nil || slices.ContainsFunc(t.rows, func(row []float64) bool { return math.IsInf(row[column], -1) }) {
		return false
	}
	distance := func(lag int) (mean float64) {
		for i := lag; i < len(t.rows); i++ {
			mean += math.Abs(t.rows[i][column]-t.rows[i-lag][column]) / float64(len(t.rows)-lag)
		}
		return mean
	}
	isScale := bytes.ContainsAny(lines[0], " +")
	for n := 2; n <= mostSensors && 3*n <= len(t.rows); n++ {
		byDecimals := !isScale && 3*n <= len(decimals) && slices.Min(decimals) < slices.Max(decimals) && slices.Equal(decimals[n:], decimals[:len(decimals)-n])
		if byDecimals || distance(1) > apart*distance(n) && distance(1) > flicker*math.Pow10(-slices.Max(decimals)) {
			return true
		}
	}
	return false
}

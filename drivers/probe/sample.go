package probe

import (
	"bytes"
	"regexp"
	"time"

	"rigd/drivers/internal/wire"
)

// A sample is the last frames of a capture, cut in one way.
type sample struct {
	*capture
	from  int      // where a frame starts, past a fragment and a greeting
	lines [][]byte // without their ends
	end   string   // the key that says how frames end, where the drivers need one
}

// idleGap ends a frame that has no terminator. It is longer than the 16 ms for which a USB adapter holds bytes.
const idleGap = 25 * time.Millisecond

// sumAfterETX is a checksum that stands between ETX and the true end of a frame.
var sumAfterETX = regexp.MustCompile(`\x03[\dA-Fa-f]{2}([\r\x04])`)

// after returns when the next bytes came.
func (c *capture) after(r read) time.Time {
	for _, next := range c.reads {
		if next.end > r.end {
			return next.at
		}
	}
	return r.at.Add(time.Hour)
}

// samples cuts the capture at line ends. Where it has none, it cuts at each
// character that could part frames, and at pauses.
func (c *capture) samples() (all []sample) {
	add := func(end, trimmed string, bounds [][]int) {
		const least, kept = 3, 24
		if len(bounds) < least {
			return
		}
		bounds = bounds[max(1, len(bounds)/3):]
		s := sample{capture: c, from: bounds[0][0], end: end}
		for _, b := range bounds[max(0, len(bounds)-kept):] {
			whole := c.data[b[0]:b[1]]
			line := bytes.TrimLeft(bytes.TrimRight(whole, trimmed), "\x00")
			if len(line) > 0 && len(line) <= wire.MaxLine && (trimmed == "" || !bytes.HasSuffix(whole, line)) {
				s.lines = append(s.lines, line)
			}
		}
		if len(s.lines) > 0 {
			all = append(all, s)
		}
	}
	if m := sumAfterETX.FindAllSubmatch(c.data, -1); len(m) > bytes.Count(c.data, []byte{wire.ETX})/2 {
		end := string(m[0][1])
		add("frame_end = "+quote(end), end+"\n", regexp.MustCompile(`[^\r\n\x04]+[\r\n\x04]*`).FindAllIndex(c.data, -1))
		return all
	}
	if add("", "\r\n\x03", lineEnd.FindAllIndex(c.data, -1)); len(all) > 0 {
		return all
	}
	for _, end := range []string{"=", ";", "\x02", "$", "#", "|"} {
		e := regexp.QuoteMeta(end)
		add("frame_end = "+quote(end), end, regexp.MustCompile(`[^`+e+`]+`+e+`*`).FindAllIndex(c.data, -1))
	}
	var bursts [][]int
	start := 0
	for i, r := range c.reads {
		if r.end > start && (i+1 == len(c.reads) || c.reads[i+1].at.Sub(r.at) > idleGap) {
			bursts, start = append(bursts, []int{start, r.end}), r.end
		}
	}
	add(`idle_gap = "25 ms"`, "", bursts)
	return all
}

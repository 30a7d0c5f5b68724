package drivers

import (
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/config"
	"rigd/drivers/internal/port"
	"rigd/drivers/internal/wire"
)

// A trend is judged on a window of at least so many frames and so much time,
// so that one burst of noise is none.
const (
	windowFrames = 20
	windowTime   = 2 * time.Second
)

// Bad frames are a problem from steadyShare in two windows in a row, or from heavyShare in one.
const steadyShare, heavyShare = 0.1, 0.3

// losses follows the share of bad frames.
type losses struct {
	start     int64
	good, bad int
	last      float64 // the share in the last window
	share     float64 // the same where it is a problem, or else 0
}

func (l *losses) count(now int64, good, bad int) {
	if l.good+l.bad == 0 {
		l.start = now
	}
	l.good, l.bad = l.good+good, l.bad+bad
	if good == 0 || l.good+l.bad < windowFrames || time.Duration(now-l.start) < windowTime {
		return
	}
	share := float64(l.bad) / float64(l.good+l.bad)
	isProblem := share >= heavyShare || min(share, l.last) >= steadyShare
	if *l = (losses{last: share}); isProblem {
		l.share = share
	}
}

// values notes which fields have ever had a reading, valid or not.
type values struct {
	seen   []bool
	first  int64
	frames int
}

func (v *values) count(now int64, b *Batch) {
	if v.seen == nil {
		v.seen, v.first = make([]bool, len(b.Values)/len(b.Times)), now
	}
	if !slices.Contains(v.seen, false) {
		return
	}
	v.frames += len(b.Times)
	for i, value := range b.Values {
		v.seen[i%len(v.seen)] = v.seen[i%len(v.seen)] || !math.IsNaN(value)
	}
	for _, e := range b.Events {
		v.seen[e.Field] = v.seen[e.Field] || e.Kind == Overload || e.Kind == Invalid
	}
}

// missing returns a field that should have had a reading by now, or -1.
func (v *values) missing(now int64) int {
	if v.frames < windowFrames || time.Duration(now-v.first) < windowTime {
		return -1
	}
	return slices.Index(v.seen, false)
}

// lineRemedy says where the settings of an instrument's line are.
func lineRemedy(in config.Instrument) string {
	if port.IsServer(in.Port) {
		return "check that the device server is in raw mode, and that its own serial settings are the instrument's"
	}
	return fmt.Sprintf(`check "baud" (%d) and "framing" (%s)`, in.Baud, in.Framing)
}

func silenceRemedy(in config.Instrument) string {
	remedy := "check the instrument's power and cable, and that it is set to send"
	switch {
	case in.Driver == "and" && !in.Polled:
		remedy += `; an indicator that does not stream needs mode = "poll"`
	case in.Text != nil && in.Polled:
		remedy = `check the instrument's power and cable, and "poll" and "terminator"; a slow device needs a longer "timeout"`
	}
	if port.IsServer(in.Port) {
		remedy += "; " + lineRemedy(in)
	}
	return remedy
}

func lossRemedy(in config.Instrument, lastBad []byte) string {
	switch {
	case in.Bus != nil:
		return `check the bus's wiring and termination, and that no two devices have one address; a slow device needs a longer "timeout"`
	case len(lastBad) > 0 && wire.IsFramedText(lastBad) && in.Text != nil:
		return `compare the last bad frame with the lab file; if such frames hold no reading, match them with "ignore"`
	case len(lastBad) > 0 && wire.IsFramedText(lastBad):
		return "compare the last bad frame with the device's manual, and check its output settings"
	}
	return "keep the cable short and away from motors; " + lineRemedy(in)
}

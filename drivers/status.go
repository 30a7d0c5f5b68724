package drivers

import (
	"fmt"
	"math"
	"sync"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// nothingParses is how many bad frames in a row are a problem.
const nothingParses = 3

// A status is what the port's goroutine tells others about an instrument.
type status struct {
	mu sync.Mutex

	connected       bool
	problem, remedy string // why the port is closed
	startErr        error  // why the device could not be started or asked

	frames, bad int64
	lastBad     []byte
	reason      string // what was wrong with lastBad
	refused     bool   // lastBad was the device's refusal
	badRun      int    // bad frames since the last good one

	flowing  bool
	since    int64 // the last good frame or the opening of the port, whichever is later
	unparsed int   // bytes since then
	spoilt   Event // an Overload or Invalid in the last frame

	losses losses
	values values

	rate        float64
	windowStart int64
	windowCount int64
}

func (s *status) opened(now int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.connected, s.startErr, s.since, s.unparsed, s.badRun, s.spoilt = true, nil, now, 0, 0, Event{}
	s.losses = losses{}
}

func (s *status) closed(problem, remedy string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.connected, s.problem, s.remedy = false, problem, remedy
}

func (s *status) started(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.startErr = err
}

// count takes note of one read and the batch that came of it.
func (s *status) count(now int64, bytes int, frames *wire.Frames, b *Batch, flowing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.flowing && !flowing && s.badRun < nothingParses {
		s.badRun, s.unparsed = 0, 0 // it fell silent; a last broken frame is not the trouble
	}
	s.flowing = flowing
	s.unparsed += bytes
	if frames.Skipped > 0 {
		s.unparsed = 0
	}
	if n := len(b.Times); n > 0 {
		s.frames += int64(n)
		s.since, s.unparsed, s.badRun, s.startErr, s.spoilt = now, 0, 0, nil, Event{}
		if e := b.Events; len(e) > 0 && e[len(e)-1].Time == b.Times[n-1] {
			s.spoilt = e[len(e)-1]
		}
		s.measure(now)
		s.values.count(now, b)
	}
	s.losses.count(now, len(b.Times), frames.Bad)
	if s.bad += int64(frames.Bad); frames.Bad > 0 && frames.Reason != "" {
		s.lastBad, s.reason, s.badRun = append(s.lastBad[:0], frames.LastBad...), frames.Reason, frames.BadRun
		s.refused = frames.Refused
	}
	if !flowing {
		s.rate, s.windowStart = 0, 0
	}
}

func (s *status) measure(now int64) {
	span := time.Duration(now - s.windowStart)
	if s.windowStart != 0 && span > 0 && (span >= time.Second || s.rate == 0 && span >= time.Second/4) {
		s.rate = math.Round(float64(s.frames-s.windowCount)/span.Seconds()*1000) / 1000
	} else if s.windowStart != 0 {
		return
	}
	s.windowStart, s.windowCount = now, s.frames
}

func (s *status) health(in config.Instrument, now int64, recent []byte) Health {
	s.mu.Lock()
	defer s.mu.Unlock()
	h := Health{
		Driver: in.Driver, Port: in.Port, Connected: s.connected,
		Frames: s.frames, BadFrames: s.bad, Rate: s.rate, LastBadFrame: wire.Printable(s.lastBad), LastBadReason: s.reason,
	}
	const grace = 2 * time.Second // an Arduino takes about this long to start
	quiet := time.Duration(now - s.since)
	checkLine, missing := lineRemedy(in), s.values.missing(now)
	probe := fmt.Sprintf(`; with the daemon stopped, "rigd probe %s" finds the settings`, in.Port)
	switch {
	case !s.connected:
		h.Problem, h.Remedy = s.problem, s.remedy
	case s.startErr != nil && !s.flowing:
		h.Problem = "the device cannot be read: " + s.startErr.Error()
		h.Remedy = "check its power, its cable and its settings in the lab file; " + checkLine
	case s.badRun > 0 && s.refused:
		h.Problem, h.Remedy = s.reason, "compare the lab file with the device's manual"
	case s.badRun >= nothingParses || s.badRun > 0 && !s.flowing:
		h.Problem = "bytes arrive, but nothing parses; the last frame was refused: " + s.reason
		if h.Remedy = "compare the last bad frame with the lab file" + probe; !wire.IsFramedText(s.lastBad) {
			h.Remedy = checkLine + probe
		}
	case s.unparsed > 0 && !s.flowing && quiet > grace:
		h.Problem = "bytes arrive, but nothing parses; no frame ends"
		h.LastBadFrame = wire.Printable(recent[max(0, len(recent)-min(s.unparsed, 80)):])
		if h.Remedy = checkLine + probe; in.Text != nil {
			h.Remedy = `if the device ends no line, set "frame_end" or "idle_gap"; otherwise ` + h.Remedy
		}
	case !s.flowing && (quiet > grace || s.frames > 0 && quiet >= leastSilence):
		h.Problem = fmt.Sprintf("the port is open, but no reading has come for %s", quiet.Round(100*time.Millisecond))
		h.Remedy = silenceRemedy(in)
	case s.flowing && s.losses.share > 0:
		h.Problem = fmt.Sprintf("%.0f%% of the frames are bad or missing", 100*s.losses.share)
		if s.reason != "" {
			h.Problem += "; the last bad one was refused: " + s.reason
		}
		h.Remedy = lossRemedy(in, s.lastBad)
	case s.spoilt.Kind == Overload:
		h.Problem, h.Remedy = in.Fields[s.spoilt.Field]+" is out of range", "take the load off; if that does not help, check the sensor's wiring"
	case s.spoilt.Kind == Invalid:
		h.Problem, h.Remedy = in.Fields[s.spoilt.Field]+" is not a valid reading", "check the sensor's wiring and the device's calibration"
		if in.Modbus != nil {
			h.Remedy = `check "type", "order" and "status" against the device's manual, and the sensor's wiring`
		}
	case s.flowing && missing >= 0:
		h.Problem = fmt.Sprintf("frames arrive, but none has had a value for %s", in.Fields[missing])
		h.Remedy = `compare its name in "fields", "labels" or "pattern" with what the device prints` + probe
	}
	return h
}

package procedure

import (
	"fmt"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// hole returns a fault that leaves a channel unknown for some of the time between from and to.
func (s *signal) hole(from, to float64) (record.Fault, bool) {
	for _, f := range s.holes {
		if f.From < to && f.To > from || f.From == f.To && f.From >= from && f.From <= to {
			return f, true
		}
	}
	return record.Fault{}, false
}

// known reports whether a channel has samples all through a stretch, so that it can be interpolated.
func (s *signal) known(from, to float64) bool {
	bins := s.raw.Bins
	if len(bins) < 2 {
		return false
	}
	first, last := bins[0].T, bins[len(bins)-1].T
	reach := 2*s.interval + (last-first)/float64(len(bins)-1)
	_, holed := s.hole(from, to)
	return !holed && from >= first-reach && to <= last+reach
}

func (s *signal) restarted(from, to float64) bool {
	return slices.ContainsFunc(s.holes, func(f record.Fault) bool { return f.Kind == record.Restart && f.To >= from && f.From <= to })
}

// around returns the value just before a fault and just after.
func (s *signal) around(f record.Fault) (before, after float64) {
	// Keep a bin away from it, since a bin may hold samples from both sides.
	bins := s.raw.Bins
	return bins[max(s.raw.Index(f.From)-2, 0)].V, bins[min(s.raw.Index(f.To)+1, len(bins)-1)].V
}

var faultWords = map[record.FaultKind]string{
	record.Gap: "a gap", record.Overload: "an overload", record.Invalid: "invalid readings",
	record.Restart: "a restart of the instrument", record.Dropped: "dropped readings",
}

// spoil leaves the run out, because a fault may have changed or hidden something.
func (j *judgement) spoil(f record.Fault, what string) {
	words, ok := faultWords[f.Kind]
	if !ok {
		words = "a fault"
	}
	j.reject("spoiled", fmt.Sprintf("%s on the %s channel at %.1f s may have spoiled %s", words, f.Channel, f.From, what))
}

// protect spoils the run if a channel has a hole in a stretch.
func (j *judgement) protect(s *signal, from, to float64, what string) {
	if f, ok := s.hole(from, to); ok {
		j.spoil(f, what)
	}
}

// protectZero spoils the run if the sensor restarted under load, and came back reading less by a share of the peak.
func (j *judgement) protectZero(from, to, share float64) {
	for _, f := range j.lead.holes {
		if before, after := j.lead.around(f); f.Kind == record.Restart && f.To >= from && f.From <= to && after < before-share*j.peak {
			j.spoil(f, "the zero")
		}
	}
}

// fellUnseen reports whether the load went while its channel had no readings.
func (j *judgement) fellUnseen(f fall) bool {
	hole, ok := j.lead.hole(f.left+j.lead.interval/4, f.low-j.lead.interval/4)
	return ok && f.lost > 1-holdingShare && (hole.Kind == record.Restart || hole.To-hole.From > lateReading*j.lead.interval)
}

const (
	// lateReading is how many intervals a reading may come after the last with none lost between.
	lateReading = 1.5
	// The peak is hidden by a fault above hiddenShare of it, or by one lost reading
	// in which the force gains hiddenGain of it.
	hiddenShare, hiddenGain = 0.9, 0.005
	// beatReadings is how many readings on each side of the peak show an instrument's beat.
	beatReadings = 32
)

// protectPeak spoils the run if a fault may have hidden the peak or feigned the failure.
func (j *judgement) protectPeak(start, end float64) {
	s := j.lead
	bins := covering(s.raw, start, end)
	near := min(j.peakT, timeAt(bins, firstAt(bins, hiddenShare*j.peak)))
	half := max(j.peakT, timeAt(bins, lastAt(bins, j.peak/2)+1))
	j.protect(s, near-s.interval/2, half+s.interval/2, "the peak")
	j.protectZero(j.from-s.interval-j.rule("max_gap"), end, zeroLimit)

	pace := j.peak / max(j.peakT-start, s.interval)
	for _, f := range s.holes {
		before, after := s.around(f)
		couldReach := before+lateReading*pace*(f.To-f.From) >= j.peak
		if f.To > start && f.From < j.peakT && before > restShare*j.peak && (couldReach || after < before-restShare*j.peak) {
			j.spoil(f, "the peak")
		}
	}
	// Even one lost reading matters if it is next to the peak of a coarsely sampled curve.
	for _, f := range slices.Concat(j.run.Faults, j.missedReadings()) {
		reach := lateReading * s.interval
		if f.Channel == j.kind.Leads && f.From <= j.peakT+reach && f.To >= j.peakT-reach && pace*(f.To-f.From) > hiddenGain*j.peak {
			j.spoil(f, "the peak")
		}
	}
}

// missedReadings finds the readings near the peak that a live instrument owed by its
// own beat: lines that were garbled or lost, too few in a row to be a gap.
func (j *judgement) missedReadings() (missed []record.Fault) {
	if j.run.File != nil {
		return nil
	}
	var readings []curve.Sample
	var steps []float64
	reach := beatReadings * j.lead.interval
	j.each(j.lead.signalSource, record.Span{From: j.run.Nanos(j.peakT - reach), To: j.run.Nanos(j.peakT + reach)}, func(t int64, v float64) {
		if n := len(readings); n > 0 {
			steps = append(steps, float64(t-readings[n-1].T))
		}
		readings = append(readings, curve.Sample{T: t, V: v})
	})
	n := len(steps)
	if n < beatReadings/4 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(steps))
	usual := sorted[n/2]
	longest := sorted[n-3] // a long step that comes often is normal for the instrument
	switch uneven := sorted[3*n/4] > lateReading*sorted[n/4]; {
	case j.run.Losses.BadFrames > 0 && uneven: // so many lines are lost that the median may be a double step
		usual, longest = sorted[n/4], sorted[n/4]
	case j.run.Losses.BadFrames > 0:
		longest = usual
	case uneven:
		return nil // it has no beat, as where a machine sends a line only when the force has moved
	}
	for i, step := range steps {
		late := i+1 < len(steps) && step+steps[i+1] < lateReading*lateReading*usual // the next has made up for it
		if step > lateReading*longest && !late && readings[i].V >= j.peak/2 {
			missed = append(missed, record.Fault{
				Kind: record.Gap, Channel: j.kind.Leads, From: j.run.Seconds(readings[i].T), To: j.run.Seconds(readings[i+1].T),
			})
		}
	}
	return missed
}

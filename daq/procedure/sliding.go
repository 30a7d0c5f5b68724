package procedure

import (
	"math"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

func deriveFriction(d *derivation) {
	w, normal := d.watcher.(*friction), d.specimen["normal_load"].Value
	if area := d.specimen["area"].Value; area > 0 {
		d.set("normal_pressure", 1000*normal/area)
	}
	trace := d.zoom(force, d.began, d.ended)
	s := sliding{derivation: d, force: trace}
	until := d.ended
	if w.slid() {
		s.travel, s.sign = d.zoom(displacement, d.began, d.ended), math.Copysign(1, w.furthest-w.origin)
		until = d.run.Seconds(w.moved)
		s.skipOldLoad(w.minTravel, until)
	}
	d.mark("start", d.began, trace.At(d.began))
	bins := trace.Within(d.began, until)
	if len(bins) > 0 {
		bins = bins[:lastAt(bins, d.load.zero+0.25*d.load.height())+1]
	}
	if len(bins) < 4 || d.replay.end == falseStart {
		d.reject("no_sliding", "the load was too brief to be a slide")
		return
	}

	peakT, peak := breakaway(bins, d.load.cell.Noise())
	d.set("peak_force", peak)
	d.set("mu_static", peak/normal)
	d.mark("peak", peakT, peak)
	if before := trace.Within(d.began-float64(d.preTrigger)/1e9, d.began-d.interval[force]); len(before) == 0 && bins[0].V > 0.5*peak ||
		len(before) > 0 && before[0].V > 0.05*peak {
		d.run.Flag("preload")
	}

	stop := bins[len(bins)-1].T
	if s.travel == nil {
		// With no displacement, the slide is over when the force leaves its level for good.
		after := trace.Within(peakT, stop)
		if len(after) > 0 {
			stop = after[lastAt(after, 0.85*median(after[len(after)/10:len(after)*2/5+1]))].T
		}
	}
	d.mark("end", stop, trace.At(stop))
	from, to := s.partWay(peakT, stop, d.share("skip_start")), s.partWay(peakT, stop, 1-d.share("skip_stop"))
	switch {
	case w.placed && !w.slid():
		d.reject("no_sliding", "the carriage moved less than min_travel")
	case len(trace.Within(from, to)) < 3 || stop-peakT < (peakT-d.began)/2:
		d.reject("no_sliding", "there is no steady slide after the breakaway")
	default:
		s.steady(from, to, normal)
		if !w.placed && d.load.lowCount == 0 && d.run.End == record.Standstill {
			s.judgeUnseenStop(peakT+d.value("standstill_time"), from, to)
		}
	}

	d.protect(force, bins[min(firstAt(bins, 0.5*peak), len(bins)-1)].T-d.interval[force], peakT+d.interval[force], "the breakaway peak")
	d.protectZero(d.began, stop, 0.25)
	for _, r := range []role{force, displacement} {
		d.protect(r, to, stop+2*d.interval[r], "the end of the slide")
		for _, f := range d.holes[r] {
			if lost := min(f.To, to) - max(f.From, from); lost > 0.25*(to-from) || lost >= 0 && r == force && f.Kind == record.Overload {
				d.spoil(f, "the steady slide")
			}
		}
	}
}

// breakaway returns the first peak that reaches the level of sliding. A later one may well be higher.
func breakaway(bins []curve.Bin, noise float64) (t, peak float64) {
	level := median(bins[len(bins)/2:])
	bins = bins[firstAt(bins, 0.9*level):]
	wait := 0.15 * (bins[len(bins)-1].T - bins[0].T)
	grown := bins[0]
	for _, b := range bins {
		if b.MaxV > peak {
			t, peak = b.MaxT, b.MaxV
		}
		if b.V > 1.02*grown.V {
			grown = b
		}
		if b.V < peak-max(0.05*peak, 8*noise) || b.T-grown.T > wait {
			break
		}
	}
	return t, peak
}

// A sliding is a friction run's curve. Without a displacement, time stands in for distance.
type sliding struct {
	*derivation
	force, travel *curve.Trace
	sign          float64
}

func (s sliding) place(t float64) float64 {
	if s.travel == nil {
		return t
	}
	return s.sign * s.travel.At(t)
}

// partWay returns when a share of the distance between two times had been covered.
func (s sliding) partWay(from, to, share float64) float64 {
	if s.restarted(displacement, from, to) {
		return from + share*(to-from)
	}
	goal := s.place(from) + share*(s.place(to)-s.place(from))
	for _, b := range s.force.Within(from, to) {
		if s.place(b.T) >= goal {
			return b.T
		}
	}
	return to
}

// mean returns the mean force over the distance slid between two times, and the
// speed. It leaves out what either channel did not see.
func (s sliding) mean(from, to float64) (mean, speed float64) {
	var work, distance, time float64
	bins := s.force.Within(from, to)
	for i := 1; i < len(bins); i++ {
		a, b := bins[i-1], bins[i]
		if s.known(force, a.T, b.T) && (s.travel == nil || s.known(displacement, a.T, b.T)) {
			step := s.place(b.T) - s.place(a.T)
			work, distance, time = work+step*(a.V+b.V)/2, distance+step, time+b.T-a.T
		}
	}
	return work / distance, distance / time
}

func (s sliding) steady(from, to, normal float64) {
	mean, speed := s.mean(from, to)
	if !(mean > 0 && speed > 0) {
		s.reject("no_sliding", "there is no steady slide after the breakaway")
		return
	}
	if jerks := s.jerks(from, to, mean); len(jerks) >= 3 {
		s.run.Flag("stick_slip")
		// Part of a cycle would bias the mean.
		if first, last := jerks[0], jerks[len(jerks)-1]; last-first > (to-from)/2 {
			if whole, _ := s.mean(first, last); whole > 0 {
				from, to, mean = first, last, whole
			}
		}
	}
	s.set("mu_kinetic", mean/normal)
	if s.travel != nil {
		s.set("speed", speed)
	}
	s.mark("steady_from", from, mean)
	s.mark("steady_to", to, mean)
	third := (to - from) / 3
	if math.Abs(s.force.Mean(from, from+third)-s.force.Mean(to-third, to)) > 0.2*mean {
		s.run.Flag("unsteady")
	}
}

// jerks returns the times at which the force fell from well above its mean to well below.
func (s sliding) jerks(from, to, mean float64) []float64 {
	bins := s.force.Within(from, to)
	// Most of a saw's tooth is straight, so its bends tell the noise apart from the jerks.
	var bends []float64
	for i := 2; i < len(bins); i++ {
		bends = append(bends, math.Abs(bins[i].V-2*bins[i-1].V+bins[i-2].V))
	}
	swing := max(s.share("stick_slip")*mean/2, 2.5*middle(bends))
	var times []float64
	stuck := false
	for _, b := range bins {
		if b.V > mean+swing {
			stuck = true
		} else if stuck && b.V < mean-swing {
			stuck, times = false, append(times, b.T)
		}
	}
	return times
}

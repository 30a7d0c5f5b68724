package procedure

import (
	"math"

	"rigd/analysis/basis"
	"rigd/analysis/curve"
	"rigd/daq/record"
)

func frictionKind() Kind {
	return Kind{
		Name: "friction", Help: "a carriage slides under a weighted specimen",
		Leads: record.Force, Needs: []string{record.Force}, Uses: []string{record.Displacement},
		Specimen: []Setting{
			{Name: "normal_load", Unit: "N", Required: true, Help: "weight on the specimen"},
			{Name: "area", Unit: "mm²", Help: "area of contact"},
		},
		Rules: []Setting{
			startForce, preTrigger, fallsTo, settleTime,
			{Name: "standstill_time", Unit: "s", Default: 2, Help: "time without movement that ends the slide"},
			{Name: "slide_time", Unit: "s", Default: 30, Help: "with no displacement, time after the breakaway that ends a run whose force stays on"},
			{Name: "min_travel", Unit: "mm", Default: 5, Help: "movement under which nothing has slid"},
			{Name: "travel", Unit: "mm", Help: "distance after which the run ends, though the carriage goes on"},
			{Name: "skip_start", Unit: "%", Default: 20, Help: "share of the slide after the breakaway that the kinetic mean leaves out"},
			{Name: "skip_stop", Unit: "%", Default: 10, Help: "share of the slide before the stop that the kinetic mean leaves out"},
			{Name: "stick_slip", Unit: "%", Default: 10, Help: "repeated swing of the force, over its mean, that is flagged"},
			maxGap, maxDuration,
		},
		Results: []Result{
			{Name: "mu_kinetic", Label: "Kinetic friction", LowerBound: true, Help: "mean force over the steady slide, over the normal load"},
			{Name: "mu_static", Label: "Static friction", LowerBound: true, Help: "breakaway peak over the normal load"},
			{Name: "peak_force", Unit: "N", LowerBound: true, Help: "breakaway peak"},
			{Name: "speed", Unit: "mm/s", Help: "mean speed of the steady slide"},
			{Name: "normal_pressure", Unit: "kPa", Help: "normal load over area"},
		},
		watch: func(r *rig) watcher {
			return &friction{
				rig: r, standstill: r.span("standstill_time"), minTravel: r.value("min_travel"), travel: r.value("travel"),
				slideTime: r.span("slide_time"), least: 0.02 * r.specimen["normal_load"].Value,
			}
		},
		derive: deriveFriction,
		Counts: []record.End{record.Travel, record.Standstill, record.EndOfFile}, Exclusions: []string{"slipped", "torn"},
		Flags: []Flag{
			{"stick_slip", "the specimen stuck and slipped by turns"},
			{"no_stop", "the force stayed on, and no displacement showed the stop"},
			{"unsteady", "the force did not settle during the slide"},
			{"no_sliding", "there was no steady slide"},
		},
		Analysis: Analysis{Results: []string{"mu_kinetic"}, Method: basis.Lognormal, Alike: map[string][]string{"": {"normal_load"}}},
	}
}

type friction struct {
	*rig
	standstill, slideTime int64
	minTravel, travel     float64
	least                 float64 // a force that is too small to be friction

	slide
	placed bool
	// home and away are where the last slide began and ended, until the carriage is back.
	home, away float64
}

// A slide follows the carriage through one loading.
type slide struct {
	origin, furthest float64
	moved            int64 // when it last went further
	pace             int64 // the longest that has lately taken
	waited           int64
	reversed         bool
	returning        bool // the load is that of the last slide's way back
}

func (s *slide) distance() float64 { return math.Abs(s.furthest - s.origin) }

func (w *friction) begin() {
	x := w.sensors[displacement].last.V
	w.slide = slide{origin: x, furthest: x, moved: w.load.began}
}

func (w *friction) observe(r role, s curve.Sample) {
	if r != displacement {
		return
	}
	if !w.placed {
		w.placed, w.origin, w.furthest = true, s.V, s.V
	}
	play := max(w.minTravel/25, 8*w.sensors[displacement].Noise())
	if w.away != w.home {
		back := math.Copysign(1, w.home-w.away)
		w.returning = w.returning || w.distance() < w.minTravel && back*(s.V-w.origin) > 3*play
		if back*(s.V-w.away) > 0.9*math.Abs(w.home-w.away) {
			w.away = w.home
		}
	}
	gain := math.Abs(s.V-w.origin) - w.distance()
	switch {
	case w.distance() >= w.minTravel && (s.V-w.furthest)*(w.furthest-w.origin) < 0:
		w.reversed = w.reversed || math.Abs(s.V-w.furthest) > max(3*play, 0.05*w.distance())
	case gain > play && !w.reversed:
		// A wait counts once the carriage has gone on after it, since noise can add a last step to a standstill.
		if w.furthest != w.origin {
			w.pace, w.waited = max(w.waited, w.pace-w.pace/64), s.T-w.moved
		}
		w.furthest, w.moved = s.V, s.T
	}
}

func (w *friction) slid() bool { return w.distance() >= w.minTravel }

func (w *friction) earnest() bool {
	return w.slid() && !w.returning && w.load.peak.V >= w.least && w.load.lowCount == 0 ||
		!w.placed && !w.bump() && w.load.lowCount == 0
}

// bump reports whether a loading is too small or short to be a slide that was not seen.
func (w *friction) bump() bool {
	l, shortest, least := &w.load, 2*second/3, w.least
	if w.placed && !w.slid() { // more than taking up the line's slack, or the gauge has failed
		shortest, least = 3*second, 5*w.least
	}
	loadedUntil := l.last.T
	if l.lowCount > 0 {
		loadedUntil = l.lowSince
	}
	return l.peak.V < least || !w.slid() && loadedUntil-l.began < shortest
}

// outlasted reports whether a force that stays on has done so for longer than a slide
// takes, on a rig that cannot see its carriage. A rig that is slow to break away slides for longer.
func (w *friction) outlasted() bool {
	l := &w.load
	if w.sensors[displacement].present || w.replay != nil || l.halfCount > 0 {
		return false
	}
	return float64(l.last.T-l.grown.T) >= max(float64(w.slideTime), 50*float64(l.riseTime()))
}

func (w *friction) end(_ int64, h horizon) record.End {
	l, carriage := &w.load, &w.sensors[displacement]
	still := carriage.last.T - w.moved
	var end record.End
	switch gone := l.gone(h); {
	case w.returning || gone && w.bump():
		return falseStart
	case gone && l.blind && (!w.slid() || w.moved >= l.faultAt): // unless it had stopped before the fault
		end = record.Faulted
	case w.slid() && (w.reversed || w.travel > 0 && w.distance() >= w.travel):
		end = record.Travel
	case w.slid() && still >= max(w.standstill, 3*w.pace),
		w.slid() && h != flowing && still >= max(w.standstill/8, 3*w.pace):
		end = record.Standstill
	case gone && w.slid() && w.moved-l.lowSince > w.settle/2 && w.moved-w.waited > l.lowSince && still <= 3*w.pace:
		end = record.Travel // the specimen has run off the end: noise adds one last step, and not two
	case gone, w.outlasted():
		end = record.Standstill
	default:
		return ""
	}
	if l.peak.V < w.least {
		return falseStart
	}
	if w.slid() {
		w.home, w.away = w.origin, w.furthest
	}
	return end
}

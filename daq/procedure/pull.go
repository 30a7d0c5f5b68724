package procedure

import (
	"math"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// A pull watches a strip in tension, and tells a break from an unloading.
type pull struct {
	*rig
	// The crosshead's place when the load came on, when it was last near its peak, and when it went.
	atStart, atHigh, atLow float64
	lowAt                  int64
	placed                 bool
	// The first and the last reading of a rest with no load at all, and the force in it.
	restFrom, restTo int64
	rest             float64
}

func (p *pull) begin() {
	x := p.sensors[displacement].last.V
	p.atStart, p.atHigh, p.atLow, p.lowAt = x, x, x, p.load.began
	p.restFrom = never
}

func (p *pull) observe(r role, s curve.Sample) {
	l, crosshead := &p.load, &p.sensors[displacement]
	if r == force {
		p.follow(s)
	}
	switch {
	case r == displacement && !p.placed: // its first sound sample may come after the force's
		p.atStart, p.atHigh, p.atLow, p.placed = s.V, s.V, s.V, true
	case r != force:
	case l.high == s.T:
		p.atHigh = crosshead.last.V
	case l.lowCount <= 1:
		p.atLow, p.lowAt = crosshead.last.V, s.T
	}
}

// follow times the rest after a fall that left nothing.
func (p *pull) follow(s curve.Sample) {
	l := &p.load
	switch off := s.V - p.rest; {
	case l.lowCount == 0:
		p.restFrom = never
	case p.restFrom != never && math.Abs(off) <= max(0.002*l.height(), 6*l.cell.Noise()):
		p.restTo = s.T
	case p.restFrom != never && off > 0 && p.restTo-p.restFrom >= l.settle/4: // see afresh
	case l.left() <= 0.02:
		p.restFrom, p.restTo, p.rest = s.T, s.T, s.V
	default:
		p.restFrom = never
	}
}

// afresh reports whether load is building up from nothing after a clean snap and a rest.
// That is the next specimen: one that slipped takes up its load at once, and a reading that dropped out jumps back.
func (p *pull) afresh() bool {
	l := &p.load
	return l.lowCount > 0 && p.restFrom != never && p.restTo < l.last.T && l.most >= 0.5*l.height()
}

// travelled returns how far the crosshead went on while the force fell, as a
// share of its travel before. It is negative if it went back, and 0 if not known.
func (p *pull) travelled() float64 {
	before := p.atHigh - p.atStart
	if noise := 10 * p.sensors[displacement].Noise(); math.Abs(before) <= noise || math.Abs(p.atLow-p.atHigh) <= noise {
		return 0
	}
	return (p.atLow - p.atHigh) / before
}

// fallen returns Break, Unloaded or Faulted once the load has gone for good, and else "".
func (p *pull) fallen(h horizon) record.End {
	l := &p.load
	if l.halfCount == 0 && h != finished {
		return ""
	}
	var broke bool
	switch {
	case l.gone(h) || p.afresh():
		broke = p.tore()
	case p.brokeInPart(h):
		broke = true
	default:
		return ""
	}
	switch {
	case l.blind || l.saturated():
		return record.Faulted
	case broke:
		return record.Break
	}
	return record.Unloaded
}

// tore judges a fall that went all the way.
func (p *pull) tore() bool {
	l, on := &p.load, p.travelled()
	// A machine can back off quickly, but the force then follows the crosshead down.
	if on < -0.25 && p.lowAt-l.high > max(4*l.cell.Interval(), second/5) {
		return false
	}
	// A ductile specimen necks slowly, and only its last thread snaps.
	snap := l.sudden >= 0.03*l.height() && (l.snapped && on > -0.02 || on > 0.02)
	return l.broke() || snap
}

// brokeInPart judges a fall that stopped on the way, or whose record did.
func (p *pull) brokeInPart(h horizon) bool {
	l := &p.load
	if h == finished && l.left() <= 0.8 && l.last.T-l.lastStair <= max(l.settle, (l.last.T-l.began)/50) {
		// Machines stop recording as soon as their own rule sees the break.
		if on := p.travelled(); l.sudden >= 0.15*l.height() && on > -0.25 || l.left() <= 0.65 && on > 0.02 {
			return true
		}
	}
	// A load that came on as a shock rings down to what hangs there, with nothing broken.
	if l.halfCount < 2 || !l.broke() || l.riseTime() < second/2 {
		return false
	}
	reloading := l.sudden < l.most-0.05*l.height()
	return h == finished || !reloading && (h == silent || l.last.T-l.lastStair >= 4*l.settle)
}

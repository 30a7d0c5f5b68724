package curve

import "math"

// This file is how a Despiker judges the readings that it holds.

// slack is how far a reading may stray through noise and rounding alone.
func (d *Despiker) slack() float64 {
	return 6*d.noise + max(0.002*math.Abs(d.last.V), 0.001*d.highest, min(2.5*d.resolution, 0.005*d.scale), 5e-5*d.scale)
}

// judge says whether the first held reading is a spike, if that is known yet.
func (d *Despiker) judge(ended bool) (spike, known bool) {
	held, from := d.held[:d.nHeld], d.last.V
	sign := math.Copysign(1, held[0].V-from)
	recentSteps := max(d.recentSteps(sign).usual, sign*d.step)
	stretch := 1.0
	if d.interval > 0 { // lost readings make for a longer step
		stretch = max(1, min(float64(held[0].T-d.last.T)/d.interval, 3))
	}
	slack := d.slack()
	reach := 2*recentSteps*stretch + slack + 0.2*max(0, -sign*d.step) // a jump may rebound
	fast := d.interval < quickInterval
	if !fast { // a load that rises in jerks may take a larger one yet
		reach += min(d.largestBend, 2*d.recentSteps(sign).usual)
	}

	if away := sign * (held[0].V - from); away <= reach {
		return d.judgeNear(sign, away, max(sign*d.step, 0)*stretch, ended)
	}

	away := math.Inf(1) // how far the nearest of the first n readings is from the last sound one
	for n := 1; n <= 2 || fast && n == 3; n++ {
		if away = min(away, sign*(held[n-1].V-from)); away <= reach || n > 1 && away <= leastLongSpike*d.scale {
			return false, true
		}
		// One reading shows that a single one came back; more need two.
		after := held[n:min(n+min(n, 2), len(held))]
		if len(after) < min(n, 2) && !ended {
			return false, false
		}
		if len(after) == 0 {
			return n == 1 && (sign > 0 || held[0].V < -math.Abs(from)-reach), true
		}
		back := max(sign*(after[0].V-from), sign*(after[len(after)-1].V-from))
		// A real step may overshoot. And two slow readings before a fall may be a real last pull.
		overshoot := 0.6 * max(0, back-reach)
		if away-back <= slack+overshoot || n > 1 && !fast && back < -slack-3*d.recentSteps(-sign).usual {
			continue
		}
		// After a real fall, a spike can pass for the signal coming back higher than its trend.
		if n == 1 && sign < 0 && -back > 2*max(d.step, 0)+2*d.largestBend+slack {
			if len(held) < 3 {
				return true, ended
			}
			return from-held[2].V < away/2, true
		}
		return true, true
	}
	return false, true
}

// judgeNear judges a reading that is within reach. It is wild only if it breaks a
// pattern to which the next returns: a smooth trend, or the level that a jump has led to.
func (d *Despiker) judgeNear(sign, away, trend float64, ended bool) (spike, known bool) {
	slack := d.slack()
	bends := 2*d.largestBend + slack
	offTrend := away > trend+bends
	offLevel := away > 1.25*trend+slack && trend > 4*d.recentSteps(sign).usual+slack
	if !offTrend && !offLevel {
		return false, true
	} else if d.nHeld < 2 {
		return false, ended
	}
	back := sign * (d.held[1].V - d.last.V)
	return offTrend && away-back > bends+0.6*max(0, back-2*trend) && math.Abs(back-2*sign*d.step) <= 3*bends ||
		offLevel && math.Abs(back) <= 2*slack, true
}

func (d *Despiker) recentSteps(sign float64) recentSteps {
	if sign < 0 {
		return d.fall
	}
	return d.rise
}

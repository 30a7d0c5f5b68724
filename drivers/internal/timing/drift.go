package timing

import "math"

// A drift steers a device's time towards the host's. It looks at the least lag
// in each window, because delays on the way only ever add to it.
type drift struct {
	began   int64 // the host's time at the start of the window, or 0
	least   int64 // the least of the host's time minus the device's, in this window
	earlier int64 // the same in the window before
	windows int
	lead    int64 // the part of the lag that is not drift, and stays

	slew   float64 // nanoseconds of correction for each of the device's
	budget float64 // how much may still be corrected in this window
	dust   float64 // correction too small to have been applied yet
}

const (
	driftWindow = 5 * second
	driftEasing = 20 * second // the time over which an error is worked off
	driftFloor  = 4 * millisecond
	// mostSlew covers the ceramic resonator of an Arduino, which may be 0.5% off.
	mostSlew = 0.01
)

func (d *drift) observe(host, device int64) {
	lag := host - device
	if d.began == 0 {
		d.began, d.least = host, lag
	}
	if window := host - d.began; window >= driftWindow {
		d.steer(window)
		d.began, d.least = host, lag
	}
	d.least = min(d.least, lag)
}

func (d *drift) steer(window int64) {
	moved, off := math.Abs(float64(d.least-d.earlier)), d.least-d.lead
	d.earlier, d.slew, d.budget = d.least, 0, 0
	// No oscillator is that far off: this is a replay at a speed of its own, or
	// one that paused. Its times are left as they are.
	if off > second || off < -second {
		d.lead = d.least
		return
	}
	if d.windows++; d.windows == 1 || moved > 2*mostSlew*float64(window) {
		return
	}
	off -= max(-driftFloor, min(driftFloor, off))
	d.slew = max(-mostSlew, min(mostSlew, float64(off)/float64(max(driftEasing, 2*window))))
	d.budget = math.Abs(float64(off))
}

// correction returns what to add to a step of the device's clock.
func (d *drift) correction(step int64) int64 {
	if d.budget <= 0 {
		return 0
	}
	c := max(-d.budget, min(d.budget, d.slew*float64(step)))
	d.budget -= math.Abs(c)
	whole, dust := math.Modf(c + d.dust)
	d.dust = dust
	return int64(whole)
}

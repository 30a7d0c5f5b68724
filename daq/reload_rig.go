package daq

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"rigd/analysis/method"
	"rigd/config"
	"rigd/daq/record"
)

// method returns the method of an armed rig's next run, or nil.
func (r *rig) method(lab *config.Lab) *method.Method {
	m, _ := lab.Method(cmp.Or(r.arming.Method, r.config.Method)) // one that is gone differs from any that was there
	return m
}

// isArmedWithOtherMethod reports whether a lab has changed the method that the rig is armed with.
func (r *rig) isArmedWithOtherMethod(lab *config.Lab) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.arming != nil && !reflect.DeepEqual(r.armedWith, r.method(lab))
}

// takeOver gives a changed rig what a restart would: its calibrations, and the tares and the
// arming that still hold. It tells what does not. The caller holds the lock of earlier.
func (r *rig) takeOver(earlier *rig, calibrations []record.Calibration) (notes []string) {
	for _, c := range earlier.channels {
		if c.Calibration != nil { // it may be newer than the list
			calibrations = append(slices.Clip(calibrations), *c.Calibration)
		}
	}
	r.restoreChannels(earlier.settings(), calibrations)
	for i, c := range r.channels {
		j := earlier.channelIndex(c.Name)
		if j < 0 {
			continue
		}
		was, is := earlier.config.Channels[j], r.config.Channels[i]
		switch {
		case c.Calibration != nil && (was.Slope != is.Slope || was.Intercept != is.Intercept):
			notes = append(notes, c.Name+" is calibrated, so its new scale and offset are not used")
		case c.Calibration == nil && earlier.channels[j].Calibration != nil:
			notes = append(notes, fmt.Sprintf("the calibration of %s was for %s, and no longer holds", c.Name, earlier.channels[j].From))
		case c.Tare != earlier.channels[j].Tare:
			notes = append(notes, "the tare of "+c.Name+" was taken under another conversion; tare again")
		}
	}
	r.latest, r.unsaved = earlier.latest, true
	r.station.names.handOver(earlier, r)
	switch {
	case earlier.arming == nil:
	case earlier.config.Test != r.config.Test:
		notes = append(notes, "it is no longer armed, since its kind of test has changed")
	default:
		if err := r.arm(earlier.arming); err != nil {
			notes = append(notes, "it is no longer armed: "+err.Error())
		}
	}
	return notes
}

// takeReadings hands over the rolling buffer and the newest readings, if the rig
// reads the same fields of the same instruments as before.
func (r *rig) takeReadings(earlier *rig, before, after *layout) {
	if !slices.EqualFunc(earlier.config.Channels, r.config.Channels, func(a, b config.Channel) bool {
		return a.Name == b.Name && a.Instrument == b.Instrument && a.Field == b.Field &&
			reflect.DeepEqual(instrumentNamed(before.lab.Instruments, a.Instrument), instrumentNamed(after.lab.Instruments, b.Instrument))
	}) {
		return
	}
	// A request that is under way may still read the earlier rig, which keeps nothing that this one changes.
	r.buffer, earlier.buffer = earlier.buffer, r.buffer
	r.feeds, earlier.feeds = earlier.feeds, r.feeds
	r.faults, earlier.faults = earlier.faults, nil
	r.bad, earlier.bad = earlier.bad, badFrames{}
	r.front, r.heard, r.lastEnd = earlier.front, earlier.heard, earlier.lastEnd
	for i := range r.channels {
		c, was := &r.channels[i], &earlier.channels[i]
		c.time, c.raw, c.faults = was.time, was.raw, slices.Clone(was.faults)
	}
	for _, f := range r.feeds {
		if before.lineOf(f.instrument) != after.lineOf(f.instrument) { // another device on its bus has changed
			f.live = false
			for _, i := range f.channels {
				r.openFault(i, record.Gap)
			}
		}
	}
	if r.detector != nil {
		for _, f := range r.openFaults(0) {
			r.detector.Fault(f.channel, f.kind, f.from)
		}
	}
}

package setup

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq"
	"rigd/daq/record"
)

// counts stands for the unit of readings that have none.
const counts = "counts"

// A Reference is a known weight, gauge block or pressure, and the readings without it and with it.
type Reference struct {
	Known  units.Quantity  `json:"known"`
	Zero   daq.Measurement `json:"zero"`
	Loaded daq.Measurement `json:"loaded"`
	// Calibrate uses it as the calibration of a channel that has a unit. Otherwise it only checks that channel.
	Calibrate bool `json:"calibrate,omitempty"`
}

const (
	// A reference must move the reading by referenceNoise times its noise, or the scale would be a guess.
	referenceNoise = 20
	// checkTolerance is the error of a testing machine of class 1 in ISO 7500-1.
	checkTolerance = 0.01
	// shortReach is the share of the capacity under which a reference says little about the rest.
	shortReach = 0.1
)

func (c Channel) isCalibrated() bool {
	return c.Reference != nil && (c.Unit == counts || c.Reference.Calibrate)
}

// A line is the conversion through a channel's two measurements.
type line struct {
	unit                 string
	known, scale, offset float64
}

func (c Channel) line() (l line, err error) {
	ref, role := c.Reference, roles[c.Name]
	if !role.HasZero {
		return l, invalid("%s has no zero to measure; give its unit here, and calibrate it on the Calibration page", c.Name)
	}
	l.unit = role.Units[0]
	if l.known, err = ref.Known.In(l.unit); err != nil {
		return l, invalid("the reference of %s: %v", c.Name, err)
	}
	moved := ref.Loaded.Raw - ref.Zero.Raw
	switch {
	case l.known <= 0:
		return l, invalid("the reference of %s must be above zero", c.Name)
	case math.Abs(moved) <= referenceNoise*min(ref.Zero.SD, ref.Loaded.SD):
		return l, invalid("%s moved %s by %s, which is too little beside its noise; check that it is the right field, or take a larger reference",
			ref.Known, c.From, units.Format(moved, 3))
	}
	l.scale, l.offset = shortened(l.known/moved), shortened(ref.Zero.Raw)
	return l, nil
}

// shortened keeps more digits than any converter has.
func shortened(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 9, 64), 64) // it has just been written
	return v
}

func (c Channel) calibration(by string) daq.CalibrationRequest {
	return daq.CalibrationRequest{By: by, Note: "made during set-up", Points: []daq.Reference{
		{Raw: c.Reference.Zero.Raw}, {Reference: c.Reference.Known, Raw: c.Reference.Loaded.Raw},
	}}
}

// judge tells what a channel's reference shows, given the channel as the lab file will have it.
func (c Channel) judge(rig string, written config.Channel, leads bool, calibrations []record.Calibration, p *Preview) error {
	conversion := record.Channel{Polynomial: []float64{written.Intercept, written.Slope}}
	for _, old := range slices.Backward(calibrations) {
		if old.Rig == rig && old.Channel == c.Name && old.From == c.From && old.Unit == written.Unit && !c.isCalibrated() {
			if conversion.Polynomial = old.Polynomial; c.Unit != "" {
				p.Warnings = append(p.Warnings, fmt.Sprintf("%s was calibrated on %s, which holds in place of its unit and sign", c.Name, old.Date.Format(time.DateOnly)))
			}
			break
		}
	}
	ref := c.Reference
	if ref == nil {
		return nil
	}
	l, err := c.line()
	if err != nil {
		return err
	}
	read := conversion.Value(ref.Loaded.Raw) - conversion.Value(ref.Zero.Raw)
	off := read/l.known - 1
	if read < 0 || c.isCalibrated() && leads && c.Reversed != (l.scale < 0) {
		return invalid("the reference moved %s the other way than a test will; load the sensor as a test does, or correct which way the reading goes", c.Name)
	}
	shown := ref.Known.Value * read / l.known
	check := fmt.Sprintf("%s reads %s %s for %s, which is %.1f%% off", c.Name, units.Format(shown, 4), ref.Known.Unit, ref.Known, 100*math.Abs(off))
	switch {
	case c.isCalibrated():
		p.Notes = append(p.Notes, fmt.Sprintf("%s will be calibrated by a line through zero and %s; the Calibration page takes more references", c.Name, ref.Known))
	case math.Abs(off) > checkTolerance:
		p.Warnings = append(p.Warnings, check+"; check its unit, or calibrate it with this reference")
	default:
		p.Notes = append(p.Notes, check)
	}
	if !ref.Zero.Steady || !ref.Loaded.Steady {
		p.Warnings = append(p.Warnings, c.Name+" drifted while it was measured; let it settle, and measure again")
	}
	if c.isCalibrated() && l.known < shortReach*written.Capacity {
		p.Warnings = append(p.Warnings, fmt.Sprintf("the reference is %s%% of the capacity of %s; values above it are extrapolated",
			units.Format(100*l.known/written.Capacity, 2), c.Name))
	}
	return nil
}

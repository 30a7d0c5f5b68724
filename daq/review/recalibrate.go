package review

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/daq/archive"
	"rigd/daq/record"
)

func recalibrate(ctx context.Context, lab *archive.Archive, run *record.Run, id string) error {
	all, err := lab.Entries(ctx, record.EntryQuery{Kind: record.KindCalibration})
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(e record.Entry) bool { return len(id) < record.ShortID || !strings.HasSuffix(e.ID, id) })
	if len(all) != 1 {
		return refuse("%q does not name one calibration; \"rigd calibrations\" lists them", id)
	}
	with := new(record.Calibration)
	if err := json.Unmarshal(all[0].Body, with); err != nil {
		return fmt.Errorf("calibration %s: %w", all[0].ID, err)
	}
	c, err := channelOf(run, with.Channel)
	if err != nil {
		return err
	}
	if c.From != with.From || c.Unit != with.Unit {
		return refuse("calibration %s is of %s, but the %s of run %s came from %s", with.ID, with.From, c.Name, run.ID, c.From)
	}
	corrected := *c
	corrected.Polynomial, corrected.Calibration, corrected.Tare = with.Polynomial, with, 0
	if c.Tare != 0 {
		// The reading that was tared to zero stays the zero under the new scale.
		raw, ok := zeroOf(c)
		if !ok {
			return refuse("the tare of run %s cannot be carried over to calibration %s; amend it to 0 first", run.ID, with.ID)
		}
		corrected.Tare = corrected.Value(raw)
	}
	*c = corrected
	return nil
}

// zeroOf finds the raw reading whose value is zero, by Newton's method from the
// middle of the calibrated range.
func zeroOf(c *record.Channel) (raw float64, ok bool) {
	if c.Calibration != nil {
		for _, p := range c.Calibration.Points {
			raw += p.Raw / float64(len(c.Calibration.Points))
		}
	}
	var slope record.Channel
	for power := 1; power < len(c.Polynomial); power++ {
		slope.Polynomial = append(slope.Polynomial, float64(power)*c.Polynomial[power])
	}
	for range 50 {
		raw -= c.Value(raw) / slope.Value(raw)
	}
	return raw, math.Abs(c.Value(raw)) <= 1e-9*(math.Abs(c.Tare)+math.Abs(c.Polynomial[0]))
}

package daq

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/analysis/curve"
	"rigd/analysis/spelling"
	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/store"
)

// A Measurement is the level of a channel's raw readings over a moment.
type Measurement struct {
	Raw     float64 `json:"raw"`
	SD      float64 `json:"sd"`
	Samples int     `json:"samples"`
	// Steady is false where the level drifted by more than its noise explains.
	Steady bool `json:"steady"`
}

// instrumentChannel finds a channel that an instrument feeds.
func (r *rig) instrumentChannel(name string) (int, error) {
	var names []string
	for i, c := range r.config.Channels {
		if c.Instrument == "" {
			continue
		}
		if c.Name == name {
			return i, nil
		}
		names = append(names, c.Name)
	}
	return 0, refusal{ErrUnknown, fmt.Errorf("%s has no measured channel %q%s", r.config.Name, name, spelling.Suggest(name, names))}
}

// Measure averages a channel's raw readings over the coming moment.
func (s *Station) Measure(ctx context.Context, name, channel string, over time.Duration) (Measurement, error) {
	r, err := s.rig(name)
	if err != nil {
		return Measurement{}, err
	}
	i, err := r.instrumentChannel(channel)
	if err != nil {
		return Measurement{}, err
	}
	if over <= 0 || over > time.Duration(alwaysKept) {
		return Measurement{}, invalid("a measurement lasts up to %v, and more than no time", time.Duration(alwaysKept))
	}
	r.mu.Lock()
	since := r.channels[i].time
	r.mu.Unlock()
	select {
	case <-time.After(over):
	case <-ctx.Done():
		return Measurement{}, ctx.Err()
	}
	r.mu.Lock()
	held, fresh := r.buffer.view(record.Span{From: since + 1, To: math.MaxInt64}), r.fresh(i, s.clock.now())
	r.mu.Unlock()
	raw := held.read(i, 0).Raw
	if !fresh || len(raw) == 0 {
		return Measurement{}, conflict("%s gave no valid reading of %s in %v; \"rigd status\" tells why", name, channel, over)
	}
	return MeasurementOf(raw), nil
}

// MeasurementOf sums up one or more raw readings, given in the order of their times. It reorders them.
func MeasurementOf(raw []float64) Measurement {
	m := Measurement{Samples: len(raw), Steady: true}
	if half := len(raw) / 2; half >= 4 {
		early, earlySD := steady(slices.Clone(raw[:half]))
		late, lateSD := steady(slices.Clone(raw[half:]))
		// On a steady ramp the halves differ by 2.7 times their scatter.
		m.Steady = math.Abs(late-early) <= max(earlySD+lateSD, 1e-4*math.Abs(late))
	}
	m.Raw, m.SD = steady(raw)
	return m
}

// A CalibrationRequest holds the measurements of a calibration.
type CalibrationRequest struct {
	Points []Reference `json:"points"`
	Degree int         `json:"degree,omitempty"` // of the polynomial; 1 if absent
	Due    time.Time   `json:"due,omitzero"`     // in a year if absent
	By     string      `json:"by,omitempty"`
	Note   string      `json:"note,omitempty"`
	record.Certificate
	// DryRun fits and returns the calibration without storing or using it.
	DryRun bool `json:"dry_run,omitempty"`
}

// A Reference is a known weight, gauge block or pressure, and the raw reading it gave.
type Reference struct {
	Reference units.Quantity `json:"reference"`
	Raw       float64        `json:"raw"`
}

// Calibrate fits a calibration, stores it, and uses it from the next run on in
// place of the lab file's scale and offset. It clears the channel's tare.
func (s *Station) Calibrate(ctx context.Context, name, channel string, req CalibrationRequest) (*record.Calibration, error) {
	r, err := s.rig(name)
	if err != nil {
		return nil, err
	}
	i, err := r.instrumentChannel(channel)
	if err != nil {
		return nil, err
	}
	c, err := fitCalibration(r.config.Channels[i], req, s.clock.wall())
	if err != nil {
		return nil, refusal{ErrInvalid, err}
	}
	if c.Rig = name; req.DryRun {
		return c, nil
	}
	r.mu.Lock()
	if r.current != nil {
		err = r.busy()
	}
	r.mu.Unlock()
	if err != nil {
		return nil, err
	}
	c.ID = "cal-" + record.NewID(c.Date)
	if err := s.store.Write(ctx, func(tx *store.Tx) error { return tx.AddCalibration(c) }); err != nil {
		return nil, err
	}
	return c, r.change(func() error {
		if r.current != nil {
			return conflict("a run began meanwhile; calibration %s is stored, and holds from the next start of rigd", c.ID)
		}
		r.channels[i].calibrate(c)
		return r.rearm()
	})
}

func (c *channel) calibrate(with *record.Calibration) {
	c.Polynomial, c.Calibration, c.Tare, c.staleTare, c.swing = with.Polynomial, with, 0, false, swing{}
}

func fitCalibration(channel config.Channel, req CalibrationRequest, now time.Time) (*record.Calibration, error) {
	const mostPoints, highestDegree, longestText = 200, 5, 2000
	degree := cmp.Or(req.Degree, 1)
	c := &record.Calibration{
		Channel: channel.Name, From: channel.Instrument + "." + channel.Field, Unit: channel.Unit,
		Date: now.UTC().Truncate(time.Second), Due: req.Due.UTC(), By: req.By, Note: req.Note,
	}
	if req.Due.IsZero() {
		c.Due = c.Date.AddDate(1, 0, 0)
	}
	switch {
	case degree < 1 || degree > highestDegree:
		return nil, fmt.Errorf("the degree is %d; it must be from 1 to %d", degree, highestDegree)
	case len(req.Points) > mostPoints || len(req.By)+len(req.Note) > longestText:
		return nil, fmt.Errorf("a calibration holds at most %d points and %d characters of text", mostPoints, longestText)
	}
	var raw, reference []float64
	for n, p := range req.Points {
		v, err := p.Reference.In(channel.Unit)
		if p.Reference == (units.Quantity{}) {
			v, err = 0, nil // zero needs no unit
		}
		if err != nil {
			return nil, fmt.Errorf("reference %d: %w", n+1, err)
		}
		raw, reference = append(raw, p.Raw), append(reference, v)
	}
	if n := len(slices.Compact(slices.Sorted(slices.Values(reference)))); n <= degree {
		return nil, fmt.Errorf("a fit of degree %d needs at least %d different references, and there are %d", degree, degree+1, n)
	}
	if slices.Min(raw) == slices.Max(raw) {
		return nil, fmt.Errorf("every reference gave the raw reading %v; check that %s is the sensor under load", raw[0], c.From)
	}
	var err error
	if c.Certificate, err = req.Checked(channel.Unit); err != nil {
		return nil, err
	}
	if c.Polynomial, _, err = curve.FitPolynomial(raw, reference, degree); err != nil {
		return nil, err
	}
	c.Worst.Unit = channel.Unit
	fitted := record.Channel{Polynomial: c.Polynomial}
	for n := range raw {
		residual := fitted.Value(raw[n]) - reference[n]
		c.Points = append(c.Points, record.ReferencePoint{Reference: reference[n], Raw: raw[n], Residual: residual})
		c.Worst.Value = max(c.Worst.Value, math.Abs(residual))
	}
	return c, nil
}

// CalibrationWarnings says what is doubtful about a calibration of a channel with
// that capacity, which is 0 if it is not known.
func CalibrationWarnings(c *record.Calibration, capacity float64) []string {
	var warnings []string
	var reach float64
	for _, p := range c.Points {
		reach = max(reach, math.Abs(p.Reference))
	}
	if len(c.Points) <= len(c.Polynomial) {
		warnings = append(warnings, "with so few references the fit passes through all of them, so its residuals say nothing; add another")
	}
	if c.Worst.Value > 0.01*reach {
		warnings = append(warnings, fmt.Sprintf("the largest residual is %.1f%% of the largest reference; check the references and the mounting",
			100*c.Worst.Value/reach))
	}
	if reach < 0.1*capacity || reach < 0.9*capacity && len(c.Polynomial) > 2 {
		warnings = append(warnings, fmt.Sprintf("the references reach %.0f%% of the capacity; values above them are extrapolated", 100*reach/capacity))
	}
	return warnings
}

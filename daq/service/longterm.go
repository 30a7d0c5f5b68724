package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/files/table"
	"rigd/daq/series"
)

// CreepColumns name the columns of a file of creep tests. Each may be "".
type CreepColumns struct{ Load, Time, TimeUnit string }

// LongTerm computes the load that can be held for the analysis' duration, which is
// series.DefaultDuration unless it is given.
func (s *Service) LongTerm(ctx context.Context, a Analysis, c CreepColumns) (r Basis, err error) {
	a.Duration = cmp.Or(a.Duration, fmt.Sprint(series.DefaultDuration, " s"))
	duration, durationErr := positive("duration", a.Duration, "s")
	if err := cmp.Or(a.checkOne(), durationErr); err != nil {
		return r, err
	}
	if a.Series != "" {
		if err := fileOnly("load_column", c.Load, "time_column", c.Time, "time_unit", c.TimeUnit); err != nil {
			return r, err
		}
		return s.Basis(ctx, a)
	}
	sample, seconds, err := c.read(&a)
	if err != nil {
		return r, as(ErrNoAnswer, err)
	}
	result, err := basis.LongTerm(sample.sample, seconds, duration, a.Options)
	return s.traceFile(sample, result, err)
}

// read returns a file's loads, and the time in seconds of each.
func (c CreepColumns) read(a *Analysis) (*fileSample, []float64, error) {
	t, err := a.Open(a.File, a.Layout)
	if err != nil {
		return nil, nil, err
	}
	loads, times, err := c.find(a, t)
	if err != nil {
		return nil, nil, err
	}
	sample, err := a.read(t, loads)
	if err != nil {
		return nil, nil, err
	}
	seconds, err := c.seconds(sample, times)
	return sample, seconds, err
}

func (c CreepColumns) find(a *Analysis, t *table.Table) (loads, times *table.Column, err error) {
	candidates, err := a.measured(t)
	if err != nil {
		return nil, nil, err
	}
	if len(candidates) == 1 && (c.Time == "" || c.Load == "") {
		return nil, nil, fmt.Errorf("%s needs a column of loads and one of times to rupture, but only %s holds measurements", t.Name, quoteColumns(candidates))
	}
	pick := func(role, name string, fits func(*table.Column) bool) (*table.Column, error) {
		if name != "" {
			return t.Column(name)
		}
		found := slices.DeleteFunc(slices.Clone(candidates), func(c *table.Column) bool { return !fits(c) })
		if len(found) != 1 {
			return nil, fmt.Errorf("%s: it is not clear which of %s holds the %s; name it with --%s-column", t.Name, quoteColumns(candidates), role, role)
		}
		return found[0], nil
	}
	if times, err = pick("time", c.Time, func(c *table.Column) bool { return units.Same(c.Unit, "s") }); err != nil {
		return nil, nil, err
	}
	if loads, err = pick("load", c.Load, func(c *table.Column) bool { return c != times }); err == nil && loads == times {
		err = invalid("the loads and the times cannot both be the column %q", times.Name)
	}
	return loads, times, err
}

func (c CreepColumns) seconds(s *fileSample, times *table.Column) ([]float64, error) {
	unit := cmp.Or(times.Unit, c.TimeUnit)
	if unit == "" {
		return nil, fmt.Errorf("%s: the column %q has no unit; put it in the heading, as in \"time (min)\", or give --time-unit", s.table.Name, times.Name)
	}
	scale, _, err := units.Conversion(unit, "s")
	if err != nil {
		return nil, fmt.Errorf("%s: the column %q does not hold times: %w", s.table.Name, times.Name, err)
	}
	if given, _, err := units.Conversion(cmp.Or(c.TimeUnit, unit), "s"); err != nil || given != scale {
		return nil, invalid("--time-unit is %s, but the column %q is in %s", c.TimeUnit, times.Name, unit)
	}
	seconds, err := s.beside(times)
	for i := range seconds {
		seconds[i] *= scale
	}
	return seconds, err
}

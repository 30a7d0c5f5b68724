package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/files/table"
	"rigd/daq/series"
)

type longTermFlags struct {
	analysisFlags
	series, loadColumn, timeColumn, timeUnit string
}

func (a *app) longTermCommand() *cobra.Command {
	var f longTermFlags
	cmd := &cobra.Command{
		Use:   "long-term (FILE | --series NAME)",
		Short: "Compute the load that can be held for a duration, from creep tests",
		Long: `Fits a line of load against the logarithm of the time to rupture, and gives its lower
tolerance limit at a duration. The value by Barbero and Gutierrez's method stands beside it.
FILE has a column of loads, and one of times with its unit in the heading: "time (min)".`,
		Example: `  rigd long-term vectran-creep.csv --duration "28 days"
  rigd long-term --series vectran-creep --duration "1 year" --level B`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := a.longTerm(cmd.Context(), args, &f)
			if err != nil {
				return err
			}
			return a.printBasis(&r)
		},
	}
	f.addLevel(cmd)
	f.addSource(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.series, "series", "", "the stored creep series to analyse")
	flags.StringVar(&f.duration, "duration", basis.FormatDuration(series.DefaultDuration), "how long the load must be held")
	flags.StringVar(&f.loadColumn, "load-column", "", "the column of loads (default: the one that is not the time)")
	flags.StringVar(&f.timeColumn, "time-column", "", "the column of times to rupture (default: the one in a unit of time)")
	flags.StringVar(&f.timeUnit, "time-unit", "", "the unit of the times, where their heading has none: s, min, h or days")
	return cmd
}

func (a *app) longTerm(ctx context.Context, args []string, f *longTermFlags) (r tracedBasis, err error) {
	if err := f.checkOne(args, f.series); err != nil {
		return r, err
	}
	f.duration = cmp.Or(f.duration, "0 s") // given, but empty
	if f.series != "" {
		return a.seriesBasis(ctx, f.series, &f.analysisFlags)
	}
	duration, err := positiveFlag("duration", f.duration, "s")
	if err != nil {
		return r, err
	}
	t, err := table.Open(args[0], a.stdin, f.layout)
	if err != nil {
		return r, err
	}
	loads, times, err := f.creepColumns(t)
	if err != nil {
		return r, err
	}
	s, err := f.read(t, loads)
	if err != nil {
		return r, err
	}
	seconds, err := f.seconds(s, times)
	if err != nil {
		return r, err
	}
	result, err := basis.LongTerm(s.sample, seconds, duration, f.options)
	return a.traceFile(s, result, err)
}

func (f *longTermFlags) creepColumns(t *table.Table) (loads, times *table.Column, err error) {
	candidates, err := f.measured(t)
	if err != nil {
		return nil, nil, err
	}
	if len(candidates) == 1 && (f.timeColumn == "" || f.loadColumn == "") {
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
	if times, err = pick("time", f.timeColumn, func(c *table.Column) bool { return units.Same(c.Unit, "s") }); err != nil {
		return nil, nil, err
	}
	if loads, err = pick("load", f.loadColumn, func(c *table.Column) bool { return c != times }); err == nil && loads == times {
		err = usagef("the loads and the times cannot both be the column %q", times.Name)
	}
	return loads, times, err
}

func (f *longTermFlags) seconds(s *fileSample, times *table.Column) ([]float64, error) {
	unit := cmp.Or(times.Unit, f.timeUnit)
	if unit == "" {
		return nil, fmt.Errorf("%s: the column %q has no unit; put it in the heading, as in \"time (min)\", or give --time-unit", s.table.Name, times.Name)
	}
	scale, _, err := units.Conversion(unit, "s")
	if err != nil {
		return nil, fmt.Errorf("%s: the column %q does not hold times: %w", s.table.Name, times.Name, err)
	}
	if given, _, err := units.Conversion(cmp.Or(f.timeUnit, unit), "s"); err != nil || given != scale {
		return nil, usagef("--time-unit is %s, but the column %q is in %s", f.timeUnit, times.Name, unit)
	}
	seconds, err := s.beside(times)
	for i := range seconds {
		seconds[i] *= scale
	}
	return seconds, err
}

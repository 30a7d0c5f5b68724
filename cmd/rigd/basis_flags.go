package main

import (
	"cmp"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/series"
)

// analysisFlags are what the design-value commands share: which values, and which limit of them.
type analysisFlags struct {
	cmd *cobra.Command
	sampleColumns
	options basis.Options

	result, condition string
	nominal, duration string
}

// addLevel adds the flags that every basis value takes.
func (f *analysisFlags) addLevel(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVar(&f.options.Level, "level", "", "A (99% coverage), B (90%) or C (95%), each at 95% confidence (default C)")
	flags.Float64Var(&f.options.Coverage, "coverage", 0, "the share of the population beyond the value, such as 0.95")
	flags.Float64Var(&f.options.Confidence, "confidence", 0, "the confidence, such as 0.95")
	cmd.MarkFlagsMutuallyExclusive("level", "coverage")
}

// addSource adds the flags that pick values out of a table or a series.
func (f *analysisFlags) addSource(cmd *cobra.Command) {
	f.cmd = cmd
	f.addColumns(cmd)
	cmd.Flags().StringVar(&f.condition, "condition", "", "use only the specimens of this condition")
}

// addResult adds the flags that choose and scale what is analysed.
func (f *analysisFlags) addResult(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.result, "result", "", "a series' result to analyse (default: its kind of test's main one)")
	flags.StringVar(&f.thicknessColumn, "thickness-column", "", "the column of measured thickness, for --nominal-thickness")
	flags.StringVar(&f.nominal, "nominal-thickness", "", `normalise to this thickness, such as "0.25 mm"`)
}

// addAll adds every flag of a basis value but those that name its source.
func (f *analysisFlags) addAll(cmd *cobra.Command) {
	f.addLevel(cmd)
	f.addSource(cmd)
	f.addResult(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.options.Method, "method", "", strings.Join(basis.Methods(), ", ")+" (default: auto for a file; for a series, that of its kind of test)")
	flags.StringVar(&f.options.Tail, "tail", "", "lower for a resistance, upper for a load (default lower)")
	flags.Float64Var(&f.options.Sigma, "sigma", 0, "the population's known standard deviation (of the logarithms, with lognormal)")
	flags.BoolVar(&f.options.ModifiedCV, "modified-cv", false, "raise a CV below 8% by CMH-17's rule")
	flags.StringVar(&f.censoredAt, "censored-at", "", "a file's values at or above this, the load cell's limit, are only lower bounds")
	flags.StringVar(&f.duration, "duration", "", `for a creep series, how long the load is held (default "28 days")`)
}

// check refuses options that are wrong whatever the data, and flags that the kind
// of source would ignore.
func (f *analysisFlags) check(files, stored bool) error {
	// The library reads zero as "not given".
	for _, name := range []string{"coverage", "confidence", "sigma", "alpha"} {
		if v, err := f.cmd.Flags().GetFloat64(name); err == nil && v == 0 && f.cmd.Flags().Changed(name) {
			return usagef("--%s must be above zero", name)
		}
	}
	if err := f.options.Check(); err != nil {
		return usageError{err}
	}
	if name := f.firstGiven(fileOnlyFlags...); name != "" && !files {
		return usagef("--%s is for a file; a series' runs carry their own results, batches and conditions", name)
	}
	if f.result != "" && !stored {
		return usagef("--result is for a series; choose a file's values with --column")
	}
	if files && (f.nominal == "") != (f.thicknessColumn == "") {
		return usagef("normalising a file needs both --thickness-column and --nominal-thickness")
	}
	return nil
}

// checkOne is check for a command that takes either one file or one series.
func (f *analysisFlags) checkOne(args []string, name string) error {
	if (len(args) == 1) == (name != "") {
		return usagef("give either a FILE (- for standard input) or --series NAME")
	}
	return f.check(name == "", name != "")
}

func (f *analysisFlags) firstGiven(names ...string) string {
	for _, name := range names {
		if f.cmd.Flags().Changed(name) {
			return name
		}
	}
	return ""
}

func (f *analysisFlags) seriesOptions() (series.Options, error) {
	duration, durationErr := positiveFlag("duration", f.duration, "s")
	nominal, nominalErr := positiveFlag("nominal-thickness", f.nominal, "mm")
	return series.Options{Options: f.options, Result: f.result, Duration: duration, NominalThickness: nominal}, cmp.Or(durationErr, nominalErr)
}

// positiveFlag reads a quantity that must carry its unit. A flag not given is 0.
func positiveFlag(name, text, unit string) (float64, error) {
	if text == "" {
		return 0, nil
	}
	q, err := units.Parse(text)
	if err == nil {
		q.Value, err = q.In(unit)
	}
	switch {
	case err != nil:
		return 0, usagef("--%s: %v", name, err)
	case q.Value <= 0:
		return 0, usagef("--%s must be above zero, not %s", name, text)
	}
	return q.Value, nil
}

// valueFlag reads a value on the scale of the data. A bare number is in their unit.
func valueFlag(name, text, unit string) (float64, error) {
	q, err := units.Parse(text)
	if err == nil && q.Unit != "" {
		q.Value, err = q.In(unit)
	}
	if err != nil {
		return math.NaN(), usagef("--%s: %v", name, err)
	}
	return q.Value, nil
}

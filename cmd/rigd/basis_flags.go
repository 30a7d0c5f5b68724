package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/daq/files/table"
	"rigd/daq/service"
)

// analysisFlags are what the design-value commands share: which values, and which limit of them.
type analysisFlags struct{ service.Analysis }

// addLevel adds the flags that every basis value takes.
func (f *analysisFlags) addLevel(cmd *cobra.Command) {
	cmd.PreRunE = f.complete
	flags := cmd.Flags()
	flags.StringVar(&f.Level, "level", "", "A (99% coverage), B (90%) or C (95%), each at 95% confidence (default C)")
	flags.Float64Var(&f.Coverage, "coverage", 0, "the share of the population beyond the value, such as 0.95")
	flags.Float64Var(&f.Confidence, "confidence", 0, "the confidence, such as 0.95")
	cmd.MarkFlagsMutuallyExclusive("level", "coverage")
}

// addSource adds the flags that pick values out of a table or a series.
func (f *analysisFlags) addSource(cmd *cobra.Command) {
	cmd.PreRunE = f.complete
	flags := cmd.Flags()
	flags.StringVar(&f.BatchColumn, "batch-column", "", "the column that names each specimen's batch")
	flags.StringVar(&f.ConditionColumn, "condition-column", "", "the column that names each specimen's test condition")
	flags.StringVar(&f.CensoredColumn, "censored-column", "", "the column in which yes, 1 or runout marks a specimen that had not failed")
	flags.StringVar(&f.Layout.Encoding, "encoding", "", "the file's encoding, such as windows-1251 (default: detect)")
	flags.StringVar(&f.Layout.Separator, "separator", "", "comma, semicolon, tab, bar, space or none (default: detect)")
	flags.StringVar(&f.Layout.Decimal, "decimal", "", "the decimal mark: point or comma (default: detect)")
	flags.StringVar(&f.Layout.Sheet, "sheet", "", "a workbook's sheet, by name or number")
	flags.IntVar(&f.Layout.HeaderLine, "header-line", 0, "the line of the columns' names, or -1 for none (default: detect)")
	flags.StringVar(&f.Condition, "condition", "", "use only the specimens of this condition")
}

// addResult adds the flags that choose and scale what is analysed.
func (f *analysisFlags) addResult(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Result, "result", "", "a series' result to analyse (default: its kind of test's main one)")
	flags.StringVar(&f.ThicknessColumn, "thickness-column", "", "the column of measured thickness, for --nominal-thickness")
	flags.StringVar(&f.NominalThickness, "nominal-thickness", "", `normalise to this thickness, such as "0.25 mm"`)
}

// addAll adds every flag of a basis value but those that name its source.
func (f *analysisFlags) addAll(cmd *cobra.Command) {
	f.addLevel(cmd)
	f.addSource(cmd)
	f.addResult(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.Method, "method", "", strings.Join(basis.Methods(), ", ")+" (default: auto for a file; for a series, that of its kind of test)")
	flags.StringVar(&f.Tail, "tail", "", "lower for a resistance, upper for a load (default lower)")
	flags.Float64Var(&f.Sigma, "sigma", 0, "the population's known standard deviation (of the logarithms, with lognormal)")
	flags.BoolVar(&f.ModifiedCV, "modified-cv", false, "raise a CV below 8% by CMH-17's rule")
	flags.StringVar(&f.CensoredAt, "censored-at", "", "a file's values at or above this, the load cell's limit, are only lower bounds")
	flags.StringVar(&f.Duration, "duration", "", `for a creep series, how long the load is held (default "28 days")`)
}

// addSample adds the flags that name one series, or one column of a file.
func (f *analysisFlags) addSample(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.Series, "series", "", "the stored series to analyse")
	cmd.Flags().StringVar(&f.Column, "column", "", "the file's column of values, by name or number (default: its only one)")
}

// complete finishes the analysis once the flags are parsed. Its file is the first argument.
func (f *analysisFlags) complete(cmd *cobra.Command, args []string) error {
	// An analysis reads zero as "not given".
	for _, name := range []string{"coverage", "confidence", "sigma", "alpha"} {
		if v, err := cmd.Flags().GetFloat64(name); err == nil && v == 0 && cmd.Flags().Changed(name) {
			return usagef("--%s must be above zero", name)
		}
	}
	f.File = cmp.Or(args...)
	f.Open = func(path string, layout table.Options) (*table.Table, error) {
		return table.Open(path, cmd.InOrStdin(), layout)
	}
	return nil
}

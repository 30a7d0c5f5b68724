package main

import (
	"io"
	"math"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/analysis/units"
)

func (a *app) basisCommand() *cobra.Command {
	var f analysisFlags
	var name, column, mean string
	var cov float64
	cmd := &cobra.Command{
		Use:   "basis (FILE | --series NAME)",
		Short: "Compute a basis value from a table or a series",
		Long: `A basis value is one that a stated share of the population exceeds (the coverage),
with a stated confidence. FILE is a CSV, TSV or xlsx table, or - for standard input.

A file is analysed by the CMH-17 flow, which says which method it chose and why.
A series uses the method of its kind of test: weibull for strength, lognormal for
friction, and long-term strength for creep.`,
		Example: `  rigd basis --series vectran-warp
  rigd basis strength.csv --column warp --method weibull
  rigd basis coupons.xlsx --batch-column batch --condition-column condition --level B
  rigd basis --mean "207 kPa" --cov 0.05 --tail upper`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var r tracedBasis
			var err error
			if mean != "" {
				r.Result, err = knownBasis(args, mean, cov, &f)
			} else {
				r, err = a.basisOf(cmd.Context(), args, column, name, &f)
			}
			if err != nil {
				return err
			}
			return a.printBasis(&r)
		},
	}
	f.addAll(cmd)
	addSampleSource(cmd, &name, &column)
	cmd.Flags().StringVar(&mean, "mean", "", "in place of data, the known mean of a normal population")
	cmd.Flags().Float64Var(&cov, "cov", 0, "with --mean, its known coefficient of variation, such as 0.05")
	cmd.MarkFlagsRequiredTogether("mean", "cov")
	return cmd
}

func addSampleSource(cmd *cobra.Command, name, column *string) {
	cmd.Flags().StringVar(name, "series", "", "the stored series to analyse")
	cmd.Flags().StringVar(column, "column", "", "the file's column of values, by name or number (default: its only one)")
}

func knownBasis(args []string, mean string, cov float64, f *analysisFlags) (basis.Result, error) {
	if len(args) > 0 || f.firstGiven("series", "confidence", "condition", "duration", "nominal-thickness") != "" {
		return basis.Result{}, usagef("--mean and --cov stand for a known population, and go only with --level, --coverage and --tail")
	}
	if err := f.check(false, false); err != nil {
		return basis.Result{}, err
	}
	if !(cov > 0 && cov < 1) {
		return basis.Result{}, usagef("--cov is a fraction between 0 and 1, such as 0.05 for 5%%, not %g", cov)
	}
	q, err := units.Parse(mean)
	if err != nil {
		return basis.Result{}, usagef("--mean: %v", err)
	}
	r, err := basis.Known(q.Value, cov*math.Abs(q.Value), f.options)
	if err != nil {
		return r, usageError{err}
	}
	r.SetUnit(q.Unit)
	return r, nil
}

func (a *app) printBasis(r *tracedBasis) error {
	return a.printWarned(r, &r.Warnings, func(w io.Writer) { writeBasis(w, r) })
}

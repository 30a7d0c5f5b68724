package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/series"
)

type equivalencyFlags struct {
	analysisFlags
	tests          basis.EquivalencyOptions
	series, column string

	qualifiedSeries, qualifiedFile, qualifiedColumn string
	qualifiedMean, qualifiedSD                      string
	qualifiedN                                      int
}

// An equivalencyAnswer names the two sides of the comparison.
type equivalencyAnswer struct {
	basis.Equivalency
	LotSource       valueSource `json:"lot_source"`
	QualifiedSource valueSource `json:"qualified_source,omitzero"`
}

// A testedLot is the values of one side.
type testedLot struct {
	source   valueSource
	sample   basis.Sample
	unit     string
	warnings []string
}

func (a *app) equivalencyCommand() *cobra.Command {
	var f equivalencyFlags
	cmd := &cobra.Command{
		Use:   "equivalency (FILE | --series NAME) (--qualified-series NAME | --qualified-file FILE | --qualified-mean M --qualified-sd S)",
		Short: "Test whether a new lot is equivalent to a qualified material",
		Long: `Gives CMH-17's two tests. For a strength, neither the lot's mean nor its weakest
specimen may be too low. For a stiffness or thickness, the mean may not have moved
either way. The exit status is 0 whatever the verdict.`,
		Example: `  rigd equivalency --series lot-12 --qualified-series vectran-warp
  rigd equivalency lot-12.csv --qualified-mean 406 --qualified-sd 22.6 --qualified-n 30`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			e, err := a.equivalency(cmd.Context(), args, &f)
			if err != nil {
				return err
			}
			return a.printWarned(&e, &e.Warnings, e.write)
		},
	}
	f.addSource(cmd)
	f.addResult(cmd)
	addSampleSource(cmd, &f.series, &f.column)
	flags := cmd.Flags()
	flags.StringVar(&f.qualifiedSeries, "qualified-series", "", "the qualified material's series")
	flags.StringVar(&f.qualifiedFile, "qualified-file", "", "the qualified material's table")
	flags.StringVar(&f.qualifiedColumn, "qualified-column", "", "its column of values (default: as --column)")
	flags.StringVar(&f.qualifiedMean, "qualified-mean", "", "the qualified material's mean")
	flags.StringVar(&f.qualifiedSD, "qualified-sd", "", "its standard deviation")
	flags.IntVar(&f.qualifiedN, "qualified-n", 0, "its number of specimens, for the test of a change in mean")
	flags.Float64Var(&f.tests.Alpha, "alpha", 0.05, "the chance of failing a good lot")
	flags.BoolVar(&f.tests.ModifiedCV, "modified-cv", false, "raise a qualified CV below 8% by CMH-17's rule")
	cmd.MarkFlagsOneRequired("qualified-series", "qualified-file", "qualified-mean")
	cmd.MarkFlagsMutuallyExclusive("qualified-series", "qualified-file", "qualified-mean")
	cmd.MarkFlagsMutuallyExclusive("qualified-series", "qualified-file", "qualified-n")
	cmd.MarkFlagsMutuallyExclusive("qualified-series", "qualified-mean", "qualified-column")
	cmd.MarkFlagsRequiredTogether("qualified-mean", "qualified-sd")
	return cmd
}

func (a *app) equivalency(ctx context.Context, args []string, f *equivalencyFlags) (e equivalencyAnswer, err error) {
	if (len(args) == 1) == (f.series != "") {
		return e, usagef("give the new lot as either a FILE (- for standard input) or --series NAME")
	}
	if err := f.check(len(args) == 1 || f.qualifiedFile != "", f.series+f.qualifiedSeries != ""); err != nil {
		return e, err
	}
	lot, err := a.readLot(ctx, cmp.Or(args...), f.column, f.series, &f.analysisFlags)
	if err != nil {
		return e, err
	}
	var qualified testedLot
	var statistics basis.Statistics
	if f.qualifiedFile+f.qualifiedSeries == "" {
		mean, meanErr := valueFlag("qualified-mean", f.qualifiedMean, lot.unit)
		sd, sdErr := valueFlag("qualified-sd", f.qualifiedSD, lot.unit)
		statistics, err = basis.Statistics{N: f.qualifiedN, Mean: mean, SD: sd}, cmp.Or(meanErr, sdErr)
	} else if qualified, err = a.readLot(ctx, f.qualifiedFile, cmp.Or(f.qualifiedColumn, f.column), f.qualifiedSeries, &f.analysisFlags); err == nil {
		statistics, err = qualified.statisticsFor(&lot)
	}
	if err != nil {
		return e, err
	}
	if e.Equivalency, err = basis.Equivalent(statistics, lot.sample, f.tests); err != nil {
		return e, err
	}
	e.Unit, e.LotSource, e.QualifiedSource = lot.unit, lot.source, qualified.source
	e.Warnings = slices.Insert(e.Warnings, 0, slices.Concat(lot.warnings, qualified.warnings)...)
	return e, nil
}

func (a *app) readLot(ctx context.Context, path, column, name string, f *analysisFlags) (testedLot, error) {
	if name == "" {
		s, err := a.openSample(path, column, f)
		if err != nil {
			return testedLot{}, err
		}
		return testedLot{s.source(), s.sample, s.column.Unit, s.warnings}, nil
	}
	if f.nominal != "" {
		return testedLot{}, usagef("--nominal-thickness is for files here; a series' strength per width does not depend on thickness")
	}
	runs, err := a.runsToAnalyse(ctx, name, f.condition)
	if err != nil {
		return testedLot{}, err
	}
	d, err := series.Values(runs, f.result)
	if err != nil {
		return testedLot{}, fmt.Errorf("series %s: %w", name, err)
	}
	return testedLot{valueSource{Origin: &d.Origin}, d.Sample(), d.Unit, d.Warnings}, nil
}

// statisticsFor sums up the qualified material in the new lot's unit.
func (q *testedLot) statisticsFor(lot *testedLot) (basis.Statistics, error) {
	s, err := q.sample.Statistics()
	if err != nil {
		return s, fmt.Errorf("the qualified material: %w", err)
	}
	if was, is := q.sample[0].Condition, lot.sample[0].Condition; was != is {
		q.warnings = append(q.warnings, fmt.Sprintf("the qualified material's condition is %q, but the new lot's is %q", was, is))
	}
	switch {
	case q.unit == lot.unit:
		return s, nil
	case q.unit == "" || lot.unit == "":
		q.warnings = append(q.warnings, "only one side has a unit, so both are taken to be in "+q.unit+lot.unit)
		return s, nil
	}
	scale, offset, err := units.Conversion(q.unit, lot.unit)
	if err != nil {
		return s, fmt.Errorf("the qualified material and the new lot do not measure the same thing: %w", err)
	}
	s.Mean, s.SD = s.Mean*scale+offset, s.SD*scale
	return s, nil
}

func (e *equivalencyAnswer) write(w io.Writer) {
	figure := func(v float64) string { return designFigure(v, e.Unit) }
	side := func(title string, s basis.Statistics, source valueSource) []string {
		n := "-"
		if s.N > 0 {
			n = fmt.Sprint(s.N)
		}
		return []string{title, n, figure(s.Mean), designFigure(s.SD, ""), source.describe()}
	}
	printTable(w, [][]string{{"", "N", "MEAN", "SD", "DATA"}, side("qualified", e.Qualified, e.QualifiedSource), side("new lot", e.Lot, e.LotSource)})
	if e.ModifiedCV > 0 {
		fmt.Fprintf(w, "The qualified CV is taken as %s%% (modified CV).\n", units.Format(100*e.ModifiedCV, 3))
	}

	verdict := map[bool]string{true: "equivalent", false: "not equivalent"}
	outcome := map[bool]string{true: basis.Passed, false: basis.Failed}
	m := e.MeanAndMinimum
	writeSection(w, fmt.Sprintf("Mean and minimum, the test for a strength (alpha %g): %s", e.Alpha, verdict[m.Equivalent]), [][]string{
		{"", outcome[m.MeanPasses], "mean", figure(e.Lot.Mean), "must be at least " + figure(m.MeanLimit)},
		{"", outcome[m.MinimumPasses], "minimum", figure(m.Minimum), "must be at least " + figure(m.MinimumLimit)},
	})
	if c := e.ChangeInMean; c != nil {
		writeSection(w, fmt.Sprintf("Change in mean, the test for a stiffness or thickness (alpha %g): %s", e.Alpha, verdict[c.Equivalent]), [][]string{
			{"", outcome[c.Equivalent], "mean", figure(e.Lot.Mean), "must be from " + figure(c.Limits[0]) + " to " + figure(c.Limits[1])},
		})
	} else {
		fmt.Fprintln(w, "\nThe test of a change in mean needs --qualified-n.")
	}
}

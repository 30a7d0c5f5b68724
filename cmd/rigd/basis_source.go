package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/spelling"
	"rigd/daq/record"
	"rigd/daq/series"
)

// A valueSource says where values came from: a series' runs, or a file's column.
type valueSource struct {
	*series.Origin
	File   string `json:"file,omitempty"`
	Column string `json:"column,omitempty"`
}

// A tracedBasis is a basis value with its source.
type tracedBasis struct {
	basis.Result
	valueSource
}

// basisOf computes the basis value of the file in args or, with none, of the named series.
func (a *app) basisOf(ctx context.Context, args []string, column, name string, f *analysisFlags) (tracedBasis, error) {
	if err := f.checkOne(args, name); err != nil {
		return tracedBasis{}, err
	}
	if name != "" {
		return a.seriesBasis(ctx, name, f)
	}
	s, err := a.openSample(args[0], column, f)
	if err != nil {
		return tracedBasis{}, err
	}
	return a.fileBasis(s, f)
}

func (a *app) fileBasis(s *fileSample, f *analysisFlags) (tracedBasis, error) {
	if f.duration != "" {
		return tracedBasis{}, usagef("--duration is for a creep series; for a file of creep tests, use \"rigd long-term\"")
	}
	r, err := basis.Compute(s.sample, f.options)
	return a.traceFile(s, r, err)
}

// traceFile completes what was computed from a file. The reader's warnings are shown
// with a failure too, since they may hold its cause.
func (a *app) traceFile(s *fileSample, r basis.Result, err error) (tracedBasis, error) {
	if err != nil {
		a.warn(s.warnings...)
		return tracedBasis{}, s.wrap(err)
	}
	r.SetUnit(s.column.Unit)
	r.Warnings = slices.Insert(r.Warnings, 0, s.warnings...)
	return tracedBasis{r, s.source()}, nil
}

func (a *app) seriesBasis(ctx context.Context, name string, f *analysisFlags) (tracedBasis, error) {
	options, err := f.seriesOptions()
	if err != nil {
		return tracedBasis{}, err
	}
	runs, err := a.runsToAnalyse(ctx, name, f.condition)
	if err != nil {
		return tracedBasis{}, err
	}
	r, err := series.Basis(runs, options)
	if err != nil {
		return tracedBasis{}, fmt.Errorf("series %s: %w", name, err)
	}
	return tracedBasis{r.Result, valueSource{Origin: &r.Origin}}, nil
}

// runsToAnalyse returns a series' runs, of one condition unless that is "".
func (a *app) runsToAnalyse(ctx context.Context, name, condition string) ([]record.Run, error) {
	source, err := a.source()
	if err != nil {
		return nil, err
	}
	runs, err := source.Runs(ctx, record.Query{Series: name})
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		var names []string
		for runs, err := range source.BySeries(ctx) {
			if err != nil {
				return nil, err
			}
			names = append(names, runs[0].Series)
		}
		if len(names) == 0 {
			return nil, fmt.Errorf("there is no series %q, and no runs at all; check --data or the lab file", name)
		}
		return nil, fmt.Errorf("there is no series %q%s", name, spelling.Suggest(name, names))
	}
	return series.InCondition(runs, condition)
}

// printWarned prints an answer, and then its warnings, where the eye ends up. Its JSON
// also gets the archive's warnings, which reach standard error when the command ends.
func (a *app) printWarned(answer any, warnings *[]string, text func(io.Writer)) error {
	defer a.warn(*warnings...)
	if a.joined != nil {
		*warnings = append(*warnings, a.joined.Warnings()...)
	}
	return a.print(answer, text)
}

func (s valueSource) describe() string {
	switch {
	case s.Origin != nil && s.Simulated:
		return s.ResultName + " of series " + s.Series + " (simulated)"
	case s.Origin != nil:
		return s.ResultName + " of series " + s.Series
	case s.File != "":
		return s.Column + " in " + s.File
	}
	return "as given"
}

// originRows list the runs behind an answer, and those left out.
func originRows(o *series.Origin) [][]string {
	if o == nil {
		return nil
	}
	var rows [][]string
	heading := "runs"
	for ids := range slices.Chunk(o.Runs, 5) {
		rows, heading = append(rows, []string{heading, strings.Join(ids, "  ")}), ""
	}
	heading = "left out"
	for _, out := range o.LeftOut {
		rows, heading = append(rows, []string{heading, out.Run + ": " + out.Reason}), ""
	}
	return rows
}

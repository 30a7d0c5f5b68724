package service

import (
	"context"
	"fmt"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/spelling"
	"rigd/daq/archive"
	"rigd/daq/record"
	"rigd/daq/series"
)

// A Series is the runs of one series, read once for any number of analyses.
type Series struct {
	Name string
	// Runs are those of the condition asked for, and All those of every condition.
	Runs, All []record.Run

	source  *archive.Archive
	missing []string // the warnings that runs may be missing, which every answer carries
}

// Series reads a series, of one condition unless that is "".
func (s *Service) Series(ctx context.Context, name, condition string) (*Series, error) {
	if name == "" {
		return nil, badOption("series", "it needs a name")
	}
	source, err := s.Archive()
	if err != nil {
		return nil, err
	}
	all, err := source.Runs(ctx, record.Query{Series: name})
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, noSeries(ctx, source, name)
	}
	runs, err := series.InCondition(all, condition)
	return &Series{name, runs, all, source, source.WarningsFor(ctx)}, as(ErrNotFound, err)
}

func noSeries(ctx context.Context, source *archive.Archive, name string) error {
	names, err := source.SeriesNames(ctx)
	if err != nil {
		return err
	}
	hint := spelling.Suggest(name, names)
	if len(names) == 0 {
		hint = ", and no runs at all; check the data folder or the lab file"
	}
	return refuse(ErrNotFound, "there is no series %q%s", name, strings.Join(append([]string{hint}, source.WarningsFor(ctx)...), "; "))
}

// Summaries gives the default analysis of every series, in the order of their names.
func (s *Service) Summaries(ctx context.Context) ([]series.Summary, error) {
	source, err := s.Archive()
	if err != nil {
		return nil, err
	}
	all, err := archive.PerSeries(ctx, source, "summary", series.Summarise)
	missing := source.WarningsFor(ctx)
	for i := range all {
		all[i].Warnings = append(all[i].Warnings, missing...)
	}
	return all, err
}

// Summary gives the series' default analysis.
func (s *Series) Summary() series.Summary {
	summary := series.Summarise(s.Runs)
	summary.Warnings = append(summary.Warnings, s.missing...)
	return summary
}

// Basis gives the series' basis value.
func (s *Series) Basis(a Analysis) (series.BasisResult, error) {
	r, err := analyse(s, a, series.Basis)
	r.Warnings = append(r.Warnings, s.missing...)
	return r, err
}

// History gives the basis value as specimens were added.
func (s *Series) History(a Analysis) ([]series.HistoryPoint, error) {
	return analyse(s, a, series.History)
}

// Probability gives the probability plot behind the basis value.
func (s *Series) Probability(a Analysis) (basis.ProbabilityPlot, error) {
	return analyse(s, a, series.Plot)
}

func analyse[T any](s *Series, a Analysis, compute func([]record.Run, series.Options) (T, error)) (out T, err error) {
	options, err := a.SeriesOptions()
	if err != nil {
		return out, err
	}
	out, err = compute(s.Runs, options)
	return out, as(ErrNoAnswer, err)
}

func (s *Series) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("series %s: %w", s.Name, err)
}

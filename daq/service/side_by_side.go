package service

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/series"
)

// MostSideBySide is as many series as one chart can tell apart.
const MostSideBySide = 6

// A SideBySide is several series under one analysis. None of them is pooled with another.
type SideBySide struct {
	Series []Side
	// Results are those that any of them has, in the order of their kinds.
	Results  []procedure.Result
	Warnings []string
}

// A Side is one series of a SideBySide.
type Side struct {
	Summary series.Summary
	Runs    []record.Run
	// Means go by result.
	Means map[string]Mean
	// Values are those behind Basis. Without a Basis, NoBasis says why.
	Values  series.Data
	Basis   *series.BasisResult
	NoBasis error
}

// A Mean sums up one result of a series' included runs. AtLeast says that some are only lower bounds.
type Mean struct {
	N          int
	Value, CoV float64
	AtLeast    bool
}

// SideBySide analyses several series alike.
func (s *Service) SideBySide(ctx context.Context, names []string, a Analysis) (*SideBySide, error) {
	if len(names) > MostSideBySide {
		return nil, badOption("series", "at most %d can be shown side by side", MostSideBySide)
	}
	out := &SideBySide{}
	for _, name := range names {
		found, err := s.Series(ctx, name, "")
		if err != nil {
			return nil, err
		}
		side := Side{Summary: found.Summary(), Runs: found.Runs, Means: map[string]Mean{}}
		for _, result := range procedure.KindOf(side.Summary.Test).Results {
			if d, err := series.Values(found.Runs, result.Name); err == nil {
				side.Means[result.Name] = meanOf(&d)
				if !slices.ContainsFunc(out.Results, func(r procedure.Result) bool { return r.Name == result.Name }) {
					out.Results = append(out.Results, result)
				}
			}
		}
		side.Values, _ = series.Values(found.Runs, a.Result) // the basis value tells of the same error
		if b, err := found.Basis(a); err == nil {
			side.Basis = &b
		} else {
			side.NoBasis = err
		}
		out.Series = append(out.Series, side)
	}
	differ := func(of func(*series.Summary) string) bool {
		return slices.ContainsFunc(out.Series, func(side Side) bool { return of(&side.Summary) != of(&out.Series[0].Summary) })
	}
	if differ(func(s *series.Summary) string { return s.Test }) {
		out.Warnings = append(out.Warnings, "These are different kinds of test. The charts show only the series that are like the first.")
	} else if differ(func(s *series.Summary) string { return s.TestMethod }) {
		out.Warnings = append(out.Warnings, "These series did not follow one method, so a difference may come from the method.")
	}
	return out, nil
}

func meanOf(d *series.Data) Mean {
	mean, sd := stat.MeanStdDev(d.Values, nil)
	m := Mean{N: len(d.Values), Value: mean, AtLeast: slices.Contains(d.Censored, true)}
	if m.N > 1 && mean > 0 {
		m.CoV = sd / mean
	}
	return m
}

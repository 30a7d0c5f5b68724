package service

import (
	"context"

	"rigd/daq/series"
)

// Efficiency sets the seams of an analysis' series against the series of their parent fabric.
func (s *Service) Efficiency(ctx context.Context, a Analysis, parent string) (series.Efficiency, error) {
	switch parent {
	case "":
		return series.Efficiency{}, badOption("parent", "it needs the name of the fabric's series")
	case a.Series:
		return series.Efficiency{}, badOption("parent", "it must be another series than the seam's")
	}
	seam, err := s.Series(ctx, a.Series, a.Condition)
	if err != nil {
		return series.Efficiency{}, err
	}
	fabric, err := s.Series(ctx, parent, a.Condition)
	if err != nil {
		return series.Efficiency{}, err
	}
	e, err := series.SeamEfficiency(seam.Runs, fabric.Runs, a.Result)
	e.Warnings = addNew(addNew(e.Warnings, seam.missing), fabric.missing)
	return e, as(ErrNoAnswer, err)
}

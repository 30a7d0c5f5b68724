package service

import (
	"context"
	"fmt"
	"slices"

	"rigd/daq/record"
	"rigd/daq/review"
)

// A Rejudging asks which stored runs today's rules would judge differently.
type Rejudging struct {
	// Runs are ids. With none, it is about the runs of Series, or else all.
	Runs   []string `json:"runs,omitempty"`
	Series string   `json:"series,omitempty"`
	// Apply amends each run that differs.
	Apply  bool   `json:"apply,omitempty"`
	Reason string `json:"reason,omitempty"`
	By     string `json:"by,omitempty"`
}

// Rejudged is the answer to a Rejudging.
type Rejudged struct {
	// Checked counts the runs that were judged again.
	Checked     int                 `json:"checked"`
	Differences []review.Difference `json:"differences"`
	// Applied says that each of the differences is now stored.
	Applied bool `json:"applied"`
	// Warnings name the runs that could not be judged or amended. Those are as they were.
	Warnings []string `json:"warnings"`
}

// Rejudge judges stored runs by today's rules. It changes them only if asked to apply that.
func (s *Service) Rejudge(ctx context.Context, req Rejudging) (Rejudged, error) {
	out := Rejudged{Differences: []review.Difference{}, Applied: req.Apply, Warnings: []string{}}
	ids, err := s.runsToRejudge(ctx, req)
	if err != nil {
		return out, err
	}
	source, err := s.Archive()
	if err != nil {
		return out, err
	}
	for _, id := range ids {
		difference, err := review.In(source).Compare(ctx, id)
		if err == nil && difference != nil && req.Apply {
			_, err = s.Amend(ctx, id, review.Amendment{Rejudge: true, Reason: req.Reason, By: req.By})
		}
		switch {
		case ctx.Err() != nil:
			return out, ctx.Err()
		case err != nil:
			out.Warnings = append(out.Warnings, fmt.Sprintf("run %s could not be judged again, and is as it was: %v", id, err))
			continue
		case difference != nil:
			out.Differences = append(out.Differences, *difference)
		}
		out.Checked++
	}
	out.Warnings = append(out.Warnings, source.Warnings()...)
	return out, nil
}

func (s *Service) runsToRejudge(ctx context.Context, req Rejudging) (ids []string, err error) {
	var runs []record.Run
	switch {
	case len(req.Runs) > 0 && req.Series != "":
		return nil, invalid("name some runs or a series, but not both")
	case len(req.Runs) > 0:
		for _, id := range req.Runs {
			run, err := s.Run(ctx, id)
			if err != nil {
				return nil, err
			}
			if !slices.Contains(ids, run.ID) {
				ids = append(ids, run.ID)
			}
		}
		return ids, nil
	case req.Series != "":
		var series *Series
		if series, err = s.Series(ctx, req.Series, ""); err == nil {
			runs = series.Runs
		}
	default:
		runs, err = s.Runs(ctx, record.Query{})
	}
	for _, run := range runs {
		if run.State == record.Ended {
			ids = append(ids, run.ID)
		}
	}
	return ids, err
}

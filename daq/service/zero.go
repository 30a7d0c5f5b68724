package service

import (
	"context"

	"rigd/daq/record"
	"rigd/daq/review"
)

// CorrectZero is Amend for a run whose zero was off. It also takes that error off the readings.
func (s *Service) CorrectZero(ctx context.Context, id string, a review.Amendment) (record.Run, error) {
	a, err := s.withMethod(a)
	if err != nil {
		return record.Run{}, err
	}
	return s.change(ctx, id, func(r review.Reviewer, id string) (record.Run, error) { return r.CorrectZero(ctx, id, a) })
}

package service

import (
	"context"
	"errors"

	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// Exclude leaves a run out of its series' statistics.
func (s *Service) Exclude(ctx context.Context, id, reason, by string) (record.Run, error) {
	return s.change(ctx, id, func(own *store.Store, _ record.Source, id string) (record.Run, error) {
		return review.Exclude(ctx, own, id, reason, by)
	})
}

// Include takes a run into its series' statistics.
func (s *Service) Include(ctx context.Context, id, reason, by string) (record.Run, error) {
	return s.change(ctx, id, func(own *store.Store, _ record.Source, id string) (record.Run, error) {
		return review.Include(ctx, own, id, reason, by)
	})
}

// Note adds a remark to a run's audit trail.
func (s *Service) Note(ctx context.Context, id, text, by string) (record.Run, error) {
	return s.change(ctx, id, func(own *store.Store, _ record.Source, id string) (record.Run, error) {
		return review.Note(ctx, own, id, text, by)
	})
}

// Amend corrects a run, and derives its results again.
func (s *Service) Amend(ctx context.Context, id string, a review.Amendment) (record.Run, error) {
	return s.change(ctx, id, func(own *store.Store, source record.Source, id string) (record.Run, error) {
		return review.Amend(ctx, own, source, id, a)
	})
}

// change is the one way in which a person changes a run.
func (s *Service) change(ctx context.Context, id string, apply func(*store.Store, record.Source, string) (record.Run, error)) (record.Run, error) {
	run, source, err := s.runAndSource(ctx, id)
	if err != nil {
		return run, err
	}
	own, err := s.keeper(ctx, &run, "its audit trail; change it there, or on that bench's page")
	if err != nil {
		return run, err
	}
	if run, err = apply(own, source, run.ID); err == nil {
		s.changed()
	}
	return run, err
}

// keeper returns this bench's store, or says which other bench keeps that part of a run.
func (s *Service) keeper(ctx context.Context, run *record.Run, part string) (*store.Store, error) {
	own, err := s.Store(false)
	if err == nil {
		_, err = own.Run(ctx, run.ID)
	}
	if errors.Is(err, store.ErrNoStore) || errors.Is(err, record.ErrNotFound) {
		return nil, refuse(ErrConflict, "run %s belongs to the bench %q, which keeps %s", run.ID, run.Bench, part)
	}
	return own, err
}

// Package service holds each use case once, with its checks. Commands and routes
// turn their input into one of its requests, and print its answer.
package service

import (
	"context"
	"slices"
	"sync"

	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/display"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/daq/structure"
)

// A Service answers requests about a lab's runs. It opens only what a request
// needs, so that the analysis of a file works with no data folder.
type Service struct {
	// Archive gives the runs of every bench. It includes the store once Store has created that.
	Archive func() (*archive.Archive, error)
	// Store gives this bench's store. Without create it may fail with store.ErrNoStore.
	Store func(create bool) (*store.Store, error)
	// Lab, if set, gives the lab file, for its methods. Issuing a report needs it.
	Lab func() (*config.Lab, error)
	// Changed, if set, is called when a request has stored something.
	Changed func()
	// Warn, if set, is given the warnings that an answer has no place for.
	Warn func(...string)
	// Style, if set, gives the units that people see.
	Style func() display.Style
	// Keeper is a daemon's, which follows the structures. Without one, each request has its own.
	Keeper *structure.Keeper

	issuing sync.Mutex // so that two reports cannot both replace one
}

func (s *Service) style() display.Style {
	if s.Style == nil {
		return display.Style{}
	}
	return s.Style()
}

func (s *Service) warn(warnings ...string) {
	if s.Warn != nil {
		s.Warn(warnings...)
	}
}

// addNew appends the warnings that are not there yet.
func addNew(warnings, more []string) []string {
	for _, w := range more {
		if !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	return warnings
}

func (s *Service) changed() {
	if s.Changed != nil {
		s.Changed()
	}
}

// Runs returns the runs that match, oldest first.
func (s *Service) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	source, err := s.Archive()
	if err != nil {
		return nil, err
	}
	runs, err := source.Runs(ctx, q)
	return append([]record.Run{}, runs...), err
}

// Run returns the run with that id, or the only one whose id ends that way.
func (s *Service) Run(ctx context.Context, id string) (record.Run, error) {
	run, _, err := s.runAndSource(ctx, id)
	return run, err
}

func (s *Service) runAndSource(ctx context.Context, id string) (record.Run, *archive.Archive, error) {
	source, err := s.Archive()
	if err != nil {
		return record.Run{}, nil, err
	}
	run, err := source.Run(ctx, id)
	return run, source, err
}

package daq

import (
	"rigd/daq/store"
	"rigd/daq/structure"
)

// Structures returns the keeper of the lab's structures, which follows them while the station runs.
func (s *Station) Structures() *structure.Keeper { return s.structures }

func (s *Station) openStructures() {
	s.structures = structure.New(s.archive, func() (*store.Store, error) { return s.store, nil }, s.notify)
}

package service

import (
	"context"
	"errors"
	"io"

	"rigd/daq/files"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// Imported is what was understood of a file, and the runs that hold it.
type Imported struct {
	File *files.File `json:"file"`
	// Runs are those just stored, or else those that an earlier import of the file made.
	Runs  []record.Run `json:"runs"`
	Added bool         `json:"added"`
}

// CheckImport says what is wrong with the options of an import, whatever the file.
func CheckImport(o files.Options) error {
	if o.Test == "" || o.Series == "" {
		return invalid("say what the file is, as in --test tensile --series vectran-warp")
	}
	return as(ErrInvalid, o.Check())
}

// Import turns a test machine's file into runs. A dry run stores nothing. If the file
// was understood but cannot be stored, the answer has its File beside the error.
func (s *Service) Import(ctx context.Context, name string, r io.Reader, o files.Options, dryRun bool) (Imported, error) {
	if err := CheckImport(o); err != nil {
		return Imported{}, err
	}
	file, err := files.Read(name, r, o)
	if err != nil {
		return Imported{}, as(ErrNoAnswer, err)
	}
	out := Imported{File: file, Runs: []record.Run{}}
	own, err := s.Store(!dryRun)
	switch {
	case dryRun && errors.Is(err, store.ErrNoStore):
		return out, nil
	case err != nil:
		return out, err
	case dryRun:
		earlier, err := own.Imported(ctx, file.Specimens[0].Run.File.SHA256)
		out.Runs = append(out.Runs, earlier...)
		return out, errors.Join(err, review.CheckSeries(ctx, own, o.Series, o.Test))
	}
	if out.Runs, out.Added, err = file.Store(ctx, own); out.Added {
		s.changed()
	}
	return out, err
}

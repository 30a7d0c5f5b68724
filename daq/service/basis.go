package service

import (
	"context"
	"math"
	"slices"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/series"
)

// A Source says where values came from: a series' runs, or a file's column.
type Source struct {
	*series.Origin
	File   string `json:"file,omitempty"`
	Column string `json:"column,omitempty"`
}

// Describe names the source in a sentence.
func (s Source) Describe() string {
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

// A Basis is a basis value with its source.
type Basis struct {
	basis.Result
	Source
}

// Basis computes the basis value of a series or of a file's column.
func (s *Service) Basis(ctx context.Context, a Analysis) (Basis, error) {
	if err := a.checkOne(); err != nil {
		return Basis{}, err
	}
	if a.Series != "" {
		r, missing, err := s.seriesBasis(ctx, a.Series, a)
		r.Warnings = append(r.Warnings, missing...)
		return r, err
	}
	sample, err := a.openSample()
	if err != nil {
		return Basis{}, err
	}
	return s.fileBasis(sample, a)
}

// seriesBasis keeps the warnings of missing runs apart, so that a comparison gives them once.
func (s *Service) seriesBasis(ctx context.Context, name string, a Analysis) (_ Basis, missing []string, err error) {
	if _, err := a.SeriesOptions(); err != nil {
		return Basis{}, nil, err
	}
	found, err := s.Series(ctx, name, a.Condition)
	if err != nil {
		return Basis{}, nil, err
	}
	r, err := analyse(found, a, series.Basis)
	return Basis{r.Result, Source{Origin: &r.Origin}}, found.missing, found.named(err)
}

func (s *Service) fileBasis(sample *fileSample, a Analysis) (Basis, error) {
	if a.Duration != "" {
		return Basis{}, badOption("duration", "it is for a creep series; for a file of creep tests, use \"rigd long-term\"")
	}
	r, err := basis.Compute(sample.sample, a.Options)
	return s.traceFile(sample, r, err)
}

// traceFile completes what was computed from a file. The reader's warnings are shown
// with a failure too, since they may hold its cause.
func (s *Service) traceFile(sample *fileSample, r basis.Result, err error) (Basis, error) {
	if err != nil {
		s.warn(sample.warnings...)
		return Basis{}, as(ErrNoAnswer, sample.wrap(err))
	}
	r.SetUnit(sample.column.Unit)
	r.Warnings = slices.Insert(r.Warnings, 0, sample.warnings...)
	return Basis{r, sample.source()}, nil
}

// SampleBasis computes the basis value of values that are at hand.
func SampleBasis(sample basis.Sample, unit string, a Analysis) (basis.Result, error) {
	if err := a.checkLevel(); err != nil {
		return basis.Result{}, err
	}
	r, err := basis.Compute(sample, a.Options)
	r.SetUnit(unit)
	return r, as(ErrNoAnswer, err)
}

// KnownBasis computes the basis value of a normal population whose mean and CoV are known.
func KnownBasis(mean string, cov float64, a Analysis) (Basis, error) {
	if a.File+a.Series+a.Condition+a.Duration+a.NominalThickness != "" || a.Confidence != 0 {
		return Basis{}, invalid("--mean and --cov stand for a known population, and go only with --level, --coverage and --tail")
	}
	if err := a.check(false, false); err != nil {
		return Basis{}, err
	}
	if !(cov > 0 && cov < 1) {
		return Basis{}, badOption("cov", "it is a fraction between 0 and 1, such as 0.05 for 5%%, not %g", cov)
	}
	q, err := units.Parse(mean)
	if err != nil {
		return Basis{}, &OptionError{"mean", err}
	}
	r, err := basis.Known(q.Value, cov*math.Abs(q.Value), a.Options)
	r.SetUnit(q.Unit)
	return Basis{Result: r}, as(ErrInvalid, err)
}

// Outlook says what more specimens would do for a basis value, and how many a target needs.
func Outlook(r *basis.Result, target string) (basis.Outlook, error) {
	var want *float64
	if target != "" {
		v, err := value("target", target, r.Unit)
		if err != nil {
			return basis.Outlook{}, err
		}
		want = &v
	}
	outlook, err := r.Outlook(want)
	return outlook, as(ErrNoAnswer, err)
}

package service

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq/study"
)

// Overrides take the place of a study file's settings. "" keeps the file's.
type Overrides struct{ Method, Samples, Seed string }

// Apply checks the overrides, and puts them into a study.
func (o Overrides) Apply(file *config.Study) (err error) {
	if o.Method != "" && !slices.Contains(config.StudyMethods(), o.Method) {
		return badOption("method", "unknown method %q%s", o.Method, spelling.Suggest(o.Method, config.StudyMethods()))
	}
	file.Method = cmp.Or(o.Method, file.Method)
	if o.Samples != "" {
		n, err := strconv.ParseFloat(o.Samples, 64)
		if err != nil || n != math.Trunc(n) || n < config.MinSamples || n > config.MaxSamples {
			return badOption("samples", "%q must be a whole number from %d to %d", o.Samples, config.MinSamples, int64(config.MaxSamples))
		}
		file.Samples = int64(n)
	}
	if o.Seed != "" {
		if file.Seed, err = strconv.ParseUint(o.Seed, 10, 64); err != nil {
			return badOption("seed", "%q must be a whole number, 0 or more", o.Seed)
		}
	}
	return nil
}

// Study runs a study.
func (s *Service) Study(ctx context.Context, file *config.Study, o study.Options) (result *study.Result, err error) {
	if !file.UsesSeries() {
		result, err = study.Run(ctx, file, nil, o)
		return result, as(ErrNoAnswer, err)
	}
	source, err := s.Archive()
	if err != nil {
		return nil, err
	}
	if result, err = study.Run(ctx, file, source, o); err == nil {
		result.Warnings = addNew(result.Warnings, source.WarningsFor(ctx))
	}
	return result, as(ErrNoAnswer, err)
}

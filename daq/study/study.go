// Package study runs a study file: it fits variables to stored series and files,
// hands the limit states to the reliability engine, and lays out the answer.
package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"rigd/analysis/reliability"
	"rigd/config"
	"rigd/daq/record"
)

// Options steer a run. The method, samples and seed are the study's own fields.
type Options struct {
	// NoFiles refuses a study that names a data file, as a server must for text that it is sent.
	NoFiles bool
	// Data, if set, take the place of the files and series that they hold.
	Data Snapshot
	// Progress, if set, is told the stage and the share of all the work that is
	// done. It is called from the goroutine that called Run.
	Progress func(stage string, done float64)
}

// A runner holds what stays the same while a study's inputs are varied.
type runner struct {
	*config.Study
	kind    kind
	source  record.Source
	options Options
	// plain says that no variable states a unit, so formulas take numbers as they are.
	plain    bool
	loads    []variable
	warnings []string
}

// Run carries out a study. The source may be nil unless the study UsesSeries.
// When ctx ends, Run stops soon with its error.
func Run(ctx context.Context, s *config.Study, source record.Source, o Options) (*Result, error) {
	return guarded(ctx, newRunner(s, source, o).run)
}

func newRunner(s *config.Study, source record.Source, o Options) *runner {
	return &runner{Study: s, kind: kinds[s.Kind], source: source, options: o}
}

// guarded turns a panic into an error, so that a fault in one study stops nothing else.
func guarded[T any](ctx context.Context, work func(context.Context) (T, error)) (result T, err error) {
	defer func() {
		var none T
		if cause := recover(); cause != nil {
			result, err = none, fmt.Errorf("the study stopped on a fault in rigd (%v); please report it with the study file", cause)
		} else if ctx.Err() != nil {
			result, err = none, ctx.Err()
		}
	}()
	return work(ctx)
}

func (r *runner) run(ctx context.Context) (*Result, error) {
	base, err := r.read(ctx)
	if err != nil {
		return nil, err
	}
	sweeps, sweepErr := r.planSweeps(base)
	solver, solveErr := r.planSolve(base)
	if err := errors.Join(sweepErr, solveErr); err != nil {
		return nil, err
	}
	// The progress of each stage counts by its rough share of the time.
	const mainWork, pointWork, solveWork = 8.0, 1.0, 16.0
	total, done := mainWork, 0.0
	for _, s := range sweeps {
		total += pointWork * float64(len(s.settings))
	}
	if solver != nil {
		total += solveWork
	}
	stage := func(name string, work float64) progress {
		from := done
		done += work
		return func(share float64) {
			if r.options.Progress != nil {
				r.options.Progress(name, (from+share*work)/total)
			}
		}
	}

	a, err := r.assessMain(ctx, base, request{progress: stage("limit states", mainWork), detailed: true})
	if err != nil {
		return nil, err
	}
	result := &Result{Kind: r.Kind, Title: r.title(), Method: r.Method, Seed: r.Seed, Assessment: a.Assessment, Variables: map[string]Variable{}}
	for _, written := range r.LimitStates {
		if found := a.LimitStates[written.Name]; found != nil {
			found.Formula = written.Formula
		}
	}
	for _, s := range sweeps {
		sweep, err := s.run(ctx, r, stage("sweep over "+s.input.name, pointWork*float64(len(s.settings))))
		if err != nil {
			return nil, err
		}
		result.Sweeps = append(result.Sweeps, sweep)
	}
	if solver != nil {
		if result.Solution, err = solver.run(ctx, r, a, stage("solving for "+solver.input.name, solveWork)); err != nil {
			return nil, err
		}
	}
	if r.Target != nil {
		result.Target, result.Judgement = r.Target, new(a.Judge(*r.Target))
	}
	result.Warnings = append([]string{}, slices.Concat(r.warnings, a.Warnings)...)
	r.present(result, a)
	stage("done", 0)(0)
	return result, nil
}

func (r *runner) title() string {
	if r.Title != "" {
		return r.Title
	}
	return r.kind.title
}

func (r *runner) warn(prefix string, warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(r.warnings, prefix+w) {
			r.warnings = append(r.warnings, prefix+w)
		}
	}
}

// A progress is told the share of some work that is done.
type progress func(done float64)

// span returns the progress of the part of the work from one share to another.
func (p progress) span(from, to float64) progress {
	return func(done float64) { p(from + done*(to-from)) }
}

// A request says how much of an assessment is wanted.
type request struct {
	progress progress
	// detailed adds what only the main result shows: charts, and the uncertainty of small samples.
	detailed bool
	rough    bool
	only     string // the one limit state that matters, if any
	// predictiveOnly spares the analysis as fitted, and gives the predictive one in its place.
	predictiveOnly bool
	// indicesOnly leaves out the limit states that have a probability, and checkOnly all long work.
	indicesOnly, checkOnly bool
}

func silent(float64) {}

func (r *runner) engineOptions(q request) reliability.Options {
	return reliability.Options{Method: reliability.Method(r.Method), Samples: r.Samples, Seed: r.Seed, Rough: q.rough, Progress: q.progress}
}

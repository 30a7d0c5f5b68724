package daq

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/series"
)

// An Outcome is a rig's newest ended run, and where its series stands.
type Outcome struct {
	Run    record.Run     `json:"run"`
	Series series.Summary `json:"series"`

	revision int64 // of the store, before it was read
}

// finishLoop turns a rig's stored recordings into results. Each rig has its own,
// so that reducing weeks of creep keeps no other bench waiting.
func (r *rig) finishLoop(ctx context.Context) {
	var retry <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.ended:
		case <-retry:
		}
		retry = nil
		if err := r.finish(ctx); err != nil && ctx.Err() == nil {
			r.station.log.Error("a run's results cannot be stored yet", "rig", r.config.Name, "error", err)
			retry = time.After(2 * time.Second)
		}
	}
}

func (r *rig) finish(ctx context.Context) error {
	s := r.station
	for {
		r.mu.Lock()
		var rec *recording
		if len(r.open) > 0 && r.open[0].stored {
			rec = r.open[0]
		}
		r.mu.Unlock()
		if rec == nil {
			return nil
		}
		run, err := review.Conclude(ctx, s.store, rec.run.ID)
		if err != nil {
			return err
		}
		s.structures.Wake(run.Series)
		// In a replay the next run has often ended already, and would outdate the
		// series' figures at once. Their cost grows with the series.
		r.mu.Lock()
		outdated := len(r.open) > 1 && r.open[1].stored
		r.mu.Unlock()
		var outcome *Outcome
		if !outdated {
			outcome = s.outcome(ctx, run)
		}
		r.mu.Lock()
		r.open[0] = nil
		r.open, r.latest, rec.result = r.open[1:], cmp.Or(outcome, r.latest), run
		r.mu.Unlock()
		close(rec.concluded)
		s.notify()
		wake(s.refreshSoon)
		s.log.Info("run ended", "rig", run.Rig, "run", run.ID, "end", run.End, "included", run.Included, "flags", run.Flags)
	}
}

func (s *Station) outcome(ctx context.Context, run record.Run) *Outcome {
	revision, _ := s.store.Revision(ctx) // if this fails, the next refresh only does more
	runs, err := s.archive.AtHand(ctx, run.Series)
	if err != nil {
		s.log.Error("a series cannot be read", "series", run.Series, "error", err)
	}
	if i := slices.IndexFunc(runs, func(r record.Run) bool { return r.ID == run.ID }); i >= 0 {
		run = runs[i]
	} else {
		revision = 0 // it has been moved to another series meanwhile
	}
	summary := summarise(runs)
	summary.Warnings = append(summary.Warnings, s.archive.Warnings()...)
	return &Outcome{Run: run, Series: summary, revision: revision}
}

// summarise keeps a bug in a series' analysis from stopping the rigs.
func summarise(runs []record.Run) (summary series.Summary) {
	defer func() {
		if problem := recover(); problem != nil {
			summary = series.Summary{Warnings: []string{fmt.Sprint("rigd has a bug in the analysis of this series; please report it: ", problem)}}
		}
	}()
	return series.Summarise(runs)
}

// refreshLoop keeps each rig's outcome true to what other processes and other
// benches do to its series.
func (s *Station) refreshLoop(ctx context.Context) {
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	var seen int64
	var seenOfOthers string
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-s.refreshSoon:
		}
		revision, err := s.store.Revision(ctx)
		if others := s.archive.OthersStamp(ctx); others != seenOfOthers {
			seenOfOthers = others
			s.refresh(ctx, math.MaxInt64)
		} else if err == nil && revision != seen {
			seen = revision
			s.refresh(ctx, revision)
		}
	}
}

// refresh works out again the outcomes that are older than a revision of the store.
func (s *Station) refresh(ctx context.Context, revision int64) {
	for _, r := range s.rigs() {
		r.mu.Lock()
		old, finishing := r.latest, len(r.open) > 0 && r.open[0].stored
		r.mu.Unlock()
		if old == nil || old.revision >= revision || finishing {
			continue
		}
		run, err := s.store.Run(ctx, old.Run.ID)
		if err != nil {
			continue
		}
		outcome := s.outcome(ctx, run)
		r.mu.Lock()
		if r.latest == old {
			r.latest = outcome
		}
		r.mu.Unlock()
	}
	s.notify()
}

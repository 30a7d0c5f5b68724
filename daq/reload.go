package daq

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/config"
	"rigd/daq/record"
)

// Reloaded tells what came of taking up the lab file again.
type Reloaded struct {
	File    string      `json:"file"`
	Applied []LabChange `json:"applied"`
	// Waiting are the changes that follow by themselves when the runs of the Recording rigs have ended.
	Waiting   []LabChange `json:"waiting"`
	Recording []string    `json:"recording"`
	// NeedsRestart names the keys that differ from those in force, and that only a restart takes up.
	NeedsRestart []string `json:"needs_restart"`
	// Notes tell what a changed rig has lost, or does not use.
	Notes []string `json:"notes"`
}

// A LabChange is one difference between the lab file and the settings in force.
type LabChange struct {
	What   string `json:"what"`   // "rig NAME", "instrument NAME", or a top-level key
	Change string `json:"change"` // "added", "changed" or "removed"
}

// reloadable says how to take up each top-level key of the lab file. Any other key needs a restart.
var reloadable = map[string]func(inForce, file *config.Lab){
	"instruments": nil, // these two go by what is recording
	"rigs":        nil,
	"watch":       func(inForce, file *config.Lab) { inForce.Watches = file.Watches },
	"lab":         func(inForce, file *config.Lab) { inForce.Letterhead = file.Letterhead },
	"methods":     func(inForce, file *config.Lab) { inForce.Methods = file.Methods },
	"units":       func(inForce, file *config.Lab) { inForce.Units = file.Units },
	"buffer":      func(inForce, file *config.Lab) { inForce.Buffer = file.Buffer },
}

type reloadRequest struct {
	lab    *config.Lab
	answer chan<- reloadAnswer
}

type reloadAnswer struct {
	Reloaded
	err error
}

// Reload takes up the lab file again, while Run is running. Rigs that it does not change
// are not disturbed. An invalid file changes nothing, and gives an error of the kind ErrInvalid.
func (s *Station) Reload(ctx context.Context) (Reloaded, error) {
	if s.lab.File() == "" {
		return Reloaded{}, conflict("this rigd was started without a lab file; \"rigd setup\" writes one")
	}
	s.reloading.Lock() // so that an older text never follows a newer one
	defer s.reloading.Unlock()
	lab, err := config.LoadLab(s.lab.File())
	if err == nil {
		err = Check(lab)
	}
	if err != nil {
		s.log.Error("the lab file is invalid, so nothing has changed", "error", err)
		return Reloaded{}, invalid("%w\nnothing has changed", err)
	}
	answer := make(chan reloadAnswer, 1)
	select {
	case s.reloads <- reloadRequest{lab, answer}:
		got := <-answer
		return got.Reloaded, got.err
	case <-s.stopping:
		return Reloaded{}, conflict("rigd is shutting down")
	case <-ctx.Done():
		return Reloaded{}, ctx.Err()
	}
}

// runLayout runs the ports, the rigs and the watchers until ctx ends, and takes up each reload.
func (s *Station) runLayout(ctx context.Context) {
	running := tasks{}
	defer running.match(ctx, &layout{})
	running.match(ctx, s.layout.Load())
	taken := s.lab // the newest file that was accepted
	var retry <-chan struct{}
	for {
		request := reloadRequest{lab: taken}
		select {
		case <-ctx.Done():
			return
		case request = <-s.reloads:
		case <-retry:
		}
		changed := s.Changed() // before the look at what is recording, so that no end is missed
		done, err := s.apply(ctx, request.lab, taken)
		running.match(ctx, s.layout.Load())
		switch {
		case err == nil && len(done.Waiting) == 0:
			taken, retry = request.lab, nil
		case err == nil:
			taken, retry = request.lab, changed
		case retry != nil:
			retry = changed
		}
		if err != nil && ctx.Err() == nil {
			s.log.Error("the lab file cannot be taken up", "error", err)
		} else if err == nil && (request.answer != nil || len(done.Applied) > 0) {
			s.log.Info("reloaded", "applied", done.Applied, "waiting", done.Waiting, "needs_restart", done.NeedsRestart, "notes", done.Notes)
		}
		if request.answer != nil {
			request.answer <- reloadAnswer{done, err}
		}
	}
}

var errRunBegan = errors.New("a run began meanwhile")

// apply puts in force all of a lab file that need not wait. before is the file that was taken up last.
func (s *Station) apply(ctx context.Context, file, before *config.Lab) (Reloaded, error) {
	for {
		old := s.layout.Load()
		done := Reloaded{File: file.File(), Applied: []LabChange{}, Waiting: []LabChange{}, Recording: []string{}, NeedsRestart: []string{}, Notes: []string{}}
		change, lab := compareLabs(old.lab, file), *old.lab
		for _, r := range old.rigs {
			if r.isArmedWithOtherMethod(file) {
				change.rigs[r.config.Name] = true
			}
			if change.rigs[r.config.Name] && r.status().State == Recording {
				done.Recording = append(done.Recording, r.config.Name)
			}
		}
		waiting := change.tiedTo(done.Recording...)
		lab.Rigs, lab.Instruments = waiting.leftOut()
		done.Waiting = append(done.Waiting, waiting.describe()...)
		maps.DeleteFunc(change.rigs, func(name string, _ bool) bool { return waiting.rigs[name] })
		maps.DeleteFunc(change.ports, func(name string, _ bool) bool { return waiting.ports[name] })
		change.to = &lab
		done.Applied = append(done.Applied, change.describe()...)
		for _, key := range before.ChangedKeys(file) {
			if take := reloadable[key]; take != nil {
				take(&lab, file)
				done.Applied = append(done.Applied, LabChange{key, "changed"})
			}
		}
		for _, key := range s.lab.ChangedKeys(file) {
			if _, known := reloadable[key]; !known {
				done.NeedsRestart = append(done.NeedsRestart, key)
			}
		}
		if len(done.Applied) == 0 && slices.Equal(old.unapplied, done.problems()) {
			return done, nil
		}
		err := s.replaceLayout(ctx, old, change, &done)
		if !errors.Is(err, errRunBegan) {
			return done, err
		}
	}
}

// problems keeps what is not in force before the eyes of whoever looks at the status.
func (r Reloaded) problems() (all []Problem) {
	if len(r.NeedsRestart) > 0 {
		all = append(all, Problem{Where: "lab file", Text: "the change to " + strings.Join(r.NeedsRestart, ", ") + " is not in force", Remedy: "restart rigd"})
	}
	for _, name := range r.Recording {
		all = append(all, Problem{Where: "rig " + name, Text: "a change in the lab file waits for the end of this run"})
	}
	return all
}

// replaceLayout makes the new parts while the old ones run, and then swaps them between two batches.
func (s *Station) replaceLayout(ctx context.Context, old *layout, change labChange, done *Reloaded) error {
	l, err := s.newLayout(old, change)
	if err != nil {
		return err
	}
	if l.unapplied = done.problems(); len(done.Applied) > 0 {
		l.reloads++
	}
	// A rig follows the one of its name, unless only one of the two is simulated.
	follows := func(r *rig) *rig {
		if earlier := old.rig(r.config.Name); earlier != nil && earlier.stateName() == r.stateName() {
			return earlier
		}
		return nil
	}
	added := slices.DeleteFunc(slices.Clone(l.rigs), func(r *rig) bool { return follows(r) != nil })
	err = s.restoreRigs(ctx, added, func(run *record.Run) bool {
		r := rigNamed(added, run.Rig)
		return r != nil && r.simulated == run.Simulated
	})
	if err != nil {
		return err
	}
	calibrations, err := s.store.Calibrations(ctx)
	if err != nil {
		return err
	}

	s.commitMu.Lock() // first, since it may wait for the disk
	defer s.commitMu.Unlock()
	s.routing.Lock()
	defer s.routing.Unlock()
	retiring := slices.DeleteFunc(slices.Clone(old.rigs), func(r *rig) bool { return slices.Contains(l.rigs, r) })
	for _, r := range retiring {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.open) > 0 {
			return errRunBegan
		}
	}
	for _, r := range l.rigs {
		if earlier := follows(r); earlier != nil && earlier != r {
			for _, note := range r.takeOver(earlier, calibrations) {
				done.Notes = append(done.Notes, fmt.Sprintf("%s: %s", r.config.Name, note))
			}
			r.takeReadings(earlier, old, l)
		}
	}
	for _, r := range retiring {
		r.retired = true
	}
	s.publish(l)
	s.notify()
	return nil
}

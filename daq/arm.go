package daq

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
)

// An Arming says what the next specimen on a rig is.
type Arming struct {
	// A specimen with no name is numbered within its series. With Repeat, the
	// number at the end of the name goes up by one for each specimen.
	record.Labels
	Repeat bool `json:"repeat"`
	// Set overrides specimen keys and rules of the lab file.
	Set map[string]units.Quantity `json:"set,omitempty"`
	// Choices overrides the rules whose value is a word.
	Choices map[string]string `json:"choices,omitempty"`
	// Method replaces the rig's own, and outranks its specimen keys and rules. It may be method.None.
	Method string            `json:"method,omitempty"`
	Fields map[string]string `json:"fields,omitempty"`
}

// Arm makes a rig wait for a specimen. The rig stays armed across a restart.
func (s *Station) Arm(ctx context.Context, name string, arming Arming) error {
	r, err := s.rig(name)
	if err != nil {
		return err
	}
	s.labelMu.Lock()
	defer s.labelMu.Unlock()
	if arming.Labels, err = s.label(ctx, r, arming.Labels); err != nil {
		return err
	}
	if err := s.storeError(); err != nil {
		return conflict("nothing can be stored, so %s was not armed: %v", name, err)
	}
	err = r.change(func() error {
		if r.current != nil {
			return r.busy()
		}
		s.names.take(r, arming.Series, arming.Name)
		return r.arm(&arming)
	})
	if err == nil {
		s.log.Info("armed", "rig", name, "series", arming.Series, "repeat", arming.Repeat)
		wake(s.refreshSoon)
	}
	return err
}

// label checks the labels of a rig's next run, and numbers an unnamed specimen.
// The caller holds labelMu, so that two rigs cannot take one series or name at once.
func (s *Station) label(ctx context.Context, r *rig, labels record.Labels) (record.Labels, error) {
	if err := labels.Check(); err != nil {
		return labels, refusal{ErrInvalid, err}
	}
	if err := review.CheckSeries(ctx, s.store, labels.Series, r.config.Test); err != nil {
		return labels, refusal{ErrInvalid, err}
	}
	if err := s.archive.CheckKindAtHand(ctx, labels.Series, r.config.Test); err != nil {
		return labels, refusal{ErrInvalid, err}
	}
	for _, other := range s.rigs() {
		other.mu.Lock()
		taken := other != r && other.arming != nil && other.arming.Series == labels.Series
		other.mu.Unlock()
		if taken && other.config.Test != r.config.Test {
			return labels, invalid("%s is armed on the series %q for %s tests, and this is a %s test; choose another name",
				other.config.Name, labels.Series, other.config.Test, r.config.Test)
		}
	}
	if labels.Name != "" {
		return labels, nil
	}
	n, err := s.store.Count(ctx, labels.Series)
	labels.Name = s.names.unused(r, labels.Series, strconv.Itoa(n+1))
	return labels, err
}

// change does something to a rig under its lock, and returns once that is durable.
func (r *rig) change(do func() error) error {
	r.mu.Lock()
	err := conflict("the settings of %s have just changed; try again", r.config.Name)
	if !r.retired {
		err = do()
	}
	r.mu.Unlock()
	if err != nil {
		return err
	}
	r.station.notify()
	if err := r.station.commit(); err != nil {
		return fmt.Errorf("done, but it cannot be stored yet: %w", err)
	}
	return nil
}

func (r *rig) busy() error {
	return conflict("%s is recording run %s; wait for its end, or \"rigd stop %s\"", r.config.Name, r.current.run.ID, r.config.Name)
}

// prepare returns the run that an arming describes, with the channels as they are now.
// With no arming, it is the run that the lab file describes, and needs no fields.
func (r *rig) prepare(arming *Arming) (record.Run, error) {
	run, armed := blankRun(r.config), arming != nil
	if !armed {
		arming = &Arming{}
	}
	run.Labels, run.Channels = arming.Labels, r.conversions()
	run.Bench, run.Simulated, run.Version = r.station.bench, r.simulated, record.Version()
	err := follow(&run, r.lab, cmp.Or(arming.Method, r.config.Method))
	if err == nil && armed {
		err = review.SetFields(&run, arming.Fields)
	}
	if err != nil {
		return run, refusal{ErrInvalid, err}
	}
	run.Choose(arming.Choices)
	if err := review.Set(&run, arming.Set); err != nil {
		return run, refusal{ErrInvalid, err}
	}
	return run, nil
}

// follow gives a rig's run a method. The sizes in the lab file are only defaults, so the method's replace them.
func follow(run *record.Run, lab *config.Lab, name string) error {
	m, err := lab.Method(name)
	if err != nil {
		return err
	}
	if m != nil {
		maps.DeleteFunc(run.Specimen, func(key string, _ units.Quantity) bool { _, ok := m.Specimen[key]; return ok })
	}
	return review.Follow(run, m)
}

func (r *rig) arm(arming *Arming) error {
	run, err := r.prepare(arming)
	if err != nil {
		return err
	}
	detector, err := procedure.NewDetector(&run)
	if err != nil {
		return refusal{ErrInvalid, err}
	}
	r.arming, r.next, r.detector, r.unsaved = arming, run, detector, true
	r.armedWith = r.method(r.lab)
	for _, f := range r.openFaults(0) {
		detector.Fault(f.channel, f.kind, f.from)
	}
	return nil
}

// rearm gives an armed rig's next run the channels as they are now.
func (r *rig) rearm() error {
	r.unsaved = true
	if r.arming == nil {
		return nil
	}
	return r.arm(r.arming)
}

func (r *rig) disarm() { r.arming, r.detector, r.unsaved = nil, nil, true }

// Stop disarms a rig. If the rig was recording, it returns that run, ended.
func (s *Station) Stop(ctx context.Context, name string) (*record.Run, error) {
	r, err := s.rig(name)
	if err != nil {
		return nil, err
	}
	var last *recording
	err = r.change(func() error {
		if last = r.current; last != nil {
			r.end(record.Operator)
		}
		r.disarm()
		return nil
	})
	if err != nil || last == nil {
		return nil, err
	}
	select {
	case <-last.concluded:
		return &last.result, nil
	case <-s.stopping:
		return nil, errors.New("the run is stored, and the station is shutting down")
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

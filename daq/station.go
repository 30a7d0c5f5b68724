// Package daq is the station: it reads a lab's instruments, follows each rig
// through its tests, and stores every run with its results.
package daq

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/influx"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
	"rigd/daq/structure"
)

// A Station records a lab's rigs. Its methods are safe for concurrent use.
type Station struct {
	lab     *config.Lab // as at the start; Lab has what a reload has changed
	log     *slog.Logger
	clock   *clock
	bench   string
	closers []io.Closer

	structures *structure.Keeper
	store      *store.Store
	archive    *archive.Archive
	forwarder  *influx.Forwarder // nil without [influx]

	layout    atomic.Pointer[layout]
	reloads   chan reloadRequest
	reloading sync.Mutex
	// routing is held for reading while a batch goes to its rigs, and for writing while
	// the layout is replaced. Like a rig's lock, it is never held while anything waits.
	routing sync.RWMutex
	taps    map[*tap]bool

	stopping    chan struct{}
	commitSoon  chan struct{}
	refreshSoon chan struct{}
	commitMu    sync.Mutex
	labelMu     sync.Mutex
	restoring   sync.Mutex
	names       specimenNames

	pending    atomic.Int64 // samples that wait for the disk
	overfull   atomic.Bool
	durable    atomic.Int64
	commitTime atomic.Int64
	failure    atomic.Pointer[error] // of the last commit
	changed    atomic.Pointer[chan struct{}]
}

// Open claims the lab's data folder, and puts right what a crash left there.
func Open(ctx context.Context, lab *config.Lab, log *slog.Logger) (*Station, error) {
	return open(ctx, lab, log, time.Now)
}

func open(ctx context.Context, lab *config.Lab, log *slog.Logger, wall func() time.Time) (*Station, error) {
	if err := Check(lab); err != nil {
		return nil, err
	}
	s := &Station{
		lab: lab, log: log, clock: newClock(wall), bench: record.BenchName(lab.Bench),
		reloads: make(chan reloadRequest), taps: map[*tap]bool{},
		stopping: make(chan struct{}), commitSoon: make(chan struct{}, 1), refreshSoon: make(chan struct{}, 1),
	}
	s.notify()
	err := s.openData(ctx)
	if err == nil {
		s.openStructures()
		err = s.openLayout()
	}
	if err == nil {
		err = s.restore(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Station) openData(ctx context.Context) error {
	lock, err := store.Lock(ctx, s.lab.Data, 2*time.Second) // a command may hold it for a moment
	if err != nil {
		return err
	}
	s.closers = append(s.closers, lock)
	if s.store, err = store.Open(s.lab.Data); err != nil {
		return err
	}
	s.closers = append(s.closers, s.store)
	// A larger store would keep the rigs waiting; "rigd verify" checks any.
	if s.store.Size() < 256<<20 {
		if err := s.store.QuickCheck(ctx); err != nil {
			return err
		}
	}
	return s.openArchive()
}

// Run records until ctx ends. It then stores all that it has read, and ends runs
// as interrupted, except those that the next station will carry on. Call it once.
func (s *Station) Run(ctx context.Context) error {
	background, stop := context.WithCancel(context.WithoutCancel(ctx))
	var wg sync.WaitGroup
	wg.Go(func() { s.commitLoop(background) })
	wg.Go(func() { s.refreshLoop(background) })
	wg.Go(func() { s.logProblems(background) })
	wg.Go(func() { s.structures.Follow(background, s.log) })
	if s.forwarder != nil {
		wg.Go(func() { s.forwarder.Run(background) })
		wg.Go(func() { s.archive.Follow(background) })
	}
	context.AfterFunc(ctx, func() { close(s.stopping) })
	s.runLayout(ctx)
	stop()
	wg.Wait()
	return s.shutDown(context.WithoutCancel(ctx))
}

func (s *Station) shutDown(ctx context.Context) error {
	for _, r := range s.rigs() {
		r.mu.Lock()
		for _, f := range r.feeds {
			f.live = false
		}
		r.drain(s.clock.now())
		if r.current != nil && !review.Resumable(&r.current.run) {
			r.end(record.Interrupted)
		} else if r.current != nil {
			r.current.noteTaken = 0
		}
		r.mu.Unlock()
	}
	if err := s.commit(); err != nil {
		return fmt.Errorf("%d samples were lost, as they could not be stored: %w", s.pending.Load(), err)
	}
	var errs []error
	for _, r := range s.rigs() {
		errs = append(errs, r.finish(ctx))
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	if err := s.Forward(ctx); err != nil {
		s.log.Warn("InfluxDB is behind; the rest follows when rigd next runs", "error", err)
	}
	return errors.Join(errs...)
}

// Forward returns once InfluxDB, if the lab has one, has all that is in the store.
func (s *Station) Forward(ctx context.Context) error {
	if s.forwarder == nil {
		return nil
	}
	return s.forwarder.Drain(ctx)
}

// Close gives up the data folder. Run must have returned, if it was called.
func (s *Station) Close() error {
	var errs []error
	for _, c := range slices.Backward(s.closers) {
		errs = append(errs, c.Close())
	}
	return errors.Join(errs...)
}

// Lab returns the settings that the station runs on now.
func (s *Station) Lab() *config.Lab { return s.layout.Load().lab }

// Store returns the station's own store.
func (s *Station) Store() *store.Store { return s.store }

// Archive returns the runs of this bench and, with InfluxDB, of every other.
func (s *Station) Archive() *archive.Archive { return s.archive }

// Recent returns the last raw bytes from an instrument.
func (s *Station) Recent(instrument string) []byte {
	if l := s.layout.Load().lineOf(instrument); l != nil {
		return l.ports.Recent(instrument)
	}
	return nil
}

// Changed returns a channel that is closed at the next change of a rig's state,
// of its outcome, or of the stored runs. Live values are not changes.
func (s *Station) Changed() <-chan struct{} { return *s.changed.Load() }

func (s *Station) notify() {
	next := make(chan struct{})
	if old := s.changed.Swap(&next); old != nil {
		close(*old)
	}
}

func (s *Station) rig(name string) (*rig, error) {
	l := s.layout.Load()
	if r := l.rig(name); r != nil {
		return r, nil
	}
	var names []string
	for _, r := range l.rigs {
		names = append(names, r.config.Name)
	}
	return nil, refusal{ErrUnknown, fmt.Errorf("there is no rig %q%s", name, spelling.Suggest(name, names))}
}

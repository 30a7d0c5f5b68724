package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"rigd/daq/archive"
	"rigd/daq/influx"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// store opens the data folder's store, and creates it if there is none.
func (a *app) store() (*store.Store, error) { return a.openStore(store.Open) }

// existingStore is store for commands that must not leave an empty one behind.
func (a *app) existingStore() (*store.Store, error) { return a.openStore(store.OpenExisting) }

func (a *app) openStore(open func(dir string) (*store.Store, error)) (*store.Store, error) {
	if a.opened != nil {
		return a.opened, nil
	}
	lab, err := a.lab()
	if err != nil {
		return nil, err
	}
	if a.opened, err = open(lab.Data); err != nil {
		return nil, err
	}
	a.closers, a.joined = append(a.closers, a.opened), nil // an archive from before lacks the store
	return a.opened, nil
}

// source gives the runs of this bench and, with [influx], of every other.
// Its Warnings go to standard error when the command ends; a command whose JSON
// has warnings adds them there too.
func (a *app) source() (*archive.Archive, error) {
	if a.joined != nil {
		return a.joined, nil
	}
	local, err := a.existingStore()
	switch {
	case err == nil:
		if err := concludeCutRuns(context.Background(), local); err != nil {
			a.warn(fmt.Sprintf("a run that a crash cut short still shows as recording: %v", err))
		}
	case !errors.Is(err, store.ErrNoStore):
		return nil, err
	case a.loaded.Influx == nil:
		a.warn(fmt.Sprintf("%v; name a data folder with --data, or a lab file with -c", err))
	}
	var remote record.Source
	if a.loaded.Influx != nil {
		mirror, err := influx.OpenMirror(*a.loaded.Influx, local, record.BenchName(a.loaded.Bench))
		if err != nil {
			return nil, err
		}
		remote, a.closers = mirror, append(a.closers, mirror)
	}
	a.joined = archive.New(local, remote)
	return a.joined, nil
}

// concludeCutRuns ends the runs of a daemon that died, as its next start would.
func concludeCutRuns(ctx context.Context, s *store.Store) error {
	cut := func() ([]record.Run, error) {
		runs, err := s.Recording(ctx)
		return slices.DeleteFunc(runs, func(r record.Run) bool { return review.Resumable(&r) }), err
	}
	if runs, err := cut(); err != nil || len(runs) == 0 {
		return err
	}
	lock, err := store.Lock(ctx, s.Dir(), 0)
	if errors.Is(err, store.ErrLocked) {
		return nil // they are being recorded
	}
	if err != nil {
		return err
	}
	defer lock.Close()
	runs, err := cut()
	for i := 0; err == nil && i < len(runs); i++ {
		_, err = review.Conclude(ctx, s, runs[i].ID)
	}
	return err
}

// changed sends what a command has just stored on to InfluxDB, so that other
// desks see it whether or not a daemon is running here.
func (a *app) changed(ctx context.Context) {
	if a.loaded.Influx == nil {
		return
	}
	lock, err := store.Lock(ctx, a.opened.Dir(), 0)
	if errors.Is(err, store.ErrLocked) {
		// The daemon forwards too. Helping for a moment only saves its next poll.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*time.Second)
		defer cancel()
	} else if err == nil {
		_ = lock.Close() // it only told that no daemon runs
	}
	forwarder, err := a.upkeepForwarder()
	if err == nil {
		if err = forwarder.Drain(ctx); err == nil && forwarder.Status().Error != "" {
			err = errors.New(forwarder.Status().Error) // what is set aside holds nothing up
		}
	}
	if err != nil && ctx.Err() == nil {
		a.warn(fmt.Sprintf("this is stored here, but not yet in InfluxDB; \"rigd serve\" or \"rigd verify --resend\" will send it: %v", err))
	}
}

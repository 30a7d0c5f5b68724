package main

import (
	"context"
	"errors"

	"rigd/daq/archive"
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
	a.closers = append(a.closers, a.opened)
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
	if err != nil && !errors.Is(err, store.ErrNoStore) {
		return nil, err
	}
	a.joined = archive.New(local, nil)
	return a.joined, nil
}

// changed sends what a command has just stored on to InfluxDB.
func (a *app) changed(context.Context) {}

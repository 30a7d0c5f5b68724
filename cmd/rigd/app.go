package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/store"
)

// An app holds the global flags, and what the commands open through them.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	configPath string
	dataDir    string
	json       bool

	loaded  *config.Lab
	opened  *store.Store
	joined  *archive.Archive
	closers []io.Closer
	warned  map[string]bool
}

const defaultLabFile = "lab.toml"

// lab returns the lab file's settings, or the defaults where there is none.
func (a *app) lab() (*config.Lab, error) {
	if a.loaded != nil {
		return a.loaded, nil
	}
	path := a.configPath
	if path == "" {
		path = defaultLabFile
	}
	lab, err := config.LoadLab(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && a.configPath == "":
		lab = config.DefaultLab()
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no lab file %s; \"rigd init\" writes one", path)
	case err != nil:
		return nil, err
	}
	if a.dataDir != "" {
		lab.Data = a.dataDir
	}
	a.loaded = lab
	return lab, nil
}

func (a *app) close() error {
	if a.joined != nil {
		a.warn(a.joined.Warnings()...)
	}
	var errs []error
	for _, c := range a.closers {
		errs = append(errs, c.Close())
	}
	return errors.Join(errs...)
}

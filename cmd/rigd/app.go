package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/display"
	"rigd/daq/service"
	"rigd/daq/store"
)

// An app holds the global flags, and what the commands open through them.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	configPath string
	dataDir    string
	json       bool
	local      bool
	units      string

	style   display.Style
	service *service.Service
	unsent  bool // whether the command has stored what InfluxDB does not have yet

	loaded  *config.Lab
	opened  *store.Store
	joined  *archive.Archive
	closers []io.Closer
	warned  map[string]bool
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, warned: map[string]bool{}}
	a.service = &service.Service{
		Archive: a.source, Lab: a.lab, Warn: a.warn, Changed: func() { a.unsent = true }, Style: func() display.Style { return a.style },
		Store: func(create bool) (*store.Store, error) {
			if create {
				return a.store()
			}
			return a.existingStore()
		},
	}
	return a
}

const defaultLabFile = "lab.toml"

// labFile returns the lab file's path, or an error if there is no such file.
func (a *app) labFile() (string, error) {
	path := cmp.Or(a.configPath, defaultLabFile)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("there is no lab file %s; \"rigd setup\" or \"rigd init\" writes one, and -c names another", path)
	}
	return path, nil
}

// lab returns the lab file's settings, or the defaults where there is none.
func (a *app) lab() (*config.Lab, error) {
	if a.loaded != nil {
		return a.loaded, nil
	}
	lab := config.DefaultLab()
	path, err := a.labFile()
	if err == nil {
		lab, err = config.LoadLab(path)
	} else if a.configPath == "" {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	a.use(lab)
	return lab, nil
}

// use makes a lab the command's own, with what the global flags replace in it.
func (a *app) use(lab *config.Lab) {
	if a.dataDir != "" {
		lab.Data = a.dataDir
	}
	if a.local {
		lab.Influx = nil
	}
	lab.Units = a.unitsOr(lab.Units)
	a.loaded = lab
}

// unitsOr returns the keys of [units] that --units stands for, or else those of the lab file.
func (a *app) unitsOr(lab map[string]string) map[string]string {
	if a.units == "" || a.units == "lab" {
		return lab
	}
	return map[string]string{"system": a.units}
}

// chooseUnits sets the style. A fault in the lab file is left to the commands that need that file.
func (a *app) chooseUnits() error {
	if _, err := a.service.ExportUnits(a.units); err != nil {
		return err
	}
	var keys map[string]string
	if lab, err := config.LoadLab(cmp.Or(a.configPath, defaultLabFile)); err == nil {
		keys = lab.Units
	}
	a.style = display.Style{}.With(a.unitsOr(keys))
	return nil
}

func (a *app) close() error {
	if a.joined != nil {
		a.warn(a.joined.Warnings()...)
	}
	var errs []error
	for _, c := range slices.Backward(a.closers) {
		errs = append(errs, c.Close())
	}
	return errors.Join(errs...)
}

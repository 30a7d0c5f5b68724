package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq/files/table"
	"rigd/daq/record"
	"rigd/daq/series"
)

// A dataSet is one set of measured values.
type dataSet struct {
	Data
	sample basis.Sample
	unit   string
	file   string
	runs   []record.Run // of its series
	design basis.Result // its basis value, if the design takes one
}

func (d dataSet) series() string {
	if d.Origin == nil {
		return ""
	}
	return d.Series
}

func sameSpecimen(a, b basis.Observation) bool { return a.Name == b.Name }

func (r *runner) readData(ctx context.Context, v variable, d config.Data) (dataSet, error) {
	switch {
	case d.Series != "":
		return r.readSeries(ctx, v, d.Series)
	case d.File != "":
		return r.readFile(d.File, d.Column)
	}
	return dataSet{Data: Data{Name: cmp.Or(d.Name, "listed values")}, sample: basis.NewSample(d.Values...)}, nil
}

func (r *runner) readSeries(ctx context.Context, v variable, name string) (dataSet, error) {
	if r.source == nil {
		return dataSet{}, fmt.Errorf("there are no stored runs here to take the series %q from", name)
	}
	runs, err := r.source.Runs(ctx, record.Query{Series: name, Condition: v.Condition})
	if err != nil {
		return dataSet{}, err
	}
	// An archive answers from this bench alone when InfluxDB is down, and says so here.
	if partial, ok := r.source.(interface{ Warnings() []string }); ok {
		r.warn("", partial.Warnings()...)
	}
	if len(runs) == 0 {
		return dataSet{}, r.noSuchSeries(ctx, name, v.Condition)
	}
	results := []string{v.Result}
	if in, _ := r.kind.input(v.Name); v.Result == "" && in.results != nil {
		results = in.results
	}
	set := dataSet{Data: Data{Name: name}, runs: runs}
	for _, result := range results {
		d, err := series.Values(runs, result)
		if err != nil {
			return set, fmt.Errorf("series %q: %w", name, err)
		}
		r.warn("series "+name+": ", d.Warnings...)
		set.Origin, set.unit, set.sample = &d.Origin, d.Unit, append(set.sample, d.Sample()...)
	}
	if len(results) > 1 {
		set.ResultName = strings.Join(results, ", ")
	}
	return set, nil
}

func (r *runner) noSuchSeries(ctx context.Context, name, condition string) error {
	var names, conditions []string
	var q record.Query
	var err error
	// An archive can name its series without reading years of runs.
	if lab, ok := r.source.(interface {
		SeriesNames(context.Context) ([]string, error)
	}); ok {
		if names, err = lab.SeriesNames(ctx); err != nil {
			return err
		}
		q.Series = name
	}
	runs, err := r.source.Runs(ctx, q)
	if err != nil {
		return err
	}
	for _, run := range runs {
		if names = append(names, run.Series); run.Series == name && run.Condition != "" {
			conditions = append(conditions, run.Condition)
		}
	}
	switch {
	case len(names) == 0:
		return fmt.Errorf("there is no series %q, since no run is stored; check --data, or run \"rigd demo --once\" for simulated ones", name)
	case slices.Contains(names, name):
		return fmt.Errorf("no run of the series %q has the condition %q%s", name, condition, spelling.Suggest(condition, conditions))
	}
	return fmt.Errorf("there is no series %q%s", name, spelling.Suggest(name, names))
}

func (r *runner) readFile(path, heading string) (dataSet, error) {
	if r.options.NoFiles {
		return dataSet{}, errors.New("a study that is run from here cannot read files; list the numbers as values = [...], or use a series")
	}
	f, err := os.Open(path)
	if err != nil {
		return dataSet{}, fmt.Errorf("%w; a path counts from the study file's folder", err)
	}
	defer f.Close()
	t, err := table.Read(path, f, table.Options{})
	if err != nil {
		return dataSet{}, err
	}
	column, err := pickColumn(t, heading)
	if err != nil {
		return dataSet{}, err
	}
	numbers, err := column.Numbers()
	if err != nil {
		return dataSet{}, err
	}
	r.warn("", slices.Concat(t.Warnings, numbers.Warnings)...)
	set := dataSet{Data: Data{Name: filepath.Base(path) + ", " + column.Name}, unit: column.Unit, file: path}
	for i, value := range numbers.Values {
		set.sample = append(set.sample, basis.Observation{Value: value, Name: "line " + strconv.Itoa(t.Lines[numbers.Rows[i]])})
	}
	return set, nil
}

// pickColumn returns the named column or, with no name, the only one that it can be.
func pickColumn(t *table.Table, heading string) (*table.Column, error) {
	if heading != "" || len(t.Columns) == 1 {
		return t.Column(cmp.Or(heading, "1"))
	}
	if measured := t.Measured(); len(measured) == 1 {
		return measured[0], nil
	}
	var names []string
	for _, c := range t.Columns {
		names = append(names, strconv.Quote(c.Name))
	}
	return nil, fmt.Errorf("%s has the columns %s; choose one with column = \"...\"", t.Name, strings.Join(names, ", "))
}

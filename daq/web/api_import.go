package web

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"rigd/daq/files"
	"rigd/daq/internal/thin"
	"rigd/daq/record"
	"rigd/daq/review"
)

var importParameters = parameters(
	"file: the file's name", "test: tensile, friction, beam or creep", "series: the series that the runs join",
	"dry_run: true shows what was understood, and stores nothing", "set...: a specimen key or rule, such as width=25 mm",
	"name: the specimen's name", "batch: the batch of material", "condition: the test condition", "operator: who did the tests", "rig: the machine's name",
	"force...: the column of force, by heading or number", "time...: the column of time, or none",
	"displacement...: the column of displacement, or none", "pressure...: the column of pressure, or none",
	"force_unit: such as kN", "time_unit: such as ms", "displacement_unit: such as in", "pressure_unit: such as psi",
	"rate: such as 100 Hz, in place of a time column", "sign: whether the load is logged as positive or negative",
	"sheet: read only this sheet of a workbook", "encoding: such as windows-1251",
	"separator: comma, semicolon, tab, bar, space or none", "decimal: point or comma")

func (s *server) importRoutes() []route {
	r := answer(http.MethodPost, "/import", "import", "Turn a test machine's file, sent as the body, into runs", s.importFile).taking(importParameters).through(s.imports)
	r.Takes = []string{"application/octet-stream"}
	serve := r.serve
	r.serve = func(w http.ResponseWriter, req *http.Request) error {
		if req.ContentLength > files.MaxBytes {
			return errTooLarge(files.MaxBytes)
		}
		if err := http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTime)); err != nil {
			return err
		}
		return serve(w, req)
	}
	return []route{r}
}

// An imported file is what was understood of it, and the runs that hold it.
type imported struct {
	File *files.File `json:"file"`
	// Runs are those just stored, or else those that an earlier import of the file made.
	Runs  []record.Run `json:"runs"`
	Added bool         `json:"added"`
	// Curves are those of the first specimens, in a dry run.
	Curves []*thin.Curve `json:"curves,omitempty"`
}

func (q *query) importOptions() files.Options {
	o := files.Options{
		Test: q.Get("test"), Rig: q.Get("rig"), Set: q.settings("set"),
		Labels: record.Labels{Series: q.Get("series"), Name: q.Get("name"), Batch: q.Get("batch"), Condition: q.Get("condition"), Operator: q.Get("operator")},
		Layout: files.Layout{
			Encoding: q.Get("encoding"), Separator: q.Get("separator"), Decimal: q.Get("decimal"), Sheet: q.Get("sheet"),
			Time: q.Values["time"], Force: q.Values["force"], Displacement: q.Values["displacement"], Pressure: q.Values["pressure"],
			TimeUnit: q.Get("time_unit"), ForceUnit: q.Get("force_unit"), DisplacementUnit: q.Get("displacement_unit"), PressureUnit: q.Get("pressure_unit"),
			Rate: q.Get("rate"), Sign: q.Get("sign"),
		},
	}
	if o.Test == "" || o.Series == "" {
		q.err = cmp.Or(q.err, invalid(errors.New("say what the file is, as in ?test=tensile&series=vectran-warp")))
	}
	q.err = cmp.Or(q.err, invalid(o.Check()))
	return o
}

func (s *server) importFile(r *http.Request) (out imported, err error) {
	q := queryOf(r)
	options, dryRun := q.importOptions(), q.flag("dry_run")
	if q.err != nil {
		return out, q.err
	}
	options.Bench = s.station.Lab().Bench
	if out.File, err = files.Read(cmp.Or(q.Get("file"), "upload"), http.MaxBytesReader(nil, r.Body, files.MaxBytes), options); err != nil {
		return out, unanswerable(err)
	}
	if !dryRun {
		out.Runs, out.Added, err = out.File.Store(r.Context(), s.station.Store())
		return out, err
	}
	const mostCurves, points = 20, 400
	for _, specimen := range out.File.Specimens[:min(len(out.File.Specimens), mostCurves)] {
		curve, err := thin.Run(&specimen.Run, specimen.Samples, record.Whole, points)
		if err != nil {
			return out, err
		}
		out.Curves = append(out.Curves, curve)
	}
	earlier, err := s.station.Store().Imported(r.Context(), out.File.Specimens[0].Run.File.SHA256)
	if out.Runs = orEmpty(earlier); err != nil {
		return out, err
	}
	return out, review.CheckSeries(r.Context(), s.station.Store(), options.Series, options.Test)
}

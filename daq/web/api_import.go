package web

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"rigd/daq/files"
	"rigd/daq/internal/thin"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/service"
	"rigd/daq/web/internal/openapi"
)

var importParameters = append(columnParameters(), parameters(
	"file: the file's name", "test: "+strings.Join(procedure.Names(), ", "), "series: the series that the runs join",
	"dry_run: true shows what was understood, and stores nothing", "set...: a specimen key or rule, such as width=25 mm",
	"method: the test method", "field...: a named text, such as direction=warp",
	"name: the specimen's name", "batch: the batch of material", "condition: the test condition", "operator: who did the tests", "rig: the machine's name",
	"rate: such as 100 Hz, in place of a time column", "sign: whether the load is logged as positive or negative",
	"sheet: read only this sheet of a workbook", "encoding: such as windows-1251",
	"separator: comma, semicolon, tab, bar, space or none", "decimal: point or comma")...)

func columnParameters() []openapi.Parameter {
	var texts []string
	for _, role := range new(files.Layout).Roles() {
		texts = append(texts, role.Name+"...: the column of "+role.Name+", by heading or number, or none", role.Name+"_unit: such as "+role.Example)
	}
	return parameters(texts...)
}

func (s *server) importRoutes() []route {
	r := answer(http.MethodPost, "/import", "import", "Turn a test machine's file, sent as the body, into runs", s.importFile).taking(importParameters).through(s.imports).forTechnicians()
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

// An imported file has, in a dry run, the curves of its first specimens.
type imported struct {
	service.Imported
	Curves []*thin.Curve `json:"curves,omitempty"`
}

func (q *query) importOptions() files.Options {
	o := files.Options{
		Test: q.Get("test"), Rig: q.Get("rig"),
		Labels: record.Labels{Series: q.Get("series"), Name: q.Get("name"), Batch: q.Get("batch"), Condition: q.Get("condition"), Operator: q.Get("operator")},
		Layout: files.Layout{
			Encoding: q.Get("encoding"), Separator: q.Get("separator"), Decimal: q.Get("decimal"), Sheet: q.Get("sheet"),
			Rate: q.Get("rate"), Sign: q.Get("sign"),
		},
	}
	for _, role := range o.Roles() {
		*role.Columns, *role.Unit = q.Values[role.Name], q.Get(role.Name+"_unit")
	}
	var err error
	o.Set, o.Choices, err = service.ParseSettings("set", q.Values["set"])
	q.err = cmp.Or(q.err, err)
	return o
}

func (s *server) importFile(r *http.Request) (out imported, err error) {
	q := queryOf(r)
	options, dryRun := q.importOptions(), q.flag("dry_run")
	if err := cmp.Or(q.err, s.service.UseMethod(&options, q.Get("method"), q.Values["field"])); err != nil {
		return out, err
	}
	options.Bench, options.Operator = s.station.Lab().Bench, operator(r, options.Operator)
	out.Imported, err = s.service.Import(r.Context(), cmp.Or(q.Get("file"), "upload"), http.MaxBytesReader(nil, r.Body, files.MaxBytes), options, dryRun)
	if err != nil || !dryRun {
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
	return out, nil
}

package web

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"time"

	"rigd/analysis/spelling"
	"rigd/daq/report"
	"rigd/daq/web/internal/openapi"
)

// A subject makes the report that a request asks for, and names it.
type subject func(*http.Request) (r *report.Report, name string, err error)

var plotTypes = map[string]string{"svg": "image/svg+xml", "png": "image/png"}

func (s *server) reportRoutes() []route {
	plotParameters := parameters("name: which of the report's plots (default: its first)", "format: svg (default) or png")
	pair := func(method, path, id, of string, build subject, query []openapi.Parameter) []route {
		return []route{
			raw(method, path+"/report", id+"Report", "The report on "+of+", as one HTML file", sendReport(build), "text/html").taking(query),
			raw(method, path+"/plot", id+"Plot", "A plot from the report on "+of, sendPlot(build), plotTypes["svg"], plotTypes["png"]).taking(query, plotParameters),
		}
	}
	posted := pair(http.MethodPost, "/study", "study", "a study", s.studyReport, studyParameters)
	routes := slices.Concat(
		pair(http.MethodGet, "/runs/{run}", "run", "a run", s.runReport, nil),
		pair(http.MethodGet, "/series/{series}", "series", "a series", s.seriesReport, basisParameters))
	for i := range routes {
		routes[i] = routes[i].through(s.downloads)
	}
	for _, r := range posted {
		r.Takes = []string{studyType}
		routes = append(routes, r.forViewers())
	}
	return routes
}

func (s *server) runReport(r *http.Request) (*report.Report, string, error) {
	run, err := s.run(r)
	if err != nil {
		return nil, "", err
	}
	made, err := report.OfRun(&run, s.station.Archive().Samples(r.Context(), &run))
	return made, run.ID, err
}

func (s *server) seriesReport(r *http.Request) (*report.Report, string, error) {
	q := queryOf(r)
	options := q.seriesOptions()
	runs, err := s.seriesRuns(r)
	if err := cmp.Or(q.err, err); err != nil {
		return nil, "", err
	}
	warnings := s.station.Archive().Warnings()
	made, err := report.OfSeries(r.Context(), s.station.Archive(), runs, options)
	if err != nil {
		return nil, "", unanswerable(err)
	}
	made.Warn(warnings...)
	return made, runs[0].Series, nil
}

func (s *server) studyReport(r *http.Request) (*report.Report, string, error) {
	run := s.postedStudy
	if isPage(r) {
		run = s.formStudy
	}
	result, err := run(r)
	if err != nil {
		return nil, "", err
	}
	return report.OfStudy(result), result.Kind + "-study", nil
}

func sendReport(of subject) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		made, name, err := of(r)
		if err != nil {
			return err
		}
		attach(w, name+"-report.html", "text/html; charset=utf-8")
		return made.WriteHTML(w, time.Now())
	}
}

func sendPlot(of subject) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		plot, format := r.URL.Query().Get("name"), cmp.Or(r.URL.Query().Get("format"), "svg")
		if plotTypes[format] == "" {
			return invalid(fmt.Errorf("format: %q must be svg or png", format))
		}
		made, name, err := of(r)
		if err != nil {
			return err
		}
		if plot != "" && !slices.Contains(made.Plots(), plot) {
			return refusef(http.StatusNotFound, "there is no plot %q%s", plot, spelling.Suggest(plot, made.Plots()))
		}
		var picture bytes.Buffer
		if err := made.WritePlot(&picture, plot, format); err != nil {
			return unanswerable(err)
		}
		attach(w, name+"-"+cmp.Or(plot, "plot")+"."+format, plotTypes[format])
		_, err = picture.WriteTo(w)
		return err
	}
}

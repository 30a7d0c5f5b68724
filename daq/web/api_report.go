package web

import (
	"cmp"
	"net/http"
	"slices"

	"rigd/daq/service"
	"rigd/daq/web/internal/openapi"
)

// A subject makes the report that a request asks for.
type subject func(*http.Request) (service.Report, error)

func (s *server) reportRoutes() []route {
	plotParameters := parameters("name: which of the report's plots (default: its first)", "format: svg (default) or png")
	pair := func(method, path, id, of string, build subject, query []openapi.Parameter) []route {
		return []route{
			download(method, path+"/report", id+"Report", "The report on "+of+", as one HTML file", build.html, "text/html").taking(query),
			download(method, path+"/plot", id+"Plot", "A plot from the report on "+of, build.plot, "image/svg+xml", "image/png").taking(query, plotParameters),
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

func (s *server) runReport(r *http.Request) (service.Report, error) {
	return s.service.RunReport(r.Context(), r.PathValue("run"))
}

func (s *server) seriesReport(r *http.Request) (service.Report, error) {
	q := queryOf(r)
	a := q.analysis()
	if a.Series = r.PathValue("series"); q.err != nil {
		return service.Report{}, q.err
	}
	return s.service.SeriesReport(r.Context(), a)
}

func (s *server) studyReport(r *http.Request) (service.Report, error) {
	run := s.postedStudy
	if isPage(r) {
		run = s.formStudy
	}
	result, err := run(r)
	if err != nil {
		return service.Report{}, err
	}
	return s.service.StudyReport(result), nil
}

func (of subject) html(r *http.Request) (service.Download, error) {
	made, err := of(r)
	return made.HTML(), err
}

func (of subject) plot(r *http.Request) (service.Download, error) {
	format := cmp.Or(r.URL.Query().Get("format"), "svg")
	if _, err := service.PlotType(format); err != nil {
		return service.Download{}, err
	}
	made, err := of(r)
	if err != nil {
		return service.Download{}, err
	}
	return made.Plot(r.URL.Query().Get("name"), format)
}

package web

import (
	"net/http"
	"reflect"
	"slices"
	"time"

	"rigd/analysis/interval"
	"rigd/daq/record"
	"rigd/daq/web/internal/openapi"
)

// routes lists every operation that is not a page.
func (s *server) routes() []route {
	self := raw(http.MethodGet, "/openapi.json", "describe", "This description", func(w http.ResponseWriter, _ *http.Request) error {
		return writeJSON(w, describe(s.routes()))
	}, "application/json")
	return slices.Concat(s.stationRoutes(), s.rigRoutes(), s.runRoutes(), s.seriesRoutes(), s.importRoutes(), s.studyRoutes(), s.reportRoutes(), []route{self})
}

func describe(routes []route) openapi.Object {
	var operations []openapi.Operation
	for _, r := range routes {
		operations = append(operations, r.Operation)
	}
	info := openapi.Object{
		"title": "rigd", "version": record.Version(),
		"description": "Rigs, runs and design values. Where the lab has tokens, the viewer's allows whatever changes nothing.",
	}
	return openapi.Describe(info, operations, reflect.TypeFor[failure](), map[reflect.Type]openapi.Object{
		reflect.TypeFor[time.Time]():         {"type": "string", "format": "date-time"},
		reflect.TypeFor[interval.Eta]():      {"type": []string{"number", "null"}, "description": "null where unbounded"},
		reflect.TypeFor[interval.Interval](): {"type": "array", "items": openapi.Object{"type": "number"}, "minItems": 2, "maxItems": 2},
	})
}

// warningHeader tells of missing runs where an answer has no place for warnings.
const warningHeader = "Rigd-Warning"

// A warningWriter adds the archive's warnings to an answer as it begins, by
// when its handler has read the archive.
type warningWriter struct {
	http.ResponseWriter
	warnings func() []string
}

func (w *warningWriter) Write(p []byte) (int, error) {
	if w.warnings != nil {
		w.Header()[warningHeader], w.warnings = w.warnings(), nil
	}
	return w.ResponseWriter.Write(p)
}

// warned marks a route whose answer may lack other benches' runs.
func (s *server) warned(r route) route {
	serve := r.serve
	r.serve = func(w http.ResponseWriter, req *http.Request) error {
		return serve(&warningWriter{w, s.station.Archive().Warnings}, req)
	}
	return r
}

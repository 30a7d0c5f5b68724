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
	return slices.Concat(s.stationRoutes(), s.rigRoutes(), s.runRoutes(), s.rejudgeRoutes(), s.methodRoutes(), s.seriesRoutes(), s.importRoutes(), s.studyRoutes(), s.structureRoutes(), s.reportRoutes(), s.issuedRoutes(), s.recordRoutes(), s.setupRoutes(), []route{self})
}

func describe(routes []route) openapi.Object {
	var operations []openapi.Operation
	for _, r := range routes {
		operations = append(operations, r.Operation)
	}
	info := openapi.Object{
		"title": "rigd", "version": record.Version(),
		"description": "Rigs, runs and design values. Where the lab has tokens, a viewer may do whatever changes nothing.",
	}
	return openapi.Describe(info, operations, reflect.TypeFor[failure](), map[reflect.Type]openapi.Object{
		reflect.TypeFor[time.Time]():         {"type": "string", "format": "date-time"},
		reflect.TypeFor[record.Patch]():      {"type": "object", "additionalProperties": true, "description": "the fields of the run that an amendment set"},
		reflect.TypeFor[interval.Eta]():      {"type": []string{"number", "null"}, "description": "null where unbounded"},
		reflect.TypeFor[interval.Interval](): {"type": "array", "items": openapi.Object{"type": "number"}, "minItems": 2, "maxItems": 2},
	})
}

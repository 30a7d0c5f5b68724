package web

import (
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"slices"

	"rigd/analysis/spelling"
	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/web/internal/guard"
)

func (s *server) stationRoutes() []route {
	health := raw(http.MethodGet, "", "health", "Whether the daemon can record; 503 while it cannot store samples", s.health)
	health.Path, health.needs, health.Public, health.Response = "/healthz", guard.Stranger, true, reflect.TypeFor[healthAnswer]()
	metrics := raw(http.MethodGet, "", "metrics", "Metrics for Prometheus", s.metrics(), "text/plain")
	metrics.Path = "/metrics"
	return []route{
		health, metrics,
		get("/status", "status", "Every rig and instrument, the store, InfluxDB, and what is wrong", func(*http.Request) (daq.Status, error) {
			return s.station.Status(), nil
		}),
		raw(http.MethodGet, "/events", "events", `The status as server-sent events: "change" has all of it, and "live" lacks each rig's latest`,
			s.stream, "text/event-stream").through(s.streams),
		raw(http.MethodGet, "/instruments/{instrument}/bytes", "instrumentBytes", "The last bytes that an instrument sent",
			s.recentBytes, "application/octet-stream"),
		post("/reload", "reload", "Take up the lab file again; if it is invalid, nothing changes", func(r *http.Request, _ struct{}) (daq.Reloaded, error) {
			return s.station.Reload(r.Context())
		}),
		get("/calibrations", "calibrations", "Every calibration, oldest first", func(r *http.Request) ([]record.Calibration, error) {
			all, err := s.station.Store().Calibrations(r.Context())
			return orEmpty(all), err
		}),
	}
}

// orEmpty keeps an empty list from being written as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// A healthAnswer is open to anyone, so it names nothing in the lab.
type healthAnswer struct {
	Status string `json:"status"`
	Error  string `json:"error,omitempty"`
}

func (s *server) health(w http.ResponseWriter, _ *http.Request) error {
	status, health := s.station.Status(), healthAnswer{Status: "ok"}
	w.Header().Set("Content-Type", "application/json")
	switch {
	case status.Store.Error != "":
		health = healthAnswer{"failing", "samples cannot be stored; \"rigd status\" tells why"}
		w.WriteHeader(http.StatusServiceUnavailable)
	case slices.ContainsFunc(status.Problems, func(p daq.Problem) bool { return p.Fault }):
		health.Status = "degraded"
	}
	return json.NewEncoder(w).Encode(health)
}

func (s *server) instrument(r *http.Request) (string, error) {
	name, all := r.PathValue("instrument"), s.station.Status().Instruments
	if _, ok := all[name]; !ok {
		return "", refusef(http.StatusNotFound, "there is no instrument %q%s", name, spelling.Suggest(name, slices.Collect(maps.Keys(all))))
	}
	return name, nil
}

func (s *server) recentBytes(w http.ResponseWriter, r *http.Request) error {
	name, err := s.instrument(r)
	if err != nil {
		return err
	}
	attach(w, name+".bin", "application/octet-stream")
	_, err = w.Write(s.station.Recent(name))
	return err
}

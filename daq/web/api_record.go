package web

import (
	"net/http"

	"rigd/daq/influx"
)

func (s *server) recordRoutes() []route {
	return []route{post("/restore", "restore", "Rebuild this bench's store from InfluxDB; nothing is overwritten", s.restore)}
}

type restoreRequest struct {
	// Add allows a store that has runs.
	Add bool `json:"add"`
}

func (s *server) restore(r *http.Request, req restoreRequest) (influx.Restoration, error) {
	return s.station.Restore(r.Context(), req.Add, nil)
}

package web

import (
	"cmp"
	"net/http"
	"time"

	"rigd/daq"
	"rigd/daq/record"
)

func (s *server) arm(r *http.Request, arming daq.Arming) (any, error) {
	if err := s.station.Arm(r.Context(), r.PathValue("rig"), arming); err != nil {
		return nil, err
	}
	return s.station.Status().Rigs[r.PathValue("rig")], nil
}

func (s *server) stop(r *http.Request) (any, error) {
	run, err := s.station.Stop(r.Context(), r.PathValue("rig"))
	return struct {
		Run *record.Run `json:"run"`
	}{run}, err
}

type tareRequest struct {
	Channels []string `json:"channels"`
}

func (s *server) tare(r *http.Request, req tareRequest) (any, error) {
	return s.station.Tare(r.PathValue("rig"), req.Channels...)
}

func (s *server) weight(r *http.Request, w daq.Weight) (any, error) {
	return s.station.EnterWeight(r.PathValue("rig"), w)
}

func (s *server) stretches(r *http.Request) (any, error) {
	return s.station.Stretches(r.Context(), r.PathValue("rig"))
}

func (s *server) capture(r *http.Request, req daq.CaptureRequest) (any, error) {
	return s.station.Capture(r.Context(), r.PathValue("rig"), req)
}

type measureRequest struct {
	Seconds float64 `json:"seconds"`
}

func (s *server) measure(r *http.Request, req measureRequest) (any, error) {
	over := time.Duration(min(cmp.Or(req.Seconds, 2), 3600) * 1e9)
	return s.station.Measure(r.Context(), r.PathValue("rig"), r.PathValue("channel"), over)
}

func (s *server) calibrate(r *http.Request, req daq.CalibrationRequest) (any, error) {
	return s.station.Calibrate(r.Context(), r.PathValue("rig"), r.PathValue("channel"), req)
}

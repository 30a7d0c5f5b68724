package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/review"
)

// A route is one operation of the API. What handle returns is sent as JSON.
type route struct {
	pattern string
	handle  func(r *http.Request) (any, error)
}

func (s *server) apiRoutes() []route {
	return []route{
		{"GET /api/v1/status", func(*http.Request) (any, error) { return s.station.Status(), nil }},
		{"POST /api/v1/rigs/{rig}/arm", withBody(s.arm)},
		{"POST /api/v1/rigs/{rig}/stop", s.stop},
		{"POST /api/v1/rigs/{rig}/tare", withBody(s.tare)},
		{"POST /api/v1/rigs/{rig}/weight", withBody(s.weight)},
		{"GET /api/v1/rigs/{rig}/stretches", s.stretches},
		{"POST /api/v1/rigs/{rig}/capture", withBody(s.capture)},
		{"POST /api/v1/rigs/{rig}/channels/{channel}/measure", withBody(s.measure)},
		{"POST /api/v1/rigs/{rig}/channels/{channel}/calibrate", withBody(s.calibrate)},
		{"GET /api/v1/calibrations", func(r *http.Request) (any, error) { return s.station.Store().Calibrations(r.Context()) }},
	}
}

// A badRequest is the client's mistake.
type badRequest struct{ error }

// withBody decodes a request's JSON, which may be absent, for its handler.
func withBody[T any](handle func(*http.Request, T) (any, error)) func(*http.Request) (any, error) {
	return func(r *http.Request) (any, error) {
		var body T
		dec := json.NewDecoder(http.MaxBytesReader(nil, r.Body, 1<<20))
		dec.DisallowUnknownFields()
		if err := dec.Decode(&body); err != nil && !errors.Is(err, io.EOF) {
			return nil, badRequest{fmt.Errorf("the request's JSON: %w", err)}
		}
		return handle(r, body)
	}
}

func (s *server) api(handle func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		result, err := handle(r)
		w.Header().Set("Content-Type", "application/json")
		if err != nil {
			w.WriteHeader(statusOf(err))
			result = map[string]string{"error": err.Error()}
		}
		_ = json.NewEncoder(w).Encode(result) // the client has gone
	}
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, daq.ErrUnknown), errors.Is(err, record.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, daq.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, daq.ErrInvalid), errors.Is(err, review.ErrRefused), errors.As(err, new(badRequest)):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}

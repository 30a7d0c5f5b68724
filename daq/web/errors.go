package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/service"
	"rigd/daq/store"
)

// A refusal is an error that knows its HTTP status.
type refusal struct {
	status int
	error
}

func (r refusal) Unwrap() error { return r.error }

func refusef(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

// invalid marks an error, if there is one, as the client's mistake.
func invalid(err error) error { return withStatus(http.StatusBadRequest, err) }

func withStatus(status int, err error) error {
	if err == nil {
		return nil
	}
	return refusal{status, err}
}

func errTooLarge(limit int64) error {
	return refusef(http.StatusRequestEntityTooLarge, "the request's body is larger than the limit of %d MB", limit>>20)
}

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, service.ErrNoAnswer) && !errors.Is(err, service.ErrInvalid):
		return http.StatusUnprocessableEntity
	case errors.Is(err, daq.ErrUnknown), errors.Is(err, record.ErrNotFound), errors.Is(err, service.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, daq.ErrConflict), errors.Is(err, service.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, daq.ErrInvalid), errors.Is(err, review.ErrRefused), errors.Is(err, service.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, store.ErrDiskFull):
		return http.StatusInsufficientStorage
	}
	return http.StatusInternalServerError
}

// A failure is the body of every answer of the API but 200.
type failure struct {
	Error string `json:"error"`
}

func (s *server) fail(w *impatientWriter, r *http.Request, err error) {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = errTooLarge(tooLarge.Limit)
	}
	status := statusOf(err)
	if status == http.StatusInternalServerError && r.Context().Err() == nil {
		// The pattern, unlike the URL, cannot hold a token that someone put there.
		s.log.Error("a request failed", "route", r.Pattern, "error", err)
	}
	if w.begun {
		// Only a broken connection keeps half a download from passing for a whole one.
		panic(http.ErrAbortHandler)
	}
	w.Header().Del("Content-Disposition")
	if !isPage(r) || s.render(w, r, status, page{"error", http.StatusText(status), err.Error()}) != nil {
		writeFailure(w, status, err.Error())
	}
}

func writeFailure(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(failure{text}) // the client has gone
}

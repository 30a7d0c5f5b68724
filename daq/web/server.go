// Package web serves a station's HTTP API and its pages.
package web

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"rigd/daq"
)

type server struct {
	station *daq.Station
	log     *slog.Logger
}

// Serve answers requests on a listener until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, station *daq.Station, log *slog.Logger) error {
	s := &server{station: station, log: log}
	mux := http.NewServeMux()
	for _, r := range s.apiRoutes() {
		mux.Handle(r.pattern, s.api(r.handle))
	}
	srv := &http.Server{
		Handler: mux, ReadHeaderTimeout: 10 * time.Second,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	stop := context.AfterFunc(ctx, func() { _ = srv.Close() })
	defer stop()
	if err := srv.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

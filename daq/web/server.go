// Package web serves a station's HTTP API and its pages.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"html/template"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/net/netutil"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/archive"
	"rigd/daq/display"
	"rigd/daq/internal/setup"
	"rigd/daq/service"
	"rigd/daq/store"
	"rigd/daq/web/internal/guard"
)

type server struct {
	station *daq.Station
	service *service.Service
	setup   *setup.Setup
	log     *slog.Logger
	guard   *guard.Guard
	mux     *http.ServeMux
	events  broadcast
	views   map[string]func() (*template.Template, error)
	// patterns lists all that the mux has.
	patterns []string
	styled   atomic.Pointer[labStyle]
	// These keep the work of browsers from crowding out acquisition.
	streams, readers, downloads, imports, studies gate
	// working is held for reading by each request, so that Serve can wait for the last.
	working sync.RWMutex
}

// Serve answers requests on a listener until ctx ends, and closes it. When it
// returns, no request is using the station.
func Serve(ctx context.Context, listener net.Listener, station *daq.Station, log *slog.Logger) error {
	defer listener.Close()
	s, err := newServer(station, listener.Addr(), log)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	srv := &http.Server{
		Handler: s, ReadHeaderTimeout: headerTime, ReadTimeout: bodyTime, IdleTimeout: idleTime, MaxHeaderBytes: maxHeader,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	context.AfterFunc(ctx, func() { _ = srv.Close() })
	defer s.setup.Close()
	defer s.working.Lock()
	defer cancel()

	listener = netutil.LimitListener(listener, maxConnections)
	if access := station.Lab().Access; access.CertFile != "" {
		certificate, loadErr := tls.LoadX509KeyPair(access.CertFile, access.KeyFile)
		if loadErr != nil {
			return fmt.Errorf("tls_cert %s and tls_key %s must be a PEM certificate and its key: %w", access.CertFile, access.KeyFile, loadErr)
		}
		srv.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}}
		err = srv.ServeTLS(listener, "", "")
	} else {
		err = srv.Serve(listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

func newServer(station *daq.Station, address net.Addr, log *slog.Logger) (*server, error) {
	g, err := guard.New(station.Lab(), address)
	if err != nil {
		return nil, err
	}
	s := &server{
		station: station, log: log, guard: g, setup: setup.New(station), mux: http.NewServeMux(),
		service: &service.Service{
			Archive: func() (*archive.Archive, error) { return station.Archive(), nil },
			Lab:     func() (*config.Lab, error) { return station.Lab(), nil },
			Store:   func(bool) (*store.Store, error) { return station.Store(), nil },
			Keeper:  station.Structures(),
		},
		streams: newGate(maxStreams, 0, "event streams"), readers: newGate(maxReaders, queueTime, "curves and analyses"),
		downloads: newGate(maxDownloads, queueTime, "downloads"), imports: newGate(1, queueTime, "imports"), studies: newGate(1, queueTime, "studies"),
	}
	s.service.Style = s.style
	for _, r := range s.routes() {
		s.handle(r.Method+" "+r.Path, r.needs, r.checked)
	}
	if err := s.addPages(); err != nil {
		return nil, err
	}
	s.handle("/", guard.Viewer, s.noRoute)
	return s, nil
}

type labStyle struct {
	lab   *config.Lab
	style display.Style
}

// style returns the units of the lab file that is in force.
func (s *server) style() display.Style {
	lab, known := s.station.Lab(), s.styled.Load()
	if known == nil || known.lab != lab {
		known = &labStyle{lab, display.Style{}.With(lab.Units)}
		s.styled.Store(known)
	}
	return known.style
}

// The pages may load only what this daemon serves, and run no inline code.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	if !s.working.TryRLock() {
		writeFailure(w, http.StatusServiceUnavailable, "rigd is shutting down")
		return
	}
	defer s.working.RUnlock()
	if err := s.guard.Check(r); err != nil {
		writeFailure(w, http.StatusForbidden, err.Error())
		return
	}
	s.mux.ServeHTTP(w, r)
}

// A handler answers a request, or returns why it has not.
type handler func(http.ResponseWriter, *http.Request) error

// warningHeader says why an answer may be incomplete. Not every answer has a place for warnings.
const warningHeader = "Rigd-Warning"

// handle is the only way onto the mux, so nothing is served without a stated role.
func (s *server) handle(pattern string, needs guard.Role, h handler) {
	s.patterns = append(s.patterns, pattern)
	s.mux.HandleFunc(pattern, func(plain http.ResponseWriter, r *http.Request) {
		r = r.WithContext(archive.ForRequest(r.Context()))
		w := &impatientWriter{ResponseWriter: plain, beforeAnswer: func() {
			plain.Header()[warningHeader] = s.station.Archive().WarningsFor(r.Context())
		}}
		// What is still buffered is sent after the handler, under a deadline that must stay.
		defer func() { w.hurry() }()
		caller, err := s.guard.Identify(r)
		r = guard.WithCaller(r, caller)
		switch {
		case caller.Role >= needs:
			err = s.contain(h, w, r)
		case err != nil:
			err = slowed(w, err)
		case caller.User != "":
			err = refusef(http.StatusForbidden, "%s has the role %s, and this needs the role %s", caller.User, caller.Role, needs)
		case caller.Role == guard.Viewer:
			err = refusef(http.StatusForbidden, "the viewer token may only read; this needs the full token")
		case isPage(r):
			http.Redirect(w, r, "/login?next="+url.QueryEscape(r.URL.RequestURI()), http.StatusSeeOther)
		default:
			w.Header().Set("WWW-Authenticate", `Bearer realm="rigd"`)
			err = refusef(http.StatusUnauthorized, "the token is missing or wrong; send the header \"Authorization: Bearer TOKEN\"")
		}
		if err != nil {
			s.fail(w, r, err)
		}
	})
}

// contain turns a handler's panic into the failure of its request.
func (s *server) contain(h handler, w http.ResponseWriter, r *http.Request) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("a request panicked", "route", r.Pattern, "stack", string(debug.Stack()))
			err = fmt.Errorf("this request failed on a fault in rigd: %v", cause)
		}
	}()
	return h(w, r)
}

func isPage(r *http.Request) bool {
	return !strings.HasPrefix(r.URL.Path, "/api/") && r.URL.Path != "/metrics" && r.URL.Path != "/healthz"
}

func (s *server) noRoute(w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		other := r.Clone(r.Context())
		other.Method = method
		if _, pattern := s.mux.Handler(other); pattern != "/" {
			w.Header().Add("Allow", method)
		}
	}
	switch allowed := w.Header().Values("Allow"); {
	case len(allowed) > 0:
		return refusef(http.StatusMethodNotAllowed, "%s takes %s, not %s", r.URL.Path, strings.Join(allowed, " or "), r.Method)
	case isPage(r):
		return refusef(http.StatusNotFound, "there is no page %s", r.URL.Path)
	}
	return refusef(http.StatusNotFound, "there is no route %s; /api/v1/openapi.json lists them", r.URL.Path)
}

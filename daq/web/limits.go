package web

import (
	"net/http"
	"time"
)

const (
	// Serial ports are read with select(2), which fails on descriptors from 1024 up.
	maxConnections = 256
	maxStreams     = 64
	maxReaders     = 4
	maxDownloads   = 4

	maxHeader = 32 << 10
	maxBody   = 1 << 20

	headerTime = 10 * time.Second
	bodyTime   = 30 * time.Second
	uploadTime = 10 * time.Minute
	writeTime  = 20 * time.Second
	idleTime   = 30 * time.Second
	queueTime  = 30 * time.Second
	studyTime  = time.Minute
)

// A gate lets only so many requests do a kind of work at once.
type gate struct {
	places chan struct{}
	wait   time.Duration
	work   string
}

func newGate(places int, wait time.Duration, work string) gate {
	return gate{make(chan struct{}, places), wait, work}
}

// enter waits for a place, which the caller gives back with leave.
func (g gate) enter(r *http.Request) error {
	select {
	case g.places <- struct{}{}:
		return nil
	default:
	}
	select {
	case g.places <- struct{}{}:
		return nil
	case <-r.Context().Done():
		return r.Context().Err()
	case <-time.After(g.wait):
		return refusef(http.StatusServiceUnavailable, "rigd is at its limit for %s, %d at a time; try again shortly", g.work, cap(g.places))
	}
}

func (g gate) leave() { <-g.places }

// around makes a handler pass the gate.
func (g gate) around(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := g.enter(r); err != nil {
			return err
		}
		defer g.leave()
		return h(w, r)
	}
}

// within makes the work behind a page pass the gate.
func within[T any](g gate, work func(*http.Request) (T, error)) func(*http.Request) (T, error) {
	return func(r *http.Request) (out T, err error) {
		if err := g.enter(r); err != nil {
			return out, err
		}
		defer g.leave()
		return work(r)
	}
}

// An impatientWriter drops a client that stops reading, however long the whole
// answer may take.
type impatientWriter struct {
	http.ResponseWriter
	begun bool
	// beforeAnswer may set headers. It is called when the handler has done its reading.
	beforeAnswer func()
}

func (w *impatientWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *impatientWriter) WriteHeader(status int) {
	w.beforeAnswer()
	w.ResponseWriter.WriteHeader(status)
}

func (w *impatientWriter) Write(p []byte) (int, error) {
	if !w.begun {
		w.beforeAnswer()
	}
	w.begun = true
	defer w.hurry()()
	return w.ResponseWriter.Write(p)
}

// FlushError is what http.ResponseController calls.
func (w *impatientWriter) FlushError() error {
	defer w.hurry()()
	return http.NewResponseController(w.ResponseWriter).Flush()
}

// hurry sets a deadline for writing, and returns what lifts it.
func (w *impatientWriter) hurry() (lift func()) {
	c := http.NewResponseController(w.ResponseWriter)
	_ = c.SetWriteDeadline(time.Now().Add(writeTime)) // a closed connection fails the write too
	return func() { _ = c.SetWriteDeadline(time.Time{}) }
}

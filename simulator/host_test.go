package simulator

import (
	"bufio"
	"context"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.bug.st/serial"
	"go.uber.org/goleak"

	"rigd/simulator/specimen"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// must is for calls that fail only if the test itself is wrong.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	for ctx := patient(t); !done(); {
		select {
		case <-ctx.Done():
			t.Fatalf("gave up waiting for %s", what)
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func open(t *testing.T, kind string, o Options) *Rig {
	t.Helper()
	r, err := Open(kind, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func playOn(t *testing.T, r *Rig, s specimen.Specimen, speed float64) {
	t.Helper()
	if err := r.Play(patient(t), s, speed); err != nil {
		t.Fatal(err)
	}
}

// dial opens a port as a host would.
func dial(name string) (io.ReadWriteCloser, error) {
	if address, ok := strings.CutPrefix(name, "tcp://"); ok {
		return net.Dial("tcp", address)
	}
	p, err := serial.Open(name, &serial.Mode{})
	if err != nil {
		return nil, err
	}
	return p, p.ResetInputBuffer()
}

// A log collects values from another goroutine.
type log[T any] struct {
	mu  sync.Mutex
	all []T
}

func (l *log[T]) add(v T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.all = append(l.all, v)
}

func (l *log[T]) list() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.all[:len(l.all):len(l.all)]
}

// readLines passes on a port's lines until it fails, and then closes the channel that it returns.
func readLines(t *testing.T, name string, each func(line string)) <-chan struct{} {
	t.Helper()
	conn, err := dial(name)
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for lines := bufio.NewReader(conn); ; {
			line, err := lines.ReadString('\n')
			if err != nil {
				return
			}
			each(strings.TrimRight(line, "\r\n"))
		}
	}()
	t.Cleanup(func() {
		_ = conn.Close()
		<-done
	})
	return done
}

// steady waits for a rig to know its reader, and returns the lines read after that. Before, it may drop some.
func steady(t *testing.T, r *Rig, lines *log[string]) (since func() []string) {
	t.Helper()
	if err := r.WaitForReader(patient(t)); err != nil {
		t.Fatal(err)
	}
	from := max(1, len(lines.list()))
	return func() []string { return lines.list()[from:] }
}

// numbers parses a line of the text device, or returns nil.
func numbers(line string) []float64 {
	var out []float64
	for field := range strings.SplitSeq(line, ",") {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil
		}
		out = append(out, v)
	}
	return out
}

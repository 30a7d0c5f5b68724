package drivers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"rigd/config"
	"rigd/drivers/internal/port"
)

// Recorded counts the bytes in a recording.
type Recorded struct {
	Read int `json:"bytes_read"`
	Sent int `json:"bytes_sent"`
}

// Record reads an instrument as the daemon would, until ctx ends or its port
// fails. It writes all that passes on the port to w, as JSON lines: first the
// settings, then each read and each command with its time in seconds. Bytes are
// written as Latin-1, so that text stays readable.
func Record(ctx context.Context, in config.Instrument, w io.Writer) (Recorded, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r := &recorder{start: time.Now(), out: json.NewEncoder(w), stop: stop}
	r.out.SetEscapeHTML(false)
	ports, err := New([]config.Instrument{in}, func() int64 { return r.start.UnixNano() + int64(time.Since(r.start)) }, func(string, *Batch) {})
	if err != nil {
		return Recorded{}, err
	}
	l := ports.links[0]
	l.open = func(ctx context.Context, name string, s port.Settings) (port.Conn, error) {
		conn, err := port.Open(ctx, name, s)
		if err != nil {
			return nil, err
		}
		r.Conn = conn
		r.write(map[string]any{"rigd_bytes": 1, "baud": in.Baud, "framing": in.Framing})
		return r, nil
	}
	if problem, remedy := l.connect(ctx); problem != "" && r.Conn == nil {
		return Recorded{}, fmt.Errorf("%s; %s", problem, remedy)
	} else if problem != "" {
		return r.count, errors.New(problem)
	}
	return r.count, r.err
}

// A recorder is a port that writes down what passes.
type recorder struct {
	port.Conn
	start time.Time
	out   *json.Encoder
	stop  func()
	count Recorded
	err   error
}

func (r *recorder) Read(p []byte, wait time.Duration) (int, error) {
	n, err := r.Conn.Read(p, wait)
	if r.count.Read += n; n > 0 {
		r.write(passage{Time: r.seconds(), Read: latin1(p[:n])})
	}
	return n, err
}

func (r *recorder) Write(p []byte) error {
	r.count.Sent += len(p)
	r.write(passage{Time: r.seconds(), Sent: latin1(p)})
	return r.Conn.Write(p)
}

type passage struct {
	Time float64 `json:"t"`
	Read string  `json:"read,omitempty"`
	Sent string  `json:"sent,omitempty"`
}

func (r *recorder) seconds() float64 { return float64(time.Since(r.start).Microseconds()) / 1e6 }

func (r *recorder) write(line any) {
	if r.err != nil {
		return
	}
	if r.err = r.out.Encode(line); r.err != nil {
		r.stop()
	}
}

func latin1(b []byte) string {
	runes := make([]rune, len(b))
	for i, c := range b {
		runes[i] = rune(c)
	}
	return string(runes)
}

package drivers

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"time"

	"rigd/drivers/internal/port"
)

const (
	reopenEvery = 200 * time.Millisecond
	// retryEvery is how often a silent device is started or asked again. With the
	// time that it takes to answer, it is read within 2 s of its return.
	retryEvery = time.Second
	recentSize = 2048
)

// A link is one port and the instruments on it. One goroutine owns it.
type link struct {
	name     string
	settings port.Settings
	feeds    []*feed
	open     func(context.Context, string, port.Settings) (port.Conn, error)
	now      func() int64

	mu   sync.Mutex
	tail []byte // the last bytes read
}

func (l *link) run(ctx context.Context) {
	for ctx.Err() == nil {
		problem, remedy := l.connect(ctx)
		for _, f := range l.feeds {
			f.status.closed(problem, remedy)
		}
		sleep(ctx, reopenEvery)
	}
}

// connect reads the port until it fails, and says what went wrong.
func (l *link) connect(ctx context.Context) (problem, remedy string) {
	conn, err := l.open(ctx, l.name, l.settings)
	if err != nil {
		return port.Explain(l.name, err)
	}
	for _, f := range l.feeds {
		f.status.opened(l.now())
	}
	// Each connection gets new decoders, so no frame is made of bytes from two.
	if tapped := (tap{conn, l}); l.feeds[0].in.Bus != nil {
		err = l.pollBus(ctx, tapped)
	} else {
		err = l.readStream(ctx, tapped)
	}
	// An adapter that comes back while its old node is open gets another name.
	_ = conn.Close() // after a failure there is nothing more to learn from it
	stopping := ctx.Err() != nil
	for _, f := range l.feeds {
		f.disconnect(stopping)
	}
	if stopping {
		return "", ""
	}
	return fmt.Sprintf("%s went away: %v", l.name, err), "check the cable; rigd opens the port again by itself"
}

func (l *link) recent() []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return bytes.Clone(l.tail[max(0, len(l.tail)-recentSize):])
}

// A tap keeps the last bytes read from a port.
type tap struct {
	port.Conn
	link *link
}

func (t tap) Read(p []byte, wait time.Duration) (int, error) {
	n, err := t.Conn.Read(p, wait)
	if l := t.link; n > 0 {
		l.mu.Lock()
		if len(l.tail) > 2*recentSize {
			l.tail = append(l.tail[:0], l.tail[len(l.tail)-recentSize:]...)
		}
		l.tail = append(l.tail, p[max(0, n-recentSize):n]...)
		l.mu.Unlock()
	}
	return n, err
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

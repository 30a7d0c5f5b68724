package port

import (
	"context"
	"errors"
	"net"
	"os"
	"time"
)

type tcpConn struct{ net.Conn }

// A DialFunc connects to a device server.
type DialFunc = func(ctx context.Context, network, address string) (net.Conn, error)

type dialKey struct{}

// WithDial returns a context in which Open reaches device servers through dial.
// It lets a test keep all that it reads in memory, and so on virtual time.
func WithDial(ctx context.Context, dial DialFunc) context.Context {
	return context.WithValue(ctx, dialKey{}, dial)
}

func dial(ctx context.Context, address string) (Conn, error) {
	// A device server that restarts says nothing; only a probe finds that out.
	dialer := net.Dialer{
		Timeout:         1500 * time.Millisecond,
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second, Count: 3},
	}
	connect, ok := ctx.Value(dialKey{}).(DialFunc)
	if !ok {
		connect = dialer.DialContext
	}
	c, err := connect(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return tcpConn{c}, nil
}

func (c tcpConn) Read(p []byte, wait time.Duration) (int, error) {
	// A deadline that has passed fails the read even where bytes are waiting.
	if err := c.SetReadDeadline(time.Now().Add(max(wait, time.Millisecond))); err != nil {
		return 0, err
	}
	n, err := c.Conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return n, nil
	}
	return n, err
}

func (c tcpConn) Write(p []byte) error {
	if err := c.SetWriteDeadline(time.Now().Add(time.Second)); err != nil {
		return err
	}
	_, err := c.Conn.Write(p)
	return err
}

func (tcpConn) Configure(Settings) error { return nil }

func (tcpConn) SetDTR(bool) error { return nil }

func (tcpConn) Moved() bool { return false }

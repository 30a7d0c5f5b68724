package drivertest

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"time"
)

// A Network joins simulated devices to drivers in memory. In a synctest bubble
// both then run on virtual time, which the machine's load cannot disturb.
type Network struct {
	mu        sync.Mutex
	listeners map[string]*listener
}

// Listen is net.Listen for this network.
func (n *Network) Listen(_, address string) (net.Listener, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	at, err := netip.ParseAddrPort(address)
	if err != nil {
		return nil, err
	}
	if at.Port() == 0 {
		at = netip.AddrPortFrom(at.Addr(), uint16(1+len(n.listeners)))
	}
	if n.listeners == nil {
		n.listeners = map[string]*listener{}
	}
	l := &listener{address: net.TCPAddrFromAddrPort(at), conns: make(chan net.Conn), closed: make(chan struct{})}
	n.listeners[at.String()] = l
	return l, nil
}

// Dial connects to what listens on this network.
func (n *Network) Dial(_ context.Context, _, address string) (net.Conn, error) {
	n.mu.Lock()
	l := n.listeners[address]
	n.mu.Unlock()
	if l != nil {
		up, down, cut := newQueue(), newQueue(), make(chan struct{})
		hangUp := sync.OnceFunc(func() { close(cut) })
		select {
		case l.conns <- &conn{in: up, out: down, cut: cut, hangUp: hangUp}:
			return &conn{in: down, out: up, cut: cut, hangUp: hangUp}, nil
		case <-l.closed:
		}
	}
	return nil, errors.New("connection refused")
}

type listener struct {
	address net.Addr
	conns   chan net.Conn
	closed  chan struct{}
}

func (l *listener) Addr() net.Addr { return l.address }

func (l *listener) Accept() (net.Conn, error) {
	select {
	case c := <-l.conns:
		return c, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *listener) Close() error {
	close(l.closed)
	return nil
}

// A queue holds the bytes on their way in one direction.
type queue struct {
	mu      sync.Mutex
	bytes   bytes.Buffer
	arrived chan struct{}
}

func newQueue() *queue { return &queue{arrived: make(chan struct{}, 1)} }

// A conn is one end of a connection. Unlike net.Pipe's, it buffers as a port does.
type conn struct {
	net.Conn
	in, out  *queue
	cut      chan struct{}
	hangUp   func()
	deadline time.Time
}

func (c *conn) Read(p []byte) (int, error) {
	var timeout <-chan time.Time
	if !c.deadline.IsZero() {
		timeout = time.After(time.Until(c.deadline))
	}
	for {
		c.in.mu.Lock()
		n, _ := c.in.bytes.Read(p) // its only error says that it is empty
		c.in.mu.Unlock()
		if n > 0 {
			return n, nil
		}
		select {
		case <-c.in.arrived:
		case <-timeout:
			return 0, os.ErrDeadlineExceeded
		case <-c.cut:
			return 0, net.ErrClosed
		}
	}
}

func (c *conn) Write(p []byte) (int, error) {
	c.out.mu.Lock()
	defer c.out.mu.Unlock()
	select {
	case c.out.arrived <- struct{}{}:
	default:
	}
	return c.out.bytes.Write(p)
}

func (c *conn) Close() error {
	c.hangUp()
	return nil
}

func (c *conn) SetReadDeadline(t time.Time) error {
	c.deadline = t
	return nil
}

func (*conn) SetWriteDeadline(time.Time) error { return nil }

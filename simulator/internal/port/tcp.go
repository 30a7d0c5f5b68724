package port

import (
	"fmt"
	"net"
	"sync"
	"time"
)

// A socket is a serial device server on loopback. A new client displaces the last.
type socket struct {
	address             string
	listen              func(network, address string) (net.Listener, error)
	receive             func([]byte)
	listener            net.Listener
	accepting, relaying sync.WaitGroup
	wrote               time.Time
	full                bool

	mu     sync.Mutex
	client net.Conn
}

// TCP listens on a free loopback port. What the host writes goes to receive, which must not block.
func TCP(listen func(network, address string) (net.Listener, error), receive func([]byte)) (*Line, error) {
	s := &socket{address: "127.0.0.1:0", listen: listen, receive: receive}
	if err := s.plug(); err != nil {
		return nil, err
	}
	return newLine("tcp://"+s.address, s), nil
}

func (s *socket) plug() error {
	listener, err := s.listen("tcp", s.address)
	if err != nil {
		return fmt.Errorf("opening a simulated port: %w", err)
	}
	s.listener, s.address = listener, listener.Addr().String()
	s.accepting.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.swap(conn)
			s.relaying.Go(func() {
				relay(conn, s.receive)
				s.hangUp(conn)
			})
		}
	})
	return nil
}

func (s *socket) swap(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.client != nil {
		_ = s.client.Close() // it is being cut off in any case
	}
	s.client = conn
}

func (s *socket) hangUp(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.client == conn {
		_ = conn.Close() // the other end has gone
		s.client = nil
	}
}

func (s *socket) current() net.Conn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.client
}

func (s *socket) write(b []byte, wait time.Duration) int {
	conn := s.current()
	if conn == nil {
		return 0
	}
	n := writeWithin(conn, b, wait)
	s.wrote, s.full = time.Now(), n < len(b)
	return n
}

// unread has to guess, as TCP does not tell what the client has read: it allows
// a millisecond for each write, and takes a refused write for a stalled reader.
func (s *socket) unread() bool {
	since := time.Since(s.wrote)
	return s.current() == nil || since < time.Millisecond || s.full && since < 2*patience
}

// unplug cuts off the client last, so that it cannot connect again to a listener that is still closing.
func (s *socket) unplug() {
	_ = s.listener.Close() // a pulled cable has nothing left to save
	s.accepting.Wait()
	s.swap(nil)
	s.relaying.Wait()
}

// Package port gives a simulated instrument its wire: a pseudo-terminal or a TCP
// socket, which can be unplugged, and which knows whether anyone is reading.
package port

import "time"

// A wire carries bytes to the host, and never blocks for long.
type wire interface {
	// write sends what fits within the wait, and returns how much that was.
	write(b []byte, wait time.Duration) int
	// unread reports whether the host has yet to take what was written.
	unread() bool
	plug() error
	unplug()
}

const (
	// patience is how long a reader may stall before it counts as gone.
	patience = 2 * time.Second
	// A host flushes a port on opening it, which looks like one read, so it takes several to prove a reader.
	readsOfProof = 4
	// longestQueue, in bytes, bounds what waits for a host that keeps asking and never reads.
	longestQueue = 8 << 20
)

// A Line is a port with a queue of frames. It drops only whole frames, and only
// while nobody is reading. One goroutine must own it.
type Line struct {
	// Name is what the host opens: a path, or tcp://host:port.
	Name string
	// Lossless keeps every frame, however long the reader takes.
	Lossless bool

	wire    wire
	plugged bool
	queue   []byte
	frames  []frame
	written int  // bytes of the queue that have gone
	moving  bool // the last Flush wrote something

	reads   int  // times that the host has emptied the port since it was last gone
	offered bool // something was written since the port was last empty
	backlog bool // the port held unread bytes at the last check
	stalled time.Duration
	checked time.Time
}

type frame struct {
	start, end int
	sent       func()
}

func newLine(name string, w wire) *Line { return &Line{Name: name, wire: w, plugged: true} }

// Send queues a frame, unless nobody would get it. Sent, if not nil, is called once it has all gone.
func (l *Line) Send(b []byte, sent func()) {
	if !l.plugged || !l.Lossless && (l.backlog && l.reads == 0 || len(l.queue) > longestQueue) {
		return
	}
	l.frames = append(l.frames, frame{len(l.queue), len(l.queue) + len(b), sent})
	l.queue = append(l.queue, b...)
}

// Flush writes as much of the queue as the port takes in a moment.
func (l *Line) Flush() {
	if !l.Queued() {
		return
	}
	n := l.wire.write(l.queue[l.written:], 5*time.Millisecond)
	l.written += n
	l.moving, l.offered = n > 0, l.offered || n > 0
	done := 0
	for ; done < len(l.frames) && l.frames[done].end <= l.written; done++ {
		if sent := l.frames[done].sent; sent != nil {
			sent()
		}
	}
	if done == len(l.frames) {
		l.clear()
		return
	}
	l.frames = l.frames[done:]
}

func (l *Line) clear() { l.queue, l.frames, l.written = l.queue[:0], l.frames[:0], 0 }

// Check looks at what the reader has done since the last call.
func (l *Line) Check() {
	now := time.Now()
	// A pause of this whole process is not the reader's fault.
	waited := min(now.Sub(l.checked), 100*time.Millisecond)
	l.checked = now
	if l.backlog = !l.plugged || l.wire.unread(); !l.backlog {
		if l.offered {
			l.reads++
		}
		l.offered, l.stalled = false, 0
		return
	}
	if l.stalled += waited; l.stalled < patience || l.Lossless {
		return
	}
	// Old frames would give the next reader a false idea of the device's clock.
	l.reads = 0
	if l.Queued() && l.frames[0].start < l.written {
		l.queue, l.frames = l.queue[:l.frames[0].end], l.frames[:1]
	} else {
		l.clear()
	}
}

// Heard notes that the host has sent something, and so is there for the answer.
func (l *Line) Heard() { l.reads, l.stalled = max(l.reads, 1), 0 }

// Queued reports whether frames are waiting to be written.
func (l *Line) Queued() bool { return len(l.frames) > 0 }

// Moving reports whether the last Flush got anywhere.
func (l *Line) Moving() bool { return l.moving }

// Drained reports whether, at the last Check, the host had read all that was sent.
func (l *Line) Drained() bool { return !l.Queued() && !l.offered }

// Connected reports whether, at the last Check, the port was there and held nothing unread. A TCP port also had a client.
func (l *Line) Connected() bool { return !l.backlog }

// Attended reports whether a host is reading.
func (l *Line) Attended() bool { return l.reads >= readsOfProof }

// Plugged reports whether the port exists.
func (l *Line) Plugged() bool { return l.plugged }

// Unplug takes the port away, and what was unread with it.
func (l *Line) Unplug() {
	if l.plugged {
		l.wire.unplug()
	}
	l.clear()
	l.plugged, l.reads, l.offered = false, 0, false
}

// Plug brings an unplugged port back under its name.
func (l *Line) Plug() error {
	err := l.wire.plug()
	l.plugged = err == nil
	return err
}

package simulator

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"rigd/simulator/internal/port"
)

// A Player is a port that sends the bytes which "rigd record" took from a real device.
type Player struct {
	passages []passage
	line     *port.Line
	isTCP    bool
	tempDir  string
	played   bool

	mu    sync.Mutex
	heard []byte // what the host has sent, and no recorded command has matched yet
}

// OpenBytes reads a recording, and opens its port. Of the options it takes Link, TCP and Listen.
func OpenBytes(file io.Reader, o Options) (p *Player, err error) {
	p = &Player{isTCP: o.TCP || !port.HasTerminals}
	if p.passages, err = readPassages(file); err != nil {
		return nil, err
	}
	if o.Listen == nil {
		o.Listen = net.Listen
	}
	switch {
	case p.isTCP && o.Link != "":
		return nil, errors.New("a TCP port has no path to link; leave the link out")
	case p.isTCP:
		p.line, err = port.TCP(o.Listen, p.hear)
	case o.Link != "":
		o.Link, err = filepath.Abs(o.Link)
	default:
		p.tempDir, err = os.MkdirTemp("", "rigd-sim-")
		o.Link = filepath.Join(p.tempDir, "bytes")
	}
	if err == nil && !p.isTCP {
		p.line, err = port.Terminal(o.Link, p.hear)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(p.tempDir))
	}
	p.line.Lossless = true
	return p, nil
}

// Port returns the name that the host opens.
func (p *Player) Port() string { return p.line.Name }

// Close takes the port away.
func (p *Player) Close() error {
	p.line.Unplug()
	return os.RemoveAll(p.tempDir)
}

func (p *Player) hear(b []byte) {
	const kept = 4096
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heard = append(p.heard[max(0, len(p.heard)-kept):], b...)
}

func (p *Player) took(command []byte) (found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, after, found := bytes.Cut(p.heard, command)
	if found {
		p.heard = after
	}
	return found
}

// commandPatience is how much later than in the recording a command may come.
const commandPatience = 2 * time.Second

// Play sends the recording once, at so many times its speed, or as fast as it is
// read at speed 0. It starts when the port is opened. What followed a command
// waits for the same command. Play returns how many commands never came; their
// answers are left out.
func (p *Player) Play(ctx context.Context, speed float64) (missed int, err error) {
	if !p.played {
		if !p.isTCP {
			p.line.Send([]byte{0}, nil) // a host throws old input away as it opens a port, which shows that it has
		}
		if p.await(ctx, never, func() bool { return p.line.Drained() && p.line.Connected() }); ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	p.played = true
	since, from, skipping := time.Now(), time.Duration(0), false
	for _, next := range p.passages {
		switch {
		case next.isCommand:
			if skipping = !p.await(ctx, next.at-from+commandPatience, func() bool { return p.took(next.bytes) }); skipping {
				missed++
			}
			since, from = time.Now(), next.at
		case !skipping:
			if speed > 0 {
				p.await(ctx, time.Duration(float64(next.at-from)/speed)-time.Since(since), func() bool { return false })
			}
			p.line.Send(next.bytes, nil)
			p.await(ctx, never, func() bool { return !p.line.Queued() })
		}
		if ctx.Err() != nil {
			return missed, ctx.Err()
		}
	}
	p.await(ctx, commandPatience, p.line.Drained)
	return missed, ctx.Err()
}

// await keeps the port going until done, and reports whether that came within the limit.
func (p *Player) await(ctx context.Context, limit time.Duration, done func() bool) bool {
	for start := time.Now(); ctx.Err() == nil; {
		p.line.Flush()
		if p.line.Check(); done() {
			return true
		}
		left := limit - time.Since(start)
		if left <= 0 {
			break
		}
		time.Sleep(min(left, 2*time.Millisecond))
	}
	return false
}

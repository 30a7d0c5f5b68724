package drivers

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"rigd/config"
	"rigd/drivers/internal/port"
	"rigd/drivers/internal/protocol"
)

// A Sink takes an instrument's batches, and copies what it keeps. It is called
// from the port's goroutine, so nothing is read from that port while it blocks.
type Sink func(instrument string, b *Batch)

// Ports reads a lab's instruments.
type Ports struct {
	links []*link
}

// New prepares to read instruments that package config has checked. now gives
// Unix nanoseconds that never go back.
func New(instruments []config.Instrument, now func() int64, sink Sink) (*Ports, error) {
	p := &Ports{}
	for _, in := range instruments {
		if protocol.Streams[in.Driver] == nil && protocol.Pollers[in.Driver] == nil || in.Framing == "" {
			return nil, fmt.Errorf("instrument %s: its settings for the driver %q are not those of a lab file", in.Name, in.Driver)
		}
		i := slices.IndexFunc(p.links, func(l *link) bool { return l.name == in.Port })
		if i < 0 {
			i = len(p.links)
			p.links = append(p.links, &link{
				name: in.Port, open: port.Open, now: now,
				settings: port.Settings{Baud: in.Baud, Framing: in.Framing, DTROff: in.DTROff, RTSOff: in.RTSOff},
			})
		} else if other := p.links[i].feeds[0].in; in.Bus == nil || other.Bus == nil {
			return nil, fmt.Errorf("instruments %s and %s cannot share the port %s", other.Name, in.Name, in.Port)
		}
		p.links[i].feeds = append(p.links[i].feeds, newFeed(in, sink))
	}
	return p, nil
}

// Run reads every port until ctx ends, opening each again whenever it fails.
// It returns with all of them closed.
func (p *Ports) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, l := range p.links {
		wg.Go(func() { l.run(ctx) })
	}
	<-ctx.Done()
	wg.Wait()
}

// Health returns the state of each instrument, by name. It is safe to call from
// any goroutine.
func (p *Ports) Health() map[string]Health {
	out := map[string]Health{}
	for _, l := range p.links {
		for _, f := range l.feeds {
			out[f.in.Name] = f.status.health(f.in, l.now(), l.recent())
		}
	}
	return out
}

// Recent returns the last 2 KB or so that came from an instrument's port. It is
// safe to call from any goroutine.
func (p *Ports) Recent(instrument string) []byte {
	for _, l := range p.links {
		if slices.ContainsFunc(l.feeds, func(f *feed) bool { return f.in.Name == instrument }) {
			return l.recent()
		}
	}
	return nil
}

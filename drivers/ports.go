package drivers

import (
	"bytes"
	"context"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.bug.st/serial"

	"rigd/config"
)

// A Sink takes an instrument's batches. It is called from the port's goroutine,
// and copies what it keeps.
type Sink func(instrument string, b *Batch)

// Ports reads a lab's instruments.
type Ports struct {
	instruments []config.Instrument
	now         func() int64
	sink        Sink

	mu     sync.Mutex
	health map[string]Health
	recent map[string][]byte
}

// New prepares to read the instruments. now gives Unix nanoseconds that never go back.
func New(instruments []config.Instrument, now func() int64, sink Sink) (*Ports, error) {
	p := &Ports{instruments: instruments, now: now, sink: sink, health: map[string]Health{}, recent: map[string][]byte{}}
	for _, in := range instruments {
		p.health[in.Name] = Health{Driver: in.Driver, Port: in.Port}
	}
	return p, nil
}

// Run reads every port until ctx ends, and returns with all of them closed.
func (p *Ports) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, in := range p.instruments {
		wg.Go(func() {
			var last int64
			for ctx.Err() == nil {
				p.read(ctx, in, &last)
				select {
				case <-ctx.Done():
				case <-time.After(200 * time.Millisecond):
				}
			}
		})
	}
	wg.Wait()
}

// Health returns the state of each instrument, by name.
func (p *Ports) Health() map[string]Health {
	p.mu.Lock()
	defer p.mu.Unlock()
	out := map[string]Health{}
	for name, h := range p.health {
		out[name] = h
	}
	return out
}

// Recent returns the last raw bytes from an instrument's port.
func (p *Ports) Recent(instrument string) []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return bytes.Clone(p.recent[instrument])
}

func (p *Ports) update(name string, change func(*Health)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	h := p.health[name]
	change(&h)
	p.health[name] = h
}

func (p *Ports) read(ctx context.Context, in config.Instrument, last *int64) {
	var port io.ReadCloser
	var err error
	if address, ok := strings.CutPrefix(in.Port, "tcp://"); ok {
		port, err = net.DialTimeout("tcp", address, time.Second)
	} else {
		port, err = serial.Open(in.Port, &serial.Mode{BaudRate: in.Baud})
	}
	if err != nil {
		p.update(in.Name, func(h *Health) { h.Problem = err.Error() })
		return
	}
	defer port.Close()
	defer context.AfterFunc(ctx, func() { _ = port.Close() })()
	p.update(in.Name, func(h *Health) { h.Connected, h.Problem = true, "" })
	defer p.update(in.Name, func(h *Health) { h.Connected = false })

	buf, opened, lost := make([]byte, 4096), p.now(), *last != 0
	var pending []byte
	var offset, ticks int64
	for first := true; ; {
		n, err := port.Read(buf)
		if err != nil {
			if *last != 0 && !lost {
				p.sink(in.Name, &Batch{Events: []Event{{Kind: Lost, Time: *last}}})
			}
			return
		}
		now := p.now()
		first = first && (len(pending) > 0 || now-opened < 50e6)
		lines := bytes.Split(append(pending, buf[:n]...), []byte("\n"))
		pending = lines[len(lines)-1]
		var b Batch
		for _, line := range lines[:len(lines)-1] {
			var row []float64
			for cell := range strings.SplitSeq(string(line), ",") {
				if v, err := strconv.ParseFloat(strings.TrimSpace(cell), 64); err == nil {
					row = append(row, v)
				}
			}
			if first {
				first = false
				continue
			}
			if len(row) != len(in.Fields) {
				b.BadFrames++
				continue
			}
			at, restarted := now, false
			if in.Clock != nil {
				tick := int64(row[in.Clock.Field]*float64(in.Clock.Unit) + 500)
				if restarted = offset != 0 && tick < ticks; restarted || offset == 0 {
					offset = max(now, *last+1e6)/1000*1000 - tick/1000*1000
				}
				ticks, at = tick, tick+offset
			}
			*last = max(at/1000*1000, *last+1000)
			if lost {
				b.Events, lost = append(b.Events, Event{Kind: Resumed, Time: *last}), false
			}
			if restarted {
				b.Events = append(b.Events, Event{Kind: Restarted, Time: *last})
			}
			b.Times, b.Values = append(b.Times, *last), append(b.Values, row...)
		}
		p.update(in.Name, func(h *Health) {
			h.Frames += int64(len(b.Times))
			h.BadFrames += int64(b.BadFrames)
			p.recent[in.Name] = bytes.Clone(buf[max(0, n-2048):n])
		})
		p.sink(in.Name, &b)
	}
}

package drivers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"rigd/drivers/internal/port"
	"rigd/drivers/internal/protocol"
	"rigd/drivers/internal/wire"
)

// A member is one device on a bus.
type member struct {
	*feed
	bus      wire.Bus
	due      int64
	failures int // in a row
}

// pollBus asks the devices of a bus in turn, each at its own rate, until the port fails.
func (l *link) pollBus(ctx context.Context, conn port.Conn) error {
	talker := wire.NewTalker(ctx, conn)
	var members []*member
	for _, f := range l.feeds {
		if f.ask == nil {
			f.ask = protocol.Pollers[f.in.Driver](f.in)
		}
		members = append(members, &member{
			feed: f,
			bus:  wire.Bus{Talker: talker, Character: l.settings.Character(), Timeout: f.in.Bus.Timeout, Echo: f.in.Bus.Echo},
		})
	}
	for talker.Err() == nil {
		m := slices.MinFunc(members, func(a, b *member) int { return cmp.Compare(a.due, b.due) })
		if wait := min(wire.Tick, time.Duration(m.due-l.now())); wait > 0 {
			talker.Drain(wait, wait) // not a sleep, so that an unplugged port is noticed
			continue
		}
		if m.failures > 0 && conn.Moved() {
			return errMoved
		}
		m.turn(l.now)
	}
	return talker.Err()
}

func (m *member) turn(now func() int64) {
	asked := now()
	err := m.ask(m.bus, &m.frames)
	at := now()
	m.due = nextDue(m.due, m.period, asked)
	if len(m.frames.Values) > 0 {
		m.failures = 0
		m.deliver(asked+(at-asked)/2, 0) // the device measured somewhere in between
		return
	}
	if errors.Is(err, wire.ErrNoAnswer) {
		m.status.started(fmt.Errorf("address %d: %w", m.in.Bus.Address, err))
		if m.flowing {
			m.frames.Bad++ // a reading is missing
		}
	}
	// A dead device must not take up the bus with its timeouts.
	if m.failures++; m.failures > 2 && errors.Is(err, wire.ErrNoAnswer) {
		m.due = max(m.due, at+int64(retryEvery))
	}
	m.deliver(at, 0)
}

package port

import (
	"testing"
	"testing/synctest"
	"time"
)

// A pipe is a wire with little room, whose reader the test plays.
type pipe struct {
	room int
	held []byte
}

func (p *pipe) write(b []byte, _ time.Duration) int {
	n := min(len(b), p.room-len(p.held))
	p.held = append(p.held, b[:n]...)
	return n
}

func (p *pipe) unread() bool { return len(p.held) > 0 }
func (p *pipe) plug() error  { return nil }
func (p *pipe) unplug()      {}

// afterStall sends three frames to a reader that stalls, and one more once it is back. It returns what was read.
func afterStall(t *testing.T, stall time.Duration, lossless bool) (read string, sent int) {
	synctest.Test(t, func(*testing.T) {
		p := &pipe{room: 6}
		l := newLine("pipe", p)
		l.Lossless = lossless
		l.Heard()
		send := func(frame string) { l.Send([]byte(frame), func() { sent++ }) }
		drain := func() {
			for l.Flush(); p.unread(); l.Flush() {
				read, p.held = read+string(p.held), nil
				l.Check()
			}
		}
		send("one\n")
		send("two\n")
		send("three\n")
		for start := time.Now(); time.Since(start) < stall; time.Sleep(10 * time.Millisecond) {
			l.Flush()
			l.Check()
		}
		drain()
		send("four\n")
		drain()
	})
	return read, sent
}

func TestOnlyWholeFramesAreDroppedAndOnlyForAReaderThatHasGone(t *testing.T) {
	for _, c := range []struct {
		stall    time.Duration
		lossless bool
		want     string
		sent     int
	}{
		{1500 * time.Millisecond, false, "one\ntwo\nthree\nfour\n", 4},
		{3 * time.Second, false, "one\ntwo\nfour\n", 3},
		{time.Minute, true, "one\ntwo\nthree\nfour\n", 4},
	} {
		if read, sent := afterStall(t, c.stall, c.lossless); read != c.want || sent != c.sent {
			t.Errorf("%+v: read %q, with %d frames reported as sent", c, read, sent)
		}
	}
}

func TestAHostThatAsksAndNeverReadsCostsBoundedMemory(t *testing.T) {
	l, frame := newLine("pipe", &pipe{room: 6}), make([]byte, 1<<20)
	for range 20 {
		l.Heard()
		l.Send(frame, nil)
		l.Flush()
		l.Check()
	}
	if len(l.queue) > longestQueue+len(frame) {
		t.Errorf("%d bytes are queued", len(l.queue))
	}
}

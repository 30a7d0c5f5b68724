package wire

import (
	"context"
	"errors"
	"time"
)

// A Port is an open port.
type Port interface {
	// Read returns what has arrived, or nothing if no byte comes within wait.
	Read(p []byte, wait time.Duration) (int, error)
	Write(p []byte) error
}

// ErrNoAnswer says that a device did not answer in time.
var ErrNoAnswer = errors.New("no answer")

// Patience is how long a device gets to answer a command while it is set up.
const Patience = 400 * time.Millisecond

// Tick is the longest wait on a port, and so the delay in noticing anything else.
const Tick = 50 * time.Millisecond

// A Talker holds a conversation with a device. Once the port has failed or the
// context has ended, its methods do nothing, and Err says why.
type Talker struct {
	ctx   context.Context
	port  Port
	err   error
	heard []byte
}

// NewTalker starts a conversation that lasts at most as long as ctx.
func NewTalker(ctx context.Context, port Port) *Talker {
	const longestAnswer = 4096
	return &Talker{ctx: ctx, port: port, heard: make([]byte, 0, longestAnswer)}
}

// Err returns the error that ended the conversation, or nil.
func (t *Talker) Err() error {
	if t.err == nil {
		t.err = t.ctx.Err()
	}
	return t.err
}

// Send writes a command.
func (t *Talker) Send(command string) {
	if t.Err() == nil {
		t.err = t.port.Write([]byte(command))
	}
}

// Drain throws input away until none has come for quiet, or limit has passed.
func (t *Talker) Drain(quiet, limit time.Duration) {
	t.heard = t.heard[:0]
	start := time.Now()
	for last := start; t.Err() == nil && time.Since(start) < limit; {
		var n int
		n, t.err = t.port.Read(t.heard[:cap(t.heard)], min(Tick, quiet-time.Since(last)))
		if n > 0 {
			last = time.Now()
		} else if time.Since(last) >= quiet {
			return
		}
	}
}

// Ask sends a command and gathers input until find returns the answer from it.
// With ErrNoAnswer it returns all that it heard. The result is valid until the
// next call.
func (t *Talker) Ask(command string, wait time.Duration, find func(heard []byte) []byte) ([]byte, error) {
	return t.askUntil(command, wait, find, nil)
}

// askUntil is Ask, with a wait that gets shorter: after each read with no answer,
// quiet says how long a silence will show that none is coming.
func (t *Talker) askUntil(command string, wait time.Duration, find func([]byte) []byte, quiet func() time.Duration) ([]byte, error) {
	t.Send(command)
	t.heard = t.heard[:0]
	latest := time.Now().Add(wait)
	for deadline := latest; t.Err() == nil; {
		// The last read comes after the deadline, so that a stall of this
		// process is not taken for the device's silence.
		left := time.Until(deadline)
		var n int
		n, t.err = t.port.Read(t.heard[len(t.heard):cap(t.heard)], min(Tick, left))
		if t.heard = t.heard[:len(t.heard)+n]; n > 0 {
			if answer := find(t.heard); answer != nil {
				return answer, nil
			}
			if quiet != nil {
				deadline, left = time.Now().Add(min(quiet(), time.Until(latest))), time.Until(latest)
			}
		}
		if t.err == nil && (left <= 0 || len(t.heard) == cap(t.heard)) {
			return t.heard, ErrNoAnswer
		}
	}
	return nil, t.err
}

// Heard returns all that came during the last Ask.
func (t *Talker) Heard() []byte { return t.heard }

// Sender returns a Stream's Start for a device that does not answer its
// commands, or nil if there are none.
func Sender(commands ...string) func(*Talker) error {
	if len(commands) == 0 {
		return nil
	}
	return func(t *Talker) error {
		for _, c := range commands {
			t.Send(c)
		}
		return nil
	}
}

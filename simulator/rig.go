// Package simulator stands in for a lab's rigs. It serves each instrument as bytes
// on a pseudo-terminal or a TCP port, which the real drivers open.
//
// A rig reads as being at rest, in real time, until a specimen is played on it.
package simulator

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"rigd/analysis/units"
	"rigd/simulator/internal/port"
	"rigd/simulator/specimen"
)

// Options shape a rig. The zero value gives text instruments with a device clock.
type Options struct {
	// Seed fixes the sensors' noise: the nth specimen played always reads the same.
	Seed uint64
	// Driver is the protocol of the main instrument, with any variants: "text",
	// "mark10", "modbus:int32,cdab". A pressure transducer's ("keller", "px409") goes
	// to the rig's pressure. What it cannot measure goes to a text instrument.
	Driver string
	// Rate is the main instrument's samples per second; by default 100, or what is usual for the driver.
	Rate float64
	// DisplacementRate, if set, gives displacement a port of its own.
	DisplacementRate float64
	// PressureRate is that of a beam's pressure, which has its own port; 10 by default. Left at 0, Modbus takes it too.
	PressureRate float64
	// Like is a specimen whose set-up, capacities and resting pressure the rig takes; by default a typical one.
	Like specimen.Specimen
	// Faults befall each specimen that is played.
	Faults []Fault
	// Link is the path of the first port; the others add "-" and their instrument's name. By default they are temporary.
	Link string
	// TCP serves the instruments on loopback, as is always done on Windows.
	TCP bool
	// Listen, if set, opens the TCP ports in place of net.Listen. On a network in
	// memory, a rig can run on the virtual time of package testing/synctest.
	Listen func(network, address string) (net.Listener, error)
	// Sent is told of each sample once its bytes have been written. It must not call the rig.
	Sent func(Sample)
}

// A Sample is one reading as an instrument's sensors gave it, in N, mm and kPa.
// A text instrument sends exactly these values; others round them to their own step.
type Sample struct {
	Instrument string
	// Time is the rig's own, which counts from Open and runs faster while a specimen does.
	Time     time.Duration
	Channels []string
	Values   []float64
	// Overload says that the first channel was sent as out of range.
	Overload bool
	// Specimen counts the specimens played, from 1; it is 0 between them.
	Specimen int
}

// A Port is where one instrument is served.
type Port struct {
	Instrument string   `json:"instrument"`
	Driver     string   `json:"driver"`
	Port       string   `json:"port"`
	Channels   []string `json:"channels"`
	// Rate is in samples per second.
	Rate float64 `json:"rate"`
}

// A Rig is one simulated test stand. Its methods may be called from any goroutine.
type Rig struct {
	like        specimen.Specimen
	rules       map[string]units.Quantity
	instruments []*instrument
	tempDir     string

	loop    *loop
	closing sync.Once
}

// ErrClosed is returned by a rig that has been closed.
var ErrClosed = errors.New("the simulated rig is closed")

// ErrOptions matches the errors of a rig that cannot be built as asked, as against one whose ports fail.
var ErrOptions = errors.New("no such rig can be simulated")

type optionError struct{ error }

func (optionError) Is(target error) bool { return target == ErrOptions }

// Open starts a rig of one of specimen.Kinds.
func Open(kind string, o Options) (*Rig, error) {
	like := o.Like
	if like.Kind == "" {
		var err error
		if like, err = specimen.Typical(kind, 0, 100); err != nil {
			return nil, optionError{err}
		}
	}
	if like.Kind != kind {
		return nil, optionError{fmt.Errorf("a %s rig cannot be built for a %s specimen", kind, like.Kind)}
	}
	instruments, err := fitOut(like, o)
	if err != nil {
		return nil, optionError{err}
	}
	return start(&Rig{like: like, rules: like.Rules, instruments: instruments}, o)
}

func start(r *Rig, o Options) (*Rig, error) {
	r.loop = newLoop(r.like.At(0), r.instruments, o)
	for _, f := range o.Faults {
		if err := r.loop.plan(f); err != nil {
			return nil, optionError{err}
		}
	}
	if err := r.openPorts(o); err != nil {
		return nil, errors.Join(err, r.closePorts())
	}
	go r.loop.run()
	return r, nil
}

func (r *Rig) openPorts(o Options) (err error) {
	tcp := o.TCP || !port.HasTerminals
	switch {
	case tcp && o.Link != "":
		return errors.New("a TCP port has no path to link; leave the link out")
	case o.Link != "":
		o.Link, err = filepath.Abs(o.Link)
	case !tcp:
		r.tempDir, err = os.MkdirTemp("", "rigd-sim-")
		o.Link = filepath.Join(r.tempDir, r.like.Kind)
	}
	if err != nil {
		return err
	}
	if o.Listen == nil {
		o.Listen = net.Listen
	}
	for i, in := range r.instruments {
		switch receive := r.loop.receiver(in); {
		case tcp:
			in.line, err = port.TCP(o.Listen, receive)
		case i == 0:
			in.line, err = port.Terminal(o.Link, receive)
		default:
			in.line, err = port.Terminal(o.Link+"-"+in.name, receive)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Rig) closePorts() error {
	for _, in := range r.instruments {
		if in.line != nil {
			in.line.Unplug()
		}
	}
	return os.RemoveAll(r.tempDir)
}

// Close stops the rig at once and takes its ports away.
func (r *Rig) Close() (err error) {
	r.closing.Do(func() {
		close(r.loop.stop)
		<-r.loop.done
		err = r.closePorts()
	})
	return err
}

// Ports lists the instruments, the main one first.
func (r *Rig) Ports() []Port {
	var out []Port
	for _, in := range r.instruments {
		out = append(out, Port{in.name, in.driver, in.line.Name, in.channelNames(), in.rate})
	}
	return out
}

// WaitForReader returns once something is reading every port.
func (r *Rig) WaitForReader(ctx context.Context) error {
	for {
		var attended bool
		if err := r.loop.do(func() error { attended = r.loop.attended(); return nil }); err != nil || attended {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// CheckSpeed says why the rig cannot be played at a speed, if it cannot.
func (r *Rig) CheckSpeed(speed float64) error {
	if speed != 0 && !(speed >= 0.01 && speed <= 1e6) {
		return fmt.Errorf("a speed of %g is impossible; give 1 for real time, 0.01 to 1000000 times that, or 0 for as fast as it is read", speed)
	}
	for _, in := range r.instruments {
		if speed != 1 && in.manual.Wrap == 0 {
			return fmt.Errorf("the %s device sends no clock, so it runs only in real time, at speed 1", in.driver)
		}
	}
	return nil
}

// Play sends one specimen, and returns when it has been sent.
//
// At speed 1 it runs in real time, and what nobody reads is lost. At any other it
// waits for a reader and loses nothing: it runs so many times faster, or with 0 as
// fast as it is read, and no port gets more than a quarter of a second ahead of
// another. If ctx ends first, the rig snaps back to rest.
func (r *Rig) Play(ctx context.Context, s specimen.Specimen, speed float64) error {
	if r.instruments[0].script != nil {
		return errors.New("a rig that was opened for a replay cannot test a specimen")
	}
	if s.Kind != r.like.Kind {
		return fmt.Errorf("a %s rig cannot test a %q specimen", r.like.Kind, s.Kind)
	}
	return r.play(ctx, &play{specimen: s, speed: speed})
}

func (r *Rig) play(ctx context.Context, p *play) error {
	if err := r.CheckSpeed(p.speed); err != nil {
		return err
	}
	if p.speed != 1 {
		if err := r.WaitForReader(ctx); err != nil {
			return err
		}
	}
	p.done = make(chan struct{})
	if err := r.loop.do(func() error { return r.loop.begin(p) }); err != nil {
		return err
	}
	select {
	case <-p.done:
		return nil
	case <-r.loop.done:
		return ErrClosed
	case <-ctx.Done():
		_ = r.loop.do(func() error { r.loop.finish(p); return nil }) // a closed rig has stopped already
		return ctx.Err()
	}
}

// Inject makes a fault happen now, whatever its At says.
func (r *Rig) Inject(f Fault) error {
	return r.loop.do(func() error { return r.loop.inject(f) })
}

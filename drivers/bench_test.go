package drivers

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"rigd/config"
	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/port"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A cable is a port on virtual time, for faults that take hours or need exact timing.
type cable struct {
	mu      sync.Mutex
	openErr error
	plugs   int // counts the times that it was pulled
	pending []byte
	arrived chan struct{}
	sent    []string
	device  func(command string) // hears what is written
}

func (c *cable) send(bytes string) {
	c.mu.Lock()
	c.pending = append(c.pending, bytes...)
	c.mu.Unlock()
	select {
	case c.arrived <- struct{}{}:
	default:
	}
}

// unplug pulls the cable for a while, once what was sent has been read.
func (c *cable) unplug(d time.Duration) {
	time.Sleep(20 * time.Millisecond)
	c.mu.Lock()
	c.plugs++
	c.openErr = fs.ErrNotExist
	c.mu.Unlock()
	c.send("")
	time.Sleep(d)
	c.refuse(nil)
}

func (c *cable) refuse(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.openErr = err
}

func (c *cable) open(context.Context, string, port.Settings) (port.Conn, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pending = nil
	return &plug{cable: c, number: c.plugs}, c.openErr
}

type plug struct {
	port.Conn
	*cable
	number int
}

func (p *plug) Read(b []byte, wait time.Duration) (int, error) {
	for timeout := time.After(wait); ; {
		p.mu.Lock()
		n, pulled := copy(b[:min(len(b), 4095)], p.pending), p.plugs != p.number
		p.pending = p.pending[n:]
		p.mu.Unlock()
		if pulled {
			return 0, io.EOF
		}
		if n > 0 {
			return n, nil
		}
		select {
		case <-p.arrived:
		case <-timeout:
			return 0, nil
		}
	}
}

func (p *plug) Write(b []byte) error {
	p.mu.Lock()
	p.sent = append(p.sent, string(b))
	pulled := p.plugs != p.number
	p.mu.Unlock()
	if pulled {
		return errors.New("input/output error")
	}
	if p.device != nil {
		p.device(string(b))
	}
	return nil
}

func (*plug) Moved() bool  { return false }
func (*plug) Close() error { return nil }

// A recording gathers one instrument's batches.
type recording struct {
	Batch
	width int
}

func (r *recording) column(field int) (values []float64) {
	for i := field; i < len(r.Values); i += r.width {
		values = append(values, r.Values[i])
	}
	return values
}

func (r *recording) valid(field int) []float64 { return slices.DeleteFunc(r.column(field), math.IsNaN) }

func (r *recording) kinds() (kinds []EventKind) {
	for _, e := range r.Events {
		kinds = append(kinds, e.Kind)
	}
	return kinds
}

func (r *recording) steps() (steps []time.Duration) {
	for i := 1; i < len(r.Times); i++ {
		steps = append(steps, time.Duration(r.Times[i]-r.Times[i-1]))
	}
	return steps
}

// A bench runs Ports, records what they deliver, and holds every batch to Batch's promises.
type bench struct {
	*Ports
	t     *testing.T
	mu    sync.Mutex
	got   map[string]*recording
	delay map[string]time.Duration // how long the sink blocks
}

func newBench(t *testing.T, instruments ...config.Instrument) *bench {
	b := &bench{t: t, got: map[string]*recording{}, delay: map[string]time.Duration{}}
	for _, in := range instruments {
		b.got[in.Name] = &recording{width: len(in.Fields)}
	}
	start := time.Now()
	var err error
	if b.Ports, err = New(instruments, func() int64 { return start.UnixNano() + int64(time.Since(start)) }, b.take); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) take(name string, batch *Batch) {
	b.mu.Lock()
	defer time.Sleep(b.delay[name])
	defer b.mu.Unlock()
	r := b.got[name]
	for _, at := range batch.Times {
		if n := len(r.Times); at%1000 != 0 || n > 0 && at <= r.Times[n-1] {
			b.t.Errorf("%s: frame %d has the time %d", name, n, at)
		}
		r.Times = append(r.Times, at)
	}
	for _, e := range batch.Events {
		if _, found := slices.BinarySearch(r.Times, e.Time); !found || len(r.Events) > 0 && e.Time < r.Events[len(r.Events)-1].Time {
			b.t.Errorf("%s: the event %+v is out of order, or at no frame's time", name, e)
		}
		r.Events = append(r.Events, e)
	}
	if len(batch.Values) != len(batch.Times)*r.width || slices.ContainsFunc(batch.Values, func(v float64) bool { return math.IsInf(v, 0) }) {
		b.t.Errorf("%s: %d frames have the values %v", name, len(batch.Times), batch.Values)
	}
	r.Values = append(r.Values, batch.Values...)
	r.BadFrames += batch.BadFrames
}

func parse(t testing.TB, lab string) *config.Lab {
	t.Helper()
	l, err := config.ParseLab("lab.toml", []byte(lab))
	if err != nil {
		t.Fatalf("%v\n%s", err, lab)
	}
	return l
}

// await waits until an instrument's health is as wanted.
func (b *bench) await(name string, wanted func(Health) bool) Health {
	b.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(20 * ms) {
		h := b.Health()[name]
		if wanted(h) {
			return h
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("%s stays at %+v; its last bytes are %q", name, h, b.Recent(name))
		}
	}
}

func frames(n int64) func(Health) bool { return func(h Health) bool { return h.Frames >= n } }

// stall makes the sink block so long for each of an instrument's batches.
func (b *bench) stall(name string, d time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.delay[name] = d
}

// run starts reading, and returns what stops it.
func (b *bench) run() (stop func()) { return b.runIn(b.t.Context()) }

func (b *bench) runIn(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var wg sync.WaitGroup
	wg.Go(func() { b.Run(ctx) })
	stop = func() {
		cancel()
		wg.Wait()
	}
	b.t.Cleanup(stop)
	return stop
}

// wire puts a cable in the place of the nth port.
func (b *bench) wire(n int) *cable {
	c := &cable{arrived: make(chan struct{}, 1)}
	b.links[n].open = c.open
	return c
}

// listen plays a script on virtual time to a text instrument whose port has been
// open and quiet for a second.
func listen(t *testing.T, keys string, script func(c *cable)) (r *recording) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, drivertest.Instrument(t, "driver = 'text'\n"+keys))
		c := b.wire(0)
		stop := b.run()
		time.Sleep(time.Second)
		script(c)
		time.Sleep(300 * time.Millisecond)
		stop()
		r = b.got["x"]
	})
	return r
}

func wantKinds(t *testing.T, r *recording, want ...EventKind) {
	t.Helper()
	if got := r.kinds(); !slices.Equal(got, want) {
		t.Fatalf("the events are %v, want %v (Lost is 1, Resumed 2, Restarted 3, Overload 4, Invalid 5)", got, want)
	}
}

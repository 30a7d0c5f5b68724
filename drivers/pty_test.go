//go:build unix

package drivers

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/drivers/internal/drivertest"
	"rigd/simulator"
)

// textOn writes a text instrument that no stall of a busy machine can make look lost.
func textOn(name, port, keys string) string {
	return fmt.Sprintf("[instruments.%s]\ndriver = 'text'\nport = %q\nsilence = '1 h'\n%s\n", name, port, keys)
}

func connected(h Health) bool { return h.Connected }

func write(t *testing.T, w io.Writer, text string) {
	t.Helper()
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
}

// In real time, a busy machine decides when readings are taken, and so what the peak
// is. What it cannot change is that each one sent arrives, or its loss is on record.
func TestEveryDriverThroughAPseudoTerminal(t *testing.T) {
	var wg sync.WaitGroup // they only wait, so t.Parallel's limit of one a core would slow them
	defer wg.Wait()
	for _, driver := range append(families(), "hbm:cof8") {
		wg.Go(func() {
			t.Run(driver, func(t *testing.T) {
				s := simulate(t, simulator.Options{Driver: driver, Like: briefSpecimen(driver)})
				for i := range s.lab.Instruments {
					in := &s.lab.Instruments[i]
					if in.Silence = time.Hour; in.Bus != nil {
						in.Bus.Timeout = time.Minute
					}
				}
				s.read(t.Context())
				s.play()
				for _, c := range s.lab.Rigs[0].Channels {
					s.await(c.Instrument, func(Health) bool {
						_, whole := s.trace(c).played()
						return whole || slices.Contains(s.trace(c).events, Lost)
					})
				}
			})
		})
	}
}

func TestFastReplay(t *testing.T) {
	name := filepath.Join(t.TempDir(), "port")
	device := drivertest.Pty(t, name)
	b := newBench(t, parse(t, textOn("x", name, inMs)).Instruments...)
	stop := b.run()
	b.await("x", connected)
	const n = 50_000
	for range 2 {
		write(t, device, "time,load\n"+lines(0, 0.1, n))
	}
	b.await("x", frames(2*n))
	stop()
	r := b.got["x"]
	if steps := slices.Compact(r.steps()); len(r.Times) != 2*n || len(steps) != 3 || steps[0] != ms/10 || steps[2] != ms/10 {
		t.Errorf("%d frames have %d kinds of step", len(r.Times), len(steps))
	}
	if !slices.Contains(r.kinds(), Restarted) || !strings.HasSuffix(string(b.Recent("x")), "4999.9000,1\n") || len(b.Recent("x")) != recentSize {
		t.Errorf("the events are %v, and the last bytes %q", r.kinds(), b.Recent("x"))
	}
}

func TestReplugOnAnotherNode(t *testing.T) {
	folder := t.TempDir()
	first, second := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	a, other := drivertest.Pty(t, first), drivertest.Pty(t, second)
	b := newBench(t, parse(t, textOn("a", first, plain)+textOn("b", second, plain)).Instruments...)
	stop := b.run()
	b.await("a", connected)
	b.await("b", connected)
	write(t, a, "\n1\n12.")
	write(t, other, "\n1\n2")
	b.await("a", frames(1))
	if err := a.Close(); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(first); err != nil {
		t.Fatal(err)
	}
	b.await("a", func(h Health) bool { return strings.HasSuffix(h.Problem, "does not exist") })
	write(t, other, "2\n")
	a = drivertest.Pty(t, first)
	b.await("a", connected)
	write(t, a, "7\n8.0\n")
	b.await("a", frames(2))
	b.await("b", frames(2))
	stop()
	// On a stalled machine the port may have been quiet for long enough to vouch for the 7.
	got := slices.DeleteFunc(b.got["a"].Values, func(v float64) bool { return v == 7 })
	if !slices.Equal(got, []float64{1, 8}) || !slices.Equal(b.got["b"].Values, []float64{1, 22}) {
		t.Errorf("got %v and %v", got, b.got["b"].Values)
	}
	wantKinds(t, b.got["a"], Lost, Resumed)
}

func TestDeviceServer(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	b := newBench(t, parse(t, textOn("x", "tcp://"+server.Addr().String(), plain)).Instruments...)
	stop := b.run()
	for i := range int64(2) {
		c, err := server.Accept()
		if err != nil {
			t.Fatal(err)
		}
		write(t, c, "\n1.5\n12.")
		b.await("x", frames(i+1))
		if err := c.Close(); err != nil {
			t.Fatal(err)
		}
	}
	stop()
	if r := b.got["x"]; !slices.Equal(r.Values, []float64{1.5, 1.5}) || !slices.Contains(r.kinds(), Resumed) {
		t.Errorf("got %+v", r.Batch)
	}
}

func TestPymodbus(t *testing.T) {
	const python = "/usr/bin/python3"
	if err := exec.Command(python, "-c", "import pymodbus, serial").Run(); err != nil {
		if os.Getenv("RIGD_REQUIRE_TOOLS") == "1" {
			t.Fatal("python3-pymodbus is missing:", err)
		}
		t.Skip("python3-pymodbus is not installed")
	}
	// Two pseudo-terminals, joined back to back, make a null-modem cable.
	folder := t.TempDir()
	ours, theirs := filepath.Join(folder, "ours"), filepath.Join(folder, "theirs")
	var relays sync.WaitGroup
	t.Cleanup(relays.Wait)
	left, right := drivertest.Pty(t, ours), drivertest.Pty(t, theirs)
	relays.Go(func() { _, _ = io.Copy(left, right) })
	relays.Go(func() { _, _ = io.Copy(right, left) })

	server := exec.CommandContext(t.Context(), python, filepath.Join("testdata", "modbus_server.py"), theirs)
	server.Stderr = t.Output()
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // killed as the test ends

	common := fmt.Sprintf("driver = 'modbus'\nport = %q\nbaud = 115200\ntimeout = '1 s'", ours)
	b := newBench(t, parse(t, `
		[instruments.one]
		`+common+`
		registers.abcd = { register = 0, type = "float32", order = "ABCD" }
		registers.cdab = { register = 2, type = "float32", order = "CDAB" }
		registers.badc = { register = 4, type = "float32", order = "BADC" }
		registers.dcba = { register = 6, type = "float32", order = "DCBA" }
		registers.long = { register = 8, type = "int32" }
		registers.short = { register = 10, type = "int16" }
		[instruments.two]
		`+common+`
		address = 2
		function = 4
		registers.long = { register = 0, type = "uint32", order = "CDAB" }
		registers.short = { register = 2, type = "uint16" }
		[instruments.wrong]
		`+common+`
		address = 3
		registers.a = { register = 500, type = "int16" }`).Instruments...)
	stop := b.run()
	b.await("one", frames(3))
	b.await("two", frames(3))
	b.await("wrong", func(h Health) bool { return strings.Contains(h.Problem, "exception 2") })
	stop()
	for name, want := range map[string][]float64{"one": {123.456, 123.456, 123.456, 123.456, -52696, -2}, "two": {3_000_000_000, 40_000}} {
		for row := range slices.Chunk(b.got[name].Values, len(want)) {
			if !drivertest.Same(row, want) {
				t.Fatalf("%s gives %v, want %v", name, row, want)
			}
		}
	}
}

package probe

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/config"
	"rigd/drivers"
	"rigd/drivers/internal/port"
	"rigd/simulator"
)

// probeSimulated probes a simulated device, and reads it with the block that comes of that.
func probeSimulated(t *testing.T, driver, command string, o Options) Finding {
	kind := "tensile"
	if driver == "keller" || driver == "px409" {
		kind = "beam"
	}
	rig, err := simulator.Open(kind, simulator.Options{Driver: driver})
	if err != nil {
		t.Fatal(err)
	}
	defer rig.Close()
	name := rig.Ports()[0].Port
	if command != "" {
		leaveStreaming(t, name, command)
	}
	found, err := Port(t.Context(), name, o)
	if err != nil {
		t.Fatalf("%v; it heard %q", err, found.Raw)
	}
	lab, err := config.ParseLab("lab.toml", []byte(found.Config))
	if err != nil {
		t.Fatal(err)
	}

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	frames := 0
	ports, err := drivers.New(lab.Instruments, func() int64 { return time.Now().UnixNano() }, func(_ string, b *drivers.Batch) {
		if frames += len(b.Times); frames >= 10 {
			cancel()
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	if ports.Run(ctx); frames < 10 {
		t.Errorf("%s gives %+v", found.Config, ports.Health())
	}
	return found
}

// leaveStreaming starts a device as another program might, and does not stop it.
func leaveStreaming(t *testing.T, name, command string) {
	conn, err := port.Open(t.Context(), name, port.Settings{Baud: 9600, Framing: "8N1"})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if err := conn.Write([]byte(command)); err != nil {
		t.Fatal(err)
	}
	if _, err := conn.Read(make([]byte, 1), time.Minute); err != nil {
		t.Fatal(err)
	}
}

// The subtests wait for devices that send in real time, so they all run at once.
func TestEachSimulatedStream(t *testing.T) {
	commands := map[string]string{
		"text": "", "openscale": "", "text:start": "go\n", "loadstar": "wc\r", "mark10": "AOUT50\r",
		"sics": "SIR\r\n", "and": "SIR\r\n", "hbm": "MSV?0;", "px409": "PC\r",
		"hbm:cof1": "COF1;MSV?0;", "hbm:cof3": "COF3;MSV?0;", "hbm:cof11": "COF11;MSV?0;",
	}
	var wg sync.WaitGroup
	defer wg.Wait()
	for _, driver := range simulator.Drivers() {
		family, variant, _ := strings.Cut(driver, ":")
		command, streams := commands[driver]
		if !streams && family != "hbm" {
			command, streams = commands[family]
		}
		if !streams || variant == "poll" {
			continue
		}
		wg.Go(func() {
			t.Run(driver, func(t *testing.T) {
				want := family
				if family == "openscale" || family == "loadstar" || variant == "newtons" || variant == "bare" {
					want = "text" // nothing in their lines is a driver's own
				}
				if f := probeSimulated(t, driver, command, Options{Wait: 20 * time.Second}); f.Driver != want {
					t.Errorf("got\n%s", f.Config)
				}
			})
		})
	}
}

func TestEachSimulatedDeviceThatMustBeAsked(t *testing.T) {
	var wg sync.WaitGroup
	defer wg.Wait()
	// Two are also left sending bare binary data.
	for _, c := range []string{"mark10", "sics", "and", "hbm", "px409", "dataq", "loadstar", "scpi", "keller", "modbus", "hbm COF8;MSV?0;", "dataq start\r"} {
		wg.Go(func() {
			t.Run(c, func(t *testing.T) {
				driver, command, _ := strings.Cut(c, " ")
				f := probeSimulated(t, driver, command, Options{Wait: 100 * time.Millisecond, Baud: 115200, Send: true})
				if !strings.Contains(f.Config, `"`+driver+`"`) {
					t.Errorf("got\n%s", f.Config)
				}
			})
		})
	}
}

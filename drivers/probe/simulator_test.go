package probe

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/config"
	"rigd/drivers"
	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/port"
	"rigd/simulator"
)

// probeSimulated probes a simulated device on virtual time, and reads it with the block that comes of that.
func probeSimulated(t *testing.T, driver, command string, o Options) (found Finding) {
	synctest.Test(t, func(t *testing.T) {
		var network drivertest.Network
		ctx := port.WithDial(t.Context(), network.Dial)
		kind := "tensile"
		if driver == "keller" || driver == "px409" {
			kind = "beam"
		}
		rig, err := simulator.Open(kind, simulator.Options{Driver: driver, TCP: true, Listen: network.Listen})
		if err != nil {
			t.Fatal(err)
		}
		defer rig.Close()
		name := rig.Ports()[0].Port
		if command != "" {
			leaveStreaming(ctx, t, name, command)
		}
		if found, err = Port(ctx, name, o); err != nil {
			t.Fatalf("%v; it heard %q", err, found.Raw)
		}
		wantReadings(ctx, t, found.Config)
	})
	return found
}

func wantReadings(ctx context.Context, t *testing.T, block string) {
	lab, err := config.ParseLab("lab.toml", []byte(block))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(ctx, 4*time.Second)
	defer cancel()
	ports, err := drivers.New(lab.Instruments, func() int64 { return time.Now().UnixNano() }, func(string, *drivers.Batch) {})
	if err != nil {
		t.Fatal(err)
	}
	ports.Run(ctx)
	if h := ports.Health()["device"]; h.Frames < 10 || h.BadFrames > 0 {
		t.Errorf("%s gives %+v", block, h)
	}
}

// leaveStreaming starts a device as another program might, and does not stop it.
func leaveStreaming(ctx context.Context, t *testing.T, name, command string) {
	conn, err := port.Open(ctx, name, port.Settings{Baud: 9600, Framing: "8N1"})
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

func TestEachSimulatedStream(t *testing.T) {
	commands := map[string]string{
		"text": "", "openscale": "", "text:start": "go\n", "loadstar": "wc\r", "mark10": "AOUT50\r",
		"sics": "SIR\r\n", "and": "SIR\r\n", "hbm": "MSV?0;", "px409": "PC\r",
		"hbm:cof1": "COF1;MSV?0;", "hbm:cof3": "COF3;MSV?0;", "hbm:cof11": "COF11;MSV?0;",
	}
	for _, driver := range simulator.Drivers() {
		family, variant, _ := strings.Cut(driver, ":")
		command, streams := commands[driver]
		if !streams && family != "hbm" {
			command, streams = commands[family]
		}
		if !streams || variant == "poll" {
			continue
		}
		t.Run(driver, func(t *testing.T) {
			want := family
			switch { // nothing in their lines is a driver's own
			case family == "openscale" || family == "loadstar" || variant == "bare":
				want = "text"
			case variant == "newtons" || variant == "cof3":
				want = "scale"
			}
			if f := probeSimulated(t, driver, command, Options{}); f.Driver != want {
				t.Errorf("got\n%s", f.Config)
			}
		})
	}
}

func TestEachSimulatedDeviceThatMustBeAsked(t *testing.T) {
	// Two are also left sending bare binary data.
	for _, c := range []string{"mark10", "sics", "and", "hbm", "px409", "dataq", "loadstar", "scpi", "keller", "modbus", "hbm COF8;MSV?0;", "dataq start\r"} {
		t.Run(c, func(t *testing.T) {
			driver, command, _ := strings.Cut(c, " ")
			f := probeSimulated(t, driver, command, Options{Send: true})
			if !strings.Contains(f.Config, `"`+driver+`"`) {
				t.Errorf("got\n%s", f.Config)
			}
		})
	}
}

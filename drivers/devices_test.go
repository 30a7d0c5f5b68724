package drivers

import (
	"encoding/binary"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

// A model is a device as its manual gives it. Its last field is the one tested.
type model struct {
	keys string
	// frame reads as value, and spike as spiked. overload and invalid may be empty.
	frame, spike      string
	value, spiked     float64
	overload, invalid string
	// answers holds every command that it knows, other than start, stop and poll.
	answers           map[string]string
	start, stop, poll string
	lines             bool
}

func modbusFrame(text string) string {
	b := []byte(drivertest.Hex(text))
	return string(binary.LittleEndian.AppendUint16(b, wire.CRC(b)))
}

func kellerFrame(text string) string {
	b := []byte(drivertest.Hex(text))
	return string(binary.BigEndian.AppendUint16(b, wire.CRC(b)))
}

func echoes(commands ...string) map[string]string {
	m := map[string]string{}
	for _, c := range commands {
		m[c+"\r"] = c + "\r"
	}
	return m
}

// Each binary frame holds CR LF, which must not be taken for its end.
var models = map[string]model{
	"text": {
		keys: "driver = 'text'\nfields = ['load']", lines: true,
		frame: "123.45\r\n", value: 123.45, spike: "-143.37\r\n", spiked: -143.37, overload: "8388607\r\n", invalid: "nan\r\n",
	},
	"openscale": {
		keys: "driver = 'text'\npreset = 'openscale'\nfields = ['force', 'unit']", lines: true,
		frame: "12.50,kg,\r\n", value: 122.583125, spike: "0.00,kg,\r\n", invalid: "inf,kg,\r\n",
	},
	"loadstar": {
		keys: "driver = 'text'\npreset = 'loadstar'", lines: true, start: "wc\r", stop: "\r",
		frame: "12.3456\r\n", value: 12.3456, spike: "0.0000\r\n",
	},
	"scpi": {
		keys: "driver = 'text'\npreset = 'scpi'\nrate = 50", lines: true, poll: "READ?\n", answers: map[string]string{"SYST:REM\n": "", "SYST:LOC\n": ""},
		frame: "+1.23456789E-01\r\n", value: 0.123456789, spike: "+0.0E+00\r\n", overload: "+9.90000000E+37\r\n", invalid: "+9.91E+37\r\n",
	},
	"mark10": {
		keys: "driver = 'mark10'", lines: true, poll: "?C\r", answers: map[string]string{"FULL\r": ""},
		frame: "-18.78 lbF\r\n", value: -83.5376, spike: "0.00 lbF\r\n",
	},
	"mark10 streaming": {
		keys: "driver = 'mark10'\nmode = 'stream'", lines: true, start: "AOUT50\r", stop: "AOUT0\r", answers: map[string]string{"FULL\r": ""},
		frame: "144.285 N\r\n", value: 144.285, spike: "0.00 N\r\n",
	},
	"sics": {
		keys: "driver = 'sics'", lines: true, start: "SIR\r\n", stop: "SI\r\n",
		frame: "S S     100.00 g\r\n", value: 0.980665, spike: "S D 0.00 g\r\n", overload: "S +\r\n", invalid: "S I\r\n",
	},
	"and": {
		keys: "driver = 'and'", lines: true, start: "SIR\r\n", stop: "C\r\n",
		frame: "ST,+00012.34 kg\r\n", value: 121.014061, spike: "US,+00000.00 kg\r\n", overload: "OL,+9999999E+19\r\n",
	},
	"hbm": {
		keys: "driver = 'hbm'", lines: true, start: "MSV?0;", stop: ";STP;", answers: map[string]string{"COF9;": "0\r\n", "TEX172;": "0\r\n", "IDN?;": "HBM,AD104\r\n", "ICR1;": "0\r\n", "STP;": ""},
		frame: "+0500000,31,008\r\n", value: 500000, spike: "+0000000,31,000\r\n", overload: "+1600000,31,002\r\n",
	},
	"hbm binary": {
		keys: "driver = 'hbm'\nformat = 8", poll: "MSV?;", answers: map[string]string{"COF8;": "0\r\n", "TEX172;": "0\r\n", "ICR1;": "0\r\n", ";STP;": ""},
		frame: "\x01\r\n\x08\r\n", value: 0x010D0A, spike: "\x00\x00\x00\x00\r\n", overload: "\x7f\x00\x00\x04\r\n",
	},
	"px409": {
		keys: "driver = 'px409'", start: "PC\r", stop: "PS\r", answers: map[string]string{"P\r": "0.5 BAR G\r\n>", "RATE 4\r": ">"},
		frame: "\xaa\x3b\r\n\xaa\xaa\x41", value: 2125.4908, spike: "\xaa\x3b\x00\x00\x00\x00",
		overload: "\xaa\x3b\x00\x00\x80\x7f", invalid: "\xaa\x3b\x00\x00\xc0\x7f",
	},
	"dataq": {
		keys: "driver = 'dataq'\ninputs = [0, 1]\nrate = 50", start: "start\r", stop: "stop\r",
		answers: echoes("info 1", "encode 0", "ps 0", "slist 0 0", "slist 1 1", "dec 19", "srate 63158"),
		frame:   "\x00\x40\r\n", value: 0.7852173, spike: "\x00\x40\x00\x00", overload: "\x00\x40\xff\x7f",
	},
	"modbus": {
		keys: "driver = 'modbus'\nrate = 50\nregisters.a = { register = 2, type = 'float32' }", poll: drivertest.Hex("01 03 00 02 00 02 65 CB"),
		frame: modbusFrame("01 03 04 3F C0 0D 0A"), value: 1.500398, spike: modbusFrame("01 03 04 00 00 00 00"),
		overload: modbusFrame("01 03 04 7F 80 00 00"), invalid: modbusFrame("01 03 04 7F C0 00 00"),
	},
	"keller": {
		keys: "driver = 'keller'\nrate = 50", poll: drivertest.Hex("01 49 01 50 D6"),
		answers: map[string]string{kellerFrame("01 30"): kellerFrame("01 30 05 14 0C 1C 0D 00")},
		frame:   kellerFrame("01 49 3F C0 0D 0A 00"), value: 150.0398, spike: kellerFrame("01 49 00 00 00 00 00"),
		overload: kellerFrame("01 49 7F 80 00 00 02"), invalid: kellerFrame("01 49 3F C0 00 00 02"),
	},
}

// A device plays a model on a cable, 50 frames a second, to a running bench.
type device struct {
	model
	*cable
	t     *testing.T
	bench *bench
	polls chan struct{}
	// spikes says that the script sends the model's spike.
	spikes bool

	state     sync.Mutex
	streaming bool
	deaf      bool
}

func (d *device) hear(command string) {
	d.state.Lock()
	defer d.state.Unlock()
	answer, known := d.answers[command]
	switch {
	case d.deaf:
	case command == d.poll:
		select {
		case d.polls <- struct{}{}:
		default:
		}
	case command == d.start || command == d.stop:
		d.streaming = command == d.start
	case known:
		d.send(answer)
	default:
		d.t.Errorf("the device does not know the command %q", command)
	}
}

// powerOff makes the device deaf while during runs, and forget that it streamed.
func (d *device) powerOff(during func()) {
	d.state.Lock()
	d.deaf, d.streaming = true, d.start == ""
	d.state.Unlock()
	during()
	d.state.Lock()
	defer d.state.Unlock()
	d.deaf = false
}

// turn waits until the device has cause to send a frame.
func (d *device) turn() {
	d.t.Helper()
	deadline := time.Now().Add(5 * time.Second)
	if d.poll != "" {
		select {
		case <-d.polls:
			return
		case <-time.After(time.Until(deadline)):
		}
	}
	for time.Now().Before(deadline) {
		time.Sleep(20 * time.Millisecond)
		d.state.Lock()
		streaming := d.streaming
		d.state.Unlock()
		if streaming {
			return
		}
	}
	d.t.Fatal("the device is neither started nor polled")
}

func (d *device) say(frames ...string) {
	d.t.Helper()
	for _, frame := range frames {
		d.turn()
		d.send(frame)
	}
}

func (d *device) steady(n int) {
	d.t.Helper()
	for range n {
		d.say(d.frame)
	}
}

func (d *device) health() Health { return d.bench.Health()["x"] }

// An outcome is what came of a script.
type outcome struct {
	*recording
	model
	readings []float64 // those that are valid
}

// onEach runs a script on each model that applies, and checks that every reading
// is one that the device meant to send.
func onEach(t *testing.T, applies func(model) bool, script func(*device), check func(*testing.T, outcome)) {
	for name, m := range models {
		if applies != nil && !applies(m) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, drivertest.Instrument(t, m.keys))
				d := &device{model: m, cable: b.wire(0), t: t, bench: b, polls: make(chan struct{}, 1), streaming: m.start == ""}
				d.device = d.hear
				stop := b.run()
				synctest.Wait()
				script(d)
				time.Sleep(80 * time.Millisecond)
				stop()
				r := b.got["x"]
				o := outcome{r, m, r.valid(r.width - 1)}
				for i, v := range o.readings {
					if !drivertest.Same([]float64{v}, []float64{m.value}) && (!d.spikes || v != m.spiked) {
						t.Fatalf("reading %d is %v, which was never sent", i, v)
					}
				}
				check(t, o)
			})
		})
	}
}

// wantCount allows for a first line, which is dropped since it may be a fragment.
func (o outcome) wantCount(t *testing.T, least, most int) {
	t.Helper()
	if o.lines {
		least, most = least-1, most-1
	}
	if n := len(o.readings); n < least || n > most {
		t.Errorf("got %d readings, want %d to %d", n, least, most)
	}
}

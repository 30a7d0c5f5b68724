package dataq

import (
	"slices"
	"strings"
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var hex = drivertest.Hex

func TestSettings(t *testing.T) {
	for keys, want := range map[string][]string{
		"inputs = [0, 3]":                 {"slist 0 0", "slist 1 3", "dec 1", "srate 60000"},
		"rate = 10":                       {"slist 0 0", "dec 92", "srate 65217"}, // 60e6 / (92 * 65217) = 10.0001
		"model = 'DI-1100'\nrate = 2000":  {"slist 0 0", "srate 30000"},
		"model = 'DI-2008'\ninputs = [1]": {"slist 0 2561", "dec 1", "srate 400"}, // 0x0A01 is input 1 at 10 V
		"model = 'DI-2008'\nfull_scale = '25 mV'\ninputs = [2]": {"slist 0 1026", "dec 1", "srate 400"},
		"model = 'DI-2008'\ninputs = [0, 1]":                    {"slist 0 2560", "slist 1 2561", "dec 1", "srate 20"}, // 800 / 20, shared by two
	} {
		turns := []drivertest.Turn{{Send: "stop\r", Reply: "\x00\x40stop\r"}, {Send: "info 1\r"}}
		for _, command := range slices.Concat([]string{"encode 0", "ps 0"}, want) {
			turns = append(turns, drivertest.Turn{Send: command + "\r", Reply: "\x00" + command + "\r\x00"})
		}
		s := New(drivertest.Instrument(t, "driver = 'dataq'\n"+keys))
		if err := drivertest.Start(t, s, append(turns, drivertest.Turn{Send: "start\r"})...); err != nil {
			t.Errorf("%s: %v", keys, err)
		}
	}
}

func TestWrongModelIsRefused(t *testing.T) {
	for _, model := range []string{"2008", "1120", "4208", "4718B", "2108P"} {
		s := New(drivertest.Instrument(t, "driver = 'dataq'"))
		err := drivertest.Start(t, s, drivertest.Turn{Send: "stop\r"}, drivertest.Turn{Send: "info 1\r", Reply: "info 1 " + model + "\r"})
		if err == nil || !strings.Contains(err.Error(), "DI-"+model) {
			t.Errorf("got the error %v", err)
		}
	}
}

func scanning(t testing.TB, keys string) func() *decoder {
	in := drivertest.Instrument(t, "driver = 'dataq'\ninputs = [0, 1]\n"+keys)
	return func() *decoder {
		d := newDecoder(in)
		d.start()
		return d
	}
}

func TestManual(t *testing.T) {
	over := wire.Overload
	for keys, c := range map[string]drivertest.Case{
		"":                                      {Bytes: hex("00 40 00 E0  FF 7F 00 80  0D 0A 73 74  00 00 00 00"), Want: []float64{5, -2.5, over, over, 0.7852173, 9.0975952, 0, 0}},
		"model = 'DI-1100'":                     {Bytes: "start\r" + hex("03 40 00 E0  F3 7F F0 7F"), Want: []float64{5, -2.5, over, over}},
		"model = 'DI-2008'\nfull_scale = '1 V'": {Bytes: hex("00 40 00 E0"), Want: []float64{0.5, -0.25}},
	} {
		open := scanning(t, keys)
		drivertest.Check(t, func() wire.Decoder { return open() }, c)
	}
}

func TestSlipGivesNoFalseSample(t *testing.T) {
	packet := strings.Repeat(hex("00 40 00 E0"), 4)
	for name, damaged := range map[string]string{
		"lost byte": packet[1:], "lost word": packet[2:], "added byte": "\xff" + packet, "overflow": "stop 01\r",
		"added scan": packet[:3] + "\xff\xff\xff\xff" + packet[3:],
	} {
		var out wire.Frames
		d := scanning(t, "")()
		for range 10 {
			d.Decode([]byte(packet), &out)
		}
		d.Decode([]byte(damaged), &out)
		for i := 0; i < 100 && !out.Adrift; i++ {
			d.Decode([]byte(packet), &out)
		}
		if !out.Adrift || !slices.Equal(out.Values, slices.Repeat([]float64{5, -2.5}, 40)) {
			t.Errorf("%s: got %v; adrift is %v", name, out.Values, out.Adrift)
		}
	}
}

func FuzzDecode(f *testing.F) {
	open := scanning(f, "")
	f.Add([]byte(hex("00 40 00 E0")+"stop 01"), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, size uint8) {
		var out wire.Frames
		d := open()
		for chunk := range slices.Chunk(data, int(size)+1) {
			d.Decode(chunk, &out)
		}
		if n := len(out.Values); n%2 != 0 || 2*n > len(data) || len(d.held) > d.mostHeld+6*256 {
			t.Errorf("%d bytes give %d values, and %d are held", len(data), n, len(d.held))
		}
	})
}

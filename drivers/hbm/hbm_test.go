package hbm

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"rigd/config"
	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var (
	hex  = drivertest.Hex
	over = wire.Overload
)

var manual = map[int][]drivertest.Case{
	9: {
		{Bytes: "+0500000,31,008\r\n-0000012,31,000\r\n 0000007,01,008\r\n", Want: []float64{500000, -12, 7}},
		{Bytes: "+1600000,31,001\r\n+1600000,31,002\r\n+1600000,31,012\r\n", Want: []float64{over, over, over}},
		{Bytes: "+0500000,31,192\r\n", Want: []float64{500000}, Bad: 1},
		{Bytes: "0\r\n?\r\n+050000,31,008\r\n+0500000,31\r\n+0500000,31,300\r\n", Bad: 5},
	},
	3:  {{Bytes: "0\r\n+0500000\r\n+05000000\r\n", Want: []float64{500000}, Bad: 2}},
	1:  {{Bytes: "+0500000,31\r\n", Want: []float64{500000}}},
	11: {{Bytes: "+0500000,008\r\n+0500000,004\r\n", Want: []float64{500000, over}}},
	8: {
		{Bytes: hex("27 10 00 08 0D 0A  D8 F0 00 00 0D 0A  27 10 00 02 0D 0A"), Want: []float64{2560000, -2560000, over}},
	},
	12: {{Bytes: hex("08 00 10 27 0D 0A"), Want: []float64{2560000}}},
	0:  {{Bytes: hex("27 10 00 00 0D 0A  27 10 00 01 0D 0A  7F FF FF 00 0D 0A"), Want: []float64{2560000, over}, Bad: 1}},
	4:  {{Bytes: hex("00 00 10 27 0D 0A"), Want: []float64{2560000}}},
	2:  {{Bytes: hex("27 10 0D 0A  0D 0A 0D 0A  7F FF 0D 0A  80 00 0D 0A"), Want: []float64{10000, 0x0D0A, over, over}}},
	6:  {{Bytes: hex("10 27 0D 0A  FF FF 0D 0A"), Want: []float64{10000, -1}}},
}

func instrument(t testing.TB, format int) config.Instrument {
	return drivertest.Instrument(t, fmt.Sprintf("driver = 'hbm'\nrate = 25\nformat = %d", format))
}

func started(t *testing.T, in config.Instrument) wire.Stream {
	turns := []drivertest.Turn{
		{Send: ";STP;", Reply: "0000,31,008\r\n"}, {Send: fmt.Sprintf("COF%d;", in.HBM.Format), Reply: "0\r\n"}, {Send: "TEX172;", Reply: "0\r\n"},
	}
	if rate := (drivertest.Turn{Send: "ICR2;", Reply: "0\r\n"}); in.Polled {
		turns = append(turns, rate)
	} else {
		turns = append(turns, drivertest.Turn{Send: "IDN?;", Reply: "HBM,\"AD104\"\r\n"}, rate, drivertest.Turn{Send: "MSV?0;"})
	}
	s := New(in)
	if err := drivertest.Start(t, s, turns...); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestManual(t *testing.T) {
	for format, cases := range manual {
		in := instrument(t, format)
		drivertest.Check(t, func() wire.Decoder { return started(t, in) }, cases...)
	}
}

func TestRefusedFormatGivesNoReadings(t *testing.T) {
	s := New(instrument(t, 6))
	err := drivertest.Start(t, s, drivertest.Turn{Send: ";STP;"}, drivertest.Turn{Send: "COF6;", Reply: "?\r\n"})
	var out wire.Frames
	if s.Decode([]byte(hex("27 10 0D 0A")), &out); err == nil || len(out.Values) > 0 {
		t.Errorf("got %v and the error %v", out.Values, err)
	}
}

func TestFasterModelIsSlowed(t *testing.T) {
	s := New(instrument(t, 9))
	start := func(icr string) {
		err := drivertest.Start(t, s, drivertest.Turn{Send: ";STP;"}, drivertest.Turn{Send: "COF9;", Reply: "0\r\n"}, drivertest.Turn{Send: "TEX172;", Reply: "0\r\n"},
			drivertest.Turn{Send: "IDN?;", Reply: "HBM,\"AD101B\"\r\n"}, drivertest.Turn{Send: icr, Reply: "0\r\n"}, drivertest.Turn{Send: "MSV?0;"})
		if err != nil {
			t.Fatal(err)
		}
	}
	start("ICR5;") // 600 / 32 is the first below 25
	var out wire.Frames
	if s.Decode(bytes.Repeat([]byte("+0500000,31,192\r\n"), 12), &out); !out.Adrift {
		t.Error("a device that keeps skipping values is not started again")
	}
	start("ICR6;")
}

func FuzzText(f *testing.F) {
	in := instrument(f, 9)
	drivertest.Fuzz(f, 1, func(*testing.T) wire.Decoder { return New(in) }, manual[9]...)
}

func TestDamagedAnswerSpoilsNoOther(t *testing.T) {
	s := started(t, instrument(t, 8))
	var out wire.Frames
	for _, answer := range []string{"27 10 FF 00 08 0D 0A", "27 00 08 0D 0A", "3F 0D 0A", "FF FF FF 01 0D 0A 08 0D 0A", "01 0D 0A 08 0D 0A"} {
		s.BeforePoll(&out)
		s.Decode([]byte(hex(answer)), &out)
	}
	if !drivertest.Same(out.Values, []float64{0x010D0A}) || out.Bad != 4 {
		t.Errorf("got %v and %d bad frames", out.Values, out.Bad)
	}
}

func FuzzBinary(f *testing.F) {
	f.Add([]byte(manual[8][0].Bytes), uint8(8), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, format, size uint8) {
		var out wire.Frames
		b := newBinary(int(format))
		b.confirmed = true
		for chunk := range slices.Chunk(data, int(size)+1) {
			b.Decode(chunk, &out)
		}
		if len(b.pending) > 256 || len(out.Values) > bytes.Count(data, []byte(terminator)) {
			t.Errorf("got %d values, with %d bytes held", len(out.Values), len(b.pending))
		}
	})
}

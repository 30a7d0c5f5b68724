package keller

import (
	"errors"
	"strings"
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var (
	hex     = drivertest.Hex
	request = hex("01 49 01 50 D6")
	answer  = hex("01 49 3F C0 00 00 00 9C 2D") // 1.5 bar
)

func sealed(text string) string { return string(seal([]byte(hex(text)))) }

func TestManual(t *testing.T) {
	in := drivertest.Instrument(t, `driver = "keller"`)
	for _, c := range []drivertest.Case{
		{Bytes: answer, Want: []float64{150}},
		{Bytes: request + answer, Want: []float64{150}},
		{Bytes: "\x00" + answer + "\xff", Want: []float64{150}},
		{Bytes: sealed("01 49 3F C0 00 00 02"), Want: []float64{wire.Invalid}},
		{Bytes: sealed("01 49 3F C0 00 00 04"), Want: []float64{150}}, // the fault is P2's
		{Bytes: sealed("01 49 FF 80 00 00 02"), Want: []float64{wire.Overload}},
		{Bytes: hex("01 49 3F C0 00 00 00 2D 9C"), Bad: 1}, // the CRC in Modbus order
		{Bytes: sealed("02 49 3F C0 00 00 00"), Bad: 1},
		{Bytes: sealed("01 C9 02"), Bad: 1},
	} {
		got, err := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: c.Bytes})
		if err != nil || !drivertest.Same(got.Values, c.Want) || got.Bad != c.Bad {
			t.Errorf("% X gives %v and %d bad (%v); want %v and %d", c.Bytes, got.Values, got.Bad, err, c.Want, c.Bad)
		}
	}
}

func TestPowerUp(t *testing.T) {
	got, err := drivertest.Poll(t, drivertest.Instrument(t, "driver = 'keller'\naddress = 250\nfields = ['pressure', 'temperature']"), New,
		drivertest.Turn{Send: hex("FA 49 01 A1 A7"), Reply: sealed("FA C9 20")},
		drivertest.Turn{Send: hex("FA 30 04 43"), Reply: sealed("FA 30 05 14 0C 1C 0D 00")},
		drivertest.Turn{Send: hex("FA 49 01 A1 A7"), Reply: sealed("FA 49 3F C0 00 00 00")},
		drivertest.Turn{Send: sealed("FA 49 04"), Reply: sealed("FA 49 41 AA 00 00 00")})
	if err != nil || !drivertest.Same(got.Values, []float64{150, 21.25}) || len(got.Restarts) != 1 {
		t.Errorf("got %v, restarts %v and the error %v", got.Values, got.Restarts, err)
	}
}

func TestEchoAloneIsNoAnswer(t *testing.T) {
	in := drivertest.Instrument(t, "driver = 'keller'\necho = true")
	if got, err := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: request}); !errors.Is(err, wire.ErrNoAnswer) || got.Count() > 0 {
		t.Errorf("got %+v and the error %v", got, err)
	}
	if got, _ := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: answer}); len(got.Values) > 0 || !strings.Contains(got.Reason, "echo") {
		t.Errorf("without the promised echo: %+v", got)
	}
}

func FuzzAnswer(f *testing.F) {
	in := drivertest.Instrument(f, `driver = "keller"`)
	f.Add(request + answer)
	f.Fuzz(func(t *testing.T, reply string) {
		if strings.Contains(reply, hex("01 C9 20 88 77")) {
			t.Skip("leads to more requests")
		}
		got, _ := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: reply})
		if len(got.Values) > 0 && !strings.Contains(reply, answer[:2]) {
			t.Errorf("got %v from no frame", got.Values)
		}
	})
}

package modbus

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var hex = drivertest.Hex

func sealed(text string) string { return string(seal([]byte(hex(text)))) }

const laumas = "driver = 'modbus'\nregisters.force = { register = 7, type = 'int32' }"

var request, answer = hex("01 03 00 07 00 02 75 CA"), hex("01 03 04 00 00 0F A0 FF BB")

func check(t *testing.T, keys string, want []float64, bad int, turns ...drivertest.Turn) wire.Frames {
	t.Helper()
	got, err := drivertest.Poll(t, drivertest.Instrument(t, keys), New, turns...)
	if err != nil || !drivertest.Same(got.Values, want) || got.Bad != bad {
		t.Errorf("% X gives %v and %d bad (%v); want %v and %d", turns[0].Reply, got.Values, got.Bad, err, want, bad)
	}
	return got
}

func TestFrames(t *testing.T) {
	for _, c := range []drivertest.Case{
		{Bytes: answer, Want: []float64{4000}},
		{Bytes: request + answer, Want: []float64{4000}},
		{Bytes: "\x00" + request + "\xff" + answer + "\x00", Want: []float64{4000}},
		{Bytes: hex("01 03 04 00 00 0F A1 FF BB"), Bad: 1},
		{Bytes: answer[:8], Bad: 1},
		{Bytes: sealed("02 03 04 00 00 0F A0"), Bad: 1},
		{Bytes: sealed("01 03 02 00 00 0F A0"), Bad: 1},
		{Bytes: strings.Repeat("\x01\x03", 150), Bad: 1},
	} {
		check(t, laumas, c.Want, c.Bad, drivertest.Turn{Send: request, Reply: c.Bytes})
	}
	got := check(t, laumas, nil, 1, drivertest.Turn{Send: request, Reply: hex("01 83 02 C0 F1")})
	if !strings.Contains(got.Reason, "exception 2 (no such register") {
		t.Errorf("the reason is %q", got.Reason)
	}
}

// A frame with a good CRC still has one when a zero byte follows it, so this
// echo and the stray byte after it look like an answer of two registers.
func TestEchoIsNeverTheAnswer(t *testing.T) {
	in := drivertest.Instrument(t, "driver = 'modbus'\nregisters.a = { register = 1024, type = 'int32' }")
	request := sealed("01 03 04 00 00 02")
	if got, _ := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: request + "\x00"}); len(got.Values) > 0 {
		t.Errorf("got %v", got.Values)
	}
	if _, err := drivertest.Poll(t, in, New, drivertest.Turn{Send: request}); !errors.Is(err, wire.ErrNoAnswer) {
		t.Errorf("silence gives %v", err)
	}
}

func TestTypes(t *testing.T) {
	for _, c := range []struct {
		kind, order, data string
		want              float64
	}{
		{"float32", "ABCD", "42 F6 E9 79", 123.456}, {"float32", "CDAB", "E9 79 42 F6", 123.456},
		{"float32", "BADC", "F6 42 79 E9", 123.456}, {"float32", "DCBA", "79 E9 F6 42", 123.456},
		{"float32", "ABCD", "E9 79 42 F6", wire.Invalid}, {"float32", "ABCD", "7F C0 00 00", wire.Invalid},
		{"float32", "ABCD", "FF 80 00 00", wire.Overload},
		{"int32", "ABCD", "FF FF 32 28", -52696}, {"int32", "CDAB", "32 28 FF FF", -52696}, {"int32", "ABCD", "7F FF FF FF", wire.Overload},
		{"uint32", "DCBA", "28 32 FF FF", 4294914600}, {"uint32", "BADC", "01 00 03 02", 0x00010203},
		{"int16", "AB", "FF FE", -2}, {"int16", "BA", "FE FF", -2}, {"int16", "AB", "80 00", wire.Overload},
		{"uint16", "AB", "FF FE", 65534}, {"uint16", "AB", "FF FF", wire.Overload},
	} {
		keys := fmt.Sprintf("driver = 'modbus'\naddress = 17\nfunction = 4\nregisters.a = { register = 258, type = %q, order = %q }", c.kind, c.order)
		check(t, keys, []float64{c.want}, 0, drivertest.Turn{
			Send:  sealed(fmt.Sprintf("11 04 01 02 00 %02X", len(c.order)/2)),
			Reply: sealed(fmt.Sprintf("11 04 %02X %s", len(c.order), c.data)),
		})
	}
}

func TestStatus(t *testing.T) {
	const baykon = "driver = 'modbus'\nregisters.a = { register = 0, type = 'int32', negative = 0x80 }\n" +
		"status = { register = 2, valid = 0x0002, overload = 0x6000, invalid = 0x8000 }"
	for reply, want := range map[string]float64{
		hex("01 03 06 00 00 30 39 00 02 7F B9"): 12345,
		sealed("01 03 06 00 00 30 39 00 82"):    -12345,
		sealed("01 03 06 00 00 30 39 00 00"):    wire.Invalid,
		sealed("01 03 06 00 00 30 39 80 02"):    wire.Invalid,
		sealed("01 03 06 00 00 30 39 20 00"):    wire.Overload,
	} {
		check(t, baykon, []float64{want}, 0, drivertest.Turn{Send: hex("01 03 00 00 00 03 05 CB"), Reply: reply})
	}
}

func TestOnlyRegistersThatTouchShareARequest(t *testing.T) {
	const keys = `driver = "modbus"
		registers.a = { register = 9, type = "int16" }
		registers.b = { register = 1, type = "int16" }
		registers.c = { register = 0, type = "int16" }
		registers.d = { register = 2, type = "int16", function = 4 }`
	check(t, keys, []float64{3, 2, 1, 4}, 0,
		drivertest.Turn{Send: sealed("01 03 00 00 00 02"), Reply: sealed("01 03 04 00 01 00 02")},
		drivertest.Turn{Send: sealed("01 03 00 09 00 01"), Reply: sealed("01 03 02 00 03")},
		drivertest.Turn{Send: sealed("01 04 00 02 00 01"), Reply: sealed("01 04 02 00 04")})
}

func FuzzAnswer(f *testing.F) {
	in := drivertest.Instrument(f, laumas)
	f.Add(request + answer)
	f.Fuzz(func(t *testing.T, reply string) {
		got, _ := drivertest.Poll(t, in, New, drivertest.Turn{Send: request, Reply: reply})
		if len(got.Values) > 0 && !strings.Contains(reply, answer[:3]) {
			t.Errorf("got %v from no frame", got.Values)
		}
	})
}

package px409

import (
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var hex = drivertest.Hex

const psi = 6.894757293 // kPa

var manual = []drivertest.Case{
	{Bytes: hex("AA 3B 33 33 6B 41  AA 3B 00 00 AA AA 41"), Want: []float64{14.7 * psi, 21.25 * psi}},
	{Bytes: hex("AA 07 AA AA AA AA AA AA 41  AA 07 00 00 80 3F"), Want: []float64{21.333332 * psi, psi}},
	{Bytes: hex("AA 41  AA 3B 00 00 80 3F"), Want: []float64{psi}, Bad: 1}, // begins in a stuffed pair
	{Bytes: "\r\n>" + hex("AA 3B 00 00 80 3F"), Want: []float64{psi}},
	{Bytes: hex("AA 3B 33 FF 33 6B 41  AA 3B 00 80 3F  AA 3B 00 00 80 3F"), Want: []float64{psi}, Bad: 2},
	{Bytes: hex("AA 3B 00 00 C0 7F  AA 3B 00 00 80 FF  AA 3B 00 00 00 7E"), Want: []float64{wire.Invalid, wire.Overload, wire.Invalid}},
}

func TestManual(t *testing.T) {
	in := drivertest.Instrument(t, "driver = 'px409'\nrate = 1000\nunit = 'bar'") // the sensor's own word counts
	drivertest.Check(t, func() wire.Decoder {
		s := New(in)
		err := drivertest.Start(t, s,
			drivertest.Turn{Send: "PS\r", Reply: hex("6B 41") + ">"},
			drivertest.Turn{Send: "P\r", Reply: "14.700 PSI G\r\n>"},
			drivertest.Turn{Send: "RATE 8\r", Reply: "\r\n>"},
			drivertest.Turn{Send: "PC\r"})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}, manual...)
}

func TestNoReadingWithoutAUnit(t *testing.T) {
	s := New(drivertest.Instrument(t, "driver = 'px409'"))
	err := drivertest.Start(t, s, drivertest.Turn{Send: "PS\r"}, drivertest.Turn{Send: "P\r"})
	var out wire.Frames
	if s.Decode([]byte(manual[0].Bytes), &out); err == nil || len(out.Values) > 0 || out.Bad != 1 {
		t.Errorf("got %v, %d bad frames and the error %v", out.Values, out.Bad, err)
	}
}

func FuzzDecode(f *testing.F) {
	in := drivertest.Instrument(f, "driver = 'px409'\nunit = 'psi'")
	drivertest.Fuzz(f, 1, func(*testing.T) wire.Decoder { return New(in) }, manual...)
}

func FuzzFindUnit(f *testing.F) {
	f.Add([]byte("P\r\n14.700 PSI G\r\n>"))
	f.Fuzz(func(t *testing.T, heard []byte) {
		if unit := findUnit(heard); unit != nil && (len(unit) == 0 || heard[len(heard)-1] != '>') {
			t.Errorf("found %q before the prompt", unit)
		}
	})
}

package mark10

import (
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var manual = []drivertest.Case{
	{Bytes: "-18.78 lbF\r\n4.285 N\r\n", Want: []float64{-83.5376, 4.285}},
	{Bytes: "1.5 kgF\r\n16 ozF\r\n250 gF\r\n1.2 kN\r\n30 mN\r\n", Want: []float64{14.709975, 4.4482216, 2.4516625, 1200, 0.03}},
	{Bytes: "OVER\r\n-OVER N\r\n", Want: []float64{wire.Overload, wire.Overload}},
	{Bytes: "*10\r\n*11\r\n*12\r\n*22\r\n", Bad: 4},
	{Bytes: "4.285\r\n4.2 lbFin\r\n4,285 N\r\n4.285 N 1\r\n", Bad: 4},
}

func TestManual(t *testing.T) {
	in := drivertest.Instrument(t, `driver = "mark10"`)
	drivertest.Check(t, func() wire.Decoder { return New(in) }, manual...)
}

func TestGaugeThatSendsNoUnit(t *testing.T) {
	in := drivertest.Instrument(t, "driver = \"mark10\"\nunit = \"lbf\"")
	drivertest.Check(t, func() wire.Decoder { return New(in) }, drivertest.Case{Bytes: "-18.78\r\n2 N\r\n", Want: []float64{-83.5376, 2}})
}

func TestStreamingCommands(t *testing.T) {
	s := New(drivertest.Instrument(t, "driver = \"mark10\"\nmode = \"stream\"\nrate = 250"))
	err := drivertest.Start(t, s, drivertest.Turn{Send: "FULL\r"}, drivertest.Turn{Send: "AOUT250\r"})
	if err != nil || s.Poll != "" || s.Stop != "AOUT0\r" {
		t.Errorf("polls with %q and stops with %q (%v)", s.Poll, s.Stop, err)
	}
}

func FuzzDecode(f *testing.F) {
	in := drivertest.Instrument(f, `driver = "mark10"`)
	drivertest.Fuzz(f, 1, func(*testing.T) wire.Decoder { return New(in) }, manual...)
}

package sics

import (
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var manual = []drivertest.Case{
	{Bytes: "S S     100.00 g\r\nS D     -12.07 g\r\nS S 2 kg\r\n", Want: []float64{0.980665, -0.11836627, 19.6133}},
	{Bytes: "S +\r\nS -\r\nS I\r\n", Want: []float64{wire.Overload, wire.Overload, wire.Invalid}},
	{Bytes: "ES\r\nET\r\nEL\r\nS L\r\n", Bad: 4},
	{Bytes: "S S 100.00\r\nT S 100.00 g\r\nS X 1 g\r\nS S 5 PCS\r\n00.00 g\r\n", Bad: 5},
}

func TestManual(t *testing.T) {
	in := drivertest.Instrument(t, `driver = "sics"`)
	drivertest.Check(t, func() wire.Decoder { return New(in) }, manual...)
}

func TestSerialNumberMeansRestart(t *testing.T) {
	in := drivertest.Instrument(t, `driver = "sics"`)
	got := drivertest.Decode(t, func() wire.Decoder { return New(in) }, "S S 1 g\r\nI4 A \"0123456789\"\r\nS S 0 g\r\n")
	if len(got.Restarts) != 1 || got.Restarts[0] != 1 || got.Bad != 0 {
		t.Errorf("restarts at %v, with %d bad frames", got.Restarts, got.Bad)
	}
}

func FuzzDecode(f *testing.F) {
	in := drivertest.Instrument(f, `driver = "sics"`)
	drivertest.Fuzz(f, 1, func(*testing.T) wire.Decoder { return New(in) }, manual...)
}

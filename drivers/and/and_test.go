package and

import (
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

var manual = []drivertest.Case{
	{Bytes: "ST,+00012.34 kg\r\nUS,-00183.96  g\r\n", Want: []float64{121.014061, -1.80403133}},
	{Bytes: "OL,+9999999E+19\r\nOL,-99999.99 kg\r\nOL,GS,+     .  kg\r", Want: []float64{wire.Overload, wire.Overload, wire.Overload}},
	{Bytes: "ST,OK,+0001.234 kg\r\nST,NT,+0012.34kg\r", Want: []float64{12.1014061, 121.014061}},
	{Bytes: "ST,+00012,34 kg\r\nST;+00012,34; kg\r\nST,+00012.34, kg\r\n", Want: []float64{121.014061, 121.014061, 121.014061}},
	{Bytes: "\x06\r\n\x06ST,+00012.34  N\r\n", Want: []float64{12.34}},
	{Bytes: "QT,+00000123 PC\r\nEC,E01\r\nST,TR,+0012.34kg\r\n", Bad: 3},
	{Bytes: "ST,+0002.34 kg\r\nST,+000112.34 kg\r\nST,+000\x002.34 kg\r\nST,+00012.34\r\n", Bad: 4},
}

func TestVariants(t *testing.T) {
	in := drivertest.Instrument(t, "driver = 'and'\nunit = 'g'")
	drivertest.Check(t, func() wire.Decoder { return New(in) }, drivertest.Case{
		Bytes: "ST,+0000.1278  g\r\nST,G ,+0012.34kg\r\nST,GS,+0012345  \r\n-00002.00\r\n+99999999\r\n",
		Want:  []float64{0.00125328987, 121.014061, 121.063094, -0.0196133, wire.Overload},
	})
}

func TestManual(t *testing.T) {
	in := drivertest.Instrument(t, `driver = "and"`)
	drivertest.Check(t, func() wire.Decoder { return New(in) }, manual...)
}

func FuzzDecode(f *testing.F) {
	in := drivertest.Instrument(f, `driver = "and"`)
	drivertest.Fuzz(f, 1, func(*testing.T) wire.Decoder { return New(in) }, manual...)
}
